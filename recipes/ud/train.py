"""Train the built-in converter on GUM's trees, and on `english`'s parses of the same sentences.

    python -m recipes.ud.train TREES CONLLU -o english.ud.gz

The converter must cope with a parser's style and its mistakes. So each sentence is also parsed
twice: with GUM's tokens, and with those of the Wall Street Journal, where hyphenated words are
whole. `english` was trained on these sentences and parses them too well. It is therefore shown them
with some words disguised as unknown ones, and the real words are put back in its trees.
"""

import argparse
import random
from collections.abc import Iterator, Sequence

import treetool
from treetool.analysis.dependencies.conllu import UdWord, read_conllu
from treetool.trees.arguments import as_compact
from treetool.trees.compact import WORD, CompactTree, escape_brackets

DISGUISED_SHARE = 0.5  # of the words that are long enough
SHORTEST_DISGUISED = 6
CLASSIC_SPELLINGS = {"—": "--", "–": "--", "…": "..."}


def disguised(word: str, chance: random.Random) -> str:
    """Perhaps shuffle the letters of a word, but for the first one and the ending."""
    if len(word) < SHORTEST_DISGUISED or not word.isalpha() or chance.random() > DISGUISED_SHARE:
        return word
    return word[0] + "".join(chance.sample(word[1:-3], len(word) - 4)) + word[-3:]


def in_classic_tokens(words: Sequence[UdWord]) -> list[UdWord]:
    """Respell quotes and dashes, and join each hyphenated word, which keeps its highest part."""
    runs: list[list[int]] = []
    for at, word in enumerate(words):
        if at and any((each.word, each.tag) == ("-", "HYPH") for each in (words[at - 1], word)):
            runs[-1].append(at)
        else:
            runs.append([at])
    heads = {0: 0} | {at + 1: position for position, run in enumerate(runs, 1) for at in run}

    def depth(at: int) -> int:
        return words[at].head and 1 + depth(words[at].head - 1)

    joined = []
    for run in runs:
        word = words[min(run, key=depth)]
        if len(run) > 1:
            word = word._replace(lemma="", upos="ADJ" if word.relation == "amod" else word.upos)
        text = "".join(words[at].word for at in run).replace("’", "'")
        text = word.tag if word.tag in ("``", "''") else CLASSIC_SPELLINGS.get(text, text)
        joined.append(word._replace(word=text, head=heads[word.head]))
    return joined


def parsed(sentences: Sequence[Sequence[UdWord]], chance: random.Random) -> Iterator[CompactTree]:
    """Give `english`'s tree for each sentence, with about as many mistakes as on new text."""
    shown = [[disguised(word.word, chance) for word in words] for words in sentences]
    for parse, words in zip(treetool.load("english").parse_many(shown), sentences, strict=True):
        tree = as_compact(parse.text)
        labels = tree.labels.copy()
        for node, word in zip(tree.nodes(WORD), words, strict=True):
            labels[node] = escape_brackets(word.word)
        yield tree.remade(labels)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees")
    parser.add_argument("conllu")
    parser.add_argument("-o", "--output", required=True)
    arguments = parser.parse_args()
    given = [words for _, words in read_conllu(arguments.conllu)]
    to_parse = given + [in_classic_tokens(words) for words in given]
    trees = [*treetool.read_trees(arguments.trees), *parsed(to_parse, random.Random(0))]
    treetool.train_ud_converter(trees, given + to_parse).save(arguments.output)


if __name__ == "__main__":
    main()
