"""Where torch runs: on a GPU, or on cores whose number does not change its sums."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import torch


def best_device() -> str:
    """A GPU if torch finds one."""
    return "cuda" if torch.cuda.is_available() else "cpu"


@contextmanager
def single_threaded() -> Iterator[None]:
    """torch starts no threads of its own. It would share out a sum differently for each number."""
    if (before := torch.get_num_threads()) == 1:
        yield
        return
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(before)


@contextmanager
def torch_threads(count: int) -> Iterator[ThreadPoolExecutor]:
    """Threads that each do a whole task."""
    with single_threaded(), ThreadPoolExecutor(count, initializer=_work_alone) as pool:
        try:
            yield pool
        finally:
            pool.shutdown(cancel_futures=True)  # or Ctrl-C would wait for every task


def _work_alone() -> None:
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # tiny gradients would slow the CPU tenfold
