"""Reading sentences: tokenized, tagged and raw."""

import pytest

from treetool.errors import TreetoolError
from treetool.text.sentences import read_sentences


def test_only_ascii_white_space_separates_words(write):
    found = list(read_sentences(write(" 10\u00a0000\towls\u3000hunt \r\n\n# ( a ) \n")))
    assert [each.words for each in found] == [
        ["10\u00a0000", "owls\u3000hunt"],
        [],
        ["#", "(", "a", ")"],
    ]
    assert [each.place.line for each in found] == [1, 2, 3]


def test_the_tag_follows_the_last_slash(write):
    (found,) = read_sentences(write("and/or/CC //SYM 1/2/CD"), tagged=True)
    assert (found.words, found.tags) == (["and/or", "/", "1/2"], ["CC", "SYM", "CD"])
    with pytest.raises(TreetoolError, match="input:2: 'hunt' is not word/TAG"):
        list(read_sentences(write("a/DT\nowls/NNS hunt"), tagged=True))


@pytest.mark.parametrize(
    "text", ["(S (NP a))", "( (S (NN a)))", "# header\n\n(ROOT\n  (S (NN a)))", "(\n(S (NN a)))"]
)
def test_trees_are_not_sentences(write, text):
    with pytest.raises(TreetoolError, match="treetool sentences"):
        list(read_sentences(write(text)))


@pytest.mark.parametrize("text", ["( A ) Owls hunt", "(A) Owls hunt", "(See (b) below)", "("])
def test_a_sentence_may_start_with_a_bracket(write, text):
    assert [each.words for each in read_sentences(write(text))] == [text.split()]


def test_raw_sentences_know_their_lines(write):
    found = read_sentences(write("One.\nTwo\nlines. Three.\n\nFour."), raw=True)
    assert [each.place.line for each in found] == [1, 2, 3, 5]
