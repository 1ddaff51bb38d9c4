"""Fetch GUM's trees and dependencies, in the genres whose texts are under CC BY.

    python -m recipes.ud.sources FOLDER

It writes `train.mrg` and `train.conllu` there, with the same sentences in the same order.
"""

import argparse
import tempfile
from pathlib import Path

from recipes.english.sources import SOURCES, Repository

GENRES = ("academic", "court", "interview", "news")
FOLDERS = {"train.mrg": "const", "train.conllu": "dep"}  # where GUM has the parts of each file


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    name, commit, _ = SOURCES["gum"]
    patterns = [f"/{part}/GUM_{genre}_*" for part in FOLDERS.values() for genre in GENRES]
    with tempfile.TemporaryDirectory(dir=folder) as scratch:
        Repository(name, commit, " ".join(patterns)).fetch(gum := Path(scratch, "gum"))
        for file, part in FOLDERS.items():
            texts = sorted((gum / part).glob("GUM_*"), key=lambda path: path.stem)
            (folder / file).write_bytes(b"\n".join(path.read_bytes() for path in texts))


if __name__ == "__main__":
    main()
