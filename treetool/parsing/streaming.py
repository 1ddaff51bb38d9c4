"""Answering each input item with some lines of output, in order, on a pool of workers.

An item is most often a sentence. A command gives a function that turns items into `Answer`s, and
this module cuts the input into batches, hands them to the workers, logs the warnings and writes
the lines. Only the batches in flight are held, so memory does not grow with the input.
"""

from collections.abc import Callable, Generator, Iterable, Sized
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain, islice
from typing import Any, NamedTuple, TextIO

from treetool.files import write_whole
from treetool.parsing.batches import batches
from treetool.parsing.resuming import ResumableFile, Run
from treetool.progress import log, track
from treetool.workers import Workers

LARGEST_ANSWER = 1 << 20  # how many characters of a generator's lines a worker may hold


class Answer(NamedTuple):
    """The output for one input item."""

    lines: Iterable[Any]  # for the output, without line ends; a generator is written lazily
    warning: str = ""  # for standard error


class _TooLarge(NamedTuple):
    """An item whose answer may be endless, so that it must be written as it is made."""

    item: Any


AnswerBatch = Callable[[Any, list[Any]], list[Answer]]


def stream_answers(
    answer: Callable[[Any, Any], Answer],
    shared: Any,
    items: Iterable[Any],
    workers: Workers,
    output: str | None,
    run: Run | None = None,
) -> None:
    """Write `answer(shared, item)` for each item as soon as those before it are written.

    Given a `run`, what was written toward a file is kept if it breaks off, for `--resume`.
    """
    stream_batches(partial(_each, answer), shared, items, 1, workers, output, run)


def stream_batches(
    answer: AnswerBatch,
    shared: Any,
    items: Iterable[Any],
    size: int,
    workers: Workers,
    output: str | None,
    run: Run | None = None,
) -> None:
    """Do as `stream_answers`, where `answer` takes a list of up to `size` items at once."""
    with ExitStack() as stack:
        write: Callable[[Iterable[str]], None]
        repeated = 0
        if run and run.can_resume(output):
            file = stack.enter_context(ResumableFile(str(output), run, items, size))
            items, repeated, write = file.remaining(), len(file.begun), file.write
        else:
            write = partial(_write, stack.enter_context(write_whole(output)))
        live = not run or run.reads_a_pipe()
        found = answers(answer, shared, items, size, workers, live, repeated)
        for lines in stack.enter_context(closing(found)):
            write(lines)


def answers(
    answer: AnswerBatch,
    shared: Any,
    items: Iterable[Any],
    size: int,
    workers: Workers,
    live: bool,
    skip: int = 0,
) -> Generator[Iterable[Any], None, None]:
    """Yield the lines of each item but the first `skip`, and log their warnings.

    `live` says that the items may be slow to come, as from a pipe.
    """
    work = batches(items, size, live)
    with closing(workers.stream(partial(_held, answer), shared, work, live=live)) as done:
        for result in track(islice(chain.from_iterable(done), skip, None), "sentences"):
            if isinstance(result, _TooLarge):
                (result,) = answer(shared, [result.item])
            if result.warning:
                log.warning(result.warning)
            yield result.lines


def _each(answer: Callable[[Any, Any], Answer], shared: Any, batch: list[Any]) -> list[Answer]:
    return [answer(shared, item) for item in batch]


def _held(answer: AnswerBatch, shared: Any, batch: list[Any]) -> list[Answer | _TooLarge]:
    """Return the answers in a form that can leave a worker, as no generator can."""
    return list(map(_whole, answer(shared, batch), batch))


def _whole(answer: Answer, item: Any) -> Answer | _TooLarge:
    if isinstance(answer.lines, Sized):
        return answer
    lines, size = [], 0
    for line in answer.lines:
        lines.append(line)
        if (size := size + len(line) + 1) > LARGEST_ANSWER:
            return _TooLarge(item)
    return answer._replace(lines=lines)


def _write(stream: TextIO, lines: Iterable[str]) -> None:
    stream.writelines(line + "\n" for line in lines)
    stream.flush()
