"""Forked worker processes, as on Linux.

A forked child shares its parent's memory, so the model is neither copied nor pickled, but it has
an interpreter lock of its own. The parent has a thread for each child, which sends an argument
down a pipe to a child that is idle, and waits for the result.
"""

import gc
import multiprocessing
import signal
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager, suppress
from multiprocessing.connection import Connection
from queue import LifoQueue
from typing import Any

from treetool import progress
from treetool.errors import TreetoolError
from treetool.workers.ordering import Submit


def can_fork() -> bool:
    """Say whether forking is safe here.

    Windows has no fork, macOS's libraries do not survive one, and a daemon may have no children.
    """
    return sys.platform == "linux" and not multiprocessing.current_process().daemon


@contextmanager
def forked(task: Callable[[Any], Any], count: int) -> Iterator[Submit]:
    """Run the task on `count` processes. They end with the block, or with this process.

    `ProcessPoolExecutor` would finish its tasks after Ctrl-C, and outlive a parent that is killed.
    """
    idle: LifoQueue[Connection] = LifoQueue()  # the last used has its kernels loaded
    with ExitStack() as stack:
        callers = stack.enter_context(ThreadPoolExecutor(count))
        for _ in range(count):
            ours, theirs = multiprocessing.Pipe()
            idle.put(ours)
            child = multiprocessing.get_context("fork").Process(
                target=_serve, args=(task, theirs, idle.queue), daemon=True
            )
            with theirs, _interrupts_held():
                child.start()
                stack.callback(child.join)
                stack.callback(child.kill)
        yield lambda argument: callers.submit(_call, idle, argument)


def worker_died() -> TreetoolError:
    """Return the error for a process that ended in the middle of a task."""
    return TreetoolError("a worker process died, perhaps for lack of memory; try fewer --jobs")


def _call(idle: LifoQueue[Connection], argument: Any) -> Any:
    child = idle.get()
    try:
        child.send(argument)
        return child.recv()
    except (EOFError, OSError):
        raise worker_died() from None
    finally:
        idle.put(child)


def _serve(task: Callable[[Any], Any], parent: Connection, inherited: list[Connection]) -> None:
    for connection in inherited:  # or else the parent's end would never close
        connection.close()
    gc.freeze()  # collecting would copy the pages that are shared
    progress.bar.set(None)
    with suppress(EOFError, ConnectionError):
        while True:
            parent.send(task(parent.recv()))


@contextmanager
def _interrupts_held() -> Iterator[None]:
    """A child forked in this block never sees Ctrl-C, which is for its parent to handle."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
