"""Reading compact trees from the files, folders and corpora that users name."""

import io
import os
from collections.abc import Iterable, Iterator

from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, decode_lines, display_name, expand, read_lines
from treetool.progress import log
from treetool.trees.blocks import blocks, isolate_damage
from treetool.trees.cleaning import id_of
from treetool.trees.compact import CompactTree
from treetool.trees.notation import Doubt, build_trees


def read_compact(
    *paths: PathLike, encoding: str | None = None, skip_bad: bool = False
) -> Iterator[CompactTree]:
    """`read_trees`, for compact trees."""
    names = [os.fspath(path) for path in paths]
    read = skipped = doubts = 0
    for name, lines in _files(names, encoding):
        found = blocks(lines, Place(name, 1))
        for block in isolate_damage(found) if skip_bad else found:
            for tree in build_trees(block):
                if isinstance(tree, CompactTree):
                    read += 1
                    tree.id = id_of(tree)
                    yield tree
                elif isinstance(tree, Doubt):
                    if (doubts := doubts + 1) == 1:
                        log.warning(str(tree))
                elif skip_bad:
                    skipped += 1
                    log.warning(f"{tree.place}: skipped: {tree.message}")
                else:
                    raise tree
    if skipped:
        log.warning(f"skipped {skipped} broken tree{'s' * (skipped > 1)} and read {read}")
    if not read:
        message = "no trees in the input; give a file or folder of bracketed trees"
        raise TreetoolError(message, Place(display_name(names[0])) if names else None)


def _files(names: Iterable[str], encoding: str | None) -> Iterator[tuple[str, Iterator[str]]]:
    """The name and the lines of each file that the names stand for."""
    for name in names:
        if name.startswith("nltk:") and not os.path.exists(name):
            yield from _installed(name.removeprefix("nltk:"), encoding)
        else:
            yield from ((display_name(path), read_lines(path, encoding)) for path in expand([name]))


def _installed(corpus: str, encoding: str | None) -> Iterator[tuple[str, Iterator[str]]]:
    """The files of a corpus that nltk defines, or of any other in its `corpora` folder."""
    import nltk
    from nltk.corpus.reader import BracketParseCorpusReader

    place = Place(f"nltk:{corpus}")
    try:
        known = getattr(nltk.corpus, corpus, None)
        if not hasattr(known, "fileids"):
            yield from _files([str(nltk.data.find(f"corpora/{corpus}"))], encoding)
            return
        if not isinstance(known, BracketParseCorpusReader):
            raise TreetoolError("this corpus holds no bracketed trees; name a treebank", place)
        for pointer, declared, file in known.abspaths(None, True, True):
            name = f"{place}/{file}"
            with pointer.open() as stream:
                data = io.BufferedReader(io.BytesIO(stream.read()))
            codec = encoding or (None if declared == "ascii" else declared)
            yield name, decode_lines(data, name, codec)
    except (LookupError, ValueError):
        message = f"nltk has no such corpus here; run: python -m nltk.downloader {corpus}"
        raise TreetoolError(message, place) from None
