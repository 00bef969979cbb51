"""Yearly indices from counts with gaps, as TRIM gives them, and with intervals that allow for sites and years."""

from transecta.count_index.analysis import CountIndex, estimate_count_index
from transecta.count_index.settings import IndexSettings

__all__ = ["CountIndex", "IndexSettings", "estimate_count_index"]
