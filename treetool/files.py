"""Opening the files that users name, and writing output whole or not at all.

Input is a file, a folder of files, or standard input, which is called `-`. It may be gzipped.
Output is written to a draft beside the named file, and the draft replaces that file only once it is
complete. Every failure becomes a `TreetoolError` that names the file.
"""

import codecs
import errno
import gzip
import io
import os
import re
import shutil
import stat
import sys
import tempfile
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple, TextIO

from treetool.errors import Place, TreetoolError, UsageError
from treetool.progress import log

PathLike = str | os.PathLike[str]

# What a folder holds besides its data. Editors' backups and the files of a run that broke off
# count as hidden. A README or licence has that very name, so `license_plates.txt` is data.
_HIDDEN = re.compile(
    r"\..*|__MACOSX|~\$.*|.*~|.*\.(?:partial|checkpoint)|desktop\.ini|thumbs\.db", re.IGNORECASE
)
_README_OR_LICENCE = re.compile(
    r"""(?: 0*_*(?i:read_?me) | (?i:(?:un)?licen[cs]e) | COPYING | COPYRIGHT )
    (?: \.(?i:[a-z]{2}|1st)
      | [-_.](?i:first|lesser|mit|(?:apache|bsd|cc|[al]?gpl)(?:[-\d][-.\w]*)?) )?
    (?i: \.(?:txt|md|markdown|rst|html?|pdf|rtf|docx?) )?""",
    re.VERBOSE,
)
_OUR_OWN = re.compile(r"\.treetool-\w+\.tmp")  # the draft of the output that is being written
_MOST_NAMED = 5  # of the files that are passed over
# How a Unicode file starts: with a byte-order mark, or with the zero bytes of an ASCII character.
_SIGNATURES = {
    "utf-8": rb"\xef\xbb\xbf",
    "utf-32-le": rb"\xff\xfe\0\0|[^\0]\0\0\0",
    "utf-32-be": rb"\0\0\xfe\xff|\0\0\0[^\0]",
    "utf-16-le": rb"\xff\xfe|[^\0]\0",
    "utf-16-be": rb"\xfe\xff|\0[^\0]",
}
_BYTE_ORDER_MARK = "\ufeff"
# Decoding puts this lone surrogate in place of bad bytes, so that the error can name their line.
_UNDECODED = "\udcff"
_SURROGATE = re.compile("[\ud800-\udfff]")  # some codecs, such as UTF-7, let any through
codecs.register_error("treetool", lambda error: (_UNDECODED, error.end))

_ADVICE = {
    errno.ENOENT: "check the name",
    errno.EACCES: "check the permissions",
    errno.EISDIR: "name a file",
    errno.ENOSPC: "free some space",
}


def display_name(path: PathLike) -> str:
    """Return what messages call a file. Bytes of its name that are not text are escaped."""
    return "<stdin>" if path == "-" else os.fspath(path).encode(errors="backslashreplace").decode()


