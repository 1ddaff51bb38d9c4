"""`parse` as a filter in a pipeline, and `parse --resume`."""

import gzip
import itertools
import os
import signal
import subprocess
import sys
import time

import pytest

from treetool import read_trees, train, words
from treetool.parsing import resuming, streaming
from treetool.parsing.streaming import Answer, stream_answers
from treetool.workers import Workers


@pytest.fixture(scope="module")
def model(samples, tmp_path_factory):
    path = tmp_path_factory.mktemp("streaming") / "model"
    train(read_trees(samples / "train.mrg")).save(path)
    return path


@pytest.fixture
def text(samples, write):
    return write("".join(" ".join(words(t)) + "\n" for t in read_trees(samples / "test.mrg")))


@pytest.fixture
def expected(treetool, model, text):
    return treetool("parse", "--jobs", 1, model, text).out


@pytest.fixture
def start(model):
    """Starts `parse` in a process group of its own, as a shell does."""
    started = []

    def call(*arguments):
        command = [sys.executable, "-m", "treetool", "parse", "--jobs", "2", model, *arguments]
        pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
        # A background job inherits SIGINT as ignored. A child of a handler gets the default.
        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        started.append(subprocess.Popen(command, **pipes, text=True, bufsize=1, process_group=0))
        signal.signal(signal.SIGINT, before)
        return started[-1]

    yield call
    for process in started:
        with process:
            process.kill()


@pytest.fixture
def broken(treetool, model, text, tmp_path, monkeypatch):
    """Gives an output file whose run was interrupted at its 21st sentence."""

    def call(name="out"):
        calls, write = itertools.count(), resuming.ResumableFile.write

        def interrupted(*arguments):
            if next(calls) == 20:
                raise KeyboardInterrupt
            return write(*arguments)

        with monkeypatch.context() as patch:
            patch.setattr(resuming.ResumableFile, "write", interrupted)
            assert treetool("parse", "-j1", model, text, "-o", tmp_path / name) == (130, "", "")
        assert not (tmp_path / name).exists()
        return tmp_path / name

    return call


def test_any_number_of_jobs_gives_the_same_bytes(treetool, model, text, expected):
    assert expected.count("\n") == 50
    assert treetool("parse", "--jobs", 3, model, text).out == expected


@pytest.mark.posix
def test_a_line_in_gives_a_tree_out_and_ctrl_c_is_quiet(start, text, expected):
    process = start()
    for line, tree in zip(
        text.read_text("utf-8").splitlines()[:3], expected.splitlines(), strict=False
    ):
        print(line, file=process.stdin)
        assert process.stdout.readline() == tree + "\n"
    os.killpg(process.pid, signal.SIGINT)
    assert (process.wait(), process.stderr.read()) == (130, "")


def test_a_reader_that_leaves_ends_the_run_quietly(start, text, expected):
    process = start()
    process.stdout.close()
    process.stdin.write(text.read_text("utf-8"))  # and stays open
    assert (process.wait(), process.stderr.read()) == (0, "")


def test_lines_from_a_generator_may_be_endless(capsys, monkeypatch):
    monkeypatch.setattr(streaming, "LARGEST_ANSWER", 100)

    def count_to(_shared, end):
        for number in itertools.islice(itertools.count(), end):
            if number == 1000:
                raise BrokenPipeError
            yield str(number)

    with pytest.raises(BrokenPipeError):
        stream_answers(lambda *item: Answer(count_to(*item)), 0, [2, 99, None], Workers(2), None)
    assert capsys.readouterr().out.split() == [*map(str, [*range(2), *range(99), *range(1000)])]


def test_resuming_after_a_kill(treetool, start, model, text, expected, tmp_path):
    output, lines = tmp_path / "out", text.read_text("utf-8").splitlines()
    process = start("-o", output)
    print(*lines[:10], sep="\n", file=process.stdin)
    for count in (10, 11):
        while not (found := [*tmp_path.glob("*.partial")]) or _lines(found[0]) < count:
            assert process.poll() is None
            time.sleep(0.05)
        time.sleep(resuming.CHECKPOINT_SECONDS)
        print(lines[count], file=process.stdin)
    assert "another run is writing" in treetool("parse", model, text, "-o", output).err
    process.kill()
    assert process.stderr.read() == ""  # which returns only when the workers have gone too
    process.wait()
    with found[0].open("a") as partial:
        partial.write("(ROOT (S (NP")

    other = tmp_path / "other"
    other.write_text(text.read_text("utf-8").replace(" ", " very ", 1))
    assert "the input has changed" in treetool("parse", model, other, "-o", output, "--resume").err
    other.unlink()
    status, _, err = treetool("parse", model, text, "-o", output, "--resume")
    assert (status, output.read_text("utf-8")) == (0, expected)
    assert "going on after sentence 1" in err
    assert sorted(tmp_path.iterdir()) == [text, output]


