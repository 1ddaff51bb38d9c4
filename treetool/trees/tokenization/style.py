"""The ways in which treebanks differ in their words, and how a treebank's words show its way."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

# The Wall Street Journal's spelling of a mark, and those of other treebanks, likeliest first.
_SPELLINGS = {
    "``": ["“", '"', "„", "«"],
    "''": ["”", '"', "»"],
    "`": ["‘", "'"],
    "--": ["—", "–", "-"],
    "...": ["…"],
    "[": ["-LSB-"],
    "]": ["-RSB-"],
    "{": ["-LCB-"],
    "}": ["-RCB-"],
    **{
        clitic: [clitic.replace("'", "’")]
        for clitic in ["'", "n't", "'s", "'m", "'d", "'ll", "'re", "'ve"]
    },
}
# Marks that join the parts of a word. A treebank splits at them if it has the first as a word,
# and if no more than this share of its distinct words have one inside.
_JOINERS = {"-–": 0.005, "/": 0.001, "=<>±×": 0.0001}


@dataclass(frozen=True)
class Style:
    """How a treebank writes its words. The default is the Wall Street Journal's way."""

    splits_at: str = ""  # the marks that are words of their own, even inside a word
    spellings: Mapping[str, str] = field(default_factory=dict)
    known: Collection[str] = frozenset()  # the treebank's words, which are never split

    @classmethod
    def of(cls, words: Collection[str]) -> "Style":
        """The style of a treebank with these distinct words. With no evidence, the default."""
        known, text = frozenset(words), "\n".join(words)
        splits_at = "".join(
            marks
            for marks, share in _JOINERS.items()
            if marks[0] in known
            and len(re.findall(rf"\w{re.escape(marks[0])}\w.*", text)) <= share * len(known)
        )
        spellings = {
            mark: spelling
            for mark, others in _SPELLINGS.items()
            if mark not in known and (spelling := next(filter(known.__contains__, others), None))
        }
        return cls(splits_at, spellings, known)
