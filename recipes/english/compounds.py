"""Joining the hyphenated and slashed words that newer treebanks split."""

from itertools import pairwise

from nltk import Tree

from recipes.english.nodes import PUNCTUATION, category, phrases, splice, tags

_SIGNS = {"-", "−", "+", "–"}
_APART = {"CC", *PUNCTUATION}
_CLAUSES = {"S", "SBAR", "SQ", "SINV", "PRN"}


def join_compounds(root: Tree) -> bool:
    """Make each compound one word. False if one of them reaches into a clause."""
    return all(_join(root, parts) for parts in _compounds(tags(root)))


def _compounds(words: list[Tree]) -> list[list[Tree]]:
    """Find the runs of words that the text wrote without spaces."""
    runs = [[words[0]]]
    for at in range(1, len(words)):
        before, word = words[at - 1], words[at]
        genotype = word[0] in _SIGNS and at + 1 < len(words) and words[at + 1][0] == "/"
        linked = _links(words, at - 1) or _links(words, at) or genotype or before.label() == "AFX"
        # "pre- and post-war" has two compounds, and "black-and-white" has one.
        conjunction = word.label() == "CC" and _links(words, at - 1) and _links(words, at + 1)
        conjunction |= before.label() == "CC" and len(runs[-1]) > 1
        if linked and (conjunction or not {before.label(), word.label()} & _APART):
            runs[-1].append(word)
        else:
            runs.append([word])
    return [run for run in runs if len(run) > 1]


def _links(words: list[Tree], at: int) -> bool:
    """Say whether the word is a hyphen, a slash or the dash in a range."""
    if not 0 < at < len(words) - 1:
        return False
    if words[at].label() != "SYM":
        return words[at].label() == "HYPH"
    between_numbers = words[at - 1].label() == words[at + 1].label() == "CD"
    return words[at][0] == "/" or (between_numbers and words[at][0] in "-–:")


def _join(root: Tree, parts: list[Tree]) -> bool:
    members = set(map(id, parts))

    def shared(node: Tree) -> int:
        return sum(id(tag) in members for tag in tags(node))

    above = [phrase for phrase in _ancestors(root, parts[0]) if shared(phrase) == len(parts)]
    home = above[0]
    for phrase in phrases(home)[:-1]:
        if category(phrase) in _CLAUSES and 0 < shared(phrase) < len(tags(phrase)):
            return False
    splice(home, lambda node: shared(node) > 0)
    start, *_, end = (at for at, child in enumerate(home) if id(child) in members)
    text = "".join(part[0] for part in parts).replace("–", "-").replace("−", "-")
    home[start : end + 1] = [word := Tree(_tag(parts, category(home)), [text])]
    # One word before a noun has no phrase of its own.
    for phrase, parent in pairwise(above):
        if len(phrase) > 1:
            break
        at = next(at for at, child in enumerate(parent) if child is phrase)
        before_noun = any(child.label().startswith("NN") for child in parent[at + 1 :])
        if category(parent) == "NP" and before_noun:
            if word.label() not in ("CD", "NNP", "NN"):
                word.set_label("JJ")
            parent[at] = word
            return True
    before_noun = any(child.label().startswith("NN") for child in home[start + 1 :])
    is_noun = word.label() in ("CD", "NNP") or parts[0].label() == word.label() == "NN"
    if before_noun and not is_noun:
        word.set_label("JJ")
    return True


def _ancestors(node: Tree, tag: Tree) -> list[Tree]:
    """List the phrases from a tag's parent up to `node`; none if the tag is not under it."""
    for child in node:
        if child is tag:
            return [node]
        if not isinstance(child, str) and (below := _ancestors(child, tag)):
            return [*below, node]
    return []


def _tag(parts: list[Tree], phrase: str) -> str:
    """Choose the tag of a compound, from those of its parts and the phrase that it is in."""
    labels = [part.label() for part in parts if part.label() not in ("HYPH", "SYM")] or ["SYM"]
    first, last = labels[0], labels[-1]
    if len(set(labels)) == 1 and last in ("CD", "CC", "UH", "FW", "SYM", "NNP"):
        return last
    if phrase == "VP":
        return next((label for label in labels[::-1] if label.startswith("VB")), "JJ")
    if phrase == "ADVP":
        return "RB"
    if phrase not in ("NP", "NX", "NAC"):
        return "JJ"
    if last.startswith("NN"):
        return last
    if last in ("JJ", "JJR", "JJS", "VBN", "VBG"):
        return "JJ"
    return first if first.startswith("NN") else "NN"
