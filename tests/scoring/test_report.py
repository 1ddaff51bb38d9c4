"""The HTML pages, in a real browser. Set CHROMIUM to one that is not on the PATH."""

import json
import os
import re
import shutil

import pytest

from tests.scoring.browser import Browser
from treetool import TreetoolError, compare, evaluate, report_page

BROWSERS = ["chromium", "chromium-browser", "google-chrome"]
LISTED = "texts('.sentence button').map(Number)"
SCROLLED = "all('figure .scroller').map(frame => frame.scrollLeft)"

GOLD = "(S (NP (PRP I)) (, ,) (VP (VBD ate) (NP (NN rice)) (PP (IN with) (NN soy))) (. .))\n"
LOW = "(S (NP (PRP I) (, ,)) (VP (VBD ate) (NP (JJ rice) (PP (IN with) (NN soy)))) (. .))\n"
WORDS = ["</script><script>window.ran=1</script>", "<!--", "<script>", "&amp;", "$x$", "\\", "50%"]
LABEL = "<i>&\"'"
ODD = f"(S ({LABEL} {' '.join(f'(X {word})' for word in WORDS)}) (X .))\n"
HIGH = GOLD.replace("(NP (PRP I))", "(ADVP (PRP I))")  # an error of another kind than LOW's
PADDING = "(S " + "(NN padding) " * 40
WIDE = [PADDING + tree.strip() + ")\n" for tree in (GOLD, LOW, HIGH)]


@pytest.fixture(scope="module")
def chromium(tmp_path_factory):
    program = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, BROWSERS)), None)
    if not program:
        pytest.skip("no Chromium")
    resource = pytest.importorskip("resource")
    if resource.getrlimit(resource.RLIMIT_AS)[0] != resource.RLIM_INFINITY:
        pytest.skip("Chromium cannot start under ulimit -v")
    running = Browser(program, tmp_path_factory.mktemp("profile"))
    yield running
    running.close()


@pytest.fixture
def browser(chromium):
    """The browser, for a test in which no script may fail."""
    chromium.errors.clear()
    yield chromium
    assert not chromium.errors


@pytest.fixture
def report(treetool, write, tmp_path):
    """Writes the page of `eval` for two texts, or of `compare` for three."""

    def make(*texts, flags=()):
        markup = "<b>" if os.name == "posix" else "&lt;"  # Windows allows no < in a file's name
        paths = [write(text, f"{markup}{number}") for number, text in enumerate(texts)]
        command = ["eval"] if len(texts) == 2 else ["compare", "--trials", 100]
        page = tmp_path / "report.html"
        assert treetool(*command, *paths, "--html", page, *flags).status == 0
        return page

    return make


def test_comparing_3000_sentences(report, browser):
    last = "(S (NP (NN Fin)))\n"
    a, b = GOLD + LOW + "(())\n" + GOLD * 2996 + last, GOLD * 2998 + LOW + last
    browser.open(report(GOLD * 2999 + last, a, b))
    assert browser.ask("all('*').length") < 1500
    marks = browser.ask("['.missed', '.wrong', '.mistagged', '.trees li'].map(texts)")
    assert marks == [
        ["NP ?A"],
        ["NP ×"],
        ["JJ"],
        ["PP attachment (2) with soy: belongs in VP, not NP"],
    ]
    tops = browser.ask("all('figure').map(figure => figure.getBoundingClientRect().top)")
    assert tops == tops[:1] * 3  # side by side
    browser.click("#next")
    assert browser.ask(LISTED)[0] == 26
    for first in [2999, 1], [3, 2]:
        browser.click("#columns button", "B − A")
        assert browser.ask(LISTED)[:2] == first
    browser.choose("outcome", "A is better")
    assert browser.ask(LISTED) == [2999]
    browser.choose("outcome", "Failed parses")
    browser.click(".sentence button", "3")
    assert "No parse" in browser.ask("texts('figure p')")
    browser.choose("outcome", "All sentences")
    browser.choose("label", "VP")
    assert browser.ask(LISTED) == [3]


