"""Workers for systems that cannot fork: threads at first, and processes if the run goes on.

Threads start at once, but only their compiled kernels run side by side. A new process has an
interpreter lock of its own, but needs a second or two to start and to load its copy of the task.
So the threads begin the work, and once each has been busy for about that long, processes start in
the background. Each takes over from one thread as soon as it is ready.

The processes are not those of `multiprocessing`, which would run the caller's main script again in
each of them. If a task cannot be pickled here or loaded there, the threads finish the run.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import ExitStack, contextmanager, suppress
from queue import Empty, SimpleQueue
from typing import IO, Any, cast

from treetool.workers.ordering import Submit
from treetool.workers.processes import worker_died

SPAWN_SECONDS = 2.0  # the work, for each thread, after which processes are worth starting
MOST_COPIED = 2 << 30  # bytes, in all processes' copies of the task; other workers stay threads

Task = Callable[[Any], Any]


@contextmanager
def spawned(task: Task, count: int) -> Iterator[Submit]:
    """Run the task on `count` workers, which end with the block."""
    threads = ThreadPoolExecutor(count)
    with ExitStack() as cleanup:
        cleanup.callback(threads.shutdown, wait=False, cancel_futures=True)
        yield _Pool(task, count, threads, cleanup).submit


class _Pool:
    """Threads, each of which runs the task itself until there is a process to do so for it."""

    def __init__(
        self, task: Task, count: int, threads: ThreadPoolExecutor, cleanup: ExitStack
    ) -> None:
        self._task, self._count, self._threads, self._cleanup = task, count, threads, cleanup
        self._idle: SimpleQueue[_Process] = SimpleQueue()
        self._running: set[Future[Any]] = set()
        self._busy_seconds = 0.0
        # A frozen program has no Python to run. A model that uses torch would need gigabytes in
        # each process, and its threads run side by side as it is.
        self._may_spawn = not getattr(sys, "frozen", False) and "torch" not in sys.modules

    def submit(self, argument: Any) -> Future[Any]:
        if self._may_spawn and self._busy_seconds >= SPAWN_SECONDS * self._count:
            self._may_spawn = False
            wait(self._running)  # a task that is filling its caches cannot be pickled
            self._spawn()
        future = self._threads.submit(self._run, argument)
        self._running = {each for each in self._running if not each.done()} | {future}
        return future

    def _run(self, argument: Any) -> Any:
        with suppress(Empty, _CannotTravel):
            process = self._idle.get_nowait()
            result = process.call(argument)
            self._idle.put(process)
            return result
        start = time.monotonic()
        result = self._task(argument)
        self._busy_seconds += time.monotonic() - start
        return result

    def _spawn(self) -> None:
        with suppress(_CannotTravel, OSError):
            task = _packed(self._task)
            for _ in range(min(self._count, MOST_COPIED // len(task))):
                process = _Process()
                self._cleanup.callback(process.end)
                threading.Thread(target=self._enlist, args=(process, task), daemon=True).start()

    def _enlist(self, process: "_Process", task: bytes) -> None:
        if process.load(task):
            self._idle.put(process)


class _CannotTravel(Exception):
    """A value cannot pass between the processes, so a thread has to do the work."""


class _Process:
    """A new interpreter that runs `serve`. Each message in either direction is pickled bytes."""

    def __init__(self) -> None:
        program = f"import sys; sys.path[:] = sys.argv[1:]; import {__name__} as m; m.serve()"
        self._process = subprocess.Popen(
            [sys.executable, "-c", program, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            # Ctrl-C is for the parent to handle. Each system has its own way to keep it away.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        self._input = cast(IO[bytes], self._process.stdin)
        self._output = cast(IO[bytes], self._process.stdout)

    def load(self, task: bytes) -> bool:
        """Send the task and this interpreter's settings, and wait to hear that it has loaded."""
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            _send((task, sys.getrecursionlimit(), gc.get_threshold()), self._input)
            return pickle.load(self._output) is True
        return False

    def call(self, argument: Any) -> Any:
        """Return the task's result for one argument."""
        try:
            _send(_packed(argument), self._input)
            result = pickle.load(self._output)
        except (EOFError, OSError, pickle.UnpicklingError):
            raise worker_died() from None
        if result is None:
            raise _CannotTravel
        return pickle.loads(result)

    def end(self) -> None:
        self._process.kill()
        with suppress(OSError), self._process:  # which closes its pipes and waits for it
            pass


def serve() -> None:
    """Be a worker process, until the parent closes standard input or sends what cannot be used."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever the task prints must not get among the replies
    with suppress(EOFError, OSError), replies:
        try:
            packed, recursion_limit, thresholds = pickle.load(requests)
            sys.setrecursionlimit(recursion_limit)
            gc.set_threshold(*thresholds)
            task = pickle.loads(packed)
            del packed
            _send(True, replies)
            while True:
                _send(pickle.dumps(task(pickle.loads(pickle.load(requests)))), replies)
        except Exception:  # a thread will do the work, and report any error of the task's own
            _send(None, replies)


def _packed(value: Any) -> bytes:
    try:
        return pickle.dumps(value)
    except Exception as error:  # pickle raises many kinds
        raise _CannotTravel from error


def _send(message: Any, stream: IO[bytes]) -> None:
    pickle.dump(message, stream)
    stream.flush()
