"""The options of parsing, as one typed record that the command and the Python API share.

The command builds an `Options` from its flags, and `Model.parse` builds one from its keyword
arguments. Building it checks what is the same for all models, such as the range of each number.
`Model.check_options` then refuses whatever that model cannot honour. Everything further in is
given the record, and checks nothing again.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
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
    """How to parse. Each field is the flag of `treetool parse` with the same name."""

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
            if (value := vars(self)[name]) is not None:
                check_integer(name, value, least, most)

    @classmethod
    def of(cls, flags: Mapping[str, Any]) -> Self:
        """Return the options that a caller gave by name, or refuse a name that is not one."""
        if unknown := flags.keys() - _DEFAULTS.keys():
            raise UsageError(f"parsing has no option {min(unknown)!r}; use {', '.join(_DEFAULTS)}")
        return cls(**flags)

    @property
    def enriches(self) -> bool:
        """Whether the trees are to get function tags, and with `full` empty elements too."""
        return self.full or self.function_tags

    @property
    def by_cky(self) -> bool:
        """Whether a chart model is to use its usual algorithm."""
        return self.algorithm in (None, "cky")

    def check(
        self,
        kind: str,
        flags: Collection[str],
        algorithms: Sequence[str],
        objectives: Sequence[str],
    ) -> None:
        """Refuse what a model of this `kind` does not honour, given all that it does."""
        choices = {"algorithm": algorithms, "objective": objectives}
        for name, value in vars(self).items():
            if value == _DEFAULTS[name] or name == "seed":
                continue
            if known := choices.get(name):
                if value not in known:
                    advice = f"use {', '.join(known)}"
                    raise UsageError(f"the {kind} model has no --{name} {value}; {advice}")
            elif name not in flags:
                flag = name.replace("_", "-")
                raise UsageError(f"the {kind} model does not take --{flag}; leave it out")
        if algorithms == CHART_ALGORITHMS:
            self._check_chart_search()

    def _check_chart_search(self) -> None:
        if self.beam and self.algorithm != "beam":
            raise UsageError("with this model, --beam needs --algorithm beam")
        if self.confidence and not (self.by_cky and self.kbest == 1):
            raise UsageError("--confidence is for one tree a sentence, found by CKY")
        if self.objective == "max-rule" and not self.by_cky:
            raise UsageError("--objective max-rule needs --algorithm cky")


_DEFAULTS = vars(Options())
