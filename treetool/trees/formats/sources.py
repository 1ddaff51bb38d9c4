"""Reading trees from the files, folders and `nltk:NAME` corpora that users name.

Each file goes to the reader of its format, in `readers.py`. This module decides what becomes of the
errors that those yield: the first one is raised, or under `--skip-bad` each is logged and counted.
"""

import io
import os
import re
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import PathLike, counted, decode_lines, display_name, expand, read_lines
from treetool.progress import log
from treetool.trees.compact import CompactTree
from treetool.trees.crossing import watch_flattening
from treetool.trees.formats.notation import InputWarning
from treetool.trees.formats.readers import convention_named, read_file

# nltk knows a corpus's reader and encoding. These tell the format from the reader's class, or,
# as its reader of brackets serves several conventions, from the corpus's name.
_NLTK_READERS = {"SinicaTreebankCorpusReader": "sinica", "AlpinoCorpusReader": "alpino"}
_NLTK_CORPORA = {"cess_esp": "cess", "cess_cat": "cess", "floresta": "floresta"}
# How nltk's error names a folder that it will not read because of its permissions.
_DECLINED = re.compile(r"(?s)(?:Refused, writable|permission denied).*?\n +- ([^\n]+)")
_XML_ENCODING = re.compile(r"""\s*<\?xml[^>]*encoding\s*=\s*["'](?!utf)([\w-]+)""", re.IGNORECASE)


class _File(NamedTuple):
    name: str
    lines: Iterator[str]
    format: str | None = None


def read_compact(
    *paths: PathLike, encoding: str | None = None, skip_bad: bool = False, format: str | None = None
) -> Iterator[CompactTree]:
    """Read trees for a caller that ignores crossing branches, and warn at the end of any."""
    trees = read_as_written(*paths, encoding=encoding, skip_bad=skip_bad, format=format)
    return watch_flattening(trees)


def read_as_written(
    *paths: PathLike, encoding: str | None = None, skip_bad: bool = False, format: str | None = None
) -> Iterator[CompactTree]:
    """Give each tree in some files and folders, with all that its format says about it."""
    reader, names = InputReader(encoding, skip_bad, format), [os.fspath(p) for p in paths]
    for name in names:
        yield from reader.trees(name)
    reader.finish(names)


class InputReader:
    """Reads the files of one input. It raises or skips their errors, and counts their trees."""

    def __init__(
        self,
        encoding: str | None = None,
        skip_bad: bool = False,
        format: str | None = None,
        warn: Callable[[InputWarning], None] = lambda warning: log.warning(str(warning)),
    ) -> None:
        if format is not None:
            convention_named(str(format))
        self.encoding, self.skip_bad, self.format, self._warn = encoding, skip_bad, format, warn
        self.read = self._skipped = self._skipped_files = 0
        self._warned_of: set[str] = set()

    def trees(self, path: str, first_line: int = 1) -> Iterator[CompactTree]:
        """Give the trees of a file, a folder or a corpus, perhaps from a line between two trees."""
        for name, lines, format in _files([path], self.encoding):
            yield from self.trees_in(islice(lines, first_line - 1, None), name, first_line, format)

    def trees_in(
        self, lines: Iterator[str], file: str, first_line: int = 1, format: str | None = None
    ) -> Iterator[CompactTree]:
        """Give the trees in some lines of a file."""
        before = self.read
        try:
            for item in read_file(lines, file, self.format or format, self.skip_bad, first_line):
                if not isinstance(item, TreetoolError):
                    self.read += 1
                    yield item
                elif isinstance(item, InputWarning):
                    self.warn_once(item)
                elif self.skip_bad:
                    self._skipped += 1
                    log.warning(f"{item.place}: skipped: {item.message}")
                else:
                    raise item
        except TreetoolError as error:  # only a file that is no treebank at all can be skipped
            wrong_call = isinstance(error, UsageError) or isinstance(error.__cause__, OSError)
            if not self.skip_bad or wrong_call or self.read > before or first_line > 1:
                raise
            self._skipped_files += 1
            log.warning(f"{error.place}: skipped the file: {error.message}")

    def warn_once(self, warning: InputWarning) -> None:
        """Pass a warning on to the user, if it is the first of its kind."""
        if warning.kind not in self._warned_of:
            self._warned_of.add(warning.kind)
            self._warn(warning)

    def finish(self, names: Sequence[str]) -> None:
        """Say what was skipped in the input with these names, and refuse it if it had no trees."""
        counts = [(self._skipped, "broken tree"), (self._skipped_files, "file")]
        if what := " and ".join(counted(count, noun) for count, noun in counts if count):
            log.warning(f"skipped {what} and read {self.read}")
        if not self.read:
            message = "no trees in the input; give a file or folder of bracketed trees"
            raise TreetoolError(message, Place(display_name(names[0])) if names else None)


def _files(names: Iterable[str], encoding: str | None) -> Iterator[_File]:
    for name in names:
        if name.startswith("nltk:") and not os.path.exists(name):
            yield from _installed(name.removeprefix("nltk:"), encoding)
        else:
            yield from (
                _File(display_name(path), _lines(path, encoding)) for path in expand([name])
            )


def _lines(path: str, encoding: str | None) -> Iterator[str]:
    yield from read_lines(path, encoding or declared_encoding(path))


def declared_encoding(path: str) -> str | None:
    """Give the encoding that a file declares, if it is XML and that is not Unicode."""
    if path == "-" or not os.path.isfile(path):
        return None
    first = next(read_lines(path, keep_bytes=True), "")
    return declared[1] if (declared := _XML_ENCODING.match(first)) else None


def _installed(corpus: str, encoding: str | None) -> Iterator[_File]:
    """Yield the files of a corpus that nltk defines, or of any other in its `corpora` folder."""
    import nltk
    from nltk.corpus.reader import BracketParseCorpusReader

    place = Place(f"nltk:{corpus}")
    try:
        with warnings.catch_warnings(action="ignore"):  # our error says what nltk would
            known = getattr(nltk.corpus, corpus, None)
            folder = None if hasattr(known, "fileids") else nltk.data.find(f"corpora/{corpus}")
        if folder:
            yield from _files([str(folder)], encoding)
            return
        format = _NLTK_READERS.get(type(known).__name__) or _NLTK_CORPORA.get(corpus)
        if not format and not isinstance(known, BracketParseCorpusReader):
            raise TreetoolError("this corpus holds no bracketed trees; name a treebank", place)
        for pointer, declared, file in known.abspaths(None, True, True):  # type: ignore[union-attr]
            name = f"{place}/{file}"
            with pointer.open() as stream:
                data = io.BufferedReader(io.BytesIO(stream.read()))
            codec = encoding or (None if declared == "ascii" else declared)
            yield _File(name, decode_lines(data, name, codec), format)
    except (LookupError, ValueError, OSError) as error:
        if (declined := _DECLINED.search(str(error))) or isinstance(error, PermissionError):
            what = declined[1] if declined else f"the corpus ({error})"
            raise TreetoolError(
                f"nltk declines {what} for its permissions; let only its owner write it "
                "(chmod go-w) and let you read it, or give its path in place of nltk:NAME",
                place,
            ) from None
        message = f"nltk has no such corpus here; run: python -m nltk.downloader {corpus}"
        raise TreetoolError(message, place) from None
