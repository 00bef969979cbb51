"""Fitted curves averaged over ground that differs by stratum, for one survey or for many replicates."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.detection.batch import CandidateFits
from transecta.detection.distances import Availability
from transecta.detection.model import FittedModel
from transecta.detection.replicates import ReplicateFits

CHUNK = 1 << 19
"""Values of g that are held at once."""

Curve = Callable[[Ints, Floats], tuple[Floats, Floats]]
"""For some sightings and some distances: g by sighting and distance, and its gradient along a third axis."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Curves:
    """The detection curve that applies to each sighting."""

    curve: Curve
    kind: Ints
    """For each sighting a number that those with the same curve share; −1 where there is no curve."""
    parameters: int

    @classmethod
    def of_model(cls, model: FittedModel) -> Self:
        """Of one survey."""
        profile = model.data.profile
        return cls(
            curve=lambda rows, x: model.curve(x, profile[rows, None]), kind=profile, parameters=model.n_parameters
        )

    @classmethod
    def of_replicates(cls, refits: ReplicateFits, offsets: Ints) -> Self:
        """Of replicates laid end to end."""
        owner = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        chosen, size = refits.chosen[owner], refits.covariance.shape[-1]
        profile = np.array([rows for _, rows in refits.profiles])[chosen, np.arange(len(owner))]

        def curve(rows: Ints, x: Floats) -> tuple[Floats, Floats]:
            return _chosen_curves(refits.fits, chosen[rows], owner[rows], profile[rows], x, size)

        kind = np.where(chosen < 0, -1, owner * (profile.max(initial=0) + 1) + profile)
        return cls(curve=curve, kind=kind, parameters=size)

    def average(self, ground: Availability, row: Ints) -> tuple[Floats, Floats]:
        """For each sighting, Σ weight·g/Σ weight with its `row` of the weights, and the gradient.

        Weights may have further axes after the row's, for several kinds of ground; the results then have them too.
        """
        shares = ground.weights / np.maximum(ground.weights.sum(axis=-1, keepdims=True), 1e-300)
        _, first, back = np.unique((self.kind + 1) * len(shares) + row, return_index=True, return_inverse=True)
        p = np.full((len(first), *shares.shape[1:-1]), np.nan)
        gradient = np.zeros((*p.shape, self.parameters))
        usable, step = np.flatnonzero(self.kind[first] >= 0), max(CHUNK // len(ground.nodes), 1)
        for start in range(0, len(usable), step):
            at = usable[start : start + step]
            g, slopes = self.curve(first[at], ground.nodes)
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


def _chosen_curves(
    fits: Sequence[CandidateFits], chosen: Ints, owner: Ints, profile: Ints, x: Floats, size: int
) -> tuple[Floats, Floats]:
    g, slopes = np.empty((len(owner), len(x))), np.zeros((len(owner), len(x), size))
    for position, fit in enumerate(fits):
        if (own := chosen == position).any():
            g[own], found = fit.curve(owner[own, None], x, profile[own, None])
            slopes[own, :, : found.shape[-1]] = found[..., :size]
    return g, slopes
