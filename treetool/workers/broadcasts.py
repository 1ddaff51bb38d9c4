"""The cluster's side of `cluster.py`: large values that wait there for the tasks that need them.

A `Broadcast` is a Dask plugin that carries one pickled value to every worker. A task is then only
the name of a broadcast function and one small argument, which `run_task` puts together.
"""

import asyncio
import pickle
import sys
import threading
import uuid
from contextlib import suppress
from typing import Any, NamedTuple

import cloudpickle
from distributed import SchedulerPlugin, WorkerPlugin, get_worker

from treetool import __version__
from treetool.errors import TreetoolError

_opening = threading.Lock()


class Broadcast(WorkerPlugin):
    """A value for every worker. As a plugin it also reaches those that join or restart."""

    def __init__(self, client: str, value: Any) -> None:
        self.name = f"{_prefix(client)}-{uuid.uuid4().hex}"
        self.version, self.recursion_limit = __version__, sys.getrecursionlimit()
        self._packed: bytes | None = cloudpickle.dumps(value)

    def open(self) -> Any:
        """Unpickle the value, which all the tasks on a worker share."""
        if self.version != __version__:
            message = f"a worker has treetool {__version__}; install {self.version} there"
            raise TreetoolError(message)
        with _opening:
            if self._packed is not None:
                sys.setrecursionlimit(max(self.recursion_limit, sys.getrecursionlimit()))
                self._value, self._packed = pickle.loads(self._packed), None
        return self._value


class Reference(NamedTuple):
    """An item of a list that was sent as a broadcast."""

    broadcast: str
    number: int


def run_task(broadcast: str, packed: bytes) -> bytes:
    """Call the function in a broadcast. The argument and the result are pickled."""
    broadcasts = get_worker().plugins
    function, argument = broadcasts[broadcast].open(), pickle.loads(packed)
    if isinstance(argument, Reference):
        argument = broadcasts[argument.broadcast].open()[argument.number]
    return pickle.dumps(function(argument))


class Cleanup(SchedulerPlugin):
    """Removes a client's broadcasts when it leaves, even if it was killed."""

    def __init__(self, client: str) -> None:
        self.name, self.client = _prefix(client), client

    def remove_client(self, scheduler: Any, client: str) -> None:
        if client == self.client:
            self._sweeping = asyncio.ensure_future(self._sweep(scheduler))

    async def _sweep(self, scheduler: Any) -> None:
        for name in [name for name in scheduler.worker_plugins if name.startswith(self.name)]:
            with suppress(OSError, ValueError):
                await scheduler.unregister_worker_plugin(None, name)
        scheduler.remove_plugin(self.name)


def _prefix(client: str) -> str:
    return f"treetool-{client}"
