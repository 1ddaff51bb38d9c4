"""Cutting a passage into words, spelled as the Wall Street Journal treebank spells them."""

from collections.abc import Iterator
from typing import NamedTuple

import regex

from treetool.text.tokenization import english
from treetool.text.tokenization.passages import INVISIBLE
from treetool.text.tokenization.style import Style

# Each character becomes one other, so that offsets hold.
_PLAIN = str.maketrans(
    {"’": "'", "ʼ": "'", "‐": "-", "‑": "-"}
    | dict.fromkeys(["\u200b", "\ufeff", *map(chr, range(32)), "\x7f"], " ")
    | {"\n": "\n"}
)
_TOKEN = regex.compile(
    r"""
      (?P<plain>   [A-Za-z]++(?=,?\s) | , )
    | (?P<whole>   (?:https?://|ftp://|www\.) [^\s<>"“”()]* [^\s<>"“”().,;:!?'\]]
                 | \w[\w.+-]{0,63}+ @ [\w-]+ (?:\.[\w-]+)+
                 | (?<!\S) (?: [@\#]\p{L}\w* | [:;]-?[()DP](?![^\s.,!?]) | -[LR][RSC]B- )
                 | [A-Z]{1,3}\$ | [A-Z](?:\+\+|\#)(?!\w)
                 | (?<![^\s(\[=]) [-−+]? (?:\.\d+ | (?<=[-−+])\d+(?:[.,]\d+)*) (?![\w-]) )
    | (?P<word>    (?: ['‘] (?= (?i: \d\d s? | tis | twas | em | til | cause | bout | n'?
                                   | s | m | d | ll | re | ve ) (?![\w-]|(?<=\d)') ) )?
                   [^\W_]++
                   (?: (?: [-–/'‘&=<>±×+@·] | _+ | \.-(?!-) | -'(?=\d)
                         | -[^\S\n]*\n\s* (?!(?:and|or|to)\b)  # goes on in the next line
                         | (?<=\d) [,:] (?=\d)
                         | \. (?! (?<=\p{Ll}{3}\.) (?:\p{Lu}\p{Ll}|I\b) ) )  # but not "end.Next"
                       [^\W_]++ )*+
                   (?: (?<='n)' | [-+]/[-+] | (?<=\d)\+ | -(?=,?\s+(?:and|or|to)\b) )? )
    | (?P<dots>    \.(?:[^\S\n]?\n?\.){2,} | \.\. | …+ )
    | (?P<dash>    -{2,} | [–—―‒]+ )
    | (?P<quote>   `` | '' | ["“”„«»'‘‚`] )
    | (?P<other>   (?P<mark>[*=_~\#])(?P=mark)+ | (?!\s)\X )
    """,
    regex.VERBOSE,
)
# A soft hyphen at the end of a line shows that the word goes on in the next.
_IGNORED = regex.compile(rf"(?<=\w)\xad[^\S\n]*\n\s*(?=\p{{Ll}})|[{INVISIBLE}]")
_IGNORED_IN_A_CELL = regex.compile(rf'{_IGNORED.pattern}|"\K"')
_CLITIC = regex.compile(r"(?i)(?<=[\w.])(?:n't|'(?:s|m|d|ll|re|ve))$")
_INITIALS = regex.compile(r"(?:\p{L}{1,2}\.)+\p{L}|\p{Lu}")
_LETTER = regex.compile(r"[a-z]\.")
_FOLLOWER = regex.compile(r"\.\s*(\S?)")
_NOT_AN_ELLIPSIS = regex.compile(r"\.(?!\.|\s\.\s\.)|\.(?=\.\.\.)")
_LINE_BREAK = regex.compile(r"\s+")
_QUOTES = {"“": "``", "„": "``", "«": "``", "”": "''", "»": "''", "‘": "`", "‚": "`"}


class TextWord(NamedTuple):
    """A word, and the characters of the passage that it stands for."""

    word: str
    start: int
    end: int


def words_of(text: str, style: Style, doubles_quotes: bool = False) -> list[TextWord]:
    """The words of a passage. An abbreviation keeps its full stop.

    Invisible characters are taken out first, and so is one quote of each pair if the passage
    `doubles_quotes`. The offsets count in the passage as it was given.
    """
    ignored = _IGNORED_IN_A_CELL if doubles_quotes else _IGNORED
    dropped = {at for match in ignored.finditer(text) for at in range(*match.span())}
    if not dropped:
        return _words_of_visible(text, style)
    kept = [at for at in range(len(text)) if at not in dropped]
    words = _words_of_visible(ignored.sub("", text), style)
    return [TextWord(word, kept[start], kept[end - 1] + 1) for word, start, end in words]


