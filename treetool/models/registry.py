"""The table of models, and the two ways to get one: `train` and `load`."""

from __future__ import annotations

import inspect
import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treetool.arguments import check_integer
from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, display_name, read_text

if TYPE_CHECKING:
    from treetool.models.base import Model
    from treetool.trees.nodes import TreeLike

# Each kind's module and class. A module is imported when its model is first used.
MODELS = {
    "pcfg": "models.chart.pcfg.Pcfg",
    "annotated": "models.chart.annotated.Annotated",
    "latent": "models.latent.Latent",
    "neural": "models.neural.Neural",
    "collins1": "models.headed.collins.Collins1",
    "collins2": "models.headed.collins.Collins2",
    "collins3": "models.headed.collins.Collins3",
    "collins96": "models.headed.collins96.Collins96",
    "charniak": "models.headed.charniak.Charniak",
    "dop": "models.dop.Dop",
    "left-corner": "models.derivational.left_corner.LeftCorner",
    "lr": "models.derivational.lr.Lr",
    "history": "models.derivational.history.History",
    "spatter": "models.derivational.spatter.Spatter",
}

BUILT_IN = ("english", "english-large")  # trained models, in the folder built_in

# What any model may carry beside its own tables (see `base.Part`), by the prefix of its sections.
PARTS = {"full": "enriching.Enricher"}

# Any model may be offered these; it gets those that its `train` names.
_OFFERED = ("seed", "workers", "checkpoint")
# The least and the greatest value of each setting that is a whole number.
_RANGES = {
    "vertical": (1,),
    "horizontal": (0,),
    "cycles": (0, 7),
    "grammars": (1, 100),
    "epochs": (1, 10_000),
    "width": (32, 2048),
    "seed": (0,),
}


def train(
    trees: Iterable[TreeLike], model: str = "pcfg", *, full: bool = False, **settings: Any
) -> Model:
    """Train a model on trees as distributed, or as the transforms left them.

    With `full` it also learns their function tags, empty elements and indices.
    """
    from treetool.models.treebank import Treebank
    from treetool.trees.nodes import each_compact

    if model not in MODELS:
        raise UsageError(f"unknown model {model!r}; use one of {', '.join(MODELS)}")
    trainer = _class(MODELS[model]).train
    taken = inspect.signature(trainer).parameters
    for name in settings:
        if name not in taken and name not in _OFFERED:
            flag = "no-smoothing" if name == "smoothing" else name.replace("_", "-")
            raise UsageError(f"the {model} model does not take --{flag}; leave it out")
    given = {
        name: _checked(name, value, taken[name].default)
        for name, value in settings.items()
        if name in taken
    }
    if "head_rules" in taken:
        trees = given.get("head_rules", taken["head_rules"].default).watch(each_compact(trees))
    parts = {}
    if _checked("full", full, False):
        trees = list(each_compact(trees))
        parts["full"] = _class(PARTS["full"]).train(
            trees, _checked("seed", settings.get("seed"), 0)
        )
    trained = trainer(Treebank(trees), **given)
    trained.parts = parts
    return trained


def load(path: PathLike, start: str | None = None, encoding: str | None = None) -> Model:
    """The model in a model file, a written grammar, or a built-in model such as "english".

    `start` overrides a grammar's start symbol, and `encoding` is tried if it is not UTF-8.
    """
    from treetool.grammar.notation import UNDECODED
    from treetool.models.storage.file import MAGIC, ModelFile

    path = locate(path)
    name, text = display_name(path), read_text(path, keep_bytes=True)
    if not text.startswith(MAGIC):
        from treetool.grammar.reading import read_grammar
        from treetool.models.written.model import Written

        return Written(read_grammar(text, name, start, encoding))
    if start is not None:
        raise UsageError("a trained model starts from its treebank's root; leave out --start")
    if not text.isascii() and (stray := UNDECODED.search(text)):
        place = Place(name, text.count("\n", 0, stray.start()) + 1)
        raise TreetoolError("the model is not valid UTF-8; copy or train it again", place)
    file = ModelFile.from_text(text, name)
    if file.kind not in MODELS:
        raise TreetoolError(
            f"unknown kind of model {file.kind!r}; upgrade treetool", Place(name, 1)
        )
    model = _class(MODELS[file.kind]).from_file(file)
    present = PARTS.keys() & {section.partition(".")[0] for section in file.spans}
    model.parts = {name: _class(PARTS[name]).from_file(file.part(name)) for name in sorted(present)}
    return model


def locate(path: PathLike) -> PathLike:
    """The file of a built-in model, unless the user has a file of that name; else the path."""
    if path in BUILT_IN and not os.path.isfile(path):
        return Path(__file__).with_name("built_in") / f"{path}.model.gz"
    return path


def _checked(name: str, value: Any, default: object) -> Any:
    """A setting in the form that trainers take and model files hold."""
    if name == "head_rules":
        from treetool.trees.arguments import as_head_rules

        return as_head_rules(value)
    if value is None:
        return default
    if name in _RANGES:
        check_integer(name, value, *_RANGES[name])
        return int(value)
    if isinstance(default, bool) and value not in (True, False):
        raise UsageError(f"{name} is {value!r}; give True or False")
    return bool(value) if isinstance(default, bool) else value


def _class(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"treetool.{module}"), name)
