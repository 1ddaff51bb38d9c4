"""The forms of English verbs, and the verbs that are easily taken for nouns."""

import random
import re
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from nltk import Tree

from recipes.english.nodes import phrases, tags

AUXILIARIES = {"be", "have", "do"}
# The regular endings of inflected verbs, each with what the base form has in its place.
ENDINGS = [("ies", "y"), ("ied", "y"), ("s", ""), ("es", ""), ("ed", "e"), ("ed", "")]
LEAST_USES = 2  # as a verb of one kind, and as a noun or an adjective


class Verbs:
    """WordNet's verbs, with what some trees show of their use."""

    def __init__(self, wordnet: Path, trees: Iterable[Tree]) -> None:
        index, exceptions = (
            [line.split() for line in (wordnet / name).read_text("utf-8").splitlines()]
            for name in ("index.verb", "verb.exc")
        )
        self._bases = {row[0] for row in index}
        self._irregular = {row[0]: row[1] for row in exceptions}
        uses: Counter[tuple[str, bool]] = Counter()
        nouns: Counter[str] = Counter()
        for tree in trees:
            nouns.update(tag[0] for tag in tags(tree) if tag.label() in ("NN", "NNS", "JJ"))
            for phrase in phrases(tree):
                if phrase[0].label() in ("VB", "VBP", "VBZ", "VBD") and phrase.label() == "VP":
                    uses[self.base(phrase[0]) or "be", has_object(phrase)] += 1
        self._noun_like: dict[bool, list[str]] = {True: [], False: []}
        for (base, transitive), count in uses.items():
            as_noun = nouns[base] + nouns[third_person(base)]
            if min(count, as_noun) >= LEAST_USES and base not in AUXILIARIES:
                self._noun_like[transitive].append(base)

    def base(self, verb: Tree) -> str | None:
        """Return the base form of a tagged verb, if WordNet knows it."""
        word = verb[0].lower()
        if verb.label() in ("VB", "VBP") and word in self._bases:
            return word
        regular = [word.removesuffix(old) + new for old, new in ENDINGS if word.endswith(old)]
        forms = [self._irregular.get(word), *regular, word]
        return next((form for form in forms if form in self._bases), None)

    def noun_like(self, transitive: bool, chance: random.Random) -> str | None:
        """Draw a random verb that is also a noun or an adjective, such as "book" or "cool"."""
        return chance.choice(self._noun_like[transitive] or [None])


def has_object(verb_phrase: Tree) -> bool:
    """Say whether a noun phrase follows the verb."""
    return any(child.label() == "NP" for child in verb_phrase[1:3])


def third_person(base: str) -> str:
    """Inflect a verb for the present tense after "she": "runs", "passes", "tries"."""
    if re.search("(?:[sxz]|[cs]h|[^o]o)$", base):
        return f"{base}es"
    return re.sub("(?<=[^aeiou])y$", "ie", base) + "s"
