"""Cutting a passage into words, spelled as the Wall Street Journal treebank spells them.

One regular expression finds the tokens. The language then says which full stops belong to their
words and which words are contractions, and the style which hyphens and slashes part a word.
"""

import html
from collections.abc import Iterator
from functools import lru_cache

import regex

from treetool.text.tokenization.language import TextWord
from treetool.text.tokenization.passages import INVISIBLE
from treetool.text.tokenization.style import Style

# Each character becomes one other, so that offsets hold.
_PLAIN = str.maketrans(
    {"’": "'", "ʼ": "'", "´": "'", "‐": "-", "‑": "-"}
    | dict.fromkeys(["\u200b", "\ufeff", *map(chr, range(32)), "\x7f"], " ")
    | {"\n": "\n"}
)
EMOTICON = r"""[:;=]['-]?[()]++ | [:;]-?[DPpOo/\\|*] | =D | </?3++ | \^_*\^ | -_+- | [oO]_[oO]"""
# Each named group is a kind of token. A language fills in the three names in angle brackets.
_TOKEN = r"""
      (?P<plain>   [A-Za-z]++(?=,?\s) | , )
    | (?P<whole>   (?: https?:// | ftp:// | www\. | [\w-]{1,63}+ \.(?:com|org|net|edu|gov) (?=/) )
                   (?: [^\s<>"“”()] | \(\w+\) )* (?: [^\s<>"“”().,;:!?'\]] | (?<=_) \(\w+\) )
                 | \w[\w.+-]{0,63}+ @ [\w-]+ (?:\.[\w-]+)+
                 | (?<![^\s(\["“.,:!?]) (?: @\d*[\p{L}_] | \#\p{L} ) \w*
                 | (?: (?<!\S) | (?<=[\p{L}!?.]) (?=:[()D]) ) (?:<emoticon>) (?=[.,!?]*+(?!\S))
                 | (?<!\S) -[LR][RSC]B- | <more_words>
                 | [A-Z]{1,3}\$ | [A-Z](?:\+\+|\#)(?!\w)
                 | (?<![^\s(\[=]) [-−+]? (?:\.\d+ | (?<=[-−+])\d+(?:[.,]\d+)*) (?![\w-]) )
    | (?P<word>    (?: ['‘] (?= (?i: \d\d s? | <apostrophe_words> ) (?![\w-]|(?<=\d)') ) )?
                   [^\W_]++
                   (?: (?: [-–/'‘&=<>±×+@·] | _+ | \.-(?!-) | -'(?=\d)
                         | -[^\S\n]*\n\s* (?!(?:<conjunctions>)\b)  # goes on in the next line
                         | (?<=\d) [,:] (?=\d)
                         | \. (?! (?<=\p{Ll}{3}\.) (?:\p{Lu}\p{Ll}|I\b) ) )  # but not "end.Next"
                       [^\W_]++ )*+
                   (?: (?<='n)' | [-+]/[-+] | (?<=\d)\+ | -(?=,?\s+(?:<conjunctions>)\b) )? )
    | (?P<dots>    \.(?:[^\S\n]?\n?\.){2,} | \.\. | …+ )
    | (?P<dash>    -{2,} | [–—―‒]+ )
    | (?P<quote>   `` | '' | ["“”„«»'‘‚`] )
    | (?P<other>   (?P<mark>[*=_~\#])(?P=mark)+ | (?!\s)\X )
"""
# What is not to be read as it stands. A soft hyphen at a line's end shows that the word goes on.
_DISGUISED = regex.compile(
    rf"""\xad (?<=\w.) [^\S\n]*\n\s* (?=\p{{Ll}}) | [{INVISIBLE}]
    | (?P<apostrophe> ` (?<=\p{{L}}.) (?=\p{{L}}) )
    | & (?:amp;)* (?P<entity> (?:amp|lt|gt|quot|apos|nbsp|\#\d{{2,6}}|\#x\p{{AHex}}{{2,5}}); )""",
    regex.VERBOSE,
)
_DISGUISED_IN_A_CELL = regex.compile(rf'{_DISGUISED.pattern} | "\K"', regex.VERBOSE)
_NOT_AN_ELLIPSIS = regex.compile(r"\.(?!\.|\s\.\s\.)|\.(?=\.\.\.)")
_LINE_BREAK = regex.compile(r"\s+")
_QUOTES = {"“": "``", "„": "``", "«": "``", "”": "''", "»": "''", "‘": "`", "‚": "`"}
_CONTEXT = 40  # how far around a word we look, in characters ahead and in words back


