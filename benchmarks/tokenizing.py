"""The tokenizer against two treebanks' words: `python -m benchmarks.tokenizing --masc DIR`.

The trees come without their text, so the text is rebuilt from their words, with ordinary
spacing and straight quotes, wrapped at 72 columns. Only a sentence with no stop ends a paragraph.
For Dutch, the rules are learned from the training trees.
"""

import re
import textwrap
from collections import Counter
from difflib import SequenceMatcher
from pathlib import Path
from tempfile import TemporaryDirectory

import click

import treetool
from benchmarks.setting import run
from recipes.english.classic import classic

COPIES = 100
TYPED = {"``": '"', "''": '"', "`": "'", "-LRB-": "(", "-RRB-": ")"}
NO_SPACE_BEFORE = re.compile(r"[,.;:?!%\]]|\.\.\.|--|-RRB-|''?")
ENGLISH_CLITIC = re.compile(r"(?i:n't|'(?:s|m|d|ll|re|ve))")
NO_SPACE_AFTER = {"``", "`", "-LRB-", "[", "$", "--"}
FUSED = re.compile(r"\b(gon|wan|got) (na|ta)\b")


def typed(sentences: list[list[str]], is_english: bool = True) -> str:
    """The sentences as running text."""
    paragraphs = [""]
    for words in sentences:
        text = ""
        for before, word in zip(["", *words], words, strict=False):
            touches = not before or before in NO_SPACE_AFTER or NO_SPACE_BEFORE.fullmatch(word)
            touches = touches or (is_english and ENGLISH_CLITIC.fullmatch(word))
            if not (word == "." and text.endswith(".")):
                text += ("" if touches else " ") + TYPED.get(word, word)
        paragraphs[-1] += FUSED.sub(r"\1\2", text) + " "
        if text.rstrip("\"')]")[-1:] not in ".?!":
            paragraphs.append("")
    wrapper = textwrap.TextWrapper(72, break_on_hyphens=False, break_long_words=False)
    return "\n\n".join(map(wrapper.fill, paragraphs)) + "\n\n"


def agreement(gold: list[list[str]], found: list[list[str]]) -> Counter[str]:
    """The counts behind both scores. A sentence is right if it has exactly the gold words."""
    wanted, written = ([word for words in side for word in words] for side in (gold, found))
    blocks = SequenceMatcher(None, wanted, written, autojunk=False).get_matching_blocks()
    same = Counter(map(tuple, gold)) & Counter(map(tuple, found))
    return Counter(
        right_words=sum(block.size for block in blocks),
        words=len(wanted) + len(written),
        right_sentences=same.total(),
        sentences=len(gold) + len(found),
    )


def dutch_sentences(folder: Path) -> tuple[int, float]:
    """How many sentences end in a stop and have no quotes, and what percentage come out right."""
    model = treetool.train(treetool.read_trees(folder / "train.export", format="export"))
    sentences = map(treetool.words, treetool.read_trees(folder / "dev.export", format="export"))
    gold = [words for words in sentences if words[-1] in ".?!" and '"' not in words]
    found = treetool.tokenize(typed(gold, is_english=False), model)
    return len(gold), 100 * agreement(gold, found)["right_sentences"] / len(gold)


@click.command()
@click.option(
    "--masc",
    default="../shared/english/masc-dev",
    type=click.Path(exists=True, file_okay=False, path_type=Path),
    help="A folder of MASC's .mrg files.",
)
@click.option(
    "--dutch",
    default="../shared/dutch",
    type=click.Path(file_okay=False, path_type=Path),
    help="A folder with Alpino's train.export and dev.export. It is left out if it is missing.",
)
def main(masc: Path, dutch: Path) -> None:
    """Score words and sentences, and time the command."""
    counts: Counter[str] = Counter()
    texts, size = [], 0
    for file in sorted(masc.glob("*.mrg")):
        trees = filter(None, map(classic, treetool.read_trees(file, skip_bad=True)))
        gold = list(map(treetool.words, trees))
        texts.append(typed(gold))
        counts += agreement(gold, treetool.tokenize(texts[-1]))
        size += sum(map(len, gold))
    with TemporaryDirectory() as folder:
        large = Path(folder, "large.txt")
        large.write_text("".join(texts) * COPIES, encoding="utf-8")
        cost = run("tokenize", large)
    words, sentences = (200 * counts[f"right_{u}"] / counts[u] for u in ("words", "sentences"))
    speed = size * COPIES / cost.cpu_seconds
    print("| Words | Word F1 | Sentence F1 | Words a second |\n|---|---|---|---|")
    print(f"| {size:,} | {words:.1f} | {sentences:.1f} | {speed:,.0f} |")
    if dutch.is_dir():
        count, share = dutch_sentences(dutch)
        print(f"\nOf {count} Dutch sentences, {share:.1f}% get the treebank's own tokens.")


if __name__ == "__main__":
    main()
