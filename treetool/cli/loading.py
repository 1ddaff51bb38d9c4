"""Loading the MODEL argument, with warnings about a written grammar."""

from treetool.grammar.reading import warn_about
from treetool.models.base import Model
from treetool.models.registry import load
from treetool.models.written.model import Written
from treetool.progress import log


def load_model(path: str, start: str | None, encoding: str | None, weighs: bool = False) -> Model:
    """`weighs` says that the command's results are probabilities."""
    model = load(path, start, encoding)
    if isinstance(model, Written):
        grammar = model.grammar
        warn_about(grammar)
        if weighs and not grammar.weighted:
            log.warning(
                f"{grammar.name}: warning: there are no probabilities, "
                "so each symbol's rules are taken as equally likely"
            )
    return model
