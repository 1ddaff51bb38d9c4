"""Against a real scheduler and two worker processes on loopback."""

import itertools
import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from treetool import read_trees, words
from treetool.decoding.exact import em
from treetool.errors import TreetoolError
from treetool.models.latent import corpus, cycle

distributed = pytest.importorskip("distributed")

from treetool.workers import cluster as remote  # noqa: E402

PATIENCE = 120  # seconds after which a wait counts as a deadlock


def wait_until(condition):
    deadline = time.monotonic() + PATIENCE
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


class Servers:
    """`dask scheduler` and `dask worker`, and a client that only looks on."""

    def __init__(self, folder):
        self.folder, self.workers, self.processes = folder, [], []
        file = folder / "scheduler.json"
        flags = "--port", "0", "--scheduler-file", file, "--dashboard-address", "127.0.0.1:0"
        self.scheduler = self._start("scheduler", *flags)
        self.address = json.loads(wait_until(lambda: file.exists() and file.read_text("utf-8")))[
            "address"
        ]
        self.onlooker = distributed.Client(self.address, set_as_default=False)

    def have_workers(self, count):
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        flags = "--nthreads", "1", "--no-nanny", "--dashboard-address", "127.0.0.1:0"
        while len(self.workers) < count:
            self.workers.append(self._start("worker", self.address, *flags))
        wait_until(lambda: len(self.onlooker.nthreads()) == count)

    def kill_worker(self):
        self.workers[0].kill()
        self.workers[0].wait()

    def broadcasts(self):
        """The names of our plugins on each worker."""
        found = self.onlooker.run(lambda dask_worker: list(dask_worker.plugins))
        return [name for names in found.values() for name in names if "treetool" in name]

    def stop(self):
        self.onlooker.close()
        for process in self.processes:
            process.kill()
            process.wait()

    def _start(self, role, *flags):
        command = [sys.executable, "-m", "dask", role, "--host", "127.0.0.1", "--no-dashboard"]
        settings = {
            "PYTHONPATH": str(Path(__file__).parents[2]),
            "DASK_TEMPORARY_DIRECTORY": str(self.folder),
            "DASK_DISTRIBUTED__WORKER__PROFILE__ENABLED": "False",
        }
        with open(self.folder / "log", "ab") as log:
            process = subprocess.Popen([*command, *flags], env=os.environ | settings, stderr=log)
        self.processes.append(process)
        return process


@pytest.fixture(scope="module")
def started(tmp_path_factory):
    servers = Servers(tmp_path_factory.mktemp("dask"))
    yield servers
    servers.stop()


@pytest.fixture
def servers(started):
    started.have_workers(2)
    return started


@pytest.fixture
def cluster(servers):
    with remote.Cluster(servers.address) as workers:
        yield workers


@pytest.fixture
def stamped():
    """A class whose objects get a new stamp whenever they arrive somewhere."""

    class Stamped:
        def __setstate__(self, _state):
            self.stamp = os.urandom(8)

        def __getstate__(self):
            return True

    return Stamped


def test_the_model_goes_to_each_worker_once(cluster, stamped):
    def stamp(model, number):
        time.sleep(0.002)
        return number, os.getpid(), model.stamp

    results = list(cluster.stream(stamp, stamped(), range(500)))
    assert [result[0] for result in results] == list(range(500))
    assert len({result[1] for result in results}) == len({result[1:] for result in results}) == 2


def test_a_list_stays_on_the_workers_between_calls(cluster, servers, stamped):
    def stamp(step, shard):
        return step, shard.stamp

    shards = [stamped() for _ in range(4)]
    steps = [list(cluster.map(stamp, step, shards)) for step in range(5)]
    assert [{step for step, _ in results} for results in steps] == [{step} for step in range(5)]
    assert len({stamp for results in steps for _, stamp in results}) <= 2 * len(shards)
    assert list(cluster.map(max, 2, [1, 3])) == [2, 3]
    assert len(servers.broadcasts()) == 2


def test_work_in_flight_is_bounded(cluster, servers):
    numbers = itertools.count()
    results = cluster.stream(max, 0, numbers)
    assert list(itertools.islice(results, 3000)) == list(range(3000))
    wait_until(
        lambda: (
            servers.onlooker.run_on_scheduler(lambda dask_scheduler: len(dask_scheduler.tasks))
            <= 2 * cluster.jobs + 1
        )
    )
    results.close()
    assert next(numbers) < 25_000


