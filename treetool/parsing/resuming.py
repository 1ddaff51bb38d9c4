"""Output that a later run can finish, with `--resume`.

The output grows in FILE.partial. Once a second, FILE.checkpoint records how many input items have
their answers safely on disk, how many bytes those take, and a fingerprint (a running hash) of the
items. It also has hashes of the model and the input files, and the options. A later run checks all
that, cuts FILE.partial back to the recorded size, and skips that many items.
"""

import errno
import hashlib
import json
import os
import pickle
import shutil
import sys
import time
from collections import deque
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import islice
from operator import index
from types import SimpleNamespace
from typing import Any, NamedTuple, Self

from treetool import __version__
from treetool.errors import Place, TreetoolError, UsageError
from treetool.files import check_writable, expand, is_stream, reporting, write_lines, write_whole
from treetool.progress import log

CHECKPOINT_SECONDS = 1.0
# What may change between two runs. The fingerprint shows if the last two changed any sentence.
_NOT_SETTINGS = {"model_path", "paths", "output", "resume", "jobs", "scheduler"}
_NOT_SETTINGS |= {"encoding", "skip_bad"}


class Run(NamedTuple):
    """What decides a command's output."""

    model: str
    inputs: Sequence[str]
    resume: bool
    parameters: Mapping[str, Any]  # all of the command's

    def can_resume(self, output: str | None) -> bool:
        """Say whether there can be a checkpoint, which `--resume` requires."""
        possible = _is_file(output or "-") and _is_file(self.model)
        if self.resume and not possible:
            raise UsageError("--resume needs files, not pipes, for MODEL and -o FILE; name both")
        return possible

    def reads_a_pipe(self) -> bool:
        """Say whether some of the input may be slow to come."""
        return not all(map(_is_file, self.inputs))

    def identity(self) -> dict[str, Any]:
        """Return what must stay the same, under the names that messages use."""
        inputs = [_digest(path) for path in expand(self.inputs or ["-"])]
        flags = {key: repr(value) for key, value in self.parameters.items()}
        return {
            "version of treetool": __version__,
            "model": _digest(self.model),
            "choice of options": {key: flags[key] for key in flags.keys() - _NOT_SETTINGS},
            "input": inputs if all(inputs) else None,
        }


class _Progress(NamedTuple):
    """How far a run has come."""

    items: int = 0
    size: int = 0  # of the output, in bytes
    fingerprint: str = ""  # of those items


