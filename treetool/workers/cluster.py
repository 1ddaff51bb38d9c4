"""Workers on a Dask cluster.

Large values, such as a model, are broadcast to every worker once (see `broadcasts.py`), and each
task then names them. Dask moves a task to another worker if its own is lost.
"""

import pickle
import time
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import partial
from typing import Any

from distributed import Client, KilledWorker
from distributed.client import ClosedClientError

from treetool.errors import TreetoolError, UsageError
from treetool.progress import log
from treetool.workers.broadcasts import Broadcast, Cleanup, Reference, run_task
from treetool.workers.ordering import Submit, in_batches, one_by_one, run_batch
from treetool.workers.pool import Item, Result, Shared, Workers

CONNECT_SECONDS = 5
BATCH_SECONDS = 0.5  # a task costs the scheduler some milliseconds
RECOUNT_SECONDS = 2  # how often to look for workers that have come or gone
SEND_ATTEMPTS = 3


class Cluster(Workers):
    """The workers of the scheduler at an address such as `tcp://host:8786`.

    `shared` goes to each worker once a call. So does a list given to `map`, which then stays
    there for as long as later calls give the same items.
    """

    def __init__(self, address: str) -> None:
        self.address, self._client = address, _connect(address)
        self._kept: dict[str, list[Any]] = {}  # lists between calls, by their broadcast's name
        try:
            with self._reporting():
                self._client.register_plugin(Cleanup(self._client.id))
                if not self._count_jobs():
                    log.warning(f"waiting for workers; start some with `dask worker {address}`")
        except BaseException:
            self.close()
            raise

    def map(
        self, function: Callable[[Shared, Item], Result], shared: Shared, items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        with (
            self._reporting(),
            self._remote(partial(function, shared)) as submit,
            self._by_reference(items) as arguments,
        ):
            yield from one_by_one(submit, arguments, self._current_jobs())

    def stream(
        self,
        function: Callable[[Shared, Item], Result],
        shared: Shared,
        items: Iterable[Item],
        *,
        live: bool = True,
    ) -> Generator[Result, None, None]:
        task = partial(run_batch, function, shared, seconds=BATCH_SECONDS)
        with self._reporting(), self._remote(task) as submit:
            yield from in_batches(submit, items, self._current_jobs, live)

    def close(self) -> None:
        """Disconnect. The cluster drops this client's tasks and broadcasts, and stays up."""
        with suppress(OSError):
            self._client.close(timeout=CONNECT_SECONDS)

    @contextmanager
    def _remote(self, task: Callable[[Any], Any]) -> Iterator[Submit]:
        """Broadcast the task, with all that it holds, for as long as the block lasts."""

        def submit(argument: Any) -> _Unpickled:
            # As bytes, data is safe from Dask's search for tasks and keys among the arguments.
            call = run_task, name, pickle.dumps(argument)
            return _Unpickled(self._client.submit(*call, pure=False))

        name = self._send(task)
        try:
            yield submit
        finally:
            self._recall(name)

    @contextmanager
    def _by_reference(self, items: Iterable[Any]) -> Iterator[Iterable[Any]]:
        """Broadcast a list, and give references to its items. Other items go as they are."""
        if not isinstance(items, list):
            yield items
            return
        name = None
        while self._kept:
            old_name, old = self._kept.popitem()
            if name is None and [*map(id, old)] == [*map(id, items)]:
                name = old_name
            else:
                self._recall(old_name)
        name = name or self._send(items)
        try:
            yield [Reference(name, index) for index in range(len(items))]
        finally:
            self._kept[name] = list(items)

    def _send(self, value: Any) -> str:
        """Give a value to every worker, present or future, and return the name it has there."""
        broadcast = Broadcast(self._client.id, value)
        for _ in range(SEND_ATTEMPTS - 1):
            with suppress(OSError):  # a worker died meanwhile
                self._client.register_plugin(broadcast)
                return broadcast.name
        self._client.register_plugin(broadcast)
        return broadcast.name

    def _recall(self, name: str) -> None:
        if self._client.status == "running":
            with suppress(OSError, ValueError, KeyError):  # a worker has just come or gone
                self._client.unregister_worker_plugin(name)

    def _count_jobs(self) -> int:
        threads = sum(self._client.nthreads().values())
        self.jobs, self._counted = max(threads, 1), time.monotonic()
        return threads

    def _current_jobs(self) -> int:
        if time.monotonic() > self._counted + RECOUNT_SECONDS:
            self._count_jobs()
        return self.jobs

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        """Turn Dask's errors into ours."""
        try:
            yield
        except KilledWorker as error:
            message = "workers keep dying at the same task; raise their --memory-limit"
            raise TreetoolError(message) from error
        except ModuleNotFoundError as error:
            message = f"the cluster lacks {error.name}; install it for the scheduler and workers"
            raise TreetoolError(message) from error
        except (OSError, CancelledError, ClosedClientError) as error:
            message = f"lost the Dask scheduler at {self.address}; check that it is running"
            raise TreetoolError(message) from error


class _Unpickled:
    """A Dask future whose task returns its result as bytes."""

    def __init__(self, future: Any) -> None:
        self._future = future
        self.done, self.add_done_callback = future.done, future.add_done_callback

    def result(self) -> Any:
        return pickle.loads(self._future.result())


def _connect(address: str) -> Client:
    port = address.rpartition(":")[2]
    try:
        if not (":" in address and port.isdecimal() and int(port) < 1 << 16):
            raise ValueError(address)
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (ValueError, RuntimeError, TypeError) as error:
        message = f"{address!r} is not a scheduler's address; give tcp://HOST:PORT"
        raise UsageError(message) from error
    except OSError as error:
        advice = "check the address, or start one with `dask scheduler`"
        raise TreetoolError(f"no Dask scheduler answers at {address}; {advice}") from error
