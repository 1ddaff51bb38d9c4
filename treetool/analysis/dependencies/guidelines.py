"""The rules that Universal Dependencies lays down for every language, as masks on our choices.

A learned model would break them in about one sentence of twelve, most often by giving a verb two
subjects. So the converter chooses only among the relations and UPOS that these rules leave open.
The one fact that they need of a language, which words are its auxiliaries, is learned.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from treetool.analysis.dependencies.conllu import UdWord

ROOT_RELATION = "root"
ORDINARY, AUXILIARY, COPULA = range(3)  # the kinds of word; a copula can be an auxiliary too

_ANYWHERE = "fixed reparandum conj punct"
# The only dependents that a function word can have.
_DEPENDENTS = {
    "case": f"{_ANYWHERE} cc advmod obl",
    "mark": f"{_ANYWHERE} cc advmod obl",
    "clf": f"{_ANYWHERE} cc advmod obl",
    "det": f"{_ANYWHERE} cc advmod obl det case clf flat compound discourse parataxis",
    "aux": f"{_ANYWHERE} cc",
    "cop": f"{_ANYWHERE} cc",
    "cc": _ANYWHERE,
    "fixed": "reparandum conj punct",
    "punct": "",
}
# The only UPOS that can have a relation.
_UPOS = {
    "det": "DET PRON",
    "nummod": "NUM NOUN SYM",
    "advmod": "ADV ADJ CCONJ DET PART SYM",
    "expl": "PRON DET PART",
    "aux": "AUX",
    "cop": "AUX PRON DET SYM",
    "case": "ADP ADV CCONJ INTJ NOUN PART SCONJ SYM VERB X",
    "mark": "SCONJ ADP ADV CCONJ PART SYM VERB X",
    "cc": "CCONJ ADP ADV PART SCONJ SYM X",
    "punct": "PUNCT",
}
# What a fixed expression counts as, whatever the UPOS of its first word.
_EXTERNAL_UPOS = {"advmod": "ADV", "case": "ADP", "mark": "SCONJ", "cc": "CCONJ"}
_NOMINALS = ("NOUN", "PROPN", "PRON")
_NOMINAL_RELATIONS = ("nsubj", "obj", "iobj", "obl", "vocative", "dislocated", "expl", "nmod")


class RelationMasks(NamedTuple):
    """Which relations are possible. Each has its number in the list that the masks were made of."""

    of_kind: np.ndarray  # (kinds of word, relations)
    under: np.ndarray  # (relations, relations): for a dependent, by its governor's
    above: np.ndarray  # for a governor, by its dependent's
    beside: np.ndarray  # for a dependent, by that of another of the same word
    governs: np.ndarray  # (relations,) whether a word with it can have dependents at all

    @classmethod
    def of(cls, relations: Sequence[str]) -> RelationMasks:
        """Apply the rules to a treebank's relations, which may have subtypes."""
        of_kind = _mask(_fits_kind, (ORDINARY, AUXILIARY, COPULA), relations)
        under, beside = (_mask(test, relations, relations) for test in (_may_govern, _may_share))
        return cls(of_kind, under, under.T.copy(), beside, under.sum(axis=1) > 0)


def upos_mask(
    relations: Sequence[str], upos: Sequence[str], is_auxiliary: bool, heads_fixed: bool
) -> np.ndarray:
    """Give a (relations, UPOS) mask for a word, which may be the head of a fixed expression."""

    def fits(relation: str, tag: str) -> bool:
        name = universal_part(relation)
        if tag == "AUX":
            return is_auxiliary and (name not in _UPOS or name in ("aux", "cop"))
        if tag == "PUNCT":
            return name in ("punct", ROOT_RELATION)
        if tag == "PROPN" and (heads_fixed or name == "fixed"):
            return False
        is_free = name not in _UPOS or (heads_fixed and name in _EXTERNAL_UPOS)
        return is_free or tag in _UPOS[name].split()

    return _mask(fits, relations, upos)


def external_upos(words: Sequence[UdWord]) -> dict[int, str]:
    """Give the feature ExtPos by the index of a word: "of" in "of course" counts as an ADV."""
    names = {at: universal_part(words[at].relation) for at in fixed_heads(words)}
    return {at: _EXTERNAL_UPOS[name] for at, name in names.items() if name in _EXTERNAL_UPOS}


def fixed_heads(words: Sequence[UdWord]) -> set[int]:
    """Give the index of each word that heads a fixed expression."""
    return {word.head - 1 for word in words if word.relation.startswith("fixed")}


def mend_obliques(words: list[UdWord], relations: Sequence[str]) -> None:
    """Change `obl` to `nmod` under a nominal that is no predicate, as its UPOS has now shown."""
    for at, word in enumerate(words):
        if not word.relation.startswith("obl"):
            continue
        governor = words[word.head - 1]
        if governor.upos in _NOMINALS and universal_part(governor.relation) in _NOMINAL_RELATIONS:
            sisters = {universal_part(each.relation) for each in words if each.head == word.head}
            if sisters.isdisjoint(("cop", "nsubj", "csubj")):
                renamed = word.relation.replace("obl", "nmod", 1)
                words[at] = word._replace(relation=renamed if renamed in relations else "nmod")


def word_kinds(words: Sequence[UdWord]) -> dict[str, int]:
    """Find the auxiliaries and copulas in training data, and give the kind of each, by its form.

    Every form of a copula's lemma is a copula, even if the data has it only as an auxiliary.
    """
    copulas = [word for word in words if universal_part(word.relation) == "cop"]
    lemmas = {word.lemma for word in copulas if word.lemma}
    auxiliaries = [word for word in words if word.upos == "AUX"]
    copulas += [word for word in auxiliaries if word.lemma in lemmas]
    kinds = {word.word.lower(): AUXILIARY for word in auxiliaries}
    return kinds | {word.word.lower(): COPULA for word in copulas}


def universal_part(relation: str) -> str:
    """Give a relation without its subtype: "nsubj" for "nsubj:pass"."""
    return relation.partition(":")[0]


def _mask(test: Callable[..., bool], rows: Iterable, columns: Sequence[str]) -> np.ndarray:
    return np.array([[test(row, column) for column in columns] for row in rows], bool)


def _fits_kind(kind: int, relation: str) -> bool:
    name = universal_part(relation)
    if name == "goeswith":  # it marks a typing error, which a tree does not show
        return False
    return kind >= {"aux": AUXILIARY, "cop": COPULA}.get(name, ORDINARY)


def _may_govern(governor: str, dependent: str) -> bool:
    name = universal_part(governor)
    return name not in _DEPENDENTS or universal_part(dependent) in _DEPENDENTS[name].split()


def _may_share(first: str, second: str) -> bool:
    """Allow a predicate one object and one subject, besides any subject marked as outer."""
    subjects = ["subj" in each and not each.endswith(":outer") for each in (first, second)]
    return not all(subjects) and not universal_part(first) == universal_part(second) == "obj"
