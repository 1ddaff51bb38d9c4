"""How kernels are compiled. A kernel is a function that numba turns into machine code.

A kernel is compiled for the user's own CPU when it is first called, and then kept on disk. It
releases the GIL, so threads can run it side by side. There are four decorators:

| Called from          | May make arrays | Works in the arrays that it is given |
|----------------------|-----------------|--------------------------------------|
| Python, or a kernel  | `kernel`        | `in_place`                           |
| A kernel, as its part| `inline`        | `borrowing`                          |

Those on the right count no references to arrays. That halves the time to compile them, and in a
loop that passes tuples of arrays around, the counting can cost more than all the rest.

numba has no public call for that option (`_nrt`), for a cache of our own (`_cache`, `_impl`), or
for what `machine_code.py` does. So `setup.cfg` bounds its version from above, and the bound is
raised once the tests have passed.
"""

import atexit
import hashlib
import mmap
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from subprocess import DEVNULL, PIPE, Popen
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from treetool.machine_code import HelperCompiler, KernelCompiler
from treetool.progress import log

Function = TypeVar("Function", bound=Callable[..., Any])

# Casts for kernels. An unsigned index saves the test for a negative one, but must not meet a
# signed one in a sum, which numba would make a float.
unsigned: Any = np.uint64
signed: Any = np.int64

_OPTIONS = {"error_model": "numpy", "no_cfunc_wrapper": True}
_KERNEL_OPTIONS = {**_OPTIONS, "nogil": True, "pipeline_class": KernelCompiler}
_HELPER_OPTIONS = {**_OPTIONS, "forceinline": True, "pipeline_class": HelperCompiler}
_helpers: dict[str, Popen] = {}  # by module, the process that was started to compile its kernels
_IMPORT = re.compile(r"^(?:from|import) (treetool[\w.]*)(?: import (\([^)]*|.*))?", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function on first use.

    numba caches beside the source, or in the user's cache folder if that is read-only.
    """
    return _cached(function)


def in_place(function: Function) -> Function:
    """Compile a kernel that neither makes nor returns an array."""
    return _cached(function, _nrt=False)


def inline(function: Function) -> Function:
    """Compile a small helper into the kernels that call it. From Python it runs as it is."""
    return register_jitable(**_HELPER_OPTIONS)(function)


def borrowing(function: Function) -> Function:
    """Compile a helper that makes no arrays into the kernels that call it."""
    return register_jitable(_nrt=False, **_HELPER_OPTIONS)(function)


def compile_ahead(last: Any, example: Callable[[], object]) -> None:
    """Have another process compile the kernels that an example calls, while this one goes on.

    `last` is the last kernel that the example needs; nothing happens if that is on disk already.
    When this process reaches a kernel that it lacks in the same module, or in one which that
    imports, it waits for the other process to end. If that has failed, it compiles the kernel.
    """
    cache, module = last._cache, last.py_func.__module__
    if not isinstance(cache, _Cache) or cache.index.exists() or module in _helpers:
        return
    program = (
        f"import gc, sys; gc.disable(); sys.path = {[*map(str, sys.path)]!r}\n"
        "sys.modules['scipy'] = None\n"  # which numba would load for nothing
        f"from {example.__module__} import {example.__name__} as example; example()"
    )
    with suppress(OSError):
        streams: dict[str, Any] = {"stdin": DEVNULL, "stdout": PIPE, "stderr": DEVNULL}
        helper = Popen([sys.executable, "-c", program], **streams)
        atexit.register(_end, helper)
        _helpers.update(dict.fromkeys(_imported(module), helper))


def _end(helper: Popen) -> None:
    with helper:
        helper.kill()


def _cached(function: Function, **options: bool) -> Function:
    compiled = numba.njit(**_KERNEL_OPTIONS, **options)(function)
    with suppress(RuntimeError):  # no folder can be written
        compiled._cache = _Cache(function)
    return compiled


class _Cache(FunctionCache):
    """This is numba's own cache, with two changes.

    It is named for all the source that can be compiled into a kernel, where numba watches only the
    kernel's own file. And it loads machine code without first loading the whole compiler.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        digest = _digest(function.__module__)
        name = f"{self._impl.filename_base}.{digest}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, digest)
        self.index, self.module = Path(self.cache_path, f"{name}.nbi"), function.__module__

    def load_overload(self, signature: Any, context: Any) -> Any:
        rtsys.initialize(context)
        if (helper := _helpers.get(self.module)) and helper.stdout and not self.index.exists():
            _Notice.say()
            os.read(helper.stdout.fileno(), 1)  # unlike `wait`, this works in a forked worker too
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _digest(module: str) -> str:
    """Hash a module's source, and all that it imports from this package, at any remove."""
    return hashlib.sha256(b"".join(_source(name)[0] for name in _imported(module))).hexdigest()[:12]


def _imported(module: str) -> list[str]:
    reached = [module]
    for name in reached:
        reached += [each for each in _source(name)[1] if each not in reached]
    return reached


@cache
def _source(module: str) -> tuple[bytes, list[str]]:
    """Read a loaded module's text, and list what its top level imports from this package."""
    path = getattr(sys.modules.get(module), "__file__", None)
    text = Path(path).read_bytes() if path else b""
    names = []
    for home, imported in _IMPORT.findall(text.decode()):
        names += [home, *(f"{home}.{name}" for name in re.findall(r"\w+", imported))]
    return text, [name for name in dict.fromkeys(names) if name in sys.modules]


class _Notice(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    said = mmap.mmap(-1, 1)  # a flag that forked workers share

    @classmethod
    def say(cls) -> None:
        if not cls.said[0]:
            cls.said[0] = True
            log.info("compiling kernels for this machine; another model or flag may need more")

    def on_start(self, started: event.Event) -> None:
        if started.data["dispatcher"].py_func.__module__.startswith("treetool"):
            self.say()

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
