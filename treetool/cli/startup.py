"""Settings for a process that runs one command. The library leaves a caller's process alone."""

import gc
import os
import sys
import threading
from traceback import walk_stack
from typing import Any

# These modules import scipy or scikit-learn if they can, for features that we do not use.
_CAN_DO_WITHOUT = frozenset({"nltk", "numba", "numba.np.arraymath"})


def prepare() -> None:
    """Make the interpreter fit for deep trees, millions of nodes and a quick start."""
    # On Windows the main thread's stack is small, and deeply nested JSON would overflow it.
    sys.setrecursionlimit(10_000 if os.name == "nt" else 50_000)
    threading.stack_size(64 << 20)
    gc.set_threshold(200_000)  # trees hold no cycles, so collecting often finds nothing
    bytes(30 << 20)  # once it has freed a block, glibc keeps smaller ones for use again
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # --jobs alone sets the thread count
    sys.stdout.reconfigure(encoding="utf-8", newline="\n")  # type: ignore[union-attr]
    sys.meta_path.insert(0, _LeanImports())


class _LeanImports:
    """An import hook that hides scipy and scikit-learn from nltk and numba while those load.

    That saves about a second. Any other code that asks for the two libraries gets them.
    """

    def find_spec(self, name: str, *_: Any) -> None:
        if name.partition(".")[0] in ("scipy", "sklearn") and _CAN_DO_WITHOUT & _being_imported():
            raise ModuleNotFoundError(name, name=name)


def _being_imported() -> set[str | None]:
    """Name the modules whose top-level code this thread is in the middle of."""
    frames = (frame for frame, _ in walk_stack(None) if frame.f_code.co_name == "<module>")
    return {frame.f_globals.get("__name__") for frame in frames}
