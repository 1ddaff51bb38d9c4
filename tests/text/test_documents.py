"""Files and tables as documents, and the way back to their text."""

import csv
import html
import io
import json
import os
import sys
import zipfile
from itertools import count, islice

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from treetool.text.documents import ReadingOptions, word
from treetool.text.documents.tables import table_documents
from treetool.text.sentences import read_sentences, split_text


@pytest.fixture
def records(treetool):
    def run(*arguments):
        outcome = treetool("tokenize", "--json", *arguments)
        assert outcome.status == 0, outcome.err
        return [json.loads(line) for line in outcome.out.splitlines()]

    return run


def texts(found):
    return [each["text"] for each in found]


MARKDOWN = """---
title: Hidden
---
# Owls

They *hunt*[^1] at [dusk](http://a.example) in
The Wash &amp; use `grep`. ![photo](a.png)

```python
print("code")
```

    indented code

$$
x^2
$$

- [ ] Feed them
<script>hidden()</script>

| Kind | Prey |
|---|---|

[^1]: Mostly voles.
"""
HTML = """<!DOCTYPE html><html><head><meta charset="iso-8859-1"><title>Hidden</title>
<style>p {}</style><script>if (a < b) "<p>x</p>"</script></head><body><h1>Owls</h1>
<p>They <b>hu</b>nt at
   the “café” &amp; bar.<!--x--><![if x]><![odd]><p>Next<video>No film</video>
<div hidden><div>a</div>b</div><span style="display: none">c</span>
<pre>code</pre><ul><li>one<li>two</ul>"""


def word_file(path):
    document = docx.Document()
    document.add_heading("Owls")
    paragraph = document.add_paragraph("They hunt ")
    for change in (
        "<w:del {}><w:r><w:delText>never </w:delText></w:r></w:del>",
        "<w:moveFrom {}><w:r><w:t>moved </w:t></w:r></w:moveFrom>",
        '<w:r {}><w:rPr><w:vanish w:val="1"/></w:rPr><w:t>hidden </w:t></w:r>',
        "<w:ins {}><w:r><w:t>voles.</w:t></w:r></w:ins>",
    ):
        paragraph._p.append(parse_xml(change.format(nsdecls("w"))))
    document.add_paragraph()
    document.add_table(1, 1).cell(0, 0).text = "In a cell"
    document.sections[0].header.paragraphs[0].text = "Page header"
    document.save(path)
    return path


def test_markup_is_not_prose(records, write, tmp_path, treetool):
    expected = {
        write(MARKDOWN, "a.md"): [
            (4, "Owls"),
            (6, "They hunt at dusk in The Wash & use grep."),
            (19, "Feed them"),
            (22, "Kind"),
            (22, "Prey"),
            (25, "Mostly voles."),
        ],
        write(HTML.encode("cp1252"), "a.HTM"): [
            (2, "Owls"),
            (3, "They hunt at the “café” & bar."),
            (4, "Next"),
            (6, "one"),
            (6, "two"),
        ],
        write("<html><p>With no name.</p>"): [(1, "With no name.")],
        word_file(tmp_path / "a.docx"): [(1, "Owls"), (2, "They hunt voles."), (4, "In a cell")],
    }
    for path, sentences in expected.items():
        found = records(path)
        assert [(each["source"]["line"], each["text"]) for each in found] == sentences
        prose = treetool("tokenize", "--prose", path).out
        cut = [prose[each["offsets"][0][0] : each["offsets"][-1][1]] for each in found]
        assert cut == texts(found)


def test_a_word_file_that_unpacks_to_too_much_is_refused(treetool, tmp_path, monkeypatch):
    monkeypatch.setattr(word, "LARGEST_GROWTH", 2_000_000)
    path = word_file(tmp_path / "a.docx")
    assert treetool("tokenize", path).status == 0
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("word/more.xml", b" " * 3_000_000)
    outcome = treetool("tokenize", path)
    assert outcome.status == 1 and "unpacks to 3 MB" in outcome.err


