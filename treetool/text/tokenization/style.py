"""How a treebank writes its words: where it splits them, and how it spells its punctuation.

All of that is read off the counts of its words. If "-" is more often a word than inside one, then
"wild-type" is three words. If “ is commoner than ``, then opening quotes are written so.
"""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from treetool.text.tokenization.english import English
from treetool.text.tokenization.language import Language
from treetool.text.tokenization.learned import LearnedLanguage

# The Wall Street Journal's spelling of a mark, and those of other treebanks.
_SPELLINGS = {
    "``": ["“", '"', "„", "«"],
    "''": ["”", '"', "»"],
    "`": ["‘"],
    "--": ["—"],
    "...": ["…"],
    "[": ["-LSB-"],
    "]": ["-RSB-"],
    "{": ["-LCB-"],
    "}": ["-RCB-"],
    **{
        clitic: [clitic.replace("'", "’")]
        for clitic in ("n't", "'s", "'m", "'d", "'ll", "'re", "'ve")
    },
}
# These have other jobs too, so they serve only a treebank that has none of the above.
_STAND_INS = {"`": ["'"], "--": ["–", "-"]}
_JOINERS = ["-–", "/", "=<>±×+"]  # the first mark of each group decides for all of them
_FEWEST_WORDS_WITH_AN_AFFIX = 3


@dataclass(frozen=True)
class Style:
    """How a treebank writes its words. The default is the Wall Street Journal's way."""

    splits_at: str = ""  # the marks that are words of their own, even inside a word
    spellings: Mapping[str, str] = field(default_factory=dict)
    known: Collection[str] = frozenset()  # the treebank's words, which are never split
    affixes: Collection[str] = frozenset()  # such as "anti-" and "-fold", which are never split off
    language: Language = field(default_factory=English)

    @classmethod
    def of(cls, counts: Mapping[str, float], language: Mapping[str, Any] | None = None) -> "Style":
        """Return the style of a treebank with these counts of words.

        With no evidence, it is the default.
        `language` is the setting that a model has if its treebank was not English.
        """
        splits_at = "".join(marks for marks in _JOINERS if _stands_alone(marks[0], counts))
        spellings = {
            mark: _commonest([mark, *others], counts)
            or _commonest(_STAND_INS.get(mark, []), counts)
            or mark
            for mark, others in _SPELLINGS.items()
        }
        if language is None:
            return cls(splits_at, spellings, counts, _affixes(counts), English(whole=counts))
        spellings |= _foreign_spellings(spellings, counts)
        rules = LearnedLanguage(language, counts)
        return cls(splits_at, spellings, counts, _affixes(counts), rules)

    def parts(self, word: str) -> list[str]:
        """Return the pieces that the treebank would cut a word into, marks included."""
        if not self.splits_at:
            return [word]
        pieces = re.split(f"([{re.escape(self.splits_at)}])", word)
        parts = pieces[:1]
        for before, mark, after in zip(pieces[::2], pieces[1::2], pieces[2::2], strict=False):
            if before.lower() + mark in self.affixes or mark + after.lower() in self.affixes:
                parts[-1] += mark + after
            else:
                parts += mark, after
        return parts


def _foreign_spellings(spellings: Mapping[str, str], counts: Mapping[str, float]) -> dict[str, str]:
    """Return spellings for quotes that a treebank lacks, and for words that it writes with ’."""
    found = {word.replace("’", "'"): word for word in counts if "’" in word}
    found = {plain: word for plain, word in found.items() if counts[word] > counts.get(plain, 0)}
    if "„" in counts and "“" in counts and "”" not in counts:  # as in German
        return found | {"``": "„", "''": "“", "`": "„", "'": "“"}
    for double, single in (("``", "`"), ("''", "'")):
        if spellings[double] not in counts:
            found[double] = _commonest([spellings["`"], "'"], counts) or '"'
        if found.get(single, spellings.get(single, single)) not in counts:
            found[single] = found.get(double, spellings[double])
    return found


def _stands_alone(mark: str, counts: Mapping[str, float]) -> bool:
    """Say whether the mark is more often a word than inside one."""
    inside = sum(count for word, count in counts.items() if mark in word[1:-1])
    return counts.get(mark, 0) > inside


def _commonest(words: Iterable[str], counts: Mapping[str, float]) -> str | None:
    return max(filter(counts.__contains__, words), key=counts.__getitem__, default=None)


def _affixes(counts: Mapping[str, float]) -> frozenset[str]:
    """Return the beginnings and ends that more words have than there are uses of them alone."""
    split = [word.lower().split("-") for word in counts if "-" in word[1:-1]]
    words = Counter(affix for parts in split for affix in (f"{parts[0]}-", f"-{parts[-1]}"))
    return frozenset(
        affix
        for affix, count in words.items()
        if affix.strip("-").isalpha()
        and count >= max(_FEWEST_WORDS_WITH_AN_AFFIX, counts.get(affix.strip("-"), 0))
    )
