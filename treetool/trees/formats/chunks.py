"""Working through a large input on several cores, with the results of reading it in order.

Building trees is much of the work, so no trees are sent to a worker. It is told where a *chunk* is,
and reads that for itself. A chunk is a small file, or some whole lines of a large file of brackets
or JSON, cut where a tree seems to end.

A worker gives up on a chunk at the first error of any kind. The main process then reads from that
chunk to the end of its file in the usual way. So a cut in the wrong place does no harm, and a
broken tree is reported or skipped exactly as it is on one core. The chunks do not depend on the
number of workers, so neither does any output.
"""

from __future__ import annotations

import gzip
import io
import os
import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple

from treetool.errors import Place, TreetoolError
from treetool.files import decode_lines, display_name, expand
from treetool.progress import track
from treetool.trees.crossing import counting_moves, warn_of_flattening
from treetool.trees.formats.conventions import HAS_LEMMAS
from treetool.trees.formats.notation import InputWarning
from treetool.trees.formats.readers import FORMATS, named_by_extension
from treetool.trees.formats.skimming import Wanted, skim
from treetool.trees.formats.sources import InputReader
from treetool.trees.streams import Result, Trees, TreeStream

Work = Callable[[Trees], Iterable[Result]]

CHUNK = 1 << 19  # bytes
HEAD = 1 << 17  # bytes at the start of the input, which the main process reads itself
SMALL = 1 << 20  # bytes of an input that is not worth cutting
_FIRST_TREES = 5  # of each file, which are never skipped, since they may show its convention
_SKIMMED_FORMATS = ("penn", "psd", "icepahc")  # in these, labels are spelled as in the file
_MOST_LINES, _LONGEST_LINE = 10_000, 1 << 20  # in which to find the end of a tree
_GZIP = b"\x1f\x8b"
_CAN_BE_CUT = re.compile(rb'(?:\xef\xbb\xbf)?(?:\s*+[#%].*\n)*+\s*+(?:\([^\0]|\{")')
_LAST_LINE = re.compile(rb"\s*+[()].*\)\s*|\{.*\}\s*")  # of a tree
_AFTER_TREE = (b"(", b"{", b"#", b"\n", b"\r")


class Chunk(NamedTuple):
    """A file, or a part of one."""

    file: int  # its number in the input
    path: str
    first_line: int
    size: int  # in bytes
    start: int | None = None  # None for a whole file
    data: bytes | None = None  # given where a worker cannot seek to it, in a gzipped file
    is_too_large: bool = False  # for a worker: all the rest of a file that could not be cut


class _ChunkJob(NamedTuple):
    work: Work[Any]
    wanted: Wanted
    encoding: str | None
    format: str | None


class _Done(NamedTuple):
    results: list[Any]  # with the reader's warnings among them
    trees: int
    moves: Counter[int]


