"""Keep the sentences that score the models out of their training data.

    python -m recipes.english.held_out TRAINING... --scored FILE...

This fails if a training sentence is a copy of a scored one. The other scripts use `HeldOut` to
leave such sentences out in the first place. A file is trees, or text with one sentence a line
(`.txt`), or a table with the sentence in its second column (`.tsv`).
"""

import argparse
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import treetool

SHORTEST = 3  # in words; "Thank you" and "Yeah" belong to no corpus
SHARED_RUN = 10  # a sentence that shares so many words in a row with a scored one is a close copy


class HeldOut:
    """Some scored sentences. `words in held_out` says whether a sentence copies one of them.

    Case, punctuation and the splitting of words make no difference to a whole sentence.
    """

    def __init__(self, sentences: Iterable[Sequence[str]]) -> None:
        spelled = [plain for plain in map(plain_words, sentences) if len(plain) >= SHORTEST]
        self._whole = {"".join(words) for words in spelled}
        self._runs = {run for words in spelled for run in _runs(words)}

    def __contains__(self, sentence: Sequence[str]) -> bool:
        words = plain_words(sentence)
        return "".join(words) in self._whole or not self._runs.isdisjoint(_runs(words))


def plain_words(sentence: Sequence[str]) -> list[str]:
    """List the runs of letters and digits, in lower case."""
    return re.findall(r"[^\W_]+", re.sub(r"-[lr][rsc]b-|['’]", "", " ".join(sentence).lower()))


def sentences_in(*files: Path) -> Iterator[list[str]]:
    """Yield the words of each sentence in the files."""
    for file in files:
        if file.suffix not in (".txt", ".tsv"):
            yield from map(treetool.words, treetool.read_trees(file))
            continue
        for line in file.read_text("utf-8").splitlines():
            yield (line.split("\t")[1] if file.suffix == ".tsv" else line).split()


def _runs(words: list[str]) -> Iterator[str]:
    return (" ".join(words[end - SHARED_RUN : end]) for end in range(SHARED_RUN, len(words) + 1))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("training", nargs="+", type=Path)
    parser.add_argument("--scored", nargs="+", type=Path, required=True)
    arguments = parser.parse_args()
    held_out = HeldOut(sentences_in(*arguments.scored))
    for file in arguments.training:
        for number, words in enumerate(sentences_in(file), 1):
            if words in held_out:
                sys.exit(f"{file}: sentence {number} copies a scored one: {' '.join(words)}")


if __name__ == "__main__":
    main()
