"""Make trees of the kinds that treebanks lack, from the clauses of other trees.

    python -m recipes.english.variants SOURCES TREES... --words 100000 --scored FILE... -o new.mrg

From "The council has closed the old bridge" come the order "Close old bridge.", the question "Why
has the council closed the old bridge?", the headline "Council Closes Old Bridge", and a line of
chat. Some verbs are swapped for ones that look like nouns, so that a model must go by the syntax.
"""

import argparse
import random
import re
from collections.abc import Callable, Iterator
from pathlib import Path

from nltk import Tree

import treetool
from recipes.english.chat import as_chat
from recipes.english.held_out import HeldOut, sentences_in
from recipes.english.nodes import drop, phrases, tags
from recipes.english.verbs import AUXILIARIES, Verbs, has_object, third_person
from treetool.files import write_lines
from treetool.trees.arguments import format_tree
from treetool.trees.nltk_trees import is_tag

LONGEST_SUBJECT, LONGEST_PREDICATE, LONGEST_SENTENCE = 7, 10, 22
FINITE = ("VBZ", "VBP", "VBD", "MD")
COMPLEMENTS = {"NP", "PP", "PRT", "ADVP", "ADJP", "S", "SBAR"}
SMALL_WORDS = {"a", "an", "the", "and", "or", "as", "at", "by", "for", "in", "of", "on", "to"}
ASKING_FOR_A_CIRCUMSTANCE = [
    *[f"(WHADVP (WRB {word}))" for word in ("why", "why", "when", "when", "how", "how", "where")],
    *[f"(WHADVP (WRB how) (RB {word}))" for word in ("long", "often", "far", "soon", "fast")],
    *[f"(WHNP (WDT what) (NN {word}))" for word in ("time", "day", "year")],
]
ASKING_FOR_AN_OBJECT = ["(WHNP (WP what))"] * 3 + [
    "(WHNP (WP who))",
    "(WHNP (WRB how) (JJ much))",
    "(WHNP (WDT which) (NN one))",
]


