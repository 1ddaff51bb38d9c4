"""The table of models, and the two ways to get a model: `train` and `load`.

Each kind of model is a class with the class methods `train(treebank, options)` and
`from_file(file)`. Its module is imported only when that kind is first used.
"""

from __future__ import annotations

import io
import os
from collections.abc import Iterable
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from treetool.arguments import check_choice
from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, decode_text, display_name, read_bytes

if TYPE_CHECKING:
    from treetool.models.base import Model
    from treetool.trees.arguments import TreeLike

# The module and the class of each kind of model.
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
# Each is trained if the option of that name is set.
PARTS = {
    "full": "enriching.Enricher",
    "discontinuous": "enriching.discontinuous.model.CrossingRestorer",
}


def train(
    trees: Iterable[TreeLike], model: str = "pcfg", *, full: bool = False, **settings: Any
) -> Model:
    """Train a model on a treebank's trees, and return the `Model`.

    `model` names the kind: "neural" is the most accurate and "latent" is fast. "pcfg", "annotated",
    "collins1", "collins2", "collins3", "collins96", "charniak", "dop", "left-corner", "lr",
    "history" and "spatter" are for study.

    The trees may be as distributed, or as `clean`, `annotate` and `binarize` left them. With
    `full`, the model also learns their function tags, empty elements and indices. The other
    keywords are the flags of `treetool train`, such as `cycles=4` or `discontinuous=True`.

    Raises `TreetoolError` for a keyword that this kind of model does not take, if a word has no
    tag, or if no tree has words.
    """
    from treetool.models.treebank import Treebank
    from treetool.text.tokenization.learned import LanguageSurvey
    from treetool.trees.arguments import each_compact

    check_choice("model", model, MODELS)
    family = _class(MODELS[model])
    options = family.training_options.of(model, {"full": full, **settings})
    trees, parts = options.watch(trees), {}
    for name, part in PARTS.items():
        if getattr(options, name):
            trees = list(each_compact(trees))
            parts[name] = _class(part).train(trees, options.seed)
    survey = LanguageSurvey()
    trained = family.train(Treebank(survey.watch(each_compact(trees))), options)
    if not survey.shows_english():
        trained.settings["language"] = survey.setting()
    trained.parts = parts
    return trained


def load(path: PathLike, start: str | None = None, encoding: str | None = None) -> Model:
    """Load a model file, a grammar written as text, or a built-in model, as a `Model`.

    `path` is a file, which may be gzipped, or the name "english" or "english-large". Two arguments
    are for written grammars: `start` overrides the start symbol, and `encoding` is used if the file
    is not UTF-8. Raises `TreetoolError`, which names the file, if that cannot be read or is neither
    a model nor a grammar.
    """
    from treetool.models.storage.file import MAGIC, ModelFile

    path = locate(path)
    name, data = display_name(path), read_bytes(path)
    # A model file as we wrote it is decoded a section at a time, which is much faster.
    if not (data.startswith(MAGIC.encode()) and data.endswith(b"\n[end]\n")) or b"\r" in data:
        text = decode_text(io.BufferedReader(io.BytesIO(data)), name, keep_bytes=True)
        if not text.startswith(MAGIC):
            from treetool.grammar.reading import read_grammar
            from treetool.models.written.model import Written

            return Written(read_grammar(text, name, start, encoding))
        data = text.encode(errors="surrogateescape")
    if start is not None:
        raise UsageError("a trained model starts from its treebank's root; leave out --start")
    file = ModelFile.from_bytes(data, name)
    if file.kind not in MODELS:
        raise TreetoolError(
            f"unknown kind of model {file.kind!r}; upgrade treetool", Place(name, 1)
        )
    model = _class(MODELS[file.kind]).from_file(file)
    present = PARTS.keys() & {section.partition(".")[0] for section in file.spans}
    model.parts = {
        name: _class(PARTS[name]).from_file(file.part(name)) for name in PARTS if name in present
    }
    return model


def locate(path: PathLike) -> PathLike:
    """Turn a built-in model's name into its path, unless the user has a file of that name."""
    if path in BUILT_IN and not os.path.isfile(path):
        return Path(__file__).with_name("built_in") / f"{path}.model.gz"
    return path


def _class(path: str) -> Any:
    module, _, name = path.rpartition(".")
    return getattr(import_module(f"treetool.{module}"), name)
