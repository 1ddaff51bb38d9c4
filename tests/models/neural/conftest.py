import random

import pytest

import treetool


def _attachments(count, seed):
    """Trees in which the first letters of the last noun say where its phrase attaches.

    Every such noun is new, and a grammar's lexicon knows a new word only by its shape and ending.
    """
    chance, trees = random.Random(seed), []
    for _ in range(count):
        prefix = chance.choice(["zu", "ko"])
        noun = prefix + "".join(chance.choices("abcdefghilmnprst", k=6))
        who, what = chance.sample(["(NP (N owls))", "(NP (N mice))", "(NP (D the) (N fox))"], 2)
        phrase = f"(PP (P with) (NP (N {noun})))"
        rest = f"{what} {phrase}" if prefix == "zu" else f"(NP {what} {phrase})"
        trees.append(f"(ROOT (S {who} (VP (V {chance.choice(['see', 'hunt'])}) {rest})))")
    return trees


@pytest.fixture(scope="session")
def attachments():
    return _attachments


@pytest.fixture(scope="session")
def tiny():
    pytest.importorskip("torch")
    return treetool.train(_attachments(400, 0), "neural", width=32, epochs=6, cycles=2)
