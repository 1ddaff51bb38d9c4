"""Loading the MODEL argument of a command."""

from treetool.models.base import Model
from treetool.models.registry import load


def load_model(path: str, start: str | None, encoding: str | None, weighs: bool = False) -> Model:
    """Load a model and warn of its faults. `weighs` says that the command gives probabilities."""
    model = load(path, start, encoding)
    model.warn_about_faults(needs_probabilities=weighs)
    return model