def test_a_damaged_word_file_is_named(treetool, tmp_path):
    with (
        zipfile.ZipFile(word_file(tmp_path / "sound.docx")) as sound,
        zipfile.ZipFile(tmp_path / "a.docx", "w") as damaged,
    ):
        for name in sound.namelist():
            damaged.writestr(name, sound.read(name).replace(b"Target=", b"Lost="))
    assert "a.docx: this is not a Word file" in treetool("tokenize", tmp_path / "a.docx").err


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.pdf", b"%PDF-1.4", "a PDF file"),
        ("a.txt", b"%PDF-1.4", "a PDF file"),
        ("a.docx", rb"{\rtf1 Owls}", "an RTF file"),
        ("a.xlsx", b"PK\x03\x04", "an Excel spreadsheet"),
        ("a.docx", b"PK\x03\x04cut short", "not a Word file"),
        ("a.txt", "“Owls”".encode("cp1252"), "--encoding cp1252"),
        ("a.html", b"<meta charset=klingon>", "unknown encoding 'klingon'"),
        ("a.csv", b"id;body\n1;Owls", "columns 'id', 'body'; name one with --text-column"),
        ("a.txt", b'{"id": 1, "body": "Owls"}', "columns 'id', 'body'; name one"),
        ("a.json", b'[{"id": 1}]', "not JSON lines"),
        ("a.txt", b" \n\xe2\x80\x8e\n", "no text"),
        ("a.md", b"```\ncode\n```", "no text"),
    ],
)
def test_what_cannot_be_read_is_named_and_replaces_nothing(treetool, write, name, content, message):
    kept = write("old\n", "kept")
    outcome = treetool("tokenize", write(content, name), "-o", kept)
    assert (outcome.status, outcome.err.count("\n"), kept.read_text("utf-8")) == (1, 1, "old\n")
    assert name in outcome.err and message in outcome.err


def test_every_bad_file_is_named_before_any_output(treetool, write, tmp_path):
    for name, content in {"a.txt": b"Owls.", "b.pdf": b"", "c.txt": b"caf\xe9", "d": b""}.items():
        write(content, name)
    outcome = treetool("tokenize", tmp_path)
    assert (outcome.status, outcome.out) == (1, "")
    assert all(part in outcome.err for part in ("b.pdf", "c.txt:1", "2 of 4", "--skip-bad"))
    outcome = treetool("tokenize", tmp_path, "--skip-bad")
    assert (outcome.status, outcome.out) == (0, "Owls .\n")
    assert all(part in outcome.err for part in ("b.pdf", "d: the file has no", "skipped 2 files"))


def test_an_encoding_that_would_garble_a_file_gets_a_warning(treetool, write, tmp_path):
    write("café".encode("cp1252"), "a.txt")
    write("café", "b.txt")
    warnings = treetool("tokenize", tmp_path, "--encoding", "cp1252").err.splitlines()
    assert len(warnings) == 1 and "b.txt: this looks like UTF-8" in warnings[0]


def test_the_last_line_counts_what_is_not_data(treetool, records, write, tmp_path):
    data = ["Copyright_law.txt", "citation-study.txt", "license_plates.txt", "notes.md"]
    other = ["README.md", "LICENSE-MIT", ".DS_Store", "desktop.ini", "Thumbs.db", "~$a.docx"]
    for name in data + other:
        write("Owls.", f"texts/{name}")
        write("(NN owl)", f"trees/{name}")
    assert [each["document"] for each in records(tmp_path / "texts")] == data
    for outcome in (
        treetool("tokenize", tmp_path / "texts"),
        treetool("sentences", tmp_path / "trees"),
    ):
        assert (
            outcome.out.count("\n") == 4 and "passed over 6 files" in outcome.err.splitlines()[-1]
        )


def test_two_files_never_share_an_id(records, write, tmp_path):
    for name in ("a b.txt", "a_b.txt", "c/a b.txt"):
        write("Owls.", name)
    assert [(each["document"], each["id"]) for each in records(tmp_path)] == [
        ("a b.txt", "a b.txt~2,1"),
        ("a_b.txt", "a_b.txt,1"),
        ("c/a b.txt", "c/a b.txt,1"),
    ]


CELLS = [["id", "body", "year"], ["x 1", 'Owls, "hunt";\r\nat dusk. So!', "07"], ["y", "Go", ""]]


def delimited(rows, delimiter):
    csv.writer(text := io.StringIO(newline=""), delimiter=delimiter).writerows(rows)
    return text.getvalue()


