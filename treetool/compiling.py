"""The one way in which kernels are compiled: cached on disk, and free of the GIL."""

import mmap
import os
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.extending import register_jitable

from treetool.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. An unsigned index saves the test for a negative one, but must not meet a
# signed one in a sum, which numba would make a float.
unsigned: Any = np.uint64
signed: Any = np.int64


def kernel(function: Function) -> Function:
    """Compile a function on first use.

    numba caches beside the source, or in the user's cache folder if that is read-only. It
    notices edits to the kernel's own file only, so `make clean` after editing a callee's.
    """
    options = {"nogil": True, "error_model": "numpy"}
    try:
        return numba.njit(cache=True, **options)(function)
    except RuntimeError:  # no folder can be written
        return numba.njit(**options)(function)


def inline(function: Function) -> Function:
    """Compile a small helper into the kernels that call it."""
    return register_jitable(forceinline=True, error_model="numpy")(function)


def borrowing(function: Function) -> Function:
    """Compile a helper that makes no arrays, and so need not count references to those it gets.

    Counting is atomic, and can cost more than all the rest of a loop that passes tuples around.
    """
    return register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)


class _Notice(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    said = mmap.mmap(-1, 1)  # a flag that forked workers share

    def on_start(self, started: event.Event) -> None:
        ours = started.data["dispatcher"].py_func.__module__.startswith("treetool")
        if ours and not self.said[0]:
            self.said[0] = True
            log.info("compiling kernels for this machine; later runs will start at once")

    def on_end(self, ended: event.Event) -> None:
        pass


class _Turns(event.Listener):
    """Lets one forked worker compile at a time, so that the others find its work in the cache."""

    def __init__(self) -> None:
        self.lock, self.depth = os.memfd_create("treetool-compiling"), 0
        os.register_at_fork(after_in_child=lambda: event.register("numba:compiler_lock", self))

    def on_start(self, started: event.Event) -> None:
        os.lockf(self.lock, os.F_LOCK, 0)
        self.depth += 1

    def on_end(self, ended: event.Event) -> None:
        self.depth -= 1
        if not self.depth:
            os.lockf(self.lock, os.F_ULOCK, 0)


event.register("numba:compile", _Notice())
if hasattr(os, "memfd_create"):
    _Turns()
