"""The command line: options in, one library call, output out. Only this package prints or exits.

`COMMANDS` names the module of each command, and `run` turns any error into one line and an exit
status. A command's own docstring is its `--help`. Decorators such as `options.compact_input` and
`stages.stage` add several options to a command, and hand it one ready object in their place.
"""

import errno
import gc
import logging
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Any

import click

from treetool import __version__, progress
from treetool.cli import paths, process, startup, wildcards
from treetool.errors import TreetoolError, UsageError
from treetool.models.versions import BUILT_IN_VERSIONS

# The commands by job, each with its summary and the module that defines `NAME_command`.
# A module is imported only when its command runs.
COMMANDS = {
    "Parsing": {
        "parse": ("parse", "Parse sentences with a model or a written grammar."),
        "tokenize": ("tokenize", "Split documents into sentences and words."),
        "train": ("train", "Train a model on a treebank."),
        "enrich": ("enrich", "Add function tags and empty elements to bare trees."),
    },
    "Searching and editing": {
        "search": ("search", "Find nodes with a Tregex pattern."),
        "edit": ("edit", "Change trees with a Tsurgeon script."),
        "check": ("check", "List likely annotation errors."),
    },
    "Looking at trees": {
        "stats": ("stats", "Count sizes, labels, rules and expansions."),
        "measure": ("measure", "Measure the syntactic complexity of English texts."),
        "draw": ("draw", "Draw trees in the terminal, as pictures, or for LaTeX."),
        "derive": ("derive", "Show the steps that derive each tree."),
        "fragments": ("fragments", "List the commonest tree fragments."),
    },
    "Preparing and converting trees": {
        "clean": ("transform", "Drop empty elements, function tags, indices and metadata."),
        "annotate": ("transform", "Mark labels with ancestors, heads or linguistic splits."),
        "binarize": ("transform", "Factor long rules into binary ones."),
        "restore": ("transform", "Undo annotate and binarize."),
        "convert": ("convert", "Write trees in another format, such as JSON or TIGER-XML."),
        "select": ("corpus", "Filter or sample trees."),
        "split": ("split", "Divide a treebank into train, dev and test files."),
        "sentences": ("corpus", "Write the words of each tree."),
        "dependencies": ("dependencies", "Convert trees to CoNLL-U: by head rules, or as UD."),
        "heads": ("heads", "Learn head rules from a treebank."),
    },
    "Scoring": {
        "eval": ("eval", "Score parses against gold trees."),
        "evalb": ("evalb", "Score as EVALB does, with its flags and output."),
        "compare": ("compare", "Test whether two parsers differ, and show where."),
    },
    "Grammars and probabilities": {
        "grammar": ("grammar", "Check, convert, export or sample from a grammar."),
        "probability": ("probability", "Give the probability of sentences or trees."),
        "surprisal": ("surprisal", "Give each word's prefix probability and surprisal."),
        "reestimate": ("reestimate", "Fit a grammar to sentences by inside-outside EM."),
    },
}
INTERRUPTED = 130
_MODULES = {name: entry[0] for group in COMMANDS.values() for name, entry in group.items()}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        module = import_module(f"{__name__}.{_MODULES[cmd_name]}")
        return wildcards.expanding(getattr(module, f"{cmd_name}_command"))

    def shell_complete(self, ctx: click.Context, incomplete: str) -> list[Any]:
        """Complete commands from the table, since importing them all would take seconds."""
        from click.shell_completion import CompletionItem

        entries = (entry for group in COMMANDS.values() for entry in group.items())
        names = [CompletionItem(name, help=summary) for name, (_, summary) in entries]
        flags = click.Command.shell_complete(self, ctx, incomplete)
        return [name for name in names if name.value.startswith(incomplete)] + flags

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        for title, group in COMMANDS.items():
            with formatter.section(title):
                formatter.write_dl([(name.ljust(12), entry[1]) for name, entry in group.items()])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="\b\nFor completion with the Tab key, in bash (or with zsh_source, in zsh):\n"
    '  eval "$(_TREETOOL_COMPLETE=bash_source treetool)"',
)
@click.version_option(
    __version__,
    prog_name="treetool",
    message="%(prog)s, version %(version)s"
    + "".join(f"\n{name}, version {version}" for name, version in BUILT_IN_VERSIONS.items()),
)
def treetool() -> None:
    """Transform treebanks, train parsers on them, parse and score.

    \b
    Example:
      treetool train train.mrg -o model.pcfg
      treetool sentences dev.mrg | treetool parse model.pcfg | treetool eval dev.mrg
    """
    paths.refuse_feeding_back("-")


class _Messages(logging.Handler):
    """Writes the library's messages to standard error, above any progress bar.

    A message that is logged with `extra={"last": True}` is held until the command has succeeded.
    """

    def __init__(self) -> None:
        super().__init__()
        self.last: dict[str, None] = {}  # a set that keeps its order

    def emit(self, record: logging.LogRecord) -> None:
        from tqdm import tqdm

        if getattr(record, "last", False):
            self.last[record.getMessage()] = None
        else:
            tqdm.write(record.getMessage(), file=sys.stderr)


def _bar(items: Iterable[Any], **labels: Any) -> Iterable[Any]:
    from tqdm import tqdm

    return tqdm(items, leave=False, delay=0.5, **labels)


def run(arguments: list[str] | None = None) -> int:
    """Run one command and return its exit status. Every error becomes one line."""
    arguments = sys.argv[1:] if arguments is None else arguments
    messages = _Messages()
    progress.log.handlers = [messages]
    progress.log.setLevel(logging.INFO)
    progress.bar.set(_bar if sys.stderr.isatty() else None)
    try:
        with treetool.make_context("treetool", arguments) as context:
            treetool.invoke(context)
        sys.stdout.flush()
        for message in messages.last:
            click.echo(message, err=True)
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        error.show()
        return 2
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "treetool"
        return _fail(f"{command}: {error.format_message().rstrip('.')}; see {command} --help", 2)
    except TreetoolError as error:
        message = str(error) if error.place else f"treetool: {error}"
        return _fail(message, 2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        if process.is_broken_pipe(error):
            _drop_output()
            return 0
        if error.errno == errno.EBADF:
            _drop_output()
            return _fail("treetool: standard output is closed; name a file with -o", 1)
        return _fail(f"{error.filename or 'treetool'}: {error.strerror or error}", 1)
    except MemoryError:
        return _fail("treetool: out of memory; try fewer --jobs or shorter sentences", 1)
    except UnicodeEncodeError:
        return _fail("treetool: an argument is not valid UTF-8; check the terminal's encoding", 2)
    except KeyboardInterrupt:
        return INTERRUPTED
    return 0


def _drop_output() -> None:
    """Discard what is left of the output, which the interpreter would try to write as it ends."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _fail(message: str, status: int) -> int:
    click.echo(" ".join(message.split("\n\t")), err=True)
    return status


def main() -> None:
    """Run the `treetool` program, and exit with its status."""
    if "_TREETOOL_COMPLETE" in os.environ:
        treetool(prog_name="treetool")
    process.fill_closed_streams()
    startup.prepare()
    with process.ending_tidily():
        status = run()
    if status == INTERRUPTED:
        os._exit(status)  # a normal exit would wait for each thread to finish its task
    gc.freeze()  # or the interpreter would search numba's objects for garbage as it ends
    sys.exit(status)