class ChunkedTrees(TreeStream):
    """The trees of some files. The first stretch has a hundred trees or more.

    A pipe or a small input is simply read in order, and no result is held back.
    """

    def __init__(self, paths: Sequence[str], reader: InputReader, jobs: int | None = None) -> None:
        self._paths, self._reader, self._jobs = paths, reader, jobs
        self._moves: Counter[int] = Counter()
        self._finished_file = -1  # the last one that this process has read to its end
        self._chunks: Iterator[Chunk] = iter(())
        self._about_so_many = 0  # chunks, for the progress bar; 0 if the input is not cut
        super().__init__(self._read_head())

    def map(
        self, work: Work[Result | InputWarning], crossing: bool = False, wanted: Wanted = ()
    ) -> Iterator[Result]:
        """Yield, in order, all that `work` yields for each stretch of the trees.

        It may run in another process, so an `InputWarning` that it yields is logged here, once for
        each kind. It may not be shown the trees that lack the strings that are `wanted`. Unless it
        heeds `crossing` branches, a last warning says that they were flattened.
        """
        job = self._job(work, wanted)
        yield from self._without_warnings(work(self._head))
        if self._about_so_many:
            from treetool.workers import Workers

            outcomes = Workers(self._jobs).stream(_work_on, job, self._chunks, live=False)
            for chunk, done in track(outcomes, "chunks", self._about_so_many):
                yield from self._without_warnings(self._take(job, chunk, done))
        self._reader.finish(self._paths)
        if not crossing:
            warn_of_flattening(self._moves)

    def _job(self, work: Work[Any], wanted: Wanted = ()) -> _ChunkJob:
        return _ChunkJob(work, wanted, self._reader.encoding, self._reader.format)

    def _without_warnings(self, results: Iterable[Result | InputWarning]) -> Iterator[Result]:
        for result in results:
            if isinstance(result, InputWarning):
                self._reader.warn_once(result)
            else:
                yield result

    def _read_head(self) -> Trees:
        """Yield the trees that this process reads before it starts a worker, which may be all."""
        files = list(expand(self._paths))
        sizes = [os.path.getsize(file) for file in files if file != "-" and os.path.isfile(file)]
        if len(sizes) < len(files) or sum(sizes) < SMALL:
            trees = chain.from_iterable(map(self._reader.trees, files))
            yield from track(counting_moves(trees, self._moves), "trees")
            return
        self._chunks = self._all_chunks(files)
        self._about_so_many = sum(1 + size // CHUNK for size in sizes)
        job, size = self._job(iter), 0
        while size < HEAD and (chunk := next(self._chunks, None)):
            yield from self._without_warnings(self._take(job, *_work_on(job, chunk)))
            size += chunk.size

    def _all_chunks(self, files: list[str]) -> Iterator[Chunk]:
        encoding, format = self._reader.encoding, self._reader.format
        may_cut = encoding is None and (format == "json" or format not in FORMATS)
        for number, path in enumerate(files):
            for chunk in _cut(number, path, may_cut):
                yield chunk
                if self._finished_file == number:
                    break

    def _take(self, job: _ChunkJob, chunk: Chunk, done: _Done | None) -> Iterable[Any]:
        """Return the results for a chunk.

        If it was given up, they are those for the rest of its file.
        """
        if chunk.file == self._finished_file:
            return ()
        if done is None:
            self._finished_file = chunk.file
            trees = self._reader.trees(chunk.path, chunk.first_line)
            return job.work(iter(track(counting_moves(trees, self._moves), "trees")))
        self._reader.read += done.trees
        self._moves.update(done.moves)
        return done.results


def _cut(number: int, path: str, may_cut: bool) -> Iterator[Chunk]:
    """Yield the chunks of a file. What is wrong with a file is left for its reader to say."""
    size, start, line = os.path.getsize(path), 0, 1
    if size <= HEAD or (size <= CHUNK and not may_cut):
        yield Chunk(number, path, line, size)
        return
    try:
        with open(path, "rb") as raw:
            is_gzip = raw.peek(2).startswith(_GZIP)
            stream: Any = io.BufferedReader(gzip.GzipFile(fileobj=raw)) if is_gzip else raw
            if may_cut and _CAN_BE_CUT.match(stream.peek(1)):
                while data := _whole_trees(stream, CHUNK if start else HEAD):
                    yield Chunk(number, path, line, len(data), start, data if is_gzip else None)
                    start += len(data)
                    line += len(data) - len(data.replace(b"\n", b""))  # quicker than `count`
                if data is not None:
                    return
    except (OSError, EOFError, zlib.error):
        pass
    yield Chunk(number, path, line, size, is_too_large=bool(start) or size > CHUNK)


def _whole_trees(stream: io.BufferedReader, size: int) -> bytes | None:
    """Read so many bytes, and on to the end of a tree. The answer is None if there is none near."""
    parts = [stream.read(size)]
    for _ in range(_MOST_LINES):
        parts.append(line := stream.readline(_LONGEST_LINE))
        if len(line) == _LONGEST_LINE:
            break
        is_whole_line = len(parts) > 2
        if not line or (
            is_whole_line and _LAST_LINE.fullmatch(line) and stream.peek(1).startswith(_AFTER_TREE)
        ):
            return b"".join(parts)
    return None


def _work_on(job: _ChunkJob, chunk: Chunk) -> tuple[Chunk, _Done | None]:
    """Do a worker's job on a chunk. It gives up rather than raise an error."""
    results: list[Any] = []
    reader = InputReader(job.encoding, format=job.format, warn=results.append)
    moves: Counter[int] = Counter()
    done = None
    if not chunk.is_too_large:
        try:
            for result in job.work(counting_moves(_trees(job, chunk, reader), moves)):
                results.append(result)  # one at a time, since the reader adds its warnings
            done = _Done(results, reader.read, moves)
        except (TreetoolError, OSError, UnicodeError):
            pass
    return chunk._replace(data=None), done


def _trees(job: _ChunkJob, chunk: Chunk, reader: InputReader) -> Trees:
    """Return the trees of a chunk, less any that skimming shows not to be wanted."""
    name, is_whole = display_name(chunk.path), chunk.start is None
    may_skim = job.wanted and (job.format or named_by_extension(name)) in _SKIMMED_FORMATS
    if is_whole and (job.encoding or not may_skim):
        yield from reader.trees(chunk.path)
        return
    if (data := chunk.data) is None:
        with open(chunk.path, "rb") as file:
            file.seek(chunk.start or 0)
            data = file.read(chunk.size)
    has_lone_returns = b"\r" in data and data.count(b"\r") > data.count(b"\r\n")
    if not is_whole and (has_lone_returns or HAS_LEMMAS.encode() in data):
        raise TreetoolError("the later chunks depend on this one", Place(name))
    stretches = [(0, data)]
    always = _FIRST_TREES * (chunk.first_line == 1)
    if may_skim and not has_lone_returns and (skimmed := skim(data, job.wanted, always)):
        stretches = skimmed.picked
        reader.read += skimmed.passed_over
    elif is_whole:
        yield from reader.trees(chunk.path)
        return
    for lines_before, text in stretches:
        lines = decode_lines(io.BufferedReader(io.BytesIO(text)), name)
        yield from reader.trees_in(lines, name, first_line=chunk.first_line + lines_before)
