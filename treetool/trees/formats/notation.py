"""Building trees from bracket notation, and saying what is wrong where it spells none.

Nearly every tree is regular: it has a tag over each word. Such a tree is checked by one regular
expression and taken apart by the methods of `bytes`. Any other is scanned token by token, which is
slower but can name the line of a fault.
"""

import re
from collections.abc import Iterator

from treetool.errors import Place, TreetoolError
from treetool.trees.compact import (
    BLANKS,
    END,
    NO_PARSE,
    PHRASE,
    ROOT,
    ROOT_LABELS,
    TAG,
    WORD,
    CompactTree,
    with_tags,
)
from treetool.trees.formats import square
from treetool.trees.formats.blocks import Block

Found = Iterator[CompactTree | TreetoolError]  # what a reader yields: each tree, or its error

# The limits on a tree in a file.
DEEPEST = 2_000
LONGEST_TOKEN = 100_000
MOST_WORDS = 20_000

_TEXT, _SPACE = rf"[^(){BLANKS}]", rf"[{BLANKS}]*+"
# An opening bracket with its label, and with its word and closing bracket if it is a tag;
# or else a closing bracket or a bare word.
_TOKEN = re.compile(rf"\({_SPACE}({_TEXT}*+)(?:{_SPACE}({_TEXT}++){_SPACE}\))?|(\)|{_TEXT}++)")
_WORD = re.compile(_TEXT)
# Labels and tagged words, perhaps in a bracket with no label. The brackets may not balance.
_REGULAR = re.compile(
    rb"\s*+(?P<blank_root>\(\s*+)?(?:(?:\(TOKEN\s*+)+TOKEN\)[\s)]*+)+".replace(
        b"TOKEN", rb"[!-'*-\xff]++"
    )
)
_ALL_BUT_BRACKETS = bytes(byte for byte in range(256) if byte not in b"()")
_BRACKETS_TO_SPACES = bytes.maketrans(b"()", b"  ")
_ESCAPE = "write brackets in words as -LRB- and -RRB-"
_UNLABELLED = f"a bracket inside the tree has no label; give it one, or {_ESCAPE}"
# Notations in round brackets whose fields would otherwise pass for words.
_CCG = "a derivation of CCGbank"
_NOT_PHRASE_STRUCTURE = {
    _CCG: re.compile(r"\(<L (?:\S+ ){4}\S+>\)"),
    "a tree of CGELBank": re.compile(r':[A-Z][\w-]+ \(\S+ :t "'),
}


class InputWarning(TreetoolError):
    """A warning of something that a tree may hold, but that is more often a mistake.

    Only the first of each `kind` is shown to the user.
    """

    def __init__(self, message: str, place: Place | None, kind: str = "wordless") -> None:
        super().__init__(message, place)
        self.kind = kind


def parse_compact(text: str) -> CompactTree:
    """Read the one tree in a string, in round brackets or in square ones, or raise an error."""
    if text.lstrip().startswith("["):
        try:
            lines = map(square.with_round_brackets, text.splitlines())
            return square.interpreted(parse_compact("\n".join(lines)))
        except TreetoolError as error:
            raise square.reworded(error) from None
    block = Block([text], Place("<string>", 1), text.count("(") - text.count(")"))
    found = [item for item in build_trees(block) if not isinstance(item, InputWarning)]
    if len(found) != 1:
        raise TreetoolError(f"the text holds {len(found)} trees; give one")
    if isinstance(found[0], TreetoolError):
        raise found[0]
    found[0].place = None
    return found[0]


def build_trees(block: Block) -> list[CompactTree | TreetoolError]:
    """Give each tree of a block, or the first thing that is wrong with it.

    Where brackets do not balance, no tree in the block can be trusted, and it is one error.
    """
    text = "\n".join(block.lines)
    tree = regular_tree(text, block.place)
    if tree is not None:
        return [tree]
    for name, sign in _NOT_PHRASE_STRUCTURE.items():
        if sign.search(text):
            return [TreetoolError(_cannot_read(name), block.place)]
    found = _scan(text, block)
    if re.search(r"\\[()]", text):
        hint = "; if a backslash escapes them here, add --from backslash"
        for item in found:
            if isinstance(item, TreetoolError) and item.message.endswith(_ESCAPE):
                item.message += hint
    return found


