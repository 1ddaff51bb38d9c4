"""`Workers`, the interface that all parallel work goes through, and its form for one machine.

`map` uses threads. `stream` uses processes: forked ones where that is safe (`processes.py`), and
elsewhere new ones, if the run lasts long enough to pay for them (`spawning.py`).
"""

import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from functools import partial
from typing import Any, Self, TypeVar

from treetool.arguments import check_integer
from treetool.workers.ordering import Submit, in_batches, one_by_one, run_batch

MOST_JOBS = 1024  # each is a process

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Result = TypeVar("Result")


class Workers:
    """A pool of `jobs` cores of this machine, by default all that the process may use.

    Both `map` and `stream` yield `function(shared, item)` for each item, in order, whatever the
    number of workers. The function is one that a module defines, and it changes neither argument.
    """

    def __init__(self, jobs: int | None = None) -> None:
        check_integer("jobs", jobs or 1, 1, MOST_JOBS)
        self.jobs = jobs or _usable_cores()

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        """Yield `function(shared, item)` for each of a few large items, in order.

        The work is done by threads, so most of its time should go to compiled kernels.
        """
        if self.jobs == 1:
            yield from (function(shared, item) for item in items)
            return
        with _threads(partial(function, shared), self.jobs) as submit:
            yield from one_by_one(submit, items, self.jobs)

    def stream(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        *,
        live: bool = True,
    ) -> Generator[Result, None, None]:
        """Yield `function(shared, item)` for each of any number of small items, in order.

        If the items are `live`, as a pipe's are, another thread reads them, so that no result
        waits for more input. Otherwise the calling thread does, as a database cursor requires.
        """
        if self.jobs == 1:
            yield from (function(shared, item) for item in items)
            return
        with _processes(partial(run_batch, function, shared), self.jobs) as submit:
            yield from in_batches(submit, items, lambda: self.jobs, live)

    def close(self) -> None:
        """Let go of whatever is kept between calls."""

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


@contextmanager
def _threads(task: Callable[[Any], Any], count: int) -> Iterator[Submit]:
    pool = ThreadPoolExecutor(count)
    try:
        yield lambda argument: pool.submit(task, argument)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)


def _processes(task: Callable[[Any], Any], count: int) -> AbstractContextManager[Submit]:
    from treetool.workers.processes import can_fork, forked

    if can_fork():
        return forked(task, count)
    from treetool.workers.spawning import spawned

    return spawned(task, count)


def _usable_cores() -> int:
    """Count the cores, of which a batch system or `taskset` may allow only some."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1
