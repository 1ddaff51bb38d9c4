"""Running text to sentences and words."""

import textwrap
from collections import Counter
from itertools import chain, count, islice

import pytest
from hypothesis import given
from hypothesis import strategies as st

import treetool
from treetool.text.tokenization import split_document, split_string
from treetool.text.tokenization.passages import located
from treetool.text.tokenization.style import Style


def cut(text, style=None):
    return " | ".join(map(" ".join, split_string(text, style or Style())))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Dr. Lee can't go. She won't.", "Dr. Lee ca n't go . | She wo n't ."),
        (
            "AT&T paid US$ 5 . . . to No. 5 in Mass. today.",
            "AT&T paid US$ 5 ... to No. 5 in Mass. today .",
        ),
        ('He left.—She said—"no"', "He left . | -- She said -- `` no ''"),
        ('"The owl\'s gone," he said.', "`` The owl 's gone , '' he said ."),
        ("“It’s ‘odd’, no?” Tom asked.", "`` It 's ` odd ' , no ? '' Tom asked ."),
        (
            '"Why?" She left. "I was—" he began.',
            "`` Why ? '' | She left . | `` I was -- '' he began .",
        ),
        ("Pay $3.50 (or 5%).", "Pay $ 3.50 -LRB- or 5 % -RRB- ."),
        ("'Tis the owls' '90s rock 'n' roll", "'T is the owls ' '90s rock 'n' roll"),
        ("I cannot, gonna, shouldn't've", "I can not , gon na , should n't 've"),
        (
            "They left the U.S. The U.S. Army stayed.",
            "They left the U.S. . | The U.S. Army stayed .",
        ),
        ("J. A. Lee met Mr. A at 5 p.m. on May 1.", "J. A. Lee met Mr. A at 5 p.m. on May 1 ."),
        (
            "So do I. No. We went to Mass. Ann too.",
            "So do I . | No . | We went to Mass . | Ann too .",
        ),
        ("See http://a.example/?b=1, a@b.example.", "See http://a.example/?b=1 , a@b.example ."),
        ("Wait… what... Then stop.... Go", "Wait ... what ... | Then stop ... . | Go"),
        (
            "wild-type, n=5, and/or, 1990–95, 1,000, -5",
            "wild-type , n=5 , and/or , 1990-95 , 1,000 , -5",
        ),
        ("pre- and post-war U.S.-based", "pre- and post-war U.S.-based"),
        ("i know. it works!! really", "i know . | it works ! ! | really"),
        ("Oh! what a day (really!) Tom had.", "Oh ! what a day -LRB- really ! -RRB- Tom had ."),
        ("It ended.Then came file.txt", "It ended . | Then came file.txt"),
        ("10\u00a0km\u2009a\u3000b\u200bc hy\xadphen cafe\u0301", "10 km a b c hyphen cafe\u0301"),
        ("Owls\n\nhunt", "Owls | hunt"),
        ("Chapter One\nRain fell.", "Chapter One | Rain fell ."),
        ("THE OWL\nRain fell on the\nThames.", "THE OWL | Rain fell on the Thames ."),
        ("# Owls\nowls hunt\n====\nmice", "# Owls | owls hunt | ==== | mice"),
        ("Buy:\n- milk\n- eggs\n1. Go\n2. Stop", "Buy : | - milk | - eggs | 1. Go | 2. Stop"),
        ("a well-\nknown owl", "a well-known owl"),
    ],
)
def test_the_wall_street_journals_conventions(text, expected):
    assert cut(text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "Tools: 1. a saw, 2. a drill and 3. a file.",
            "Tools : 1. a saw , 2. a drill and 3. a file .",
        ),
        ("Do this: 1. Open it. 2. Pour it.", "Do this : 1. Open it . | 2. Pour it ."),
        ("Buy: 1. Milk 2. Eggs", "Buy : 1. Milk 2. Eggs"),
        ("Either a. stay or b. go", "Either a. stay or b. go"),
        ("Use: (1). Oil, (2). Wax", "Use : -LRB- 1 -RRB- . Oil , -LRB- 2 -RRB- . Wax"),
        ("He scored 1. She scored 2. Fine.", "He scored 1 . | She scored 2 . | Fine ."),
        ("1. Turn it to 2. Then wait.", "1. Turn it to 2 . | Then wait ."),
        ("It [Yes. No.] sold. Good.", "It [ Yes . No . ] sold . | Good ."),
        ("It [never shuts. Good.", "It [ never shuts . | Good ."),
        ("Apt. 12, Ste. 4 and rm. 9", "Apt. 12 , Ste. 4 and rm. 9"),
        (
            "Take Rt. 66, max. 5 miles, at 5p.m. today",
            "Take Rt. 66 , max. 5 miles , at 5p.m. today",
        ),
        ("It is so.[1][2] We saw.³ Good.", "It is so . [ 1 ] [ 2 ] | We saw . ³ | Good ."),
        ("A&amp;E &gt; it&#39;s&nbsp;ok &amp;#x200B; &c", "A&E > it 's ok & c"),
        ("It´s so, don`t `go'", "It 's so , do n't ` go '"),
        (
            "(see a.org/b?c=d) www.w.org/E_(f).",
            "-LRB- see a.org/b?c=d -RRB- www.w.org/E_-LRB-f-RRB- .",
        ),
        ("I met Bob. 12 came.", "I met Bob . | 12 came ."),
        ("im sure u dont, thats it", "i m sure u do nt , that s it"),
        ("I shouldve, youre right, i cant", "I should ve , you re right , i ca nt"),
        ("DONT IM Jony Ive", "DO NT IM Jony Ive"),
        ("ill go, id say. lets see", "i ll go , i d say . | let s see"),
        ("its well we were ill, an id lets go", "its well we were ill , an id lets go"),
        ("the cant, as is his wont", "the cant , as is his wont"),
        ("ok :/ <3 n <30 @a_1 [@b] #c 👍🏽❤️", "ok :/ <3 n < 30 @a_1 [ @b ] #c 👍🏽 ❤️"),
        ("hi:) (so:)", "hi :-RRB- -LRB- so : -RRB-"),
        ('He left. "', "He left . ''"),
        ("Great! 😂 See you:D", "Great ! 😂 | See you :D"),
    ],
)
def test_lists_asides_and_chat(text, expected):
    assert cut(text) == expected