TABLES = {
    "commas": delimited(CELLS, ","),
    "semicolons and a byte-order mark": delimited(CELLS, ";").encode("utf-8-sig"),
    "tabs in UTF-16": delimited(CELLS, "\t").encode("utf-16"),
    "a title": "Posts of May\n\n" + delimited(CELLS, ",") + "\n,,\n",
    "JSON lines": "\n".join(json.dumps(dict(zip(CELLS[0], row, strict=True))) for row in CELLS[1:]),
}


@pytest.mark.parametrize("form", TABLES)
def test_each_row_is_a_document(records, write, form):
    path = write(TABLES[form])
    found = records(path, "--text-column", "body", "--id-column", "id")
    assert [(each["id"], each["document"], each["text"], each["columns"]) for each in found] == [
        ("x 1,1", "x 1", 'Owls, "hunt";\r\nat dusk.', {"year": "07"}),
        ("x 1,2", "x 1", "So!", {"year": "07"}),
        ("y,1", "y", "Go", {"year": ""}),
    ]
    assert [each["document"] for each in records(path, "--text-column", "body")] == ["1", "1", "2"]


def test_rows_of_several_tables_have_their_files_names(records, write, tmp_path):
    write("body\nOwls, too.\n", "a.csv")
    write('body\tn\n"Go," he said.\t1\n"Open\t2\nShut\t3\n', "b.tsv")
    assert [
        (each["document"], each["text"]) for each in records(tmp_path, "--text-column=body")
    ] == [
        ("a.csv:1", "Owls, too."),
        ("b.tsv:1", '"Go," he said.'),
        ("b.tsv:2", '"Open'),
        ("b.tsv:3", "Shut"),
    ]


@pytest.mark.parametrize(
    "table",
    [
        "n,body\n1,One\n2,too,many\n3,Three\n",
        'n,body\n1,One\n2,"never closed\n3,Three\n',
        '\n{"body": "One"}\n{"body": \n{"body": "Three"}\n',
        '\n{"body": "One"}\n{"text": "Two"}\n{"body": "Three"}\n',
        '\n{"body": "One"}\n{"body": ["Two"]}\n{"body": "Three"}\n',
    ],
)
def test_a_bad_row_is_named_and_can_be_skipped(treetool, records, write, table):
    arguments = write(table), "--text-column", "body"
    outcome = treetool("tokenize", *arguments)
    assert (outcome.status, outcome.out) == (1, "") and "input:3: " in outcome.err
    found = records(*arguments, "--skip-bad")
    assert [(each["document"], each["text"]) for each in found] == [("1", "One"), ("3", "Three")]


def test_json_as_scrapers_write_it(treetool, write):
    path = write('{"body": "Hi \\ud83d", "x": NaN, "y": {"z": [1]}}\n{"body": null}\n')
    outcome = treetool("tokenize", "--json", path, "--text-column", "body")
    found = json.loads(outcome.out)
    assert (found["text"], found["columns"]) == ("Hi \ufffd", {"x": None, "y": {"z": [1]}})
    assert outcome.err == "1 row had no text\n"


@pytest.mark.parametrize("lines", [('{"t": "Owls."}\n' for _ in count()), ("t\n" for _ in count())])
def test_an_endless_table_streams(lines):
    rows = table_documents(lines, "posts", "", ReadingOptions(text_column="t"))
    assert [row.name for row in islice(rows, 3)] == ["1", "2", "3"]


def test_a_page_break_parts_two_words(records, tmp_path):
    document = docx.Document()
    run = document.add_paragraph().add_run("It goes")
    run.add_break(docx.enum.text.WD_BREAK.PAGE)
    run.add_text("on.")
    document.save(path := tmp_path / "a.docx")
    assert records(path)[0]["words"] == ["It", "goes", "on", "."]


@pytest.mark.parametrize("table", ["id,body\n1,Hi.\n", '"id";"body"\n1;Hi.', "id\tbody\r\n1\tHi."])
def test_a_table_is_known_whatever_its_name(treetool, write, table):
    outcome = treetool("tokenize", write(table, "export.txt"))
    assert outcome.status == 1 and "the columns 'id', 'body'; name one" in outcome.err


