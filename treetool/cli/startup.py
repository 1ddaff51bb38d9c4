"""Settings for a process that runs one command. The library leaves a caller's process alone."""

import gc
import os
import sys
import threading
from typing import Any

# Modules that can do without scipy, each with a name that it has only once it has loaded.
_LEAN = {"nltk": "corpus", "numba": "njit", "numba.np.arraymath": "_HAVE_BLAS"}


def prepare() -> None:
    """Make the interpreter fit for deep trees, millions of nodes and a quick start."""
    sys.setrecursionlimit(50_000)
    threading.stack_size(64 << 20)
    gc.set_threshold(200_000)  # trees hold no cycles, so collecting often finds nothing
    bytes(30 << 20)  # once it has freed a block, glibc keeps smaller ones for use again
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs alone sets the thread count
    sys.stdout.reconfigure(encoding="utf-8", newline="\n")  # type: ignore[union-attr]
    sys.meta_path.insert(0, _LeanImports())


class _LeanImports:
    """Hides optional libraries from nltk and numba while they load. They would add a second."""

    def find_spec(self, name: str, *_: Any) -> None:
        if name.partition(".")[0] in ("scipy", "sklearn") and any(map(_is_loading, _LEAN)):
            raise ModuleNotFoundError(name, name=name)


def _is_loading(name: str) -> bool:
    return name in sys.modules and not hasattr(sys.modules[name], _LEAN[name])