def test_a_wrapped_dash_starts_no_list():
    line = "The owls that nest in the old barn behind the church are very shy"
    assert "|" not in cut(f"{line}\n- and no wonder.")
    assert cut(f"- {line}\n- and no wonder.").count("|") == 1


@given(st.data())
def test_invisible_marks_never_change_the_words(data):
    text = "Title\n\nHe did n’t, didn’t see “Dr. Lee” (U.S.) :/ at 3.5. It ended.\nThen im"
    marked = list(text)
    for at in data.draw(st.lists(st.integers(0, len(text) - 1), max_size=20)):
        marked[at] += data.draw(st.sampled_from("\xad\u200e\u200f\u202a\u202c\u2067\u061c"))
    assert cut("".join(marked)) == cut(text)


PROSE = (
    "On Monday Mr. Lee of New York told Ann Smith that the rent for the old house was due on "
    'September 15. "Why?" she asked. He had left the U.S. in 1990, and I never saw London again.'
)


@pytest.mark.parametrize("width", range(36, 100, 3))
def test_wrapping_changes_nothing(width):
    assert cut(textwrap.fill(PROSE, width)) == cut(PROSE)
    assert cut(PROSE).count("|") == 2


def test_offsets_lead_back_to_the_text():
    text = "Title\r\n\r\n  “I can’t\r\ngo (now)…” Ask the U.S."
    title, first, second = treetool.tokenize(text)
    assert [text[slice(*each)] for each in first.offsets] == [
        "“",
        "I",
        "ca",
        "n’t",
        "go",
        "(",
        "now",
        ")",
        "…",
        "”",
    ]
    assert [text[slice(*each)] for each in second.offsets] == ["Ask", "the", "U.S.", "."]
    assert (title, title.line, first.line, second.line) == (["Title"], 1, 3, 4)


PIECES = [*"aB1 \n.-'\"’“(),?/=$&…—_*\xa0\xad", "n't", "Mr", "U.S", "'s", "the ", "-\n", ". ."]


@given(st.lists(st.lists(st.sampled_from(PIECES), max_size=25).map("".join), min_size=20))
def test_every_visible_character_is_in_a_word(texts):
    for text, style in zip(texts, [Style(), Style("-–/=")] * len(texts), strict=False):
        sentences = split_string(text, style)
        offsets = [pair for each in sentences for pair in each.offsets]
        words = list(chain.from_iterable(sentences))
        assert len(words) == len(offsets) and all(word.split() == [word] for word in words)
        assert offsets == sorted(offsets)
        covered = {at for pair in offsets for at in range(*pair)}
        assert all(at in covered or each in " \n\xa0\xad" for at, each in enumerate(text))


def test_text_without_blank_lines_streams():
    endless = located(f"Owl {number} hunts.\n" for number in count())
    assert list(islice(split_document(endless, Style()), 2))[1] == ["Owl", "1", "hunts", "."]


def test_a_treebanks_words_show_its_style():
    text = 'The "wild-type" anti-owl-net e-mail—n=5 [a/b]…'
    words = "- " * 9 + "/ = `` “ “ ” — … -LSB- -RSB- e-mail anti-a anti-b anti-c"
    expected = "The “ wild - type ” anti-owl - net e-mail — n = 5 -LSB- a / b -RSB- …"
    assert cut(text, Style.of(Counter(words.split()))) == expected
    words = "- / = a-b c-d and/or x=1 `` '' \" --"
    assert cut(text, Style.of(Counter(words.split()))) == cut(text, Style.of({})) == cut(text)


def test_a_known_word_loses_the_hyphen_at_a_line_end():
    assert cut("an exam-\nple, well-\nknown", Style.of({"example": 1})) == "an example , well-known"


@pytest.mark.parametrize("arguments", [(b"owls",), (["owls"],), ("owls", "english")])
def test_wrong_arguments(arguments):
    with pytest.raises(treetool.TreetoolError):
        treetool.tokenize(*arguments)