def _words_of_visible(text: str, style: Style) -> list[TextWord]:
    text = text.translate(_PLAIN)
    tokens: list[TextWord] = []
    quoted = False
    for match in _TOKEN.finditer(text):
        kind, word, (start, end) = match.lastgroup, match[0], match.span()
        if kind == "plain" and word.lower() not in english.FUSED:
            tokens.append(TextWord(word, start, end))
        elif tokens and start < tokens[-1].end:
            continue  # an abbreviation took this full stop
        elif kind in ("plain", "word"):
            if _NOT_AN_ELLIPSIS.match(text, end) and _is_abbreviation(word, text, end, tokens):
                word += "."
            tokens += _pieces(word.replace("‘", "'"), start, style)
        elif kind == "dots":
            if word.count(".") == 4:  # an ellipsis and a full stop
                tokens += TextWord("...", start, start + len(word[:-1].rstrip())), _last(".", end)
            else:
                tokens.append(TextWord("...", start, end))
        elif kind == "quote":
            word = _quote(word, text[start - 1 : start], text[end : end + 1], quoted)
            quoted = word == "``" or (quoted and word != "''")
            tokens.append(TextWord(word, start, end))
        else:
            tokens.append(TextWord("--" if kind == "dash" else "".join(word.split()), start, end))
    return tokens


def _last(word: str, end: int) -> TextWord:
    return TextWord(word, end - len(word), end)


def _is_abbreviation(word: str, text: str, end: int, tokens: list[TextWord]) -> bool:
    """Whether the full stop at `end` belongs to the word, which follows `tokens`."""
    word = word.rpartition("-")[2] if "." in word else word
    before = tokens[-1].word if tokens else ""
    after = _FOLLOWER.match(text, end)[1]
    if word == "I":
        return before.istitle() and after.isupper() and before.lower() not in english.STARTERS
    if word in english.AMBIGUOUS:
        return before == "," or after.islower() or after.isdigit() or after in (",", ")")
    if len(word) == 1 and word.islower():  # as in "p. 5", "Roe v. Wade" and "5 p. m."
        in_series = _LETTER.fullmatch(before) or _LETTER.match(text, end + 2)
        return after.isdigit() or word == "v" or bool(in_series)
    if word.lower() in english.BEFORE_NUMBERS:
        return after.isdigit() or (word.startswith("Fig") and after == "S")
    if word == "ms":  # milliseconds
        return False
    known = word.lower() in english.ABBREVIATIONS or word in english.CAPITALIZED
    return known or bool(_INITIALS.fullmatch(word))


def _pieces(word: str, start: int, style: Style) -> Iterator[TextWord]:
    """A word without its clitics, in parts if the treebank splits it, and then the clitics."""
    clitics: list[TextWord] = []
    while "'" in word and len(clitics) < 3 and (clitic := _CLITIC.search(word)):
        clitics.insert(0, _last(clitic[0], start + len(word)))
        word = word[: clitic.start()]
    if cut := english.FUSED.get(word.lower()):
        parts = [word[:cut], word[cut:]]
    elif word.isalnum() or _joined(word, style) in style.known:
        parts = [word]
    else:
        parts = style.parts(word)
    for part in parts:
        if visible := part.strip():
            first = start + part.index(visible)
            yield TextWord(_joined(visible, style), first, first + len(visible))
        start += len(part)
    yield from clitics


def _joined(word: str, style: Style) -> str:
    """A word without line breaks. The hyphen before one goes too, if that gives a known word."""
    if word.isalnum() or word in style.known:
        return word
    if "\n" in word and (whole := regex.sub(r"-\s+", "", word)) in style.known:
        return str(whole)
    return str(_LINE_BREAK.sub("", word).replace("–", "-"))


def _quote(mark: str, before: str, after: str, quoted: bool) -> str:
    """A quotation mark as opening or closing, by the characters beside it."""
    starts, ends = not before.strip() or before in "([{", not after.strip() or after in ",;:?!)]}"
    if mark == "'":
        return "`" if not ends and (starts or before in '"“-—–:') else "'"
    if mark == '"':
        opens = starts if starts != ends else bool(after) and not (quoted or before.isalnum())
        return "``" if opens else "''"
    return "''" if mark == "“" and ends and not starts else _QUOTES.get(mark, mark)