@pytest.mark.parametrize("text", ["Yes, no\nwell, so", "Yes,no\nand so", "Yes,no", "1,000\n2,000"])
def test_prose_with_commas_is_no_table(records, write, text):
    assert records(write(text, "notes.txt"))


def test_blank_rows_are_no_documents_and_a_repeated_id_is_named(treetool, write):
    path = write("id;body\n;\na;One.\nb;Two.\na;Three.\nb;Four.\n;\n", "posts.csv")
    outcome = treetool("tokenize", path, "--text-column", "body", "--id-column", "id")
    assert len(outcome.out.splitlines()) == 4
    assert outcome.err.count("\n") == 1 and "several rows have the ID 'a'" in outcome.err


def test_an_entity_has_the_offsets_of_all_its_characters():
    (found,) = split_text("Q&amp;A &lt;3")
    assert (found.words, found.offsets) == (["Q&A", "<3"], [(0, 7), (8, 13)])


def test_a_quoted_cell_after_an_id(records, write):
    path = write('"a"\t"He said ""go"" twice."\n')
    (found,) = records("--ids", path)
    assert (found["id"], " ".join(found["words"])) == ("a", "He said `` go '' twice .")
    cut = [path.read_text("utf-8")[start:end] for start, end in found["offsets"]]
    assert cut == ["He", "said", '"', "go", '"', "twice", "."]


def test_each_line_may_be_one_sentence(treetool, write):
    text = "we left\nand then ran\n\nIt rained. We stayed in the U.S.\n"
    expected = "we left\nand then ran\nIt rained . We stayed in the U.S. .\n"
    assert treetool("tokenize", "--lines", write(text)).out == expected
    assert treetool("tokenize", "--lines", write(text, "a.md")).out == expected


def test_text_may_start_with_two_brackets(records, write):
    assert texts(records(write("((LAUGHTER)) Thank you."))) == ["((LAUGHTER)) Thank you."]


PIECES = [
    *"aB1 \n\r\t.,;\"'’“(?-é😂\ufeff\xad\u200e\u2028\x85",
    "n't",
    "U.S.",
    "\r\n",
    "im ",
    "1. ",
    "&amp;",
    "&#8206;",
    "a`s",
    ".[1]",
]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=40).map(lambda pieces: "Go " + "".join(pieces))


@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(TEXTS, st.booleans())
def test_offsets_cut_out_exactly_the_text(write, text, lines):
    plain = write(text.encode("utf-8-sig"))
    sources = [
        (text, split_text(text, lines=lines)),
        (plain.read_text("utf-8-sig"), read_sentences(plain, raw=True, lines=lines)),
    ]
    tables = [delimited([["n", "t"], [1, text]], each) for each in ",;\t"] + [
        json.dumps({"t": text})
    ]
    for number, table in enumerate(tables):
        path = write(table, f"table{number}")
        sources.append((text, read_sentences(path, raw=True, lines=lines, text_column="t")))
    for source, sentences in sources:
        sentences = list(sentences)
        assert sentences
        for each in sentences:
            assert source[each.offsets[0][0] : each.offsets[-1][1]] == each.text
            for spelled, (start, end) in zip(each.words, each.offsets, strict=True):
                written = html.unescape(source[start:end])
                letters = [list(filter(str.isalnum, w)) for w in (spelled, written)]
                assert letters[0] == letters[1] or "(" in source[start:end]


def test_windows_expands_paths_and_never_patterns(treetool, write, tmp_path, monkeypatch):
    write("(NP (NN owl))", "a[1].mrg")
    write("(NP (NN vole))", "b.mrg")
    write("", "NP")
    monkeypatch.chdir(tmp_path)
    assert treetool("sentences", "*.mrg").status == (os.name != "nt")
    treetool("search", "NP", "b.mrg")  # so that nothing is imported on a false platform
    monkeypatch.setattr(sys, "platform", "win32")
    assert treetool("sentences", "*.mrg").out == "owl\nvole\n"
    assert treetool("sentences", "a[?].mrg").out == "owl\n"
    assert treetool("search", "--count", "/N?/ < /o.*/", "*.mrg").out == "2\n"
    assert "*.psd: cannot read" in treetool("sentences", "*.psd").err
    assert "would overwrite" in treetool("sentences", "*.mrg", "-o", "b.mrg").err
