"""Gather the open text that the teacher parses: one tokenized sentence a line, shuffled.

    python -m recipes.english.unlabelled NLTK_DATA/corpora --held-out NAME... --not TREES...

The words taken from each source are reported on standard error.
"""

import argparse
import html
import random
import re
import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import treetool
from treetool.files import write_lines

SHORTEST, LONGEST = 3, 50
LEAST_SHARE_OF_WORDS = 0.55  # the rest of a sentence's tokens may be numbers and marks
JUNK = re.compile(
    r"[<>|{}\\_=@^~\ufffd\x80-\x9f]|://|www\.|\*\*|\S{30}|\bID :|^(?:[,.;:?!%]|''|-RRB-)|``$"
)
PROSE = ("austen", "bryant", "burgess", "carroll", "chesterton", "edgeworth", "melville")
BOOK_CHARACTERS = 300_000  # so that long books do not crowd out short ones


def masc(file: Path) -> Iterator[str]:
    """Its lines are sentences of word_TAG tokens, in which some compounds are split."""
    for line in _read(file).splitlines():
        line = re.sub(r"(?<=\S) -_- (?=\S)", " \0_- ", line)
        text = " ".join(token.rpartition("_")[0] for token in line.split())
        yield re.sub(r" ['’] (?=(?:s|t|m|d|ll|re|ve)\b)", "'", text.replace(" \0 ", "-"))


def book(file: Path) -> Iterator[str]:
    """Underscores mark italics."""
    yield _read(file)[:BOOK_CHARACTERS].rpartition("\n\n")[0].replace("_", "")


def speech(file: Path) -> Iterator[str]:
    """Each line is a paragraph."""
    yield from re.sub(r"[(\[](?:Applause|Laughter)\.?[)\]]", "", _read(file)).splitlines()


def product_review(file: Path) -> Iterator[str]:
    """A sentence follows the ## that ends its annotations."""
    for sentence in re.findall("##(.*)", _read(file)):
        yield html.unescape(sentence)


def movie_review(file: Path) -> Iterator[str]:
    """Each line is a sentence, in small letters."""
    yield from _read(file).splitlines()


class Source(NamedTuple):
    files: str
    read: Callable[[Path], Iterator[str]]
    most_words: int
    cased: bool = True


# Those with capitals come first: they show where the others need theirs.
SOURCES = {
    "masc_tagged": Source("*/*.txt", masc, 600_000),
    "gutenberg": Source("*-*.txt", book, 340_000),
    "state_union": Source("*.txt", speech, 110_000),
    "inaugural": Source("*.txt", speech, 30_000),
    "product_reviews_2": Source("*.txt", product_review, 100_000),
    "product_reviews_1": Source("*.txt", product_review, 70_000, cased=False),
    "movie_reviews": Source("*/cv[0-2]*.txt", movie_review, 110_000, cased=False),
}


def _read(file: Path) -> str:
    return file.read_text(encoding="utf-8", errors="replace")


def _is_wanted(file: Path, held_out: set[str]) -> bool:
    if file.parent.name == "gutenberg":
        return file.name.startswith(PROSE)
    return "wsj" not in file.name.lower() and file.stem not in held_out


def _key(words: Iterable[str]) -> str:
    """What a sentence keeps however it is tokenized."""
    return re.sub(r"-[lr][rsc]b-|[\W_]", "", "".join(words).lower())


def _is_clean(words: list[str]) -> bool:
    text = " ".join(words)
    return (
        SHORTEST <= len(words) <= LONGEST
        and sum(word[-1].isalpha() for word in words) >= LEAST_SHARE_OF_WORDS * len(words)
        and words.count("-LRB-") == words.count("-RRB-")
        and not JUNK.search(text)
        and not (text.isupper() and len(words) > 8)
    )


def _with_capitals(words: list[str], forms: dict[str, Counter[str]]) -> list[str]:
    """Each word in its commonest form. Nothing if one is unknown, and so may be a name."""
    if any(word.isalpha() and word not in forms for word in words):
        return []
    first, *rest = (forms[word].most_common(1)[0][0] if word in forms else word for word in words)
    return [first[0].upper() + first[1:], *rest]


def gather(corpora: Path, held_out: set[str], seen: set[str], seed: int) -> list[str]:
    """A sample of each source, without the files in `held_out` or the sentences in `seen`."""
    chance, lines = random.Random(seed), []
    forms: dict[str, Counter[str]] = defaultdict(Counter)
    for name, source in SOURCES.items():
        files = sorted((corpora / name).glob(source.files))
        if not files:
            sys.exit(f"{corpora / name} has no texts; unpack nltk's {name} there")
        texts = [text for file in files if _is_wanted(file, held_out) for text in source.read(file)]
        sentences = [list(words) for text in texts for words in treetool.tokenize(text)]
        if source.cased:
            for word in (word for words in sentences for word in words[1:]):
                forms[word.lower()][word] += 1
        else:
            sentences = [_with_capitals(words, forms) for words in sentences]
        chance.shuffle(sentences)
        taken = 0
        for words in filter(_is_clean, sentences):
            if taken < source.most_words and (key := _key(words)) not in seen:
                seen.add(key)
                lines.append(" ".join(words))
                taken += len(words)
        print(f"{name}\t{taken}", file=sys.stderr)
    chance.shuffle(lines)
    return lines


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpora", type=Path)
    parser.add_argument("--held-out", nargs="+", required=True, help="names of MASC's texts")
    parser.add_argument("--not", dest="trees", nargs="+", required=True, help="trees to avoid")
    parser.add_argument("-o", "--output")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    held_out = set(arguments.held_out)
    seen = {_key(treetool.words(tree)) for tree in treetool.read_trees(*arguments.trees)}
    write_lines(gather(arguments.corpora, held_out, seen, arguments.seed), arguments.output)


if __name__ == "__main__":
    main()
