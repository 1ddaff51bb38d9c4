"""A run of split-merge cycles (see `cycle.py`), from the X-bar grammar to a trained model.

After each cycle the grammars are saved to a checkpoint, from which a killed run can go on. With
development trees, each cycle's grammars parse those, and the cycle with the best F1 is kept.
"""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike
from treetool.models.base import Model
from treetool.models.latent import sections
from treetool.models.latent.corpus import Corpus
from treetool.models.latent.cycle import Cycle, run_cycle
from treetool.models.latent.hierarchy import Hierarchy
from treetool.models.latent.span_filter import FEWEST_TREES, SpanFilter
from treetool.models.storage.checkpoints import read_checkpoint
from treetool.models.storage.file import nested, settings_section, write_model
from treetool.models.treebank import Treebank
from treetool.progress import log
from treetool.scoring.parseval import evaluate
from treetool.workers import Workers

if TYPE_CHECKING:
    from treetool.trees.arguments import TreeLike

MOST_CYCLES = 7
MANY_GRAMMARS = 4  # so many go side by side, rather than send each step to every worker

Trained = TypeVar("Trained", bound=Model)


class Training(Generic[Trained]):
    """The state of a run. All grammars of a product go through the cycles together."""

    def __init__(
        self,
        model_class: type[Trained],
        treebank: Treebank,
        grammars: int,
        seed: int,
        dev: Iterable[TreeLike] | None,
        checkpoint: PathLike | None,
    ) -> None:
        """`model_class` takes settings, counted rules, grammars and perhaps a span filter."""
        if grammars < 1:
            raise UsageError("a product needs at least one grammar; give 1 or more")
        self.kind = model_class.kind
        self._make: Callable[..., Trained] = model_class
        self.dev = [] if dev is None else list(Treebank(dev).compact())
        self.corpus, self.checkpoint = Corpus.of(treebank.compact()), checkpoint
        self.settings: dict[str, Any] = {"root": treebank.root, "grammars": grammars, "seed": seed}
        held_out = "".join(map(str, self.dev))
        self.digest = hashlib.sha256(f"{self.corpus.digest}{held_out}".encode()).hexdigest()[:16]
        self.members = self.best = [Hierarchy.unsplit(self.corpus.counts)] * grammars
        self.best_f1 = -1.0

    def suitable_cycles(self) -> int:
        """Allow one more cycle each time that the treebank triples, as a small one overfits."""
        words = sum(self.corpus.counted.words.values())
        return min(max(round(math.log(words / 500, 3)), 3), 6)

    def run(self, cycles: int, workers: Workers, filtered: bool) -> Trained:
        """Do the cycles that remain."""
        if not 0 <= cycles <= MOST_CYCLES:
            raise UsageError(f"cannot do {cycles} cycles; give 0 to {MOST_CYCLES}")
        filtered = filtered and len(self.corpus.text.sentences) >= FEWEST_TREES
        span_filter = self._span_filter(workers) if filtered else None
        for cycle in range(_cycles(self.members) + 1, cycles + 1):
            results = self._cycle(cycle, workers)
            self.members = [result.hierarchy for result in results]
            report = (
                f"cycle {cycle} of {cycles}: {len(self.members[0].paths)} substates, "
                f"log likelihood {results[0].likelihood:.0f}"
            )
            f1 = self._dev_f1(workers) if self.dev else 0.0
            if f1 >= self.best_f1:
                self.best, self.best_f1 = self.members, f1
            if self.checkpoint:
                self._save(self.checkpoint)
            log.info(f"{report}, dev F1 {f1:.2f}" if self.dev else report)
        if self.dev:
            log.info(f"keeping cycle {_cycles(self.best)}")
        return self._model(self.best, span_filter() if span_filter else None)

    def resume(self, cycles: int) -> None:
        """Take up the state in the checkpoint, if there is one."""
        if not (file := read_checkpoint(self.checkpoint, self._identity)):
            return
        saved = file.settings()
        known = len(self.members), self.corpus.counted, self.corpus.counts
        self.members = self.best = sections.read(file, *known)
        if self.dev:
            self.best, self.best_f1 = sections.read(file.part("best"), *known), saved["best_f1"]
        if (done := _cycles(self.members)) > cycles:
            message = f"already has {done} cycles; ask for as many or more"
            raise TreetoolError(message, Place(file.name))
        log.info(f"going on after cycle {done}")

    def _cycle(self, cycle: int, workers: Workers) -> list[Cycle]:
        """Workers take a grammar each if there are enough, and otherwise share each E-step."""
        tasks = [
            (member, [self.settings["seed"], number, cycle])
            for number, member in enumerate(self.members)
        ]
        if len(tasks) > 1 and len(tasks) >= min(workers.jobs, MANY_GRAMMARS):
            return list(workers.map(_cycle_alone, self.corpus, tasks))
        return [run_cycle(self.corpus, *task, workers) for task in tasks]

    def _dev_f1(self, workers: Workers) -> float:
        parses = workers.stream(_parse, self._model(self.members), (t.words() for t in self.dev))
        return evaluate(self.dev, parses, discontinuous=False).f1

    def _span_filter(self, workers: Workers) -> Callable[[], SpanFilter]:
        """Return a function that gives the trained filter, which other cores learn meanwhile."""
        train = partial(SpanFilter.train, self.corpus, self.settings["seed"])
        if workers.jobs == 1:
            return train
        thread = ThreadPoolExecutor(1)
        trained = thread.submit(train)
        thread.shutdown(wait=False)
        return trained.result

    def _model(self, members: list[Hierarchy], span_filter: SpanFilter | None = None) -> Trained:
        settings = {**self.settings, "cycles": _cycles(members)}
        if span_filter and len(members) == 1:
            settings["shortcuts"] = True
        return self._make(settings, self.corpus.counted, members, span_filter)

    @property
    def _identity(self) -> dict[str, Any]:
        return {**self.settings, "trees": self.digest}

    def _save(self, path: PathLike) -> None:
        """A checkpoint is a model file, with the best cycle so far as further sections."""
        counted = self.corpus.counted
        state = {**self._identity, "cycles": _cycles(self.members), "best_f1": self.best_f1}
        saved = [settings_section(state), *counted.sections()]
        saved += sections.write(self.members, counted)
        if self.dev:
            saved += nested("best", sections.write(self.best, counted))
        write_model(path, self.kind, saved)


def _cycles(members: list[Hierarchy]) -> int:
    return len(members[0].paths[0])


def _cycle_alone(corpus: Corpus, task: tuple[Hierarchy, list[int]]) -> Cycle:
    return run_cycle(corpus, *task, Workers(1))


def _parse(model: Model, words: list[str]) -> TreeLike | None:
    return model.parse(words).tree
