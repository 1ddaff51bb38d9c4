"""The public `read_trees`, and the nltk corpus reader behind it. Both give `nltk.Tree`s."""

import os
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain
from typing import IO, Any

from nltk import Tree
from nltk.corpus.reader import BracketParseCorpusReader
from nltk.data import PathPointer

from treetool.files import PathLike
from treetool.trees.compact import CompactTree
from treetool.trees.formats.notation import parse_compact
from treetool.trees.formats.sources import read_compact
from treetool.trees.transforms import cleaning

Names = str | Iterable[str] | None


def read_trees(
    *paths: PathLike, encoding: str | None = None, skip_bad: bool = False, format: str | None = None
) -> Iterator[Tree]:
    """Read the trees in files, folders and `nltk:NAME` corpora, one at a time, as `nltk.Tree`s.

    The path `-` is standard input, and a file may be gzipped. `encoding` is by default UTF-8. The
    format is detected, unless `format` is a name that `--from` takes, such as "icepahc". A failed
    parse, `(())`, is a root with no children.

    Each tree has its `place` (file and line). If the treebank gives them, it also has an `id`,
    `comments`, and `notes` with each word's `lemma` and `morphology`. A tree with crossing branches
    is flattened, but remembers them for `convert` and `evaluate`.

    A broken tree raises `TreetoolError`, which names its line, or with `skip_bad` is logged and
    left out. An input with no trees is an error too.
    """
    return StrictReader(paths, encoding, skip_bad, format).parsed_sents()


def parse_tree(text: str) -> Tree:
    """Read one tree from a string in brackets, as an `nltk.Tree`."""
    return parse_compact(text).to_nltk()


class StrictReader(BracketParseCorpusReader):
    """nltk's reader, made to stream and never to repair, alter or drop a tree in silence."""

    def __init__(
        self,
        paths: Iterable[PathLike],
        encoding: str | None = None,
        skip_bad: bool = False,
        format: str | None = None,
    ) -> None:
        names = [os.fspath(path) for path in paths]
        super().__init__(_UserPath(""), names, encoding=encoding)
        self._read = partial(read_compact, encoding=encoding, skip_bad=skip_bad, format=format)

    def parsed_sents(self, fileids: Names = None) -> Iterator[Tree]:
        """Yield the trees as they are read."""
        return map(CompactTree.to_nltk, self._compact(fileids))

    def sents(self, fileids: Names = None) -> Iterator[list[str]]:
        """Yield a list of the words of each tree, without empty elements."""
        return map(cleaning.words, self._compact(fileids))

    def tagged_sents(self, fileids: Names = None) -> Iterator[list[tuple[str, str]]]:
        """Yield a list of the (word, tag) pairs of each tree, without empty elements."""
        return map(cleaning.tagged_words, self._compact(fileids))

    def words(self, fileids: Names = None) -> Iterator[str]:
        """Yield the words of all the trees, one by one."""
        return chain.from_iterable(self.sents(fileids))

    def tagged_words(self, fileids: Names = None) -> Iterator[tuple[str, str]]:
        """Yield the (word, tag) pairs of all the trees, one by one."""
        return chain.from_iterable(self.tagged_sents(fileids))

    def _compact(self, fileids: Names) -> Iterator[CompactTree]:
        names = [fileids] if isinstance(fileids, str) else fileids or self.fileids()
        return self._read(*names)


class _UserPath(PathPointer):
    """A name that the user gave. nltk's own pointers reach only files under its data folders."""

    def __init__(self, path: str) -> None:
        self._path = path

    def join(self, fileid: str) -> "_UserPath":
        return _UserPath(os.path.join(self._path, fileid))

    def file_size(self) -> int:
        return os.path.getsize(self._path)

    def open(self, encoding: str | None = None) -> IO[Any]:
        return open(self._path, "r" if encoding else "rb", encoding=encoding)
