"""Cutting a stream of sentences into batches, which a model parses together.

A batch ends at every 32nd sentence of the input, whatever the number of workers, and after
`--resume` too. On a pipe it also ends when the input pauses, since the program at the other end may
be waiting for an answer.
"""

import threading
from collections.abc import Iterable, Iterator
from queue import Empty, Queue
from typing import Any, TypeVar

from treetool.parsing.options import Options

Item = TypeVar("Item")

BATCH_SIZE = 32
PATIENCE = 0.1  # seconds of silence after which a pipe is taken to be waiting for our answer
_PAUSE, _END = object(), object()


def batch_size(options: Options) -> int:
    """Say how many sentences go together. Slow searches take one, so all cores have work."""
    return 1 if options.exact or options.kbest != 1 or options.algorithm else BATCH_SIZE


def batches(items: Iterable[Item], size: int, live: bool = False) -> Iterator[list[Item]]:
    """Yield lists of items that end at each multiple of `size`, and before an error in the input.

    If the input is `live`, as a pipe is, a batch also ends when it pauses.
    """
    batch: list[Item] = []
    count = 0
    try:
        for item in _with_pauses(items, 2 * size) if live and size > 1 else items:
            if item is not _PAUSE:
                batch.append(item)
                count += 1
            if batch and (item is _PAUSE or count % size == 0):
                yield batch
                batch = []
    except Exception:
        if batch:
            yield batch
        raise
    if batch:
        yield batch


def _with_pauses(items: Iterable[Any], read_ahead: int) -> Iterator[Any]:
    """Yield the items as a thread reads them, with `_PAUSE` wherever the next is slow to come."""
    arrivals: Queue[Any] = Queue(read_ahead)

    def read() -> None:
        try:
            for item in items:
                arrivals.put(item)
            arrivals.put(_END)
        except BaseException as error:
            arrivals.put(error)

    threading.Thread(target=read, daemon=True).start()
    item, run, one_at_a_time = arrivals.get(), 0, False
    while item is not _END:
        if isinstance(item, BaseException):
            raise item
        yield item
        run += 1
        try:
            # A program that sent one line and then waited will do so again: answer it at once.
            item = arrivals.get(timeout=0 if one_at_a_time and run == 1 else PATIENCE)
        except Empty:
            yield _PAUSE
            run, one_at_a_time = 0, run == 1 and arrivals.empty()
            item = arrivals.get()