class Variants:
    """Makes random new trees. A method that makes one returns None if its draw does not suit."""

    def __init__(self, trees: list[Tree], sources: Path, seed: int) -> None:
        self.chance, self.verbs = random.Random(seed), Verbs(sources / "wordnet", trees)
        self.names = (sources / "names/male.txt").read_text("utf-8").split()
        short = [tree for tree in trees if 2 < len(tree.leaves()) <= LONGEST_SENTENCE]
        self.personal = [tree for tree in short if {"I", "you", "'s", "n't"} & set(tree.leaves())]
        self.unstopped = [tree for tree in short if tags(tree)[-1].label() != "."]
        self.sentences = short
        whole = [phrase for tree in trees for phrase in _without_gaps(tree)]
        self.clauses = [clause for phrase in whole if (clause := _simple_clause(phrase))]
        self.actions = [
            phrase
            for phrase in map(_shortened, (each for each in whole if each.label() == "VP"))
            if phrase[0].label() == "VB" and self._is_plain(phrase)
        ]

    def __iter__(self) -> Iterator[Tree]:
        """Yield trees of all the kinds, without end."""
        kinds: dict[Callable[[], Tree | None], int] = {
            self.order: 4,
            self.question: 8,
            self.headline: 16,
            self.heading: 1,
            self.recased: 2,
            self.chat: 4,
        }
        while True:
            (make,) = self.chance.choices(list(kinds), list(kinds.values()))
            if tree := make():
                yield tree

    def order(self) -> Tree | None:
        """Make an imperative, as in a recipe, in a manual or on a sign."""
        action = self._action()
        if self._happens(0.35):
            action = Tree("VP", [action, _word("CC", "and"), self._action()])
        elif len(action) == 1:
            return None  # one word alone is likelier a heading
        if self._happens(0.1):
            action = Tree("VP", [_word("VB", "do"), _word("RB", "not"), action])
        please = [Tree("INTJ", [_word("UH", "please")])] * self._happens(0.07)
        stop = [_word(".", ".")] * self._happens(0.8)
        tree = _sentence("S", [*please, action, *stop])
        if self._happens(0.55):
            _drop_articles(tree)
        return self._cased(tree, title=0.04, capitals=0.06)

    def question(self) -> Tree | None:
        """Make a direct question. Many end in their verb, where it looks most like a noun."""
        subject, predicate = self._clause()
        if subject[0].label() in ("PRP", "EX", "DT") and len(subject) == 1 and self._happens(0.8):
            return None
        verb = predicate[0]
        if verb.label() == "MD" or self.verbs.base(verb) in AUXILIARIES:
            if len(predicate) != 2 or predicate[1].label() != "VP" or self._happens(0.5):
                return None
            if verb[0] in ("ca", "wo"):
                return None
            auxiliary, predicate = verb, predicate[1]
        elif self._is_plain(predicate):
            tense = self.chance.choice([verb.label()] * 6 + ["MD"])
            modal = self.chance.choice(["can", "will", "should", "could", "would"])
            auxiliary = _word(tense, {"VBZ": "does", "VBP": "do", "VBD": "did", "MD": modal}[tense])
            predicate[0] = _word("VB", self.verbs.base(verb) or "")
        else:
            return None
        asked = self._asked(predicate) if predicate[0].label() == "VB" else None
        clause, mark = [auxiliary, subject, predicate], [_word(".", "?")] * self._happens(0.9)
        if asked:
            return _sentence("SBARQ", [Tree.fromstring(asked), Tree("SQ", clause), *mark])
        return _sentence("SQ", [*clause, *mark])

    def headline(self) -> Tree | None:
        """Make a clause in the present tense and without articles, perhaps with a second one."""
        if not (clause := self._news()):
            return None
        subject, predicate = clause
        if self._happens(0.35) and predicate[0].label() != "VBN":
            other = next(filter(None, (self._news(subject) for _ in range(50))), None)
            if other and self._happens(0.4) and other[1][0].label() == predicate[0].label():
                predicate = Tree("VP", [predicate, _word(",", ","), other[1]])
            elif other := next(filter(None, (self._news() for _ in range(50))), None):
                link = _word("IN", self.chance.choice(["as", "as", "as", "after", "while"]))
                predicate.append(Tree("SBAR", [link, Tree("S", other)]))
        tree = _sentence("S", [subject, predicate])
        _drop_articles(tree)
        return self._cased(tree, title=0.42, capitals=0.14)

    def heading(self) -> Tree | None:
        """Make a noun phrase alone, lest a model take every short line for a clause."""
        nodes = phrases(self.chance.choice(self.sentences))
        phrase = self.chance.choice(nodes).copy(deep=True)
        if phrase.label() != "NP" or not 1 < len(phrase.leaves()) < 10:
            return None
        _drop_articles(tree := Tree("ROOT", [phrase]))
        return self._cased(_sentence("NP", list(phrase)), 0.5, 0.1) if len(tree) else None

    def recased(self) -> Tree:
        """Put a headline or a heading in title case, or any sentence in capitals."""
        if self._happens(0.75):
            return self._cased(self.chance.choice(self.unstopped).copy(deep=True), 0.85, 0.15)
        return self._cased(self.chance.choice(self.sentences).copy(deep=True), 0.1, 0.9)

    def chat(self) -> Tree | None:
        """Write a sentence, an order or a question as it is typed in chat."""
        tree: Tree | None = self.chance.choice(self.personal).copy(deep=True)
        if self._happens(0.15):
            tree = self.chance.choice([self.order, self.question])()
        return tree and as_chat(tree, self.names, self.chance)

    def _happens(self, probability: float) -> bool:
        return self.chance.random() < probability

    def _clause(self) -> list[Tree]:
        return [_lowered(phrase) for phrase in self.chance.choice(self.clauses)]

    def _action(self) -> Tree:
        action = _lowered(self.chance.choice(self.actions))
        self._swap_verb(action, 0.45)
        return action

    def _is_plain(self, predicate: Tree) -> bool:
        """Say whether it is a short phrase of one main verb and its complements."""
        return (
            is_tag(predicate[0])
            and self.verbs.base(predicate[0]) not in (None, *AUXILIARIES)
            and all(child.label() in COMPLEMENTS for child in predicate[1:])
            and len(predicate.leaves()) <= LONGEST_PREDICATE
        )

    def _swap_verb(self, predicate: Tree, probability: float) -> None:
        """Perhaps put a verb that looks like a noun in the place of this base form."""
        takes_a_clause = any(child.label() in ("S", "SBAR", "ADJP") for child in predicate[1:2])
        if not takes_a_clause and self._happens(probability):
            verb = self.verbs.noun_like(has_object(predicate), self.chance)
            predicate[0][0] = verb or predicate[0][0]

    def _asked(self, predicate: Tree) -> str | None:
        """Choose a wh-phrase or none, and take what it asks for out of the predicate."""
        asked = None
        if [child.label() for child in predicate[1:2]] == ["NP"] and self._happens(0.4):
            self._swap_verb(predicate, 0.4)
            del predicate[1 : len(predicate) if self._happens(0.7) else 2]
            return self.chance.choice(ASKING_FOR_AN_OBJECT)
        if self._happens(0.55):
            asked = self.chance.choice(ASKING_FOR_A_CIRCUMSTANCE)
        if self._happens(0.4):
            del predicate[1:]
        self._swap_verb(predicate, 0.8 if len(predicate) == 1 else 0.3)
        return asked

    def _news(self, subject: Tree | None = None) -> list[Tree] | None:
        """Draw a predicate as a headline has it, and a subject too if none is given."""
        own, predicate = self._clause()
        subject = subject or own
        head = tags(subject[0] if subject[0].label() == "NP" else subject)[-1].label()
        if head[:2] != "NN" or any(tag.label() == "PRP" for tag in tags(predicate)):
            return None
        if len(predicate) == 2 and predicate[1].label() == "VP":
            auxiliary, predicate = predicate
            if self.verbs.base(auxiliary) == "be" and predicate[0].label() == "VBN":
                return [subject, predicate] if self._happens(0.3) else None
        if not self._is_plain(predicate) or predicate[0].label() == "VBG":
            return None
        predicate[0] = _word("VB", self.verbs.base(predicate[0]) or "")
        if not has_object(predicate) and self._happens(0.4):
            del predicate[1:]
        self._swap_verb(predicate, 0.8 if len(predicate) == 1 else 0.5)
        base = predicate[0][0]
        plural = head.endswith("S") or any(child.label() == "CC" for child in subject)
        predicate[0] = _word("VBP", base) if plural else _word("VBZ", third_person(base))
        return [subject, predicate]

    def _cased(self, tree: Tree, title: float, capitals: float) -> Tree:
        """Put the tree in title case or in capitals, with these probabilities."""
        draw, small = self.chance.random(), SMALL_WORDS if self._happens(0.6) else ()
        for position, tag in enumerate(tags(tree)):
            if draw < capitals:
                tag[0] = tag[0].upper()
            elif position == 0 or (draw < capitals + title and tag[0] not in {*small, "n't"}):
                tag[0] = tag[0][0].upper() + tag[0][1:]
        return tree


