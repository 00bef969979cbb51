"""The chance that density exceeds a threshold, and the smallest area that holds a share of the animals."""

from collections.abc import Iterator, Sequence

import numpy as np

from transecta.arrays import Floats
from transecta.notices import Notice
from transecta.surface.check_results import CoreArea, Exceedance
from transecta.surface.correlation import USE_LATENT


def exceedance(chance: Floats, area: Floats, threshold: float, level: float) -> Exceedance:
    """The areas that exceed the threshold. A cell without a chance is in none."""
    return Exceedance(
        threshold=float(threshold),
        expected_area=float(np.nansum(chance * area)),
        likely_area=float(area[chance >= 0.5].sum()),
        sure_area=float(area[chance >= level].sum()),
        possible_area=float(area[chance > 1 - level].sum()),
    )


def exceedance_warnings(chance: Floats, density: Floats, follows_formula: bool) -> Iterator[Notice]:
    """What the chances leave out."""
    if follows_formula:
        yield Notice(
            "exceedance-too-sure",
            "The chance of exceeding the threshold is that of the density which the formula gives. It leaves out "
            "how a cell differs from others with the same covariates, so it is too near to 0 or 1 where animals "
            "are patchy. With `correlation.method` 'latent' it includes that.",
            fix=USE_LATENT,
        )
    if unknown := int(np.sum(np.isnan(chance) & ~np.isnan(density))):
        yield Notice(
            "cells-unpredicted",
            f"{unknown:,} cells have no chance of exceeding the threshold given, for nothing was seen in their level.",
        )


def core_areas(density: Floats, area: Floats, shares: Sequence[float]) -> tuple[Floats, tuple[CoreArea, ...]]:
    """For each cell the share of the animals that are in denser cells, and the core area of each of `shares`.

    >>> denser, (half,) = core_areas(np.array([1.0, 6, 3]), np.ones(3), [0.75])
    >>> denser, half.area
    (array([0.9, 0. , 0.6]), 1.5)
    """
    known, denser = np.isfinite(density), np.full(len(density), np.nan)
    # Densities that differ only by rounding are one value, so that no cell is preferred to its equals.
    mantissa, exponent = np.frexp(density[known])
    values, rank = np.unique(-np.ldexp(mantissa.round(10), exponent), return_inverse=True)
    ground = np.r_[0, np.bincount(rank, area[known]).cumsum()]
    held = np.r_[0, np.bincount(rank, (density * area)[known]).cumsum()]
    held /= held[-1]
    denser[known], found = held[rank], []
    for share in shares:
        needed, least = float(np.interp(share, held, ground)), -float(values[np.searchsorted(held, share) - 1])
        found.append(CoreArea(share=share, area=needed, share_of_area=float(needed / ground[-1]), least_density=least))
    return denser, tuple(found)