class ResumableFile:
    """The output file as it grows. It takes the file's name when the `with` block succeeds."""

    def __init__(self, output: str, run: Run, items: Iterable[Any], batch_size: int) -> None:
        self._batch_size = batch_size
        self.begun: list[Any] = []  # the items of an unfinished batch that have their answers
        self._output, self._resume = output, run.resume
        self._target = os.path.realpath(output)
        self._partial, self._checkpoint = f"{self._target}.partial", f"{self._target}.checkpoint"
        self._identity = run.identity()
        self._items = _fingerprinted(items)
        self._in_flight: deque[str] = deque()  # the fingerprints of items read but not answered
        self._progress = self._saved = _Progress()

    def __enter__(self) -> Self:
        with reporting(self._output, "write"):
            check_writable(self._target)
            self._file = open(self._partial, "ab", buffering=0)
            try:
                self._lock()
                if self._resume:
                    self._restore_checkpoint()
                with suppress(OSError):
                    shutil.copymode(self._target, self._partial)
                self._save()
                self._file.truncate(self._progress.size)
            except BaseException:
                self._file.close()
                if not os.path.exists(self._checkpoint):
                    os.remove(self._partial)
                raise
        return self

    def remaining(self) -> Iterator[Any]:
        """Yield the items that have no answer yet, after those `begun`, to keep the batches."""
        yield from self.begun
        for item, fingerprint in self._items:
            self._in_flight.append(fingerprint)
            yield item

    def write(self, lines: Iterable[str]) -> None:
        """Add the answer to the next item."""
        size = self._progress.size
        with reporting(self._output, "write"):
            for line in lines:
                data = f"{line}\n".encode()
                size += len(data)
                while data:
                    data = data[self._file.write(data) :]
            self._progress = _Progress(self._progress.items + 1, size, self._in_flight.popleft())
            if time.monotonic() > self._due:
                self._save()

    def __exit__(self, _kind: object, error: BaseException | None, _trace: object) -> None:
        worth_keeping = self._progress.items > 0
        place = error.place if isinstance(error, TreetoolError) else None
        if place and place.file not in (self._output, self._checkpoint):
            # The input is bad and has to change; the fingerprint still guards what was answered.
            self._identity["input"] = None
            worth_keeping = self._saved.items > 0  # not the first second's work
        with self._file, reporting(self._output, "write"):
            if error is None:
                self._publish()
                self._discard()
            elif worth_keeping:
                self._keep(error)
            else:
                self._discard()

    def _keep(self, error: BaseException) -> None:
        with suppress(OSError, TreetoolError):  # on a full disk, the last checkpoint stands
            self._save()
        if isinstance(error, TreetoolError):
            error.message += ", then go on with --resume"

    def _discard(self) -> None:
        if os.name == "nt":  # which removes no open file
            self._file.close()
        for name in (self._checkpoint, self._partial):
            with suppress(FileNotFoundError):
                os.remove(name)

    def _lock(self) -> None:
        """Refuse a file that another run is writing."""
        try:
            if sys.platform == "win32":
                import msvcrt

                self._file.seek(1 << 40)  # a lock here keeps readers out too, so take a far byte
                msvcrt.locking(self._file.fileno(), msvcrt.LK_NBLCK, 1)
            else:
                os.lockf(self._file.fileno(), os.F_TLOCK, 0)
        except OSError as error:
            if error.errno in (errno.EACCES, errno.EAGAIN):  # not a file system without locks
                message = "another run is writing this file; wait for it, or name another"
                raise TreetoolError(message, Place(self._output)) from None

    def _restore_checkpoint(self) -> None:
        """Go on from the checkpoint, if all that led there is still the same."""
        try:
            with open(self._checkpoint, "rb") as file:
                saved = json.load(file)
            mark, before = _Progress(*saved["mark"]), {key: saved[key] for key in self._identity}
            if not all(0 <= index(n) <= os.path.getsize(self._partial) for n in mark[:2]):
                raise ValueError(mark)
        except FileNotFoundError:
            log.info(f"{self._output}: no checkpoint; starting from the beginning")
            return
        except (ValueError, LookupError, TypeError):
            raise self._refusal("its .partial or .checkpoint file is damaged") from None
        for key, value in self._identity.items():
            through_pipe = key == "input" and None in (value, before[key])
            if value != before[key] and not through_pipe:
                raise self._refusal(f"the {key} has changed")
        last = deque(islice(self._items, mark.items), maxlen=self._batch_size)
        if (last[-1][1] if last else "") != mark.fingerprint:
            raise self._refusal("the input has changed")
        log.info(f"{self._output}: going on after sentence {mark.items}")
        self._progress = mark
        self.begun = [item for item, _ in last][len(last) - mark.items % self._batch_size :]

    def _refusal(self, reason: str) -> TreetoolError:
        message = f"cannot resume: {reason}; to start again, drop --resume"
        return TreetoolError(message, Place(self._output))

    def _save(self) -> None:
        os.fsync(self._file.fileno())
        write_lines([json.dumps({**self._identity, "mark": self._progress})], self._checkpoint)
        self._saved, self._due = self._progress, time.monotonic() + CHECKPOINT_SECONDS

    def _publish(self) -> None:
        if not self._output.endswith(".gz"):
            if os.name == "nt":  # which renames no open file
                self._file.close()
            os.replace(self._partial, self._target)
            return
        self._save()
        with open(self._partial, "rb") as plain, write_whole(self._output) as packed:
            shutil.copyfileobj(plain, packed.buffer)


def _fingerprinted(items: Iterable[Any]) -> Iterator[tuple[Any, str]]:
    """Yield each item with a hash of it and of all before it, whatever their files are called."""
    digest = hashlib.sha256()
    pickler = pickle.Pickler(SimpleNamespace(write=digest.update), 4)  # nothing is ever loaded
    pickler.fast = True  # by value alone
    pickler.dispatch_table = {Place: lambda _: (int, ())}
    for item in items:
        pickler.dump(item)
        yield item, digest.hexdigest()


def _is_file(path: str) -> bool:
    return path != "-" and not is_stream(path)


def _digest(path: str) -> str | None:
    """Hash a file. A pipe has no hash, nor has a bad file, which its reader will name."""
    if _is_file(path):
        with suppress(OSError), open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    return None