def test_resuming_after_the_disk_fills(treetool, model, text, expected, write):
    resource = pytest.importorskip("resource")
    output, limits = write("older trees\n", "out"), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (3000, limits[1]))
    try:
        status, _, err = treetool("parse", "-j2", model, text, "-o", output)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert (status, err.count("\n"), output.read_text("utf-8")) == (1, 1, "older trees\n")
    assert err.startswith(f"{output}: cannot write") and "--resume" in err
    assert "going on after" in treetool("parse", model, text, "-o", output, "--resume").err
    assert output.read_text("utf-8") == expected


def test_resuming_a_gzipped_file(treetool, model, text, expected, broken, tmp_path):
    output, unbroken = broken("out.gz"), tmp_path / "unbroken.gz"
    treetool("parse", model, text, "-o", unbroken)
    assert "after sentence 20" in treetool("parse", model, text, "-o", output, "--resume").err
    assert output.read_bytes() == unbroken.read_bytes()
    assert gzip.decompress(output.read_bytes()).decode() == expected


def test_resuming_refuses_any_change_and_keeps_the_work(treetool, model, text, broken, write):
    output = broken()
    other_model = write(
        model.read_text("utf-8").replace("[settings]\n", "[settings]\nx\t1\n"), "model"
    )
    other_ending = write(text.read_text("utf-8") + "one more .\n", "longer")
    for what, arguments in {
        "model": [other_model, text],
        "input": [model, other_ending],
        "choice of options": [model, text, "--json"],
    }.items():
        status, _, err = treetool("parse", *arguments, "-o", output, "--resume")
        assert (status, err.count("\n")) == (1, 1)
        assert f"the {what} has changed" in err
    renamed = write(text.read_text("utf-8"), "renamed")
    assert "after sentence 20" in treetool("parse", model, renamed, "-o", output, "--resume").err


@pytest.mark.parametrize(
    "suffix, content", [("partial", "(ROOT"), ("checkpoint", "{"), ("checkpoint", '{"mark": 3}')]
)
def test_resuming_refuses_damaged_files(treetool, model, text, expected, broken, suffix, content):
    output = broken()
    output.with_suffix(f".{suffix}").write_text(content)
    assert "is damaged" in treetool("parse", model, text, "-o", output, "--resume").err
    assert treetool("parse", model, text, "-o", output).status == 0
    assert output.read_text("utf-8") == expected


def test_resuming_with_nothing_to_resume_starts_afresh(treetool, model, text, expected, tmp_path):
    assert treetool("parse", model, text, "-o", tmp_path / "out", "--resume").status == 0
    assert (tmp_path / "out").read_text("utf-8") == expected
    assert treetool("parse", model, text, "--resume").status == 2


def test_bad_input_leaves_nothing_behind_a_short_run(treetool, model, write, tmp_path, monkeypatch):
    monkeypatch.setattr(resuming, "CHECKPOINT_SECONDS", 9999)
    text = write(b"the owl hunts .\n\xff\n")
    assert treetool("parse", model, text, "-o", tmp_path / "out").status == 1
    assert list(tmp_path.iterdir()) == [text]


def test_a_long_run_goes_on_from_a_mended_line(treetool, model, text, expected, monkeypatch):
    monkeypatch.setattr(resuming, "CHECKPOINT_SECONDS", -1)
    output, good = text.with_name("out"), text.read_bytes()
    text.write_bytes(good[:-2] + b"\xff\n")
    assert treetool("parse", model, text, "-o", output).err.startswith(f"{text}:50: ")
    text.write_bytes(good)
    assert "after sentence 49" in treetool("parse", model, text, "-o", output, "--resume").err
    assert output.read_text("utf-8") == expected


def _lines(path):
    return path.read_text("utf-8").count("\n")
