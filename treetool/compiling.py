"""The one way in which kernels are compiled: cached on disk, and free of the GIL."""

import hashlib
import mmap
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from treetool.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. An unsigned index saves the test for a negative one, but must not meet a
# signed one in a sum, which numba would make a float.
unsigned: Any = np.uint64
signed: Any = np.int64

_IMPORT = re.compile(r"^(?:from|import) (treetool[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function on first use.

    numba caches beside the source, or in the user's cache folder if that is read-only.
    """
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    with suppress(RuntimeError):  # no folder can be written
        compiled._cache = _Cache(function)
    return compiled


def inline(function: Function) -> Function:
    """Compile a small helper into the kernels that call it."""
    return register_jitable(forceinline=True, error_model="numpy")(function)


def borrowing(function: Function) -> Function:
    """Compile a helper that makes no arrays, and so need not count references to those it gets.

    Counting is atomic, and can cost more than all the rest of a loop that passes tuples around.
    """
    return register_jitable(_nrt=False, forceinline=True, error_model="numpy")(function)


class _Cache(FunctionCache):
    """numba's own cache, but for two things.

    It is named for all the source that can be compiled into a kernel, where numba watches only the
    kernel's own file. And it loads machine code without first loading the whole compiler.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = _digest(function.__module__)
        name = f"{self._impl.filename_base}.{digest}"
        self._cache_file = IndexDataCacheFile(self._cache_path, name, digest)

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _digest(module: str) -> str:
    """Of the source of a module, and of all that it imports from this package, at any remove."""
    reached = [module]
    for name in reached:
        reached += [each for each in _source(name)[1] if each not in reached]
    return hashlib.sha256(b"".join(_source(name)[0] for name in reached)).hexdigest()[:12]


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """A loaded module's text, and the modules that its top level imports from this package."""
    path = getattr(sys.modules.get(module), "__file__", None)
    text = Path(path).read_bytes() if path else b""
    names = []
    for home, imported in _IMPORT.findall(text.decode()):
        names += [home, *(f"{home}.{name}" for name in re.findall(r"\w+", imported))]
    return text, [name for name in dict.fromkeys(names) if name in sys.modules]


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
