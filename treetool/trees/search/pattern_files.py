"""Reading files of patterns, and files of Tregex's macros.

A file of patterns looks like this:

    # A comment.
    VERB := /^VB/
    [ditransitive] VP < (VERB $+ (NP $+ NP))
"""

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from treetool.errors import Place, TreetoolError
from treetool.files import PathLike, display_name, read_lines
from treetool.trees.heads import HeadRules
from treetool.trees.search.expressions import Expression
from treetool.trees.search.patterns import Pattern

LONGEST_PATTERN = 100_000  # characters, once its macros are expanded
_COMMENT = re.compile(r"^\s*[#%].*|\s[#%](?:\s.*)?$")
_ENTRY = re.compile(r"(?:(?P<macro>\w+)\s*:=(?!=)|\[(?P<title>[^\]]*)\])?\s*(?P<text>.*)")
_WORD = re.compile(r"(?<![\w=~%\\-])\w+(?![\w-])")


def read_macros(path: PathLike | None, encoding: str | None = None) -> Callable[[str], str]:
    """Make a function that expands, in the text of a pattern, the macros of a file of Tregex's.

    Each line of the file is a regular expression, a tab, and what replaces it.
    """
    replacers = []
    for number, line in enumerate(read_lines(path, encoding) if path else (), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            with reading(Place(display_name(path or ""), number)):
                name, tab, replacement = line.partition("\t")
                if not (name and tab):
                    raise TreetoolError("not a macro; write a name, a tab and what it stands for")
                replacers.append(
                    Expression(name).replacer(re.sub(r"([=%])\{", r"\1\\{", replacement))
                )

    def expand(text: str) -> str:
        for replace in replacers:
            text = _not_too_long(replace(text, {}))
        return text

    return expand


def read_patterns(
    path: PathLike,
    *,
    head_rules: HeadRules | PathLike | None = None,
    macros: PathLike | None = None,
    encoding: str | None = None,
) -> list[Pattern]:
    """Read and compile the patterns in a file. `macros` names a file of Tregex's macros.

    A line is a pattern, perhaps after a `[title]`, or a macro, as in `VERB := /^VB/`. A line that
    is indented further than the one before goes on with it. Comments begin with # or %.

    The result is a list of `Pattern`, which find heads by `head_rules`. `encoding` is by default
    UTF-8. Raises `TreetoolError`, with the line, for a pattern that is not valid.
    """
    expand = read_macros(macros, encoding)
    defined: dict[str, str] = {}
    patterns = []
    for place, line in _entries(path, encoding):
        with reading(place):
            macro, title, given = _ENTRY.fullmatch(line).groups()  # type: ignore[union-attr]
            text = _not_too_long(_WORD.sub(lambda word: defined.get(word[0], word[0]), given))
            if macro:
                defined[macro] = text
            else:
                patterns.append(Pattern(expand(text), head_rules, title=title or given))
    if not patterns:
        raise TreetoolError("no patterns; write one a line", Place(display_name(path)))
    return patterns


@contextmanager
def reading(place: Place | None) -> Iterator[None]:
    """Give errors a file and line. There a mistake is bad input, and not a wrong call."""
    try:
        yield
    except TreetoolError as error:
        if error.place or not place:
            raise
        raise TreetoolError(error.message, place) from None


def _entries(path: PathLike, encoding: str | None) -> Iterator[tuple[Place, str]]:
    entries: list[tuple[Place, list[str]]] = []
    margin = None  # of the entry that is being read
    for number, line in enumerate(read_lines(path, encoding), 1):
        if not line.strip():
            margin = None
        elif text := _COMMENT.sub("", line).strip():
            indent = len(line) - len(line.lstrip())
            if margin is None or indent <= margin:
                entries.append((Place(display_name(path), number), []))
                margin = indent
            entries[-1][1].append(text)
    return ((place, " ".join(lines)) for place, lines in entries)


def _not_too_long(text: str) -> str:
    if len(text) > LONGEST_PATTERN:
        raise TreetoolError(f"the pattern has over {LONGEST_PATTERN:,} characters; split it")
    return text
