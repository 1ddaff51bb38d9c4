"""What the chart models share: a refined grammar, searched coarse to fine or exactly.

`pcfg`, `annotated` and `latent` differ only in how they estimate their grammar. A `ChartSearch`
prunes one sentence's chart to a forest, and takes its best tree by one of two objectives: the most
probable derivation (Viterbi), or the greatest product of its rules' posteriors (max-rule).
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import islice
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from treetool.decoding.chart.cky import Cky
from treetool.decoding.chart.coarse_to_fine import Thresholds, max_rule_parse, max_rule_scores
from treetool.decoding.chart.mask import Mask
from treetool.decoding.chart.substate_kernels import NEGLIGIBLE
from treetool.decoding.chart.substates import Words
from treetool.decoding.forest import Forest
from treetool.decoding.tree_forest import TreeForests, exact_logprob
from treetool.errors import UsageError
from treetool.models.base import Model
from treetool.models.chart.grammar import ChartGrammar, items_of
from treetool.models.chart.rule_counts import RuleCounts
from treetool.models.treebank import Treebank
from treetool.parsing.options import CHART_ALGORITHMS, Options
from treetool.parsing.parses import Candidate
from treetool.parsing.search import ACCURATE, DEFAULT, EXACT, FAST, MOST_REPEATS, Search, distinct
from treetool.text.sentences import Sentence
from treetool.trees.compact import ROOT, escape_brackets
from treetool.trees.constraints import ANY, Constraint

if TYPE_CHECKING:
    from nltk import Tree

    from treetool.models.chart.queries import ChartQueries

LARGEST_CHART = 900 << 20  # bytes, for one sentence
EARLY_THRESHOLD = 1e-4  # for the coarse passes behind a forest that another model will search
SURPLUS = 3  # times k: how many trees max-rule offers to be sorted by probability
SHORT_SENTENCE = 60  # words; the forests of a batch of these are small enough to make together


class ChartModel(ChartGrammar, Model):
    """A parser that is a PCFG over substates of the treebank's labels."""

    flags = frozenset({"exact", "fast", "accurate", "confidence", "kbest", "beam"})
    algorithms: ClassVar[tuple[str, ...]] = CHART_ALGORITHMS
    objectives: ClassVar[tuple[str, ...]] = ("max-rule", "viterbi")  # the first is the default
    thresholds: ClassVar[dict[str, Thresholds]]  # for "fast", "default" and "accurate"
    counted: RuleCounts

    def check_options(self, options: Options) -> Options:
        checked = super().check_options(options)
        check_pruning(options)
        return checked

    def prepare(self, batch: Sequence[Sentence], options: Options) -> Sequence[Search]:
        searches = [ChartSearch(self, each, options, self.words(each)) for each in batch]
        short = [each for each in searches if len(each.sentence.words) <= SHORT_SENTENCE]
        if short and (preset := short[0].presets()[0]) in (FAST, DEFAULT):
            words, masks = [each.words for each in short], [each.spans(preset) for each in short]
            forests = self.decoder.forests(words, self.thresholds[preset], masks)
            for search, forest in zip(short, forests, strict=True):
                search.prepared[preset] = forest
        return searches

    def forest(self, sentence: Sentence, threshold: float) -> Forest | None:
        """Find for another model the edges above a posterior threshold, or enough to parse."""
        words, mask = self.words(sentence), self.mask(sentence)
        for widening in ChartSearch.widenings:
            early = min(threshold, EARLY_THRESHOLD) * widening
            forest = self.decoder.forest(words, Thresholds(early, early), mask)
            if scored := forest and self.decoder.finals[0].posteriors(forest, words):
                return scored.pruned(threshold) or scored
        return None

    def likely_spans(self, words: Words, sentence: Sentence, preset: str) -> Mask | None:
        """Close unlikely spans before the first pass, if the model can tell them."""
        return None

    def stand_in(self, sentence: Sentence, note: str) -> Candidate:
        """Return this model's best tree, marked as the fallback of another model that has none."""
        return self.prepare([sentence], Options())[0].stand_in(note)

    def tree_logprob(self, tree: Tree) -> float:
        keep = self.settings.get("keep_function_tags", False)
        (cleaned,) = Treebank([tree]).compact(keep_function_tags=keep)
        tokens = cleaned.tags() if self.settings.get("tags") else cleaned.words()
        words = self.words(Sentence([*map(escape_brackets, tokens)]))
        forest = self.tree_forests.of(cleaned)
        return exact_logprob(forest, self.refined, words) if forest else -math.inf

    def word_counts(self) -> Mapping[str, float]:
        return self.lexicon.word_counts()

    def guess_tags(self, words: Sequence[str]) -> list[str]:
        scores = self.lexicon.tag_probabilities(words) + 1e-20 * self.lexicon.tag_totals
        return [self.lexicon.tags[tag] for tag in scores.argmax(axis=1)]

    @cached_property
    def queries(self) -> ChartQueries:
        """Counts, exact sums, prefix probabilities, and searches other than the default."""
        from treetool.models.chart.queries import ChartQueries

        return ChartQueries(self, self.counted, self.kind)

    @cached_property
    def skeleton_cky(self) -> Cky:
        """The exact parser of the skeleton."""
        return Cky(self.skeleton)

    @cached_property
    def tree_forests(self) -> TreeForests:
        """The converter from treebank trees to forests of the skeleton."""
        return TreeForests(self.skeleton)


