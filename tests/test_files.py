"""Opening input, and writing output whole or not at all."""

import gzip
import os
import subprocess
import sys
from pathlib import Path

import pytest

from treetool.errors import TreetoolError, UsageError
from treetool.files import expand, read_lines, read_text, write_lines

LINES = ["tête\u00a0à\u2028tête\x85", "", "猫"]
TEXT = "\n".join(LINES) + "\n"
FORMS = {
    "utf-8": TEXT.encode(),
    "no last line end": TEXT[:-1].encode(),
    "crlf": TEXT.replace("\n", "\r\n").encode(),
    "cr": TEXT.replace("\n", "\r").encode(),
    "bom": TEXT.encode("utf-8-sig"),
    "bom after cat": TEXT.replace("猫", "\ufeff猫").encode(),
    "gzip": gzip.compress(TEXT.encode()),
    "gzip after cat": gzip.compress(TEXT[:3].encode()) + gzip.compress(TEXT[3:].encode()),
    "gzipped utf-16": gzip.compress(TEXT.encode("utf-16")),
    **{name: TEXT.encode(name) for name in ["utf-16", "utf-16-le", "utf-16-be", "utf-32"]},
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_reads_alike(write, form):
    path = write(FORMS[form])
    assert list(read_lines(path)) == LINES
    assert read_text(path) == TEXT


@pytest.mark.parametrize("read", [read_text, lambda path: list(read_lines(path))])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"one\r\ntwo\r\ncaf\xe9\r\n", r"input:3: .*--encoding"),
        (b"one\ntwo\0\n", "input:2: this is binary"),
        (gzip.compress(TEXT.encode())[:-9], "input: the gzip data is truncated"),
    ],
    ids=["not utf-8", "binary", "truncated gzip"],  # gzip's bytes hold the time, so cannot name it
)
def test_unreadable_input_names_its_place(write, read, content, message):
    with pytest.raises(TreetoolError, match=message):
        read(write(content))


def test_a_legacy_encoding_is_read_by_name(write):
    assert list(read_lines(write("猫\n".encode("gb18030")), "gb18030")) == ["猫"]
    with pytest.raises(UsageError, match="unknown encoding 'klingon'"):
        read_text(write("a"), "klingon")


def test_folders_are_sorted_and_hold_only_data(write, tmp_path):
    for name in ["b/2.mrg", "b/1.mrg.gz", "a.mrg", "README", "b/readme.txt", ".git/x", "a.mrg~"]:
        write("", name)
    found = [Path(path).relative_to(tmp_path).as_posix() for path in expand([tmp_path])]
    assert found == ["a.mrg", "b/1.mrg.gz", "b/2.mrg"]


@pytest.mark.posix
def test_a_link_in_a_folder_is_followed_to_a_file_but_not_in_a_loop(write, tmp_path):
    (tmp_path / "b.mrg").symlink_to(write("", "a.mrg"))
    (tmp_path / "loop").symlink_to(tmp_path)
    assert [Path(path).name for path in expand([tmp_path])] == ["a.mrg", "b.mrg"]


@pytest.mark.posix
def test_a_pipe_is_read_by_name():
    source, sink = os.pipe()
    os.write(sink, FORMS["gzipped utf-16"])
    os.close(sink)
    assert list(read_lines(f"/dev/fd/{source}")) == LINES
    os.close(source)


def test_a_stage_answers_before_its_input_ends():
    command = [sys.executable, "-m", "treetool", "sentences"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdin.write(b"(NP (NNS owls))\n")
        process.stdin.flush()
        assert process.stdout.readline() == b"owls\n"
    assert process.returncode == 0


def test_a_failed_write_leaves_the_old_file_and_no_draft(write, tmp_path):
    def lines():
        yield "new"
        raise TreetoolError("stop")

    path = write("old\n")
    with pytest.raises(TreetoolError):
        write_lines(lines(), path)
    assert (path.read_text("utf-8"), list(tmp_path.iterdir())) == ("old\n", [path])


@pytest.mark.posix
def test_writing_keeps_links_and_permissions(write, tmp_path):
    path, link = write("old\n"), tmp_path / "link"
    path.chmod(0o640)
    link.symlink_to(path)
    write_lines(["new"], link)
    assert (link.is_symlink(), path.read_text("utf-8"), path.stat().st_mode & 0o777) == (
        True,
        "new\n",
        0o640,
    )


def test_gzipped_output_depends_on_the_text_alone(tmp_path):
    paths = [tmp_path / "a.gz", tmp_path / "b.gz"]
    for path in paths:
        write_lines(LINES, path)
    assert paths[0].read_bytes() == paths[1].read_bytes()
    assert gzip.decompress(paths[0].read_bytes()).decode() == TEXT


@pytest.mark.parametrize("read", [read_text, lambda *arguments: list(read_lines(*arguments))])
@pytest.mark.parametrize(("half", "encoding"), [(r"\ud800", "unicode_escape"), ("+2AA-", "utf-7")])
def test_half_a_surrogate_pair_is_not_text(write, read, half, encoding):
    with pytest.raises(TreetoolError, match="input:2: the text is not valid"):
        read(write(f"one\n{half}\n"), encoding)
