"""Loading the MODEL argument of a command."""

from treetool.models.base import Model
from treetool.models.registry import load


def load_model(
    path: str, start: str | None, encoding: str | None, needs_probabilities: bool = False
) -> Model:
    """Load a model and warn of its faults, such as a lack of probabilities if it needs them."""
    model = load(path, start, encoding)
    model.warn_about_faults(needs_probabilities=needs_probabilities)
    return model
