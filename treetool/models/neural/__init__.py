"""A span network (Stern, Andreas and Klein 2017) that parses together with a latent grammar."""

from treetool.models.neural.model import Neural

__all__ = ["Neural"]
