"""Coping with what a shell can do to the program: closing its streams, and sending it signals."""

import errno
import os
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


def fill_closed_streams() -> None:
    """Let messages to a closed stream vanish, and output to one fail as any other write does."""
    if sys.stdout is None:
        sys.stdout = os.fdopen(os.open(os.devnull, os.O_RDONLY), "w")
    if sys.stderr is None:
        sys.stderr = os.fdopen(os.open(os.devnull, os.O_WRONLY), "w")


def is_broken_pipe(error: OSError) -> bool:
    """Tell whether a write failed because its reader has left. Windows calls that EINVAL."""
    on_windows = os.name == "nt" and error.errno == errno.EINVAL and not error.filename
    return on_windows or isinstance(error, BrokenPipeError)


@contextmanager
def ending_tidily() -> Iterator[None]:
    """Make SIGTERM and SIGHUP unwind the block as Ctrl-C does, and only then take effect.

    Unfinished output files are thus removed, and the exit status still shows the signal.
    """
    endings = [number for number in _ENDINGS if signal.getsignal(number) == signal.SIG_DFL]
    received = []

    def interrupt(number: int, _frame: object) -> None:
        received.append(number)
        if not isinstance(sys.exception(), KeyboardInterrupt):  # `timeout` signals twice
            raise KeyboardInterrupt

    def restore() -> None:
        for number in endings:
            signal.signal(number, signal.SIG_DFL)

    for number in endings:
        signal.signal(number, interrupt)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=restore)
    try:
        yield
    finally:
        restore()
        if received:
            signal.raise_signal(received[0])
