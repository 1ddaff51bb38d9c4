"""The options of training: one record for each family of models.

A record checks its values when it is made, so a trainer can trust them. Its fields are the
keywords of `treetool.train` and the flags of `treetool train`. A model class names its record in
the attribute `training_options`.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any, Self

from treetool.arguments import check_choice, check_integer
from treetool.errors import UsageError
from treetool.files import PathLike
from treetool.trees.arguments import TreeLike, each_compact
from treetool.trees.heads import COLLINS, HeadRules, as_head_rules
from treetool.workers import Workers

# The least value of each whole number, and the greatest if it has one.
RANGES: dict[str, tuple[Any, ...]] = {
    "vertical": (1,),
    "horizontal": (0,),
    "cycles": (0, 7),
    "grammars": (1, 100),
    "epochs": (1, 10_000),
    "width": (32, 2048),
    "seed": (0,),
}
DOP_ESTIMATORS = ("recurring", "dop1", "equal-weights", "bonnema")


@dataclass
class TrainingOptions:
    """The options that every model accepts, whether or not it has a use for them."""

    full: bool = False  # also learn function tags, empty elements and indices
    discontinuous: bool = False  # also learn to restore crossing branches and edge labels
    seed: int = 0
    workers: Workers | None = None
    checkpoint: PathLike | None = None  # where a long run saves its progress

    @classmethod
    def of(cls, model: str, given: dict[str, Any]) -> Self:
        """Make the record from a caller's keywords, where None asks for the default."""
        for name in sorted(given.keys() - {field.name for field in fields(cls)}):
            flag = "no-smoothing" if name == "smoothing" else name.replace("_", "-")
            raise UsageError(f"the {model} model does not take --{flag}; leave it out")
        return cls(**{name: value for name, value in given.items() if value is not None})

    def __post_init__(self) -> None:
        """Check each value, and turn numpy's scalars into Python's, which a model file can hold."""
        for field in fields(self):
            value = getattr(self, field.name)
            if field.name in RANGES and value is not None:
                check_integer(field.name, value, *RANGES[field.name])
                setattr(self, field.name, int(value))
            elif field.type == "bool":
                if value not in (True, False):
                    raise UsageError(f"{field.name} is {value!r}; give True or False")
                setattr(self, field.name, bool(value))

    def watch(self, trees: Iterable[TreeLike]) -> Iterable[TreeLike]:
        """Pass the training trees on, with a warning if these options do not suit them."""
        return trees


@dataclass
class HeadOptions(TrainingOptions):
    """The options of a model that needs to know the head of each phrase."""

    head_rules: HeadRules = COLLINS  # a caller may give the path of a table

    def __post_init__(self) -> None:
        super().__post_init__()
        self.head_rules = as_head_rules(self.head_rules)

    def watch(self, trees: Iterable[TreeLike]) -> Iterable[TreeLike]:
        return self.head_rules.watch(each_compact(trees))


@dataclass
class PcfgOptions(TrainingOptions):
    """The options of `pcfg`. The Markov orders are those of `annotate` and `binarize`."""

    parent: bool = False
    vertical: int = 1
    horizontal: int | None = None
    smoothing: bool = True
    tags: bool = False  # train on the tags alone, as if they were the words
    keep_function_tags: bool = False


@dataclass
class AnnotatedOptions(HeadOptions):
    """The options of `annotated`."""

    from_head: bool = False  # binarize outward from the head, which head-driven models need


@dataclass
class GrammarOptions(TrainingOptions):
    """The options of split-merge training, which `latent` and `neural` share."""

    cycles: int | None = None  # by default, a larger treebank gets more
    grammars: int = 1  # how many to train for a product
    dev: Iterable[TreeLike] | None = None  # trees on which to choose the best cycle or epoch
    resume: bool = False  # go on from the checkpoint


@dataclass
class LatentOptions(GrammarOptions):
    """The options of `latent`."""

    span_filter: bool = True  # learn to rule out spans, if the treebank is large enough


@dataclass
class NeuralOptions(GrammarOptions):
    """The options of `neural`."""

    encoder: PathLike | None = None  # a transformer on the Hugging Face hub, or a folder
    fine_tune: bool = False
    epochs: int | None = None  # by default, a smaller treebank gets more
    width: int = 384

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.fine_tune and self.encoder is None:
            raise UsageError("--fine-tune is for a pretrained encoder; name one with --encoder")
        if self.width % 32:
            raise UsageError(f"width is {self.width}; give a multiple of 32")


@dataclass
class DopOptions(HeadOptions):
    """The options of `dop`."""

    estimator: str = "recurring"
    plain: bool = False  # cut fragments from the trees as given, without annotating them
    smoothing: bool = True

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("estimator", self.estimator, DOP_ESTIMATORS)


@dataclass
class DerivationOptions(TrainingOptions):
    """The options of `left-corner` and `lr`."""

    plain: bool = False  # keep the treebank's tags, without the splits of `annotated`
