"""The enricher: adds function tags, empty elements and indices to bare trees."""

from treetool.enriching.model import Enricher

__all__ = ["Enricher"]