def _word(tag: str, word: str) -> Tree:
    return Tree(tag, [word])


def _sentence(label: str, children: list[Tree]) -> Tree:
    tree = Tree("ROOT", [Tree(label, children)])
    first = tags(tree)[0]
    first[0] = first[0][0].upper() + first[0][1:]
    return tree


def _lowered(phrase: Tree) -> Tree:
    """Copy a phrase, without the capital that it had at the start of a sentence."""
    first = tags(phrase := phrase.copy(deep=True))[0]
    if not first.label().startswith("NNP") and first[0] != "I":
        first[0] = first[0].lower()
    return phrase


def _drop_articles(tree: Tree) -> None:
    drop(tree, lambda node: node.label() == "DT" and node[0].lower() in ("a", "an", "the"))
    first = tags(tree)[:1]
    for tag in first:
        tag[0] = tag[0][0].upper() + tag[0][1:]


def _without_gaps(node: Tree) -> Iterator[Tree]:
    """Yield the phrases outside questions and relative clauses, as those have no gaps."""
    for child in node:
        moved = child.label() == "SBAR" and (node.label() != "VP" or child[0].label()[0] == "W")
        if not is_tag(child) and not moved and child.label() not in ("SBARQ", "SINV", "PRN"):
            yield child
            yield from _without_gaps(child)


def _shortened(predicate: Tree) -> Tree:
    """Cut a verb phrase at its first comma, and drop its last modifiers if it is long."""
    kept: list[Tree] = []
    for child in predicate:
        child = _shortened(child) if child.label() == "VP" else child
        is_long = len(kept) > 1 and len(Tree("", [*kept, child]).leaves()) > LONGEST_PREDICATE
        if kept and (is_long or child.label() in (",", ":", "PRN")):
            break
        kept.append(child)
    return Tree("VP", kept)


def _simple_clause(phrase: Tree) -> tuple[Tree, Tree] | None:
    """Return the subject and the predicate of a short finite clause with no punctuation."""
    labels = " ".join(child.label() for child in phrase)
    if phrase.label() != "S" or not re.search(r"(?<!NP , )\bNP VP(?: \.)?$", labels):
        return None
    subject, predicate = [child for child in phrase if child.label() != "."][-2:]
    predicate = _shortened(predicate)
    suits = (
        predicate[0].label() in FINITE
        and len(subject.leaves()) <= LONGEST_SUBJECT
        and len(predicate.leaves()) <= LONGEST_PREDICATE
        and predicate[0][0].isalpha()
        and all(tag.label()[0].isalpha() for tag in tags(subject) + tags(predicate))
    )
    return (subject, predicate) if suits else None


def made(trees: list[Tree], sources: Path, words: int, held_out: HeldOut, seed: int) -> list[Tree]:
    """Make new trees with so many words in all, from trees without empty elements."""
    found = []
    for tree in Variants(trees, sources, seed):
        if words <= 0:
            break
        if tree.leaves() not in held_out:
            found.append(tree)
            words -= len(tree.leaves())
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sources", type=Path)
    parser.add_argument("trees", nargs="+")
    parser.add_argument("--words", type=int, required=True)
    parser.add_argument("--scored", nargs="+", type=Path, required=True)
    parser.add_argument("-o", "--output")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    trees = [treetool.clean(tree) for tree in treetool.read_trees(*arguments.trees)]
    held_out = HeldOut(sentences_in(*arguments.scored))
    new = made(trees, arguments.sources, arguments.words, held_out, arguments.seed)
    write_lines(map(format_tree, new), arguments.output)


if __name__ == "__main__":
    main()
