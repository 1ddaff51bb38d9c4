"""Handing items to any executor, and getting their results back in order, in bounded memory.

An executor is known here only by its `submit` function, which starts a task and returns a future.
`one_by_one` makes a task of each item. `in_batches` is for items so small that sending them one
at a time would cost more than the work: it makes a task of as many as take a fifth of a second.
"""

import math
import threading
import time
import traceback
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from queue import Empty, Queue
from typing import Any, NamedTuple

Future = Any  # with `done`, `result` and `add_done_callback`, as every executor's have
Submit = Callable[[Any], Future]

BATCH_SECONDS = 0.2  # long enough to hide the cost of sending a batch
LARGEST_BATCH = 256
LEAD = 8192  # how many items each worker may run ahead of one that is slow
_END = object()


class Failure(NamedTuple):
    """An error that stands in for an item's result, so that the results before it come out."""

    error: Exception


def one_by_one(submit: Submit, items: Iterable[Any], jobs: int) -> Iterator[Any]:
    """Submit a task for each item, and yield the results in order."""
    pending: deque[Future] = deque()
    for item in items:
        pending.append(submit(item))
        if len(pending) > 64 * jobs:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def run_batch(
    function: Callable[[Any, Any], Any],
    shared: Any,
    items: list[Any],
    seconds: float = BATCH_SECONDS,
) -> list[Any]:
    """Return the results of as many of the items as there is time for, and of one at least."""
    results, deadline = [], time.monotonic() + seconds
    for item in items:
        try:
            results.append(function(shared, item))
        except Exception as error:
            error.add_note(traceback.format_exc())  # a traceback does not leave its process
            results.append(Failure(error))
        if time.monotonic() > deadline:
            break
    return results


def in_batches(
    submit: Submit, items: Iterable[Any], jobs: Callable[[], int], live: bool = True
) -> Iterator[Any]:
    """Yield the result for each item in order, where `submit` starts `run_batch` on a list.

    Batches grow until one runs out of time. The items that it leaves go to other workers.
    `jobs` gives the current number of workers, and `live` is as in `Workers.stream`.
    """
    wake = threading.Event()  # set when an item has arrived, a task has ended or there is room
    inbox = _LiveInbox(items, wake) if live else _Inbox(items)
    waiting: deque[tuple[int, Any]] = deque()  # items with their numbers
    running: dict[Future, list[tuple[int, Any]]] = {}
    finished: dict[int, Any] = {}
    given, size = 0, 1
    wake.set()
    try:
        while not inbox.ended or given < inbox.taken:
            wake.wait()
            wake.clear()
            for future in [future for future in running if future.done()]:
                batch, results = running.pop(future), future.result()
                finished.update(zip((number for number, _ in batch), results, strict=False))
                if left := batch[len(results) :]:
                    waiting.extendleft(reversed(left))
                    size = max(len(results), size // 2)
                elif len(batch) >= size:
                    size = min(size + size // 2 + 1, LARGEST_BATCH)
            while len(running) < 2 * (workers := jobs()):
                room = given + LEAD * workers - inbox.taken
                waiting.extend(inbox.take(min(size * workers - len(waiting), room)))
                if not waiting:
                    break
                share = min(size, math.ceil(len(waiting) / workers))
                batch = [waiting.popleft() for _ in range(share)]
                future = submit([item for _, item in batch])
                running[future] = batch
                future.add_done_callback(lambda _: wake.set())
            if given in finished:
                wake.set()  # there will be room for more
            while given in finished:
                result = finished.pop(given)
                if isinstance(result, Failure):
                    raise result.error
                yield result
                given += 1
        if inbox.error:
            raise inbox.error
    finally:
        inbox.close()


class _Inbox:
    """Numbers the items as they are taken, and holds back any error in reading them."""

    def __init__(self, items: Iterable[Any]) -> None:
        self.taken, self.ended = 0, False
        self.error: BaseException | None = None  # why the items ended early
        self._items = self._until_error(items)

    def take(self, most: int) -> list[tuple[int, Any]]:
        """Return up to `most` of the items that have arrived, each with its number."""
        items: list[Any] = []
        with suppress(Empty):
            while len(items) < most and not self.ended:
                if (item := self._next()) is _END:
                    self.ended = True
                else:
                    items.append(item)
        self.taken += len(items)
        return list(enumerate(items, self.taken - len(items)))

    def close(self) -> None:
        """Stop reading."""

    def _next(self) -> Any:
        return next(self._items, _END)

    def _until_error(self, items: Iterable[Any]) -> Iterator[Any]:
        try:
            for item in items:  # noqa: UP028, as `yield from` would close the caller's iterator
                yield item
        except Exception as error:
            self.error = error


class _LiveInbox(_Inbox):
    """Reads the items in a thread of its own, so that waiting for input never delays a result."""

    def __init__(self, items: Iterable[Any], wake: threading.Event) -> None:
        super().__init__(items)
        self._queue: Queue[Any] = Queue(2 * LARGEST_BATCH)
        self._closed = False
        threading.Thread(target=self._read, args=(wake,), daemon=True).start()

    def close(self) -> None:
        self._closed = True  # the thread ends at the next item, for which this makes room
        self.take(self._queue.maxsize)

    def _next(self) -> Any:
        return self._queue.get_nowait()

    def _read(self, wake: threading.Event) -> None:
        try:
            for item in self._items:
                self._queue.put(item)
                wake.set()
                if self._closed:
                    return
        except BaseException as error:  # such as SystemExit
            self.error = error
        self._queue.put(_END)
        wake.set()
