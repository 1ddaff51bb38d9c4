"""The spaCy component `treetool`, which gives each sentence its tree.

    nlp = spacy.blank("en")
    nlp.add_pipe("treetool")
    next(nlp("Owls hunt.").sents)._.parse_string

`spacy_attributes.py` has the attributes that spans and tokens then get.
"""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

from spacy.language import Language
from spacy.tokens import Doc, Span
from spacy.util import minibatch

from treetool.files import PathLike
from treetool.models.base import Model
from treetool.models.registry import load, locate
from treetool.parsing.options import Options
from treetool.parsing.path import best_parses
from treetool.plugins.spacy_attributes import KEY, register, store_tree, visible_tokens, word_of
from treetool.text.sentences import Sentence
from treetool.text.tokenization import tokenize
from treetool.workers import Workers

MODEL_FILE = "model.gz"  # in the component's folder of a saved pipeline


@Language.factory("treetool", default_config={"model": "english", "options": {}})
def make_parser(nlp: Language, name: str, model: str, options: dict[str, Any]) -> SpacyParser:
    """Make the component. `options` are those of `Model.parse`, such as `{"full": True}`."""
    return SpacyParser(model, options)


class SpacyParser:
    """Parses spaCy's own tokens and sentences. It finds the sentences if nothing has."""

    def __init__(self, model: str, options: Mapping[str, Any]) -> None:
        self.path, self.options = model, Options.of(options)
        self.is_built_in = locate(model) != model
        # A pipeline that is being loaded names the file that it was made with, which may be gone,
        # and calls `from_disk` next. So a missing file is an error only when the model is needed.
        # spaCy looks at `model` before that, so it cannot be a property that loads the file.
        self.model = self._load(model) if os.path.exists(locate(model)) else None
        register()

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        register()  # this may be a new process

    def __call__(self, doc: Doc) -> Doc:
        return next(self.pipe([doc]))

    def pipe(self, docs: Iterable[Doc], *, batch_size: int = 128) -> Iterator[Doc]:
        """Yield the same documents with their trees. The sentences of many are parsed together."""
        for batch in minibatch(docs, batch_size):
            found = [pair for doc in batch for pair in self._sentences(doc)]
            sentences = [Sentence.of(words) for _, words in found]
            parses = best_parses(self._loaded(), sentences, self.options, Workers(1))
            for doc in batch:
                doc.user_data[KEY] = {}
            for (span, _), parse in zip(found, parses, strict=True):
                store_tree(span, parse.compact)
            yield from batch

    def to_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> None:
        """Save the model in a folder, unless it is one that every installation has."""
        Path(path).mkdir(parents=True, exist_ok=True)
        if self.is_built_in:
            Path(path, MODEL_FILE).unlink(missing_ok=True)
        else:
            self._loaded().save(Path(path, MODEL_FILE))

    def from_disk(self, path: PathLike, *, exclude: Iterable[str] = ()) -> Self:
        """Take the model that `to_disk` saved, if it saved one."""
        if (file := Path(path, MODEL_FILE)).exists():
            self.model, self.is_built_in = self._load(file), False
        return self

    def to_bytes(self, *, exclude: Iterable[str] = ()) -> bytes:
        """Return what `to_disk` would save."""
        with TemporaryDirectory() as folder:
            self.to_disk(folder)
            return b"" if self.is_built_in else Path(folder, MODEL_FILE).read_bytes()

    def from_bytes(self, data: bytes, *, exclude: Iterable[str] = ()) -> Self:
        """Take the model that `to_bytes` returned, if there is one."""
        with TemporaryDirectory() as folder:
            if data:
                Path(folder, MODEL_FILE).write_bytes(data)
            return self.from_disk(folder)

    def _loaded(self) -> Model:
        """Return the model. If its file was missing, try again, and raise if it still is."""
        if self.model is None:
            self.model = self._load(self.path)
        return self.model

    def _load(self, path: PathLike) -> Model:
        model = load(path)
        self.options = model.check_options(self.options)
        return model

    def _sentences(self, doc: Doc) -> Iterator[tuple[Span, list[str]]]:
        """Yield each sentence with its words, spelled as the model's treebank would spell them."""
        ours = tokenize(doc.text, self._loaded())
        if not doc.has_annotation("SENT_START"):
            starts = {sentence.offsets[0][0] for sentence in ours[1:]}
            for token in doc:
                token.is_sent_start = token.i == 0 or token.idx in starts
        spelled = {
            where: word for each in ours for where, word in zip(each.offsets, each, strict=True)
        }
        for span in doc.sents:
            tokens = {(token.idx, token.idx + len(token)): token for token in visible_tokens(span)}
            yield span, [spelled.get(where) or word_of(token) for where, token in tokens.items()]