def counted(count: int, noun: str) -> str:
    """Write a number with its noun, as in "1 file" and "2 files"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def expand(paths: Iterable[PathLike]) -> Iterator[str]:
    """Yield the named files, with each folder replaced by the data files under it, sorted.

    A message counts the files that are not data. A folder's file is also left out if standard
    output goes to it, as in `treetool stats . > stats`.
    """
    output = file_behind(1)
    for path in map(os.fspath, paths):
        passed_over: list[str] = []
        files = list(files_under(path, passed_over))
        if passed_over:
            names = [display_name(os.path.relpath(file, path)) for file in passed_over]
            listed = ", ".join(names[:_MOST_NAMED]) + (", ..." if len(names) > _MOST_NAMED else "")
            message = f"passed over {counted(len(names), 'file')} as not data: {listed}"
            log.info(f"{display_name(path)}: {message}", extra={"last": bool(files)})
        yield from (
            each for each in files if not (output and each != path and is_file(each, output))
        )


def files_under(
    path: str, passed_over: list[str] | None = None, _inside: tuple[str, ...] = ()
) -> Iterator[str]:
    """Yield the data files under a folder, in sorted order, or the path itself if it is none.

    What is not data is added to `passed_over`.
    """
    if path == "-" or not os.path.isdir(path):
        yield path
    elif (folder := os.path.realpath(path)) not in _inside:  # links can form a loop
        with reporting(path, "read"):
            names = sorted(os.listdir(path))
        for name in names:
            file = os.path.join(path, name)
            is_about_data = _README_OR_LICENCE.fullmatch(name) and not os.path.isdir(file)
            if not (is_about_data or _HIDDEN.fullmatch(name)):
                yield from files_under(file, passed_over, (*_inside, folder))
            elif passed_over is not None and not _OUR_OWN.fullmatch(name):
                passed_over.append(file)


def file_behind(name: str | int) -> os.stat_result | None:
    """Return the status of the regular file that a name or a descriptor stands for, or None."""
    with suppress(OSError):
        if stat.S_ISREG((found := os.stat(name)).st_mode):
            return found
    return None


def is_file(path: str, file: os.stat_result) -> bool:
    """Tell whether a path, or standard input for `-`, leads to this file, by whatever links."""
    found = file_behind(0 if path == "-" else path)
    return found is not None and os.path.samestat(found, file)


def read_lines(
    path: PathLike, encoding: str | None = None, *, keep_bytes: bool = False
) -> Iterator[str]:
    """Yield the lines of a file or of standard input (`-`) as they arrive, without line ends.

    Gzip, UTF-16 and UTF-32 are known by their first bytes. Anything else is in `encoding`, by
    default UTF-8. LF, CRLF and CR all end a line. Bytes that the encoding lacks are an error, or
    with `keep_bytes` become lone surrogates.
    """
    name = display_name(path)
    with reporting(name, "read"), open_binary(path) as binary:
        yield from decode_lines(binary, name, encoding, keep_bytes)


def decode_lines(
    binary: Any, name: str, encoding: str | None = None, keep_bytes: bool = False
) -> Iterator[str]:
    """Do as `read_lines` does, for a buffered binary stream that is already open."""
    with _decoded(binary, name, encoding) as stream:
        if keep_bytes:
            stream.reconfigure(errors="surrogateescape")
        for number, line in enumerate(stream, 1):
            if "\0" in line or (not line.isascii() and not keep_bytes and _SURROGATE.search(line)):
                raise _not_text(line, stream.encoding, Place(name, number))
            yield line.rstrip("\n").lstrip(_BYTE_ORDER_MARK)


def read_exact_lines(
    path: PathLike, encoding: str | None = None, *, keep_line_ends: bool = False
) -> Iterator[str]:
    """Yield the lines of a file with every character that an offset into it must count.

    They are decoded as by `read_lines`, but only a byte-order mark at the very start is dropped. A
    line ends in a line feed, or with `keep_line_ends` in whatever the file has.
    """
    with _open_text(path, encoding) as file:
        if keep_line_ends:
            file.reconfigure(newline="")
        for number, line in enumerate(file, 1):
            if "\0" in line or (not line.isascii() and _SURROGATE.search(line)):
                raise _not_text(line, file.encoding, Place(display_name(path), number))
            yield line.removeprefix(_BYTE_ORDER_MARK) if number == 1 else line


class SavedAs(NamedTuple):
    """How a text file was saved."""

    encoding: str
    byte_order_mark: str  # or "" if it has none
    line_end: str


def how_saved(path: PathLike, encoding: str | None = None) -> SavedAs:
    """Find out from its first line how a file was saved, so as to write it back the same way."""
    with _open_text(path, encoding) as file:
        file.reconfigure(newline="")
        line = file.readline()
        mark = _BYTE_ORDER_MARK if line.startswith(_BYTE_ORDER_MARK) else ""
        return SavedAs(file.encoding, mark, line[len(line.rstrip("\r\n")) :] or "\n")


def first_bytes(path: PathLike) -> bytes:
    """Read enough of the start of a file to show what kind of file it is."""
    with reporting(display_name(path), "read"), open(path, "rb") as file:
        return file.read(8)


def read_bytes(path: PathLike) -> bytes:
    """Read the bytes of a whole file, and unpack them if it is gzipped."""
    with _open_text(path, None) as file:
        return bytes(file.buffer.read())


def read_text(path: PathLike, encoding: str | None = None, *, keep_bytes: bool = False) -> str:
    """Read a whole file, decoded as by `read_lines`, with a line feed after each line."""
    name = display_name(path)
    with reporting(name, "read"), open_binary(path) as binary:
        return decode_text(binary, name, encoding, keep_bytes)


def decode_text(
    binary: Any, name: str, encoding: str | None = None, keep_bytes: bool = False
) -> str:
    """Do as `read_text` does, for a buffered binary stream that is already open."""
    with _decoded(binary, name, encoding) as file:
        if keep_bytes:
            file.reconfigure(errors="surrogateescape")
        text = file.read()
        undecoded = None if keep_bytes or text.isascii() else _SURROGATE.search(text)
        bad = [at for at in (text.find("\0"), undecoded.start() if undecoded else -1) if at >= 0]
        if bad:
            raise _not_text(text, file.encoding, Place(name, text.count("\n", 0, min(bad)) + 1))
    if _BYTE_ORDER_MARK in text:
        text = re.sub(f"(?m)^{_BYTE_ORDER_MARK}+", "", text)
    return text + "\n" if text and not text.endswith("\n") else text


@contextmanager
def write_whole(path: PathLike | None) -> Iterator[TextIO]:
    """Open a UTF-8 stream to standard output, or to a file that appears if the block succeeds.

    A name that ends in `.gz` is gzipped. Devices and pipes are written as the text comes.
    """
    if path is None or path == "-":
        yield sys.stdout
        return
    name = os.fspath(path)
    with reporting(name, "write"), open(name, "ab") if is_stream(name) else _draft(name) as raw:
        # With no name and no time in its header, the same text gives the same bytes.
        binary: Any = gzip.GzipFile("", "wb", 6, raw, mtime=0) if name.endswith(".gz") else raw
        with io.TextIOWrapper(binary, encoding="utf-8", newline="\n") as stream:
            yield stream


def write_lines(lines: Iterable[str], path: PathLike | None = None, *, flush: bool = True) -> None:
    """Write the lines as `write_whole` does. With `flush`, each shows as soon as it comes."""
    with write_whole(path) as stream:
        for line in lines:
            stream.write(line + "\n")
            if flush and stream is sys.stdout:
                stream.flush()


def open_binary(path: PathLike) -> io.BufferedReader:
    """Open a file, or standard input for `-`, to read its bytes."""
    if path != "-":
        return open(path, "rb")
    if sys.stdin is None:
        raise TreetoolError("standard input is closed; name a file", Place(display_name(path)))
    try:
        return open(sys.stdin.fileno(), "rb", closefd=False)
    except io.UnsupportedOperation:  # the calling program has put its own stream there
        data = getattr(sys.stdin, "buffer", sys.stdin).read()
        return io.BufferedReader(io.BytesIO(data.encode() if isinstance(data, str) else data))


@contextmanager
def _open_text(path: PathLike, encoding: str | None) -> Iterator[io.TextIOWrapper]:
    name = display_name(path)
    with reporting(name, "read"), open_binary(path) as raw, _decoded(raw, name, encoding) as file:
        yield file


@contextmanager
def _decoded(binary: Any, name: str, encoding: str | None) -> Iterator[io.TextIOWrapper]:
    """Unpack and decode a binary stream. It waits for no more bytes than the next line needs."""
    try:
        if binary.peek(2).startswith(b"\x1f\x8b"):
            binary = gzip.GzipFile(fileobj=binary)
        start = binary.peek(4)
        by_signature = (codec for codec, pattern in _SIGNATURES.items() if re.match(pattern, start))
        try:
            stream = io.TextIOWrapper(binary, next(by_signature, encoding or "utf-8"), "treetool")
        except LookupError:
            message = f"unknown encoding {encoding!r}; give a name such as cp1252 or gb18030"
            raise UsageError(message) from None
        with stream:
            yield stream
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        message = "the gzip data is truncated or damaged; copy the file again"
        raise TreetoolError(message, Place(name)) from error
    except UnicodeError as error:  # some codecs refuse a stream without asking the handler
        raise _not_text("", encoding or "utf-8", Place(name)) from error


def _not_text(text: str, encoding: str, place: Place) -> TreetoolError:
    if "\0" in text:
        return TreetoolError("this is binary data, not text; give a plain or gzipped file", place)
    advice = "name its encoding with --encoding, as in --encoding cp1252"
    if codecs.lookup(encoding).name != "utf-8":
        advice = "give another --encoding, or leave that out if the file is UTF-8"
    return TreetoolError(f"the text is not valid {encoding.upper()}; {advice}", place)


def is_stream(name: str) -> bool:
    """Tell whether the name stands for a device, a pipe or a descriptor, and cannot be replaced."""
    descriptor = os.path.abspath(name).startswith(("/dev/std", "/dev/fd/", "/proc/"))
    return (
        descriptor or name.endswith(os.sep) or (os.path.exists(name) and not os.path.isfile(name))
    )


def check_output(path: PathLike | None) -> None:
    """Refuse an output that could not be written, so that long work is not done in vain."""
    if path is None or path == "-":
        return
    name = os.fspath(path)
    with reporting(name, "write"):
        if os.path.isdir(name) or name.endswith(os.sep):
            raise OSError(errno.EISDIR, os.strerror(errno.EISDIR))
        if not is_stream(name):
            check_writable(name)
            tempfile.TemporaryFile(dir=os.path.dirname(os.path.realpath(name))).close()


def check_writable(name: str) -> None:
    """Refuse to replace a file that may not be written."""
    if os.path.exists(name) and not os.access(name, os.W_OK):
        raise OSError(errno.EACCES, os.strerror(errno.EACCES))


@contextmanager
def _draft(name: str) -> Iterator[io.BufferedWriter]:
    """Open a new file that at the end replaces the named one, or the one that it links to."""
    target = os.path.realpath(name)
    check_writable(target)
    draft = os.path.join(os.path.dirname(target), f".treetool-{os.urandom(6).hex()}.tmp")
    try:
        with open(draft, "xb") as raw:
            with suppress(OSError):
                shutil.copymode(target, draft)
            yield raw
        os.replace(draft, target)
    finally:
        with suppress(OSError):
            os.remove(draft)


@contextmanager
def reporting(name: str, action: str) -> Iterator[None]:
    """Report a system error in the block as a failure to "read" or to "write" the named file."""
    try:
        yield
    except OSError as error:
        if error.errno in (None, errno.EPIPE):
            raise
        advice = _ADVICE.get(error.errno or 0, "check the file")
        message = f"cannot {action}: {str(error.strerror).lower()}; {advice}"
        raise TreetoolError(message, Place(name)) from error
