"""The exact algorithms of `Queries`, for a trained chart model such as `pcfg` or `latent`.

They run on the model's flat grammar, in which each substate is a symbol, and on its lexicon, in
which each class of unknown words is one more word.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import chain

import numpy as np

from treetool.decoding.chart.cky import Chart
from treetool.decoding.chart.tables import cell
from treetool.decoding.exact.chart_parses import BestScores, TreeReader
from treetool.decoding.exact.semirings import Arcs, log
from treetool.grammar.factored import FactoredGrammar, Vocabulary
from treetool.grammar.written import Production, Word, WrittenGrammar
from treetool.models.chart.grammar import ChartGrammar, items_of
from treetool.models.chart.rule_counts import RuleCounts
from treetool.models.queries import Queries
from treetool.parsing.parses import Candidate
from treetool.text.sentences import Sentence


class ChartQueries(Queries):
    """The queries of a chart model. For a product of grammars, they use the first grammar."""

    def __init__(self, model: ChartGrammar, counted: RuleCounts, kind: str) -> None:
        self.model, self._counted, self._name = model, counted, f"<{kind} model>"
        chains = [model.chains[symbol] for symbol in model.refined.symbol_of]
        self.grammar = FactoredGrammar(model.grammar, chains, np.zeros(len(chains)))

    @cached_property
    def vocabulary(self) -> Vocabulary:  # type: ignore[override]
        """The lexical rules. A class of unknown words has a name such as `<unk:x*ing>`."""
        lexicon = self.model.lexicon
        classes = [
            f"<unk:{name.replace(' ', '')}>" for name in lexicon.entries[len(lexicon.words) :]
        ]
        table = self.model.refined.flat_emissions(lexicon.table, self.model.word_tree.nodes[:-1])
        return Vocabulary.of_table([*lexicon.words, *classes], table)

    @cached_property
    def written(self) -> WrittenGrammar:  # type: ignore[override]
        return self._with_words(self.vocabulary)

    def rules_for(self, words: Sequence[str]) -> WrittenGrammar:
        distinct = list(dict.fromkeys(words))
        return self._with_words(Vocabulary.of_table(distinct, self.emissions(Sentence(distinct))))

    def emissions(self, sentence: Sentence) -> np.ndarray:
        return self.model.emissions(sentence)

    def unknown(self, sentence: Sentence) -> list[bool]:
        lexicon = self.model.lexicon
        tokens = sentence.tags if sentence.tags and self.model.settings.get("tags") else None
        rows = map(lexicon.row, tokens or sentence.words)
        return [row is None or row >= len(lexicon.words) for row in rows]

    def ranked_by_cky(self, sentence: Sentence) -> Iterator[Candidate]:
        """Yield every derivation, best first. The first is the one that plain CKY finds."""
        model, emissions = self.model, self.emissions(sentence)
        chart = model.cky.chart(emissions)
        if (best := chart.best()) is None:
            return
        logprob = model.grammar.logprob(best, emissions)
        yield Candidate(
            model.tree(items_of(best, model.refined.symbol_of), sentence.words), logprob
        )
        arcs = Arcs.of_sentence(sentence.words, log(emissions))
        for score, tree in self.reader.trees(_scores(chart, arcs)):
            yield Candidate(tree, min(score, logprob))

    @cached_property
    def reader(self) -> TreeReader:
        return TreeReader(self.grammar, self.grammar.binary.weights)

    def _with_words(self, vocabulary: Vocabulary) -> WrittenGrammar:
        """List the grammar's rules, with these lexical rules after them."""
        binary = self.grammar.binary
        names, start = binary.symbols, binary.symbols[binary.start]
        rules = sorted(self._phrase_rules(), key=lambda rule: (rule.parent != start, rule.parent))
        for word, tag, weight in sorted(vocabulary.entries(), key=lambda entry: entry[1]):
            rules.append(Production(names[tag], (Word(word),), weight))
        return WrittenGrammar(rules, start, name=self._name, marked=True)

    def _phrase_rules(self) -> Iterator[Production]:
        """Yield the treebank's own rules if the model keeps them whole, or else binary ones."""
        model, binary, counted = self.model, self.grammar.binary, self._counted
        labelled = bool(model.refined.names)  # a latent model has counted only its X-bar rules
        if labelled and model.settings.get("horizontal") is None:
            totals: dict[str, float] = defaultdict(float)
            for (parent, *_), count in chain(counted.rules.items(), counted.words.items()):
                totals[parent] += count
            for (parent, *children), count in counted.rules.items():
                yield Production(parent, tuple(children), count / totals[parent])
        else:
            for rule, weight in zip(binary.rules.tolist(), binary.weights.tolist(), strict=True):
                parent, *children = (binary.symbols[each] for each in rule if each >= 0)
                yield Production(parent, tuple(children), weight)


def _scores(chart: Chart, arcs: Arcs) -> BestScores:
    """View the chart of the fast CKY decoder as a `BestScores`, without copying it."""
    start, end = np.indices((arcs.length + 1, arcs.length + 1))
    cells = cell(arcs.length, start, end - start)  # type: ignore[arg-type]  # it takes arrays too
    return BestScores(arcs, chart.scores.T, np.where(start < end, cells, -1))
