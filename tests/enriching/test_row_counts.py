"""A learned step whose sections have lost rows is refused when its model is loaded."""

import re
from pathlib import Path

import pytest

import treetool

HERE = Path(__file__).parent


def without_row(text, section, row):
    before, rows, after = re.fullmatch(rf"(?s)(.*\[{section}\]\n)(.*?\n)(\[.*)", text).groups()
    lines = rows.splitlines(True)
    del lines[row]
    return "".join([before, *lines, after])


@pytest.mark.parametrize("name", ["stored.model", "stored-discontinuous.model"])
def test_a_lost_row_of_any_section_is_named(write, tmp_path, name):
    treetool.load(HERE / name).save(tmp_path / "saved")
    text = (tmp_path / "saved").read_text(encoding="utf-8")
    sections = re.findall(r"\[((?:full|discontinuous)\..*)\]\n[^\[]", text)
    assert len(sections) > 9
    for section in sections:
        for row in 0, -1:
            with pytest.raises(treetool.TreetoolError, match=rf"\[{section}\] section is damaged"):
                treetool.load(write(without_row(text, section, row)))


@pytest.mark.parametrize("section, row", [("templates", 3), ("weights", -1), ("table", 0)])
def test_so_is_one_that_a_file_without_row_counts_can_show(write, section, row):
    text = without_row((HERE / "stored.model").read_text("utf-8"), f"full.tags.{section}", row)
    with pytest.raises(treetool.TreetoolError, match=rf"\[full.tags.{section}\] section"):
        treetool.load(write(text))
