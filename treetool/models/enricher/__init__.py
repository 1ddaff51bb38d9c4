"""The enricher: adds function tags, empty elements and indices to bare trees."""

from treetool.models.enricher.model import Enricher

__all__ = ["Enricher"]
