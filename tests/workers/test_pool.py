import itertools
import multiprocessing
import operator
import os
import signal
import sqlite3
import sys
import threading
import time
from concurrent.futures import Future
from functools import partial

import pytest

from treetool.errors import Place, TreetoolError
from treetool.workers import Workers, ordering, processes, spawning

PATIENCE = 60  # seconds after which a wait counts as a deadlock

forks = pytest.mark.skipif(not processes.can_fork(), reason="workers are threads here")


@pytest.fixture(params=["serial", "map", "stream", "stream without fork", "stream, not live"])
def run(request, monkeypatch):
    if request.param == "stream without fork":
        monkeypatch.setattr(processes, "can_fork", lambda: False)
    workers = Workers(1 if request.param == "serial" else 3)
    if request.param == "stream, not live":
        return partial(workers.stream, live=False)
    return workers.map if request.param == "map" else workers.stream


@pytest.mark.parametrize("count", [0, 1, 3000])
def test_results_come_in_order(run, count):
    assert list(run(operator.mul, 3, range(count))) == list(range(0, 3 * count, 3))


def test_an_error_comes_after_the_results_before_it(run):
    def check(bad, number):
        if number == bad:
            raise TreetoolError("bad item", Place("input", number))
        return number

    results = run(check, 700, range(2000))
    assert list(itertools.islice(results, 700)) == list(range(700))
    with pytest.raises(TreetoolError) as raised:
        next(results)
    assert str(raised.value) == "input:700: bad item"


def test_endless_input_is_read_only_as_needed(run):
    numbers = itertools.count()
    results = run(operator.add, 0, numbers)
    assert list(itertools.islice(results, 5000)) == list(range(5000))
    results.close()
    assert next(numbers) < 5000 + 3 * ordering.LEAD + 1000
    assert not multiprocessing.active_children()


@pytest.mark.parametrize("live", [True, False])
def test_bad_input_ends_a_stream_after_the_good(live):
    def items():
        yield from range(100)
        raise TreetoolError("bad line")

    results = Workers(2).stream(operator.add, 0, items(), live=live)
    assert list(itertools.islice(results, 100)) == list(range(100))
    with pytest.raises(TreetoolError, match="bad line"):
        next(results)


def test_a_result_does_not_wait_for_the_next_item():
    answered = threading.Semaphore(0)

    def conversation():
        for number in range(20):
            yield number
            assert answered.acquire(timeout=PATIENCE)

    results = []
    for result in Workers(2).stream(operator.add, 1, conversation()):
        results.append(result)
        answered.release()
    assert results == list(range(1, 21))


def test_a_slow_item_does_not_hold_up_the_other_workers():
    def first_waits_for_last(last_done, number):
        if number == 4999:
            last_done.set()
        return number > 0 or last_done.wait(PATIENCE)

    assert all(Workers(2).stream(first_waits_for_last, multiprocessing.Event(), range(5000)))


def test_a_batch_that_runs_out_of_time_leaves_the_rest():
    assert ordering.run_batch(operator.add, 1, [1, 2, 3], seconds=-1) == [2]
    assert ordering.run_batch(operator.add, 1, [1, 2, 3], seconds=PATIENCE) == [2, 3, 4]


def test_items_left_by_a_batch_are_done_once():
    done, sizes = [], []

    def at_most_five(items):
        sizes.append(len(items))
        done.extend(items[:5])
        future = Future()
        future.set_result(items[:5])
        return future

    assert list(ordering.in_batches(at_most_five, range(999), lambda: 2)) == list(range(999))
    assert sorted(done) == list(range(999))
    assert 5 < max(sizes) < 20


def test_workers_run_only_so_far_ahead_of_a_slow_item(monkeypatch):
    monkeypatch.setattr(ordering, "LEAD", 50)
    slow, sent_meanwhile = Future(), []

    def submit(items):
        if not slow.done():
            sent_meanwhile.extend(items)
        if items[-1] == 99:
            threading.Timer(0.2, slow.set_result, [[0]]).start()
        future = Future()
        future.set_result(items)
        return slow if items == [0] else future

    assert list(ordering.in_batches(submit, range(500), lambda: 2)) == list(range(500))
    assert sent_meanwhile == list(range(100))


@forks
def test_a_worker_that_dies_is_reported():
    def die(_shared, number):
        return os.kill(os.getpid(), signal.SIGKILL) if number == 50 else number

    with pytest.raises(TreetoolError, match="a worker process died"):
        list(Workers(2).stream(die, None, range(100)))
    assert not multiprocessing.active_children()


@forks
def test_leaving_a_stream_ends_busy_workers():
    results = Workers(2).stream(lambda _, seconds: time.sleep(seconds), None, [0, 9999, 9999])
    next(results)
    assert len(multiprocessing.active_children()) == 2
    results.close()
    assert not multiprocessing.active_children()


def test_items_that_are_not_live_are_read_in_the_calling_thread():
    rows = sqlite3.connect(":memory:").execute("values (1), (2), (3)")
    assert list(Workers(2).stream(operator.mul, 2, rows, live=False)) == [(1, 1), (2, 2), (3, 3)]


@pytest.fixture
def spawn_at_once(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: False)
    monkeypatch.setattr(spawning, "SPAWN_SECONDS", 0)
    monkeypatch.delitem(sys.modules, "torch", raising=False)  # which another test may have loaded


def process_ids():
    """The ID of the process that ran each task, for ever."""
    return Workers(2).stream(eval, "__import__('os').getpid()", iter(dict, None), live=False)


def test_without_fork_a_short_run_stays_on_threads(monkeypatch):
    monkeypatch.setattr(processes, "can_fork", lambda: False)
    monkeypatch.setattr(spawning, "_Process", None)  # so that starting one would fail
    assert set(itertools.islice(process_ids(), 50)) == {os.getpid()}


def test_without_fork_a_long_run_moves_to_processes_that_end_with_it(spawn_at_once):
    found, children = process_ids(), set()
    while len(children) < 2:
        children |= {next(found)} - {os.getpid()}
    found.close()
    for child in children if os.name == "posix" else ():
        with pytest.raises(ProcessLookupError):
            os.kill(child, 0)


def test_a_task_that_cannot_be_pickled_stays_on_threads(spawn_at_once):
    found = Workers(2).stream(lambda _, number: (number, os.getpid()), None, range(500))
    assert list(found) == [(number, os.getpid()) for number in range(500)]


@pytest.mark.parametrize(
    "task, loads", [(b"cabsent\nfunction\n.", False), (b"cos\ngetenv\n.", True)]
)
def test_a_new_process_says_what_it_cannot_do(task, loads, capfd):
    process = spawning._Process()
    try:
        assert process.load(task) == loads
        if loads:
            assert process.call("PATH") == os.getenv("PATH")
            with pytest.raises(spawning._CannotTravel):
                process.call(3)
    finally:
        process.end()
    assert capfd.readouterr().err == ""
