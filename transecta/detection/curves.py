"""The detection curve of each sighting or transect, for one survey or for many replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.detection.batch import CandidateFits
from transecta.detection.distances import Availability

CHUNK = 1 << 19
"""Values of g that are held at once."""

Profiles = tuple[Floats, Ints]
"""The distinct rows of a candidate's design matrix, and each sighting's row."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Curves:
    """The detection curve that applies to each of some sightings or transects."""

    curve: Callable[[Ints, Floats], tuple[Floats, Floats]]
    """Given some sightings and distances, it returns g by sighting and distance, and its gradient along a third axis.
    The distances are one row for all the sightings, or a row for each."""
    kind: Ints
    """For each sighting a number that those with the same curve share; −1 where there is no curve."""
    parameters: int
    """The length of a gradient."""

    @classmethod
    def of(cls, fits: Sequence[CandidateFits], profiles: Sequence[Profiles], chosen: Ints, replicate: Ints) -> Self:
        """From each candidate's fits and covariates, each replicate's choice, and each sighting's replicate."""
        chosen, size = chosen[replicate], max(int(fit.n_parameters.max(initial=0)) for fit in fits)
        profile = np.array([rows for _, rows in profiles])[chosen, np.arange(len(replicate))]

        def curve(rows: Ints, x: Floats) -> tuple[Floats, Floats]:
            g, slopes = np.full((len(rows), x.shape[-1]), np.nan), np.zeros((len(rows), x.shape[-1], size))
            for position, (fit, (design, _)) in enumerate(zip(fits, profiles, strict=True)):
                if (own := chosen[rows] == position).any():
                    at = rows[own, None]
                    g[own], found = fit.curve(replicate[at], x[own] if x.ndim > 1 else x, profile[at], design=design)
                    slopes[own, :, : found.shape[-1]] = found[..., :size]
            return g, slopes

        kind = np.where(chosen < 0, -1, replicate * (profile.max(initial=0) + 1) + profile)
        return cls(curve=curve, kind=kind, parameters=size)

    def at(self, distance: Floats) -> tuple[Floats, Floats]:
        """For each sighting, g at one distance of its own, and the gradient."""
        g, slopes = self.curve(np.arange(len(distance)), distance[:, None])
        return g[:, 0], slopes[:, 0]

    def average(self, ground: Availability, row: Ints, whose: Ints | None = None) -> tuple[Floats, Floats]:
        """For each sighting, Σ weight·g/Σ weight with its `row` of the weights, and the gradient.

        Weights may have further axes after the row's, for several kinds of ground; the results then have them too.
        With `whose`, each result is for the curve at that position instead.
        """
        whose = np.arange(len(row)) if whose is None else whose
        kind = self.kind[whose]
        shares = ground.weights / np.maximum(ground.weights.sum(axis=-1, keepdims=True), 1e-300)
        _, first, back = np.unique((kind + 1) * len(shares) + row, return_index=True, return_inverse=True)
        p = np.full((len(first), *shares.shape[1:-1]), np.nan)
        gradient = np.zeros((*p.shape, self.parameters))
        usable, step = np.flatnonzero(kind[first] >= 0), max(CHUNK // len(ground.nodes), 1)
        for start in range(0, len(usable), step):
            at = usable[start : start + step]
            g, slopes = self.curve(whose[first[at]], ground.nodes)
            p[at] = np.einsum("i...m,im->i...", shares[row[first[at]]], g)
            gradient[at] = np.einsum("i...m,imk->i...k", shares[row[first[at]]], slopes)
        return p[back], gradient[back]


def pooled(ground: Availability, counts: Floats, g: Floats) -> Availability:
    """One availability for all strata: each stratum's ground weighted by its density n/E, given roughly the curve g.

    The score of a likelihood on it is that of Π g(rᵢ)/E with each stratum's own E. The last two axes of the weights
    are strata and nodes, and the last of `counts` is strata.
    """
    density = np.where(counts.any(axis=-1, keepdims=True), counts / np.maximum(ground.weights @ g, 1e-300), 1.0)
    weights = np.einsum("...h,...hm->...m", density, ground.weights)
    scale = ground.weights.sum(axis=(-2, -1)) / np.maximum(weights.sum(axis=-1), 1e-300)
    return Availability(ground.nodes, weights * scale[..., None])
