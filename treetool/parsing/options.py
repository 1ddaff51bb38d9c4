"""The options of a search, and the checks on them that the command and the API share."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

from treetool.arguments import check_integer
from treetool.errors import UsageError

CHART_ALGORITHMS = ("cky", "earley", "astar", "best-first", "beam")
MOST_PARSES = 100_000  # in a k-best list, which is held whole
# The least and the greatest value of each number.
_RANGES = {
    "kbest": (1, MOST_PARSES),
    "beam": (1, 2**53),
    "samples": (1, 10_000_000),
    "seed": (0, math.inf),
}


@dataclass(frozen=True)
class Options:
    """How to search. Each field is the flag of `parse` with the same name."""

    kbest: int | None = 1  # None asks for all parses
    exact: bool = False
    fast: bool = False
    accurate: bool = False
    algorithm: str | None = None
    objective: str | None = None
    beam: int | None = None
    samples: int | None = None
    confidence: bool = False
    traces: bool = False
    full: bool = False
    function_tags: bool = False
    seed: int = 0

    def __post_init__(self) -> None:
        if self.fast and self.accurate:
            raise UsageError("--fast and --accurate do not go together")
        if self.traces and self.enriches:
            raise UsageError("--traces does not go with --full or --function-tags")
        for name, (least, most) in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                check_integer(name, value, least, most)

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> Self:
        """The options that a caller named."""
        if unknown := given.keys() - cls.__dataclass_fields__.keys():
            known = ", ".join(cls.__dataclass_fields__)
            raise UsageError(f"parsing has no option {min(unknown)!r}; use {known}")
        return cls(**given)

    @property
    def enriches(self) -> bool:
        """Whether the trees are to get function tags, and with `full` empty elements too."""
        return self.full or self.function_tags

    @property
    def by_cky(self) -> bool:
        """Whether a chart model is to use its usual algorithm."""
        return self.algorithm in (None, "cky")

    def check(
        self, kind: str, flags: Collection[str], choices: Mapping[str, Sequence[str]]
    ) -> None:
        """Refuse what a model does not honour. `choices` has its algorithms and its objectives."""
        for option in fields(self):
            name, value = option.name, getattr(self, option.name)
            if value == option.default or name == "seed":
                continue
            if choices.get(name):
                if value not in choices[name]:
                    known = ", ".join(choices[name])
                    raise UsageError(f"the {kind} model has no --{name} {value}; use {known}")
            elif name not in flags:
                flag = name.replace("_", "-")
                raise UsageError(f"the {kind} model does not take --{flag}; leave it out")
        if "cky" in choices["algorithm"]:
            self._check_chart_search()

    def _check_chart_search(self) -> None:
        if self.beam and self.algorithm != "beam":
            raise UsageError("with this model, --beam needs --algorithm beam")
        if self.confidence and not (self.by_cky and self.kbest == 1):
            raise UsageError("--confidence is for one tree a sentence, found by CKY")
        if self.objective == "max-rule" and not self.by_cky:
            raise UsageError("--objective max-rule needs --algorithm cky")