def check_pruning(options: Options) -> None:
    """Refuse `--fast` where the search has no pruning for it to tighten."""
    unpruned = {
        "--exact": options.exact,
        "--all": options.kbest is None,
        f"--algorithm {options.algorithm}": not options.by_cky,
    }
    for flag, given in unpruned.items():
        if options.fast and given:
            raise UsageError(f"--fast and {flag} do not go together; leave one out")


class ChartSearch(Search):
    """Prune the chart to a forest, score its edges, and take the best trees."""

    widenings = (1.0, 1e-2, 1e-5)

    def __init__(
        self, model: ChartModel, sentence: Sentence, options: Options, words: Words
    ) -> None:
        super().__init__(sentence, options)
        self.model, self.words, self.mask = model, words, model.mask(sentence)
        objective = options.objective or model.objectives[0]
        self.by_max_rule = objective == "max-rule" and options.by_cky and not options.exact
        self.one_tree = options.kbest == 1 and options.by_cky
        self.enough = options.kbest or MOST_REPEATS
        self.prepared: dict[str, Forest | None] = {}  # by preset, what was pruned with the batch

    def spans(self, preset: str) -> Mask | None:
        """Return the constraints' mask or, if there are none, that of the model's span filter."""
        return self.mask or self.model.likely_spans(self.words, self.sentence, preset)

    def forest(self, preset: str, widening: float) -> Forest | None:
        """Prune the chart to a forest. A widened search does without the span filter."""
        least, decoder = self.model.thresholds[preset], self.model.decoder
        if widening != 1:
            wider = Thresholds(*[each * widening for each in least])
            return decoder.forest(self.words, wider, self.mask)
        if preset in self.prepared:
            return self.prepared.pop(preset)
        return decoder.forest(self.words, least, self.spans(preset))

    def presets(self) -> Sequence[str]:
        """A list of trees needs more edges than one tree, so only `--fast` prunes it as hard."""
        if self.one_tree or self.options.fast:
            return super().presets()
        in_forest = self.by_max_rule and self.options.kbest
        return (ACCURATE, DEFAULT) if in_forest else (EXACT, ACCURATE, DEFAULT)

    def attempt(self, preset: str, widening: float) -> Iterable[Candidate]:
        if preset == EXACT:
            return self._exact() if self.one_tree else self._exact_ranking()
        if not (forest := self.forest(preset, widening)):
            return ()
        if not self.one_tree:
            return self._ranking(forest) or self._viterbi(forest)
        if not self.by_max_rule:
            return self._viterbi(forest)
        return self._max_rule(forest, self.model.thresholds[preset].substate * widening)

    def fallback(self) -> Candidate:
        """Take the exact tree if it is cheap, else the skeleton's, else the fewest best pieces."""
        model, tokens = self.model, self.sentence.words
        if not model.decoder.steps and (exact := self._exact()):
            return exact[0]
        if constraints := self.sentence.constraints:
            spans = dict.fromkeys(Constraint(ANY, a, b) for _, a, b in constraints if b - a > 1)
            looser = self.sentence._replace(constraints=[*spans] if [*spans] != constraints else ())
            tree = model.stand_in(looser, "").tree
            return Candidate.fallback(tree, "no parse holds all these brackets; took the nearest")
        weights, reason = self.words.weights * model.decoder.word_shares, "the grammar has no parse"
        if (unknown := ~weights.any(axis=1)).any():
            weights[unknown] = 1 / model.lexicon.tag_totals.sum()
            reason = f"the grammar lacks the word {tokens[unknown.argmax()]!r}"
            if model.settings.get("tags"):
                reason += " (it reads tags, or word/TAG with --tagged)"
        pruner = model.decoder.pruner
        forest = pruner.forest(pruner.inside(weights), model.thresholds[DEFAULT].skeleton)
        if best := forest and max_rule_parse(forest, [forest.posterior]):
            note = f"{reason}; joined pieces with looser rules"
            return Candidate.fallback(model.tree(best.nodes(), tokens), note)
        prior = model.frequencies * [chain not in ((), (ROOT,)) for chain in model.chains]
        prior[: model.skeleton.tag_count] += 1
        pieces = items_of(np.vstack(model.skeleton_cky.chart(weights).pieces(prior)))
        tree = model.tree(pieces, tokens, whole=False)
        return Candidate.fallback(tree, f"{reason}; joined the best pieces")

    def _posteriors(self, forest: Forest, least: float = NEGLIGIBLE) -> list[np.ndarray]:
        """Return the edges' posteriors under each final grammar that has a parse in the forest."""
        scored = [
            final.posteriors(forest, self.words, least) for final in self.model.decoder.finals
        ]
        return [each.posterior for each in scored if each]

    def _max_rule(self, forest: Forest, least: float) -> list[Candidate]:
        if not (posteriors := self._posteriors(forest, least)):
            return []
        if not (best := forest.best(max_rule_scores(forest, posteriors))):
            return []
        logprob = self.model.decoder.finals[0].logprob(best, self.words)
        if logprob == -math.inf:  # each of its rules is possible, but no one derivation has all
            return self._viterbi(forest)
        return [self._candidate(best.nodes(), logprob, forest, posteriors)]

    def _ranking(self, forest: Forest) -> list[Candidate]:
        """List the best trees by max-rule, in that order if asked, or else by probability."""
        from treetool.decoding.kbest import forest_parses, forest_with

        if not (posteriors := self._posteriors(forest)):
            return []
        final = self.model.decoder.finals[0]
        ranked = forest_parses(forest, max_rule_scores(forest, posteriors))
        parses = (forest_with(forest, edges) for _, edges in ranked)
        found = (self._candidate(each.nodes(), final.logprob(each, self.words)) for each in parses)
        # Rules that are each likely may need substates that do not fit together.
        tried = islice(distinct(found), self.enough * SURPLUS)
        possible = [each for each in tried if each.logprob > -math.inf]
        as_ranked = self.options.objective == "max-rule"
        return possible if as_ranked else sorted(possible, key=lambda each: -each.logprob)

    def _viterbi(self, forest: Forest) -> list[Candidate]:
        return self._derived(self.model.decoder.finals[0].viterbi(forest, self.words), forest)

    def _exact(self) -> list[Candidate]:
        refined = self.model.refined
        if refined.first_state[-1] * 2 * len(self.sentence.words) ** 2 >= LARGEST_CHART:
            return []
        emissions = refined.flat_emissions(*self.words)
        derivation = self.model.cky.best(emissions, self.mask, refined.symbol_of)
        forest = self.forest(ACCURATE, 1.0) if self.options.confidence else None
        return self._derived(derivation, forest)

    def _exact_ranking(self) -> Iterator[Candidate]:
        queries, options = self.model.queries, self.options
        if queries.too_long(self.sentence):
            return
        if options.by_cky:
            rank = queries.constrained if self.mask else queries.ranked_by_cky
            yield from distinct(rank(self.sentence))
            return
        chart = queries.search(self.sentence, options)
        ranked = distinct(queries.candidates(chart))
        if best := next(ranked, None):
            yield best
            yield from ranked
        else:
            best = next(self.model.prepare([self.sentence], Options())[0].candidates())
            note = best.note or "no parse within the beam; used CKY"
            yield best._replace(status="fallback", note=note, details=chart.details)

    def _derived(self, derivation: np.ndarray | None, forest: Forest | None) -> list[Candidate]:
        if derivation is None:
            return []
        refined = self.model.refined
        logprob = refined.flat.logprob(derivation, refined.flat_emissions(*self.words))
        return [self._candidate(items_of(derivation, refined.symbol_of), logprob, forest)]

    def _candidate(
        self,
        items: np.ndarray,
        logprob: float,
        forest: Forest | None = None,
        posteriors: list[np.ndarray] | None = None,
    ) -> Candidate:
        details = {}
        if self.options.confidence and forest and (found := posteriors or self._posteriors(forest)):
            scored = forest._replace(posterior=np.mean(found, axis=0))
            details["brackets"] = self.model.confidences(items, scored)
        return Candidate(self.model.tree(items, self.sentence.words), logprob, details=details)