def test_the_tables_show_where_b_gains_and_loses(report, browser):
    browser.open(report(GOLD * 4, LOW * 3 + GOLD, HIGH + GOLD * 3))
    table = (
        "[...all('.breakdown')[{}].tBodies[0].rows].map(r => [...r.cells].map(c => c.innerText))"
    )
    # Each side has 20 brackets, so a fault costs 2.5 points. A has 6 faults, and B has 2.
    assert browser.ask(table.format(0))[:2] == [
        ["NP", "8", "62.50", "93.33", "+30.83", "+12.50"],
        ["ADVP", "0", "0.00", "0.00", "+0.00", "-2.50"],
    ]
    assert browser.ask(table.format(1)) == [
        ["PP attachment", "3", "0", "15.00", "0.00", "+15.00"],
        ["one-word phrase", "0", "1", "0.00", "5.00", "-5.00"],
    ]
    assert browser.ask("texts('.score strong')") == ["85.00", "95.00", "+10.00"]
    for column, first in ("Adds", "NP"), ("Adds", "ADVP"), ("Gold", "NP"), ("Label", "ADVP"):
        browser.click(".breakdown thead button", column)
        assert browser.ask(table.format(0))[0][0] == first
    browser.click(".breakdown tbody button", "one-word phrase")
    assert browser.ask(LISTED) == [1]


def test_the_filters_tell_whose_error_it_is(report, browser):
    browser.open(report(GOLD * 5, LOW * 2 + GOLD * 2 + HIGH, GOLD + LOW * 2 + GOLD * 2))
    browser.choose("kind", "PP attachment")
    sides = {"": [1, 2, 3], "In A": [1, 2], "In B": [2, 3], "In both": [2], "In B, not A": [3]}
    for side, numbers in (sides | {"In A, not B": [1]}).items():
        browser.choose("side", side)
        assert browser.ask(LISTED) == numbers
    browser.choose("kind", "")
    assert browser.ask(LISTED) == [1, 5]


def test_back_keeps_the_list_and_its_controls_together(report, browser, write):
    browser.open(report(GOLD * 4, GOLD + LOW + GOLD + LOW))
    state = f"[{LISTED}, all('[name=outcome]')[0].value, texts('[aria-expanded=true]')]"
    browser.choose("outcome", "With errors")
    browser.click(".sentence button", "4")
    assert browser.ask(state) == [[2, 4], "With errors", ["2", "4"]]
    browser.open(write("<p>Elsewhere", "elsewhere.html"))
    browser.back()
    assert browser.ask(state) == [[2, 4], "With errors", ["2", "4"]]
    browser.back()
    assert browser.ask(state) == [[2, 4], "With errors", ["2"]]


def test_an_address_restores_what_it_can(report, browser):
    fragment = "#outcome=constructor&kind=PP+attachment&column=99&page=7&open=2,x"
    browser.open(report(GOLD * 2, GOLD + LOW), fragment=fragment)
    assert browser.ask(f"[{LISTED}, all('.trees').length]") == [[2], 1]


def test_whole_words_are_found_however_they_were_split(report, browser):
    texts = ["we generated rats", "a Rat ran", "wild - type mice", "wild-type", "do n't -LRB- 3"]
    trees = "".join(f"(S {' '.join(f'(X {word})' for word in t.split())})\n" for t in texts)
    browser.open(report(trees, trees))
    wanted = {"rat": [2], "wild-type": [3, 4], "wild - type": [3, 4], "type mice": [3], "ype": []}
    for text, numbers in (wanted | {"don’t": [5], "(3": [5], ".*": []}).items():
        browser.choose("text", text)
        assert browser.ask(LISTED) == numbers, text


@pytest.mark.parametrize("width", [360, 600, 900])
def test_nothing_overflows_and_a_wide_tree_can_be_fitted(report, browser, width):
    browser.open(report(*WIDE, flags=["--full"]), width)
    overflow = "all('{}').map(node => node.scrollWidth > node.clientWidth)".format
    assert not any(browser.ask(overflow("html, section")))
    assert browser.ask(overflow("figure .scroller")) == [True] * 3
    browser.click("[name=fitted]")
    assert not any(browser.ask(overflow("html, figure .scroller")))


def test_the_trees_scroll_as_one(report, browser):
    browser.open(report(*WIDE))
    browser.ask("all('figure .scroller')[1].scrollLeft = 500")
    assert browser.ask(SCROLLED) == [500] * 3
    browser.ask("all('figure .scroller')[2].focus()")
    for key in "ArrowRight", "ArrowRight", "ArrowRight", "ArrowLeft":
        browser.press(key)
    assert browser.ask(SCROLLED) == [660] * 3


