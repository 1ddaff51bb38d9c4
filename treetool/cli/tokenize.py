"""`treetool tokenize`."""

import click

from treetool.cli import options
from treetool.cli.records import json_line
from treetool.files import write_lines
from treetool.text.sentences import Sentence, read_sentences


@click.command("tokenize")
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[TEXT]...")
@options.output
@options.as_json
@click.option(
    "--model",
    "model_path",
    type=options.MODEL,
    metavar="MODEL",
    help="Write words as this model's treebank does.",
)
@click.option("--ids", is_flag=True, help="Each line is an ID, a tab and text. Keep the IDs.")
@options.encoding
def tokenize_command(
    paths: tuple[str, ...],
    output: str | None,
    as_json: bool,
    model_path: str | None,
    ids: bool,
    encoding: str | None,
) -> None:
    """Split running English text into one tokenized sentence a line.

    Words are written as in the Wall Street Journal treebank. JSON adds each sentence's source
    and each word's character offsets.

    \b
    Example:
      echo "Dr. Lee can't go. She won't." | treetool tokenize
    """
    style = None
    if model_path:
        from treetool.models.registry import load

        style = load(model_path).style
    sentences = read_sentences(*paths or ["-"], raw=True, ids=ids, style=style, encoding=encoding)
    write_lines((_line(sentence, as_json, ids) for sentence in sentences), output)


def _line(sentence: Sentence, as_json: bool, ids: bool) -> str:
    if as_json:
        return json_line({"words": sentence.words, **sentence.origin()})
    text = " ".join(sentence.words)
    return f"{sentence.id}\t{text}" if ids else text