def words_of(text: str, style: Style, doubles_quotes: bool = False) -> list[TextWord]:
    """Cut a passage into words, with offsets in it. An abbreviation keeps its full stop.

    Invisible characters are taken out first, and so is one quote of each pair if the passage
    `doubles_quotes`. The `&amp;` and `&#39;` of web posts are read as the marks that they mean.
    """
    disguises = list((_DISGUISED_IN_A_CELL if doubles_quotes else _DISGUISED).finditer(text))
    if not disguises:
        return _words_of_visible(text, style)
    characters = [TextWord(character, at, at + 1) for at, character in enumerate(text)]
    for match in disguises:
        characters[slice(*match.span())] = [TextWord("", *match.span())] * len(match[0])
        characters[match.start()] = TextWord(_meaning(match), *match.span())
    kept = [character for character in characters if character.word]
    words = _words_of_visible("".join(character.word for character in kept), style)
    return [TextWord(word, kept[start].start, kept[end - 1].end) for word, start, end in words]


def _meaning(disguise: regex.Match[str]) -> str:
    """Give the one character that a match of `_DISGUISED` stands for, or none."""
    if disguise["entity"]:
        return str(_DISGUISED.sub("", html.unescape("&" + disguise["entity"])))
    return "'" if disguise["apostrophe"] else ""


@lru_cache(maxsize=16)
def _token_pattern(**parts: str) -> regex.Pattern[str]:
    pattern = _TOKEN
    for name, part in parts.items():
        pattern = pattern.replace(f"<{name}>", part)
    return regex.compile(pattern, regex.VERBOSE)


def _words_of_visible(text: str, style: Style) -> list[TextWord]:
    text, language = text.translate(_PLAIN), style.language
    pattern = _token_pattern(
        emoticon=EMOTICON,
        apostrophe_words=language.apostrophe_words,
        conjunctions=language.conjunctions,
        more_words=language.more_words,
    )
    words: list[TextWord] = []
    quoted = False
    for match in pattern.finditer(text):
        kind, word, (start, end) = match.lastgroup, match[0], match.span()
        if kind == "plain" and not language.may_split(word):
            words.append(TextWord(word, start, end))
        elif words and start < words[-1].end:
            continue  # an abbreviation took this full stop
        elif kind in ("plain", "word"):
            before, after = words[-1].word if words else "", text[end : end + _CONTEXT]
            if _NOT_AN_ELLIPSIS.match(after) and language.keeps_stop(word, before, after[1:]):
                word += "."
            for part in language.split(word.replace("‘", "'"), before, after):
                words += _pieces(part, start, style)
                start += len(part)
        elif kind == "dots":
            if word.count(".") == 4:  # an ellipsis and a full stop
                words.append(TextWord("...", start, start + len(word[:-1].rstrip())))
                words.append(TextWord(".", end - 1, end))
            else:
                words.append(TextWord("...", start, end))
        elif kind == "quote":
            word = _quote(word, text[start - 1 : start], text[end : end + 1], quoted)
            quoted = word == "``" or (quoted and word != "''")
            words.append(TextWord(word, start, end))
        elif word == ":)" and _closes_a_bracket(words, start):  # (as follows:)
            words += TextWord(":", start, start + 1), TextWord(")", start + 1, end)
        else:
            words.append(TextWord("--" if kind == "dash" else "".join(word.split()), start, end))
    return words


def _closes_a_bracket(words: list[TextWord], start: int) -> bool:
    """Say whether a mark at `start` touches the last word, with a bracket open not long before."""
    brackets = [word for word, _, _ in words[-_CONTEXT:] if word in ("(", ")")]
    return brackets[-1:] == ["("] and words[-1].end == start


def _pieces(word: str, start: int, style: Style) -> Iterator[TextWord]:
    """Yield the word, or its parts if the treebank splits it at a hyphen or the like."""
    is_whole = word.isalnum() or _joined(word, style) in style.known
    for part in [word] if is_whole else style.parts(word):
        if visible := part.strip():
            first = start + part.index(visible)
            yield TextWord(_joined(visible, style), first, first + len(visible))
        start += len(part)


def _joined(word: str, style: Style) -> str:
    """Return a word without line breaks.

    The hyphen before one goes too, if that gives a known word.
    """
    if word.isalnum() or word in style.known:
        return word
    if "\n" in word and (whole := regex.sub(r"-\s+", "", word)) in style.known:
        return str(whole)
    return str(_LINE_BREAK.sub("", word).replace("–", "-"))


def _quote(mark: str, before: str, after: str, quoted: bool) -> str:
    """Spell a quotation mark as opening or closing, by the characters beside it."""
    starts, ends = not before.strip() or before in "([{", not after.strip() or after in ",;:?!)]}"
    if mark == "'":
        return "`" if not ends and (starts or before in '"“-—–:') else "'"
    if mark == '"':
        opens = starts if starts != ends else bool(after) and not (quoted or before.isalnum())
        return "``" if opens else "''"
    if mark in "«»“" and before.strip() and not starts and (ends or after == "."):
        return "''"  # German closes with « or “
    if mark == "»" and starts and after.isalnum():
        return "``"
    return _QUOTES.get(mark, mark)