def test_an_error_leads_to_its_words_in_every_tree(report, browser):
    browser.open(report(*WIDE))
    browser.ask("all('figure .scroller')[0].scrollLeft = 0")
    browser.click(".trees li button", "PP attachment")
    shaded_and_in_view = """all("figure").map(figure => {
        const parts = figure.querySelectorAll(".shade, .scroller");
        const boxes = [...parts].map(part => part.getBoundingClientRect());
        const inside = ({left, right}) => boxes.every(b => b.left <= left && right <= b.right);
        const words = [...figure.querySelectorAll(".word")];
        return words.filter(word => inside(word.getBoundingClientRect())).map(w => w.textContent);
    })"""
    assert browser.ask(shaded_and_in_view) == [["with", "soy"]] * 3


PRESSED = "texts('[aria-pressed=true]')"
FOCUSED = "document.activeElement.textContent"
ATTACHMENT = "PP attachment (2) with soy: belongs in VP, not NP"
RELABELLING = "one-word phrase (2) I: ADVP should be NP"


def test_a_sentence_opens_at_the_error_that_the_filters_ask_for(report, browser):
    browser.open(report(GOLD, LOW, LOW.replace("(NP (PRP", "(ADVP (PRP")))
    figure = "all('figure').findIndex(each => each.querySelector('[aria-pressed=true]'))"
    browser.choose("kind", "PP attachment")
    assert browser.ask(f"[{PRESSED}, {figure}]") == [[ATTACHMENT], 1]
    browser.choose("side", "In B")
    assert browser.ask(f"[{PRESSED}, {figure}]") == [[ATTACHMENT], 2]
    browser.choose("kind", "")
    browser.choose("label", "ADVP")
    assert browser.ask(f"[{PRESSED}, {figure}]") == [[RELABELLING], 2]
    browser.choose("kind", "PP attachment")  # no one error has both
    assert browser.ask(LISTED) == []


def test_a_chosen_error_comes_into_view_and_stays_chosen(report, browser):
    browser.open(report(*WIDE), width=700, height=400)
    button = "find('.trees li button', 'one-word')"
    browser.ask(f"({button}.scrollIntoView(), {button}.click())")
    box = browser.ask("all('figure .scroller')[2].getBoundingClientRect().toJSON()")
    assert -1 < box["top"] < box["bottom"] < 401
    browser.click("[name=fitted]")
    assert browser.ask(PRESSED) == [RELABELLING]
    assert browser.ask("all('.shade').every(shade => shade.width.baseVal.value > 0)")


def test_the_focus_follows_a_link_and_comes_back(report, browser):
    browser.open(report(GOLD * 3, GOLD + LOW + HIGH))
    browser.click(".breakdown tbody button", "one-word phrase")
    assert browser.ask(FOCUSED) == "Sentences"
    browser.click(".sentence button", "3")
    browser.click(".trees li button", "one-word")
    browser.back()
    assert browser.ask(f"[{FOCUSED}, all('.trees').length]") == ["3", 0]
    browser.back()
    assert browser.ask(f"[{FOCUSED}, {LISTED}]") == ["one-word phrase", [1, 2, 3]]


def test_numbers_find_sentences_and_dashes_are_alike(report, browser):
    trees = "(S (X 3) (X −) (X a))\n(S (X b–c))\n(S (X b) (X --) (X c))\n"
    browser.open(report(trees, trees))
    for text, numbers in {
        "3": [3, 1],
        "#2": [2],
        "3-a": [1],
        "b-c": [2, 3],
        "b — c": [2, 3],
    }.items():
        browser.choose("text", text)
        assert browser.ask(LISTED) == numbers, text


def test_a_phrase_with_a_gap_is_drawn_over_its_own_words(report, browser):
    gold = "(ROOT (S (VP (A 0=a) (C 2=c)) (NP (B 1=b)) (D 3=d)))"
    flags = ["--from", "discbracket"]
    browser.open(report(gold, "(ROOT (S (VP (A 0=a) (D 3=d)) (NP (B 1=b)) (C 2=c)))", flags=flags))
    assert browser.ask("texts('.missed, .wrong, .trees li')") == [
        "VP ?",
        "VP ×",
        "discontinuous phrase (2) a b c d: VP has the wrong words",
    ]
    labels = "all('figure:first-child text').map(t => [t.textContent, t.getBBox()])"
    at = dict(browser.ask(labels + ".map(([text, b]) => [text, [b.x + b.width / 2, b.y]])"))
    assert min(abs(at["VP ?"][0] - at[word][0]) for word in "ac") < 1
    assert at["S"][1] < at["VP ?"][1] < at["NP"][1]


