"""`treetool evalb`: EVALB's flags, in front of the scorer in scoring/evalb/."""

from typing import Any

import click

from treetool.cli import options
from treetool.errors import UsageError
from treetool.files import write_whole
from treetool.scoring.evalb.lines import read_sentence_lines
from treetool.scoring.evalb.parameters import Parameters
from treetool.scoring.evalb.report import report


def _apply(context: click.Context, option: click.Parameter, values: Any) -> None:
    """Apply a flag. Flags act in the order given, so a parameter file overrides those before it."""
    parameters = context.ensure_object(Parameters)
    for value in values:
        if option.name == "files":
            parameters.read(value)
        elif option.name in ("tables", "trace"):
            parameters.debug = 1 if option.name == "tables" else 2
        else:
            setattr(parameters, str(option.name), value)


def _flag(*names: str, **settings: Any) -> Any:
    return click.option(*names, multiple=True, expose_value=False, callback=_apply, **settings)


@click.command("evalb")
@click.argument("gold", type=options.INPUT)
@click.argument("test", type=options.INPUT, default="-")
@_flag(
    "-p", "files", type=options.INPUT, metavar="PRM", help="A parameter file, or collins or new."
)
@_flag("-e", "max_error", type=int, metavar="N", help="How many errors to bear (default: 10).")
@_flag("-c", "cutoff_len", type=int, metavar="N", help="The second summary's length (default: 40).")
@_flag("-d", "tables", is_flag=True, help="List each sentence's words and brackets.")
@_flag("-D", "trace", is_flag=True, help="The same, with every step of the comparison.")
@options.output
@options.encoding
@click.pass_context
def evalb_command(
    context: click.Context, gold: str, test: str, output: str | None, encoding: str | None
) -> None:
    """Score the TEST trees against the GOLD trees as EVALB does, and write its report.

    EVALB leaves failed and mismatched sentences out of its totals. `treetool eval` counts them.

    The later of a flag and a parameter file wins, so put -e after -p. A parameter file may say:

    \b
      DELETE_LABEL X              drop words tagged X, and brackets labelled X
      DELETE_LABEL_FOR_LENGTH X   words tagged X add nothing to the length
      EQ_LABEL X Y, EQ_WORD x y   the two count as the same; pairs do not chain
      QUOTE_LABEL X               if the lengths differ, put back a ', " or / that
                                  only one side dropped, when both tags are listed
      LABELED 0                   compare spans alone
      CUTOFF_LEN 40               the longest sentence in the second summary
      MAX_ERROR 10                stop, with no summary, at the second error past this
      DEBUG 1, DEBUG 2            the same as -d and -D

    In the report, a sentence has status 2 if no test word is left. It has status 1, and is an
    error, if its brackets do not balance or the two sides' words differ. A word with no tag stops
    the run.

    \b
    Example:
      treetool evalb -p collins -e 1000 dev.mrg parsed.mrg
    """
    if gold == test == "-":
        raise UsageError("GOLD and TEST are both standard input; name a file for one of them")
    gold_lines = read_sentence_lines(gold, encoding, needed=True)
    test_lines = read_sentence_lines(test, encoding)
    with write_whole(output) as stream:
        for line in report(gold_lines, test_lines, context.ensure_object(Parameters)):
            # Words in a legacy encoding go out as they came in.
            stream.buffer.write(line.encode(errors="surrogateescape") + b"\n")