def regular_tree(text: str, place: Place) -> CompactTree | None:
    """Read text that is one fully tagged tree well within the limits. Any other gives None."""
    data = text.encode(errors="surrogatepass")
    if len(data) > LONGEST_TOKEN or not (match := _REGULAR.fullmatch(data)):
        return None
    brackets = data.translate(None, _ALL_BUT_BRACKETS).decode()
    if len(brackets) > 2 * DEEPEST:
        return None
    inside = brackets[1:-1]
    while "()" in inside:
        inside = inside.replace("()", "")
    if inside:  # the root closes early, or never
        return None
    spaced = data.translate(_BRACKETS_TO_SPACES)
    if text.isascii() or text.isprintable():
        labels = spaced.decode().split()
    else:  # `str.split` would also cut at Unicode's spaces
        labels = b" ".join(spaced.split()).decode(errors="surrogatepass").split(" ")
    if match["blank_root"]:
        labels.insert(0, ROOT)
    return CompactTree(labels, brackets.replace("()", TAG + WORD), place)


def _scan(text: str, block: Block) -> list[CompactTree | TreetoolError]:
    """Read any text, token by token."""
    places = _Places(text, block.place)
    found: list[CompactTree | TreetoolError] = []
    above: list[str] = []  # the labels of the open brackets
    for token in _TOKEN.finditer(text):
        label, word, other = token.groups()
        if not above:
            labels: list[str] = []
            nesting: list[str] = []
            place, fault = places.at(token.start()), None
            if other:
                return [TreetoolError(_outside(other), place)]
        if word:
            labels += label, word
            nesting.append(TAG + WORD)
        elif other == ")":
            name = above.pop()
            if nesting[-1] == PHRASE and name and above and not fault:
                if message := _inside_word(nesting, text, token.start()):
                    fault = TreetoolError(message, places.at(token.start()))
                else:
                    found.append(InputWarning(_wordless(name), places.at(token.start())))
            nesting.append(END)
        elif other:
            labels.append(other)
            nesting.append(WORD)
        else:
            if above and not label and not fault:
                fault = TreetoolError(_UNLABELLED, places.at(token.start()))
            above.append(label)
            labels.append(label)
            nesting.append(PHRASE)
            if len(above) > DEEPEST:
                break
        if not above:
            if "".join(nesting) == NO_PARSE and labels[0] in ROOT_LABELS and not labels[1]:
                labels, nesting, fault = labels[:1], [PHRASE, END], None
            labels[0] = labels[0] or ROOT
            tree = CompactTree(labels, with_tags("".join(nesting)), place)
            found.append(fault or past_limits(tree) or tree)
    return [TreetoolError(_unclosed(block.depth), place)] if above else found


class _Places:
    """Finds the lines of rising offsets in one pass over the text."""

    def __init__(self, text: str, place: Place) -> None:
        self._text, self._place, self._offset = text, place, 0

    def at(self, offset: int) -> Place:
        if lines := self._text.count("\n", self._offset, offset):
            self._place = self._place._replace(line=self._place.line + lines)
        self._offset = offset
        return self._place


def _inside_word(nesting: list[str], text: str, end: int) -> str:
    """Return a message if the childless bracket that closes at `end` touches a word, or else ""."""
    start = text.rindex("(", 0, end)
    if (nesting[-2] == WORD and text[start - 1] not in BLANKS) or _WORD.match(text, end + 1):
        return f"the brackets of {_shown(text[start : end + 1])} stand inside a word; {_ESCAPE}"
    return ""


def past_limits(tree: CompactTree) -> TreetoolError | None:
    """Make the error for a tree with too many words or too long a token, or return None."""
    if (words := tree.nesting.count(WORD)) > MOST_WORDS:
        message = f"the tree has {words} words, over the limit of {MOST_WORDS}; split it"
    elif (longest := max(map(len, tree.labels))) > LONGEST_TOKEN:
        message = f"a token has {longest} characters, over the limit of {LONGEST_TOKEN}; shorten it"
    else:
        return None
    return TreetoolError(message, tree.place)


def _outside(token: str) -> str:
    if token == ")":
        return f"a closing bracket too many; remove it, or {_ESCAPE}"
    if re.fullmatch(r"ID=[\w.]+", token):
        return _cannot_read(f"the heading of {_CCG}")
    if token == "treetool-model":
        return "this is a model, not a treebank; to use it, run: treetool parse MODEL SENTENCES"
    return (
        f"{_shown(token)} stands outside any tree; give bracketed trees "
        "(`treetool parse MODEL` makes them from sentences), and start comments with #"
    )


def _cannot_read(what: str) -> str:
    return f"this is {what}, which treetool does not read; convert it to Penn's brackets first"


def _wordless(label: str) -> str:
    return (
        f"the bracket {_shown(label)} holds no word, and is read as an empty phrase, as is any "
        "other like it; if it is a word, give it a tag"
    )


def _unclosed(depth: int) -> str:
    if depth <= 0:
        return f"the tree is nested deeper than the limit of {DEEPEST}; flatten it"
    return f"the tree that begins here is never closed; add the missing ), or {_ESCAPE}"


def _shown(token: str) -> str:
    return repr(token if len(token) <= 30 else token[:30] + "…")
