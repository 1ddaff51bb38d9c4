"""The command `treetool tokenize`, which splits documents into sentences and words."""

from typing import Any

import click

from treetool.cli import options
from treetool.cli.documents import document_options
from treetool.cli.output_formats import JSON, Way
from treetool.cli.records import json_line
from treetool.files import write_lines
from treetool.text.documents import ReadingOptions, read_documents
from treetool.text.sentences import Sentence, read_sentences


@click.command("tokenize")
@click.argument("paths", nargs=-1, type=options.INPUT, metavar="[TEXT]...")
@options.output_as(JSON, Way("tsv"))
@options.as_json
@options.model_option(help="Write words as this model's treebank does.")
@click.option("--ids", is_flag=True, help="Each line is an ID, a tab and text. Keep the IDs.")
@document_options
@click.option("--prose", is_flag=True, help="Write the text that offsets count in, untokenized.")
@options.encoding
def tokenize_command(
    paths: tuple[str, ...],
    output: str | None,
    as_json: bool,
    model_path: str | None,
    ids: bool,
    documents: dict[str, Any],
    prose: bool,
    encoding: str | None,
) -> None:
    """Split running text into one tokenized sentence a line.

    TEXT is plain text, Markdown, HTML, Word (.docx), a table, or a folder of those. Without
    --model, it is English, and words are written as in the Wall Street Journal treebank. JSON adds
    each sentence's document and original text, and each word's character offsets.

    \b
    Example:
      echo "Dr. Lee can't go. She won't." | treetool tokenize
      treetool tokenize --json posts.csv --text-column body --id-column id
    """
    if prose:
        if as_json or model_path or ids:
            raise click.UsageError("--prose does not go with --json, --model or --ids")
        found = read_documents(list(paths) or ["-"], ReadingOptions(encoding, **documents))
        write_lines((line.text.removesuffix("\n") for each in found for line in each.lines), output)
        return
    style = None
    if model_path:
        from treetool.models.registry import load

        style = load(model_path).style
    sentences = read_sentences(
        *paths or ["-"], raw=True, ids=ids, style=style, encoding=encoding, **documents
    )
    write_lines((_line(sentence, as_json, ids) for sentence in sentences), output)


def _line(sentence: Sentence, as_json: bool, ids: bool) -> str:
    if as_json:
        return json_line({"words": sentence.words, **sentence.origin()})
    text = " ".join(sentence.words)
    return f"{sentence.id}\t{text}" if ids else text
