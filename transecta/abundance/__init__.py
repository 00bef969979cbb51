"""Density and abundance from a survey's design: conventional and multiple-covariate distance sampling."""

from transecta.abundance.analysis import estimate_abundance
from transecta.abundance.assembly import Abundance
from transecta.abundance.impact import BeforeAfter
from transecta.abundance.own_multipliers import estimate_activity, estimate_decay
from transecta.abundance.settings import Bootstrap, Estimation, Multiplier
from transecta.abundance.truncation_scan import TruncationScan

__all__ = [
    "Abundance",
    "BeforeAfter",
    "Bootstrap",
    "Estimation",
    "Multiplier",
    "TruncationScan",
    "estimate_abundance",
    "estimate_activity",
    "estimate_decay",
]