def test_the_page_names_no_folder_that_it_need_not(treetool, write, tmp_path):
    files = write(GOLD, "gold.mrg"), write(LOW, "old/dev.mrg"), write(GOLD, "new/dev.mrg")
    treetool("compare", *files, "--trials", 9, "--html", tmp_path / "both")
    treetool("eval", *files[:2], "--html", tmp_path / "one")
    both, one = ((tmp_path / name).read_text("utf-8") for name in ("both", "one"))
    assert tmp_path.name not in both + one
    assert f"B: {os.path.join('new', 'dev.mrg')}<" in both and "sentence of gold.mrg<" in one


def test_a_failed_parse_is_never_right(report, browser):
    browser.open(report("(ROOT (UH Hi))", "(())", "(ROOT (UH Hi))", flags=["--max-length", 9]))
    assert browser.ask("texts('.sentence td')")[3:6] == ["failed", "100.0", "+100.0"]
    assert "up to 9 words" in browser.ask("texts('header p')")[0]
    browser.choose("outcome", "With errors")
    assert browser.ask(LISTED) == [1]


def test_words_and_labels_stay_text_in_a_report(report, browser):
    browser.open(report(ODD, ODD.replace(LABEL, "</td><i>")))
    assert browser.ask("[window.ran ?? 0, all('i, h2 b, header b').length]") == [0, 0]
    assert browser.ask("texts('figure:first-child .word')") == [*WORDS, "."]
    assert browser.ask("texts('.missed, .wrong')") == [f"{LABEL} ?", "</td><i> ×"]
    assert browser.ask("texts('.confusions [scope=row]')") == [LABEL, "</td><i>", "extra"]
    assert browser.ask("texts('[data-filter=label]')") == [LABEL, "</td><i>"]


def test_words_and_labels_stay_text_in_a_drawing(treetool, write, tmp_path, browser):
    treetool("draw", write(ODD), "-o", tmp_path / "trees.html")
    browser.open(tmp_path / "trees.html")
    assert not browser.ask("window.ran")
    texts = browser.ask("texts('text')")
    assert [text for text in texts if text != "X"] == ["S", LABEL, *WORDS, "."]


def test_a_wide_drawing_fits_the_window_unless_asked(treetool, write, tmp_path, browser):
    treetool("draw", write(WIDE[0]), "-o", tmp_path / "trees.html")
    browser.open(tmp_path / "trees.html")
    overflows = "all('html, figure').map(node => node.scrollWidth > node.clientWidth)"
    assert browser.ask(overflows) == [False, False]
    browser.click("input")
    assert browser.ask(overflows) == [False, True]


def test_the_page_from_python():
    a, b = evaluate(GOLD, LOW), evaluate(GOLD, GOLD)
    assert "B: new</h2>" in report_page(compare(a, b, trials=10), names=["old", "new"])
    with pytest.raises(TreetoolError, match="one for each parser"):
        report_page(a, names=["old", "new"])


def records(page):
    return json.loads(re.search(r'id="data">(.*?)</script>', page.read_text("utf-8"))[1])


def test_the_page_refers_to_nothing_outside_itself(report):
    text = report(GOLD, LOW, GOLD).read_text("utf-8")
    assert not re.search(r"\b(src|href)=|url\(|@import", text)


def test_only_scored_sentences_are_listed_and_marks_skip_unscored_phrases(report):
    gold = "(S (PRN (, ,)) (NP (NP (NN a))) (VB b))\n"
    page = report(GOLD + gold, LOW + "(S (, ,) (NP (NN a)) (VB b))\n", flags=["--max-length", 3])
    [record] = records(page)
    assert record["number"] == 2
    assert [marks for *_, marks in record["gold"]["phrases"]] == [0, 1, 0, 0]


@pytest.mark.parametrize(
    ("test", "flags", "panels"),
    [
        (GOLD, [], ["F1 by label", "F1 by length"]),
        (LOW, ["--unlabeled"], ["F1 by length"]),
        (LOW, ["--max-length", 1], []),
        ("(())", [], ["F1 by label", "Errors by kind", "F1 by length", "Label confusions"]),
    ],
)
def test_panels_without_data_are_left_out(report, test, flags, panels):
    text = report(GOLD, test, flags=flags).read_text("utf-8")
    assert re.findall("<h2>(.*?)</h2>", text)[1:] == panels


def test_a_file_name_that_is_not_unicode(treetool, write, tmp_path):
    try:
        path = write(GOLD, os.fsdecode(b"caf\xe9.mrg"))
    except (OSError, UnicodeError):
        pytest.skip("this file system takes only Unicode names")
    assert treetool("eval", path, path, "--html", tmp_path / "page").status == 0
    assert r"caf\udce9.mrg" in (tmp_path / "page").read_text("utf-8")