def test_an_error_in_a_task_comes_back_as_itself(cluster):
    def refuse(_shared, word):
        raise TreetoolError(f"no {word}")

    for method in (cluster.map, cluster.stream):
        with pytest.raises(TreetoolError) as raised:
            list(method(refuse, None, ["owls"]))
        assert str(raised.value) == "no owls"


def test_parse_loses_and_doubles_nothing_when_a_worker_is_killed(
    treetool, servers, samples, write, tmp_path
):
    model = tmp_path / "model"
    treetool("train", "--parent", samples / "train.mrg", "-o", model)
    lines = [" ".join(words(tree)) + "\n" for tree in read_trees(samples / "train.mrg")] * 6
    text = write("".join(lines))
    expected = treetool("parse", "--json", "--jobs", 1, model, text).out
    command = [sys.executable, "-m", "treetool", "parse", "--json", model, text]
    with subprocess.Popen(
        [*command, "--scheduler", servers.address], stdout=subprocess.PIPE, text=True
    ) as process:
        first = [process.stdout.readline() for _ in range(100)]  # the full pipe holds it here
        servers.kill_worker()
        assert process.poll() is None
        assert "".join(first) + process.stdout.read() == expected
    assert process.returncode == 0


def test_a_task_moves_when_its_worker_dies_in_it(cluster, servers, tmp_path):
    def die_once(marker, number):
        if number == 7 and not marker.exists():
            marker.touch()
            os.kill(os.getpid(), signal.SIGKILL)
        return number

    numbers = list(range(20))
    assert list(cluster.map(die_once, tmp_path / "died", numbers)) == numbers
    wait_until(lambda: any(worker.poll() for worker in servers.workers))
    servers.have_workers(2)  # the newcomer must be given the list that was kept
    assert len(set(cluster.map(lambda *_: time.sleep(0.02) or os.getpid(), None, numbers))) == 2


@pytest.mark.parametrize("grammars", [1, 2], ids=["shared E-steps", "members of a product"])
def test_latent_training_gives_the_local_model(treetool, servers, samples, grammars, monkeypatch):
    monkeypatch.setattr(corpus, "LARGEST_SHARD", 3)
    if grammars == 1:  # the steps are counted here, not on the workers
        monkeypatch.setattr(cycle, "SPLIT_STEPS", 3)
        monkeypatch.setattr(cycle, "MERGE_STEPS", 2)
    command = "train", "--model", "latent", "--cycles", 1, "--grammars", grammars
    local = treetool(*command, samples / "train.mrg", "--jobs", 1)
    assert local.out.endswith("[end]\n")
    assert (
        treetool(*command, samples / "train.mrg", "--scheduler", servers.address).out == local.out
    )


def test_reestimation_gives_the_local_grammar(treetool, servers, samples, write, monkeypatch):
    monkeypatch.setattr(em, "BATCH", 10)
    text = write(treetool("sentences", samples / "test.mrg").out)
    command = "reestimate", "--random", 3, "--iterations", 3, text
    local = treetool(*command, "--jobs", 1)
    assert local.status == 0 and local.out
    assert treetool(*command, "--scheduler", servers.address).out == local.out


def test_a_client_that_has_gone_leaves_nothing_on_the_workers(servers):
    workers = remote.Cluster(servers.address)
    assert list(workers.map(max, 0, [1])) == [1]
    assert servers.broadcasts()
    workers.close()  # which says no more to the cluster than a killed process would
    wait_until(lambda: not servers.broadcasts())


def test_an_unreachable_scheduler_is_one_line(treetool, monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 0.3)
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{bound.getsockname()[1]}"
        status, out, err = treetool("parse", "model", "--scheduler", address)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert f"no Dask scheduler answers at {address}" in err


@pytest.mark.parametrize("address", ["", "8786", "tcp://127.0.0.1", "127.0.0.1:99999"])
def test_a_malformed_address_is_a_wrong_call(treetool, address):
    status, _, err = treetool("parse", "model", "--scheduler", address)
    assert (status, err.count("\n")) == (2, 1)
    assert "tcp://HOST:PORT" in err


def test_a_lost_scheduler_is_an_error_not_a_hang(tmp_path, monkeypatch):
    monkeypatch.setattr(remote, "CONNECT_SECONDS", 2)
    servers = Servers(tmp_path)

    def numbers():
        yield 1
        servers.stop()

    try:
        with remote.Cluster(servers.address) as idle, pytest.raises(TreetoolError, match="lost"):
            list(idle.stream(max, 0, numbers()))
    finally:
        servers.stop()
