"""A field in space and time: a lasting Matérn field, and departures from it that are correlated in time.

Each node has a value at each of a few times. Their mean over those times is the lasting field, with the precision Q₀.
The departures from that mean have their own range, with the precision Q₁, and the covariance C in time, that of
a centred Ornstein–Uhlenbeck process. So the precision is Q₀ ⊗ 11'/T² + Q₁ ⊗ C⁺, a sum of I, G and G² times small
matrices, and it has the band of the lattice when a node's times are numbered together.

A place is a row of x, y and a time that runs from 0 at the first to 1 at the last.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from scipy import sparse
from scipy.linalg import cho_solve_banded

from transecta.arrays import Floats, Ints
from transecta.gam.field.banded import Band, BandFactor
from transecta.gam.field.lattice import Lattice
from transecta.gam.field.matern import FieldBlock, FieldPrecision
from transecta.gam.field.posterior import FieldFit
from transecta.gam.field.resolution import SD_BOUNDS, FieldLayout

MOST_KNOTS = 6
"""With more times than this, the field is linear in time between so many of them."""
_WORK = 12_000
"""The nodes of a lattice without times that would take as long. The work grows as nodes² · knots³."""
_USUAL_SD = 0.5
_USUAL_DURATION = 0.5
_DURATIONS = (0.02, 20.0)
_STEP = 1e-4


@dataclass(frozen=True, eq=False, kw_only=True)
class TimedLattice(Lattice):
    """A lattice whose nodes each have a value at each of the `knots`."""

    plane: Lattice
    knots: Floats
    interpolates: bool
    """Whether there are times between the knots."""

    @classmethod
    def of(cls, plane: Lattice, times: Floats) -> Self:
        """For these distinct times, in order. The knots are those times that lie nearest to an even spacing."""
        knots = times[[0, -1]]
        while len(knots) < min(len(times), MOST_KNOTS):
            knots = np.sort([*knots, times[np.abs(times[:, None] - knots).min(axis=1).argmax()]])
        shape = plane.origin, plane.axes, plane.number, plane.shore
        return cls(*shape, plane=plane, knots=knots, interpolates=len(times) > len(knots))

    def __len__(self) -> int:
        return len(self.plane) * len(self.knots)

    @cached_property
    def band(self) -> Band:
        """That of the plane, with every node repeated."""
        return Band(self.plane.band.sizes * len(self.knots))

    def weights(self, xy: Floats) -> tuple[Ints, Floats]:
        """The nine nodes around each place, at its time or at the knots before and after it."""
        (nodes, weights), count = self.plane.weights(xy), len(self.knots)
        at = np.interp(xy[:, 2:], self.knots, np.arange(count))
        if not self.interpolates:
            return nodes * count + np.rint(at).astype(int), weights
        before = np.minimum(at.astype(int), count - 2)
        nodes, later = nodes * count + before, at - before
        return np.hstack([nodes, nodes + 1]), np.hstack([weights * (1 - later), weights * later])


@dataclass(frozen=True, eq=False)
class TimedBlock(FieldBlock):
    """The parameters are the logarithms of the lasting field's range and σ, of the departures' range, of the standard
    deviation of their change from the first time to the last, and with three or more times of their duration."""

    lattice: TimedLattice

    @classmethod
    def of(cls, lasting: FieldFit, layout: FieldLayout, time: Floats, times: Floats) -> Self:
        """On the lattice of a fit without times, or a coarser one where that would take too long."""
        most, plain = int(_WORK / min(len(times), MOST_KNOTS) ** 1.5), lasting.block
        if len(plain.lattice) > most:
            coarse = Lattice.over(layout.xy, layout.targets, plain.lattice.spacing, most, layout.shore)
            ranges = plain.bounds[0] if any(layout.range_limits) else np.maximum(plain.bounds[0], coarse.spacing)
            plain = replace(plain, lattice=coarse, bounds=np.array([ranges, plain.bounds[1]]))
        spacing = plain.lattice.spacing
        more = [(spacing, max(2 * layout.diameter, 4 * spacing)), SD_BOUNDS, *[_DURATIONS] * (len(times) > 2)]
        places, bounds = np.column_stack([layout.xy, time]), np.vstack([plain.bounds, more])
        return cls(TimedLattice.of(plain.lattice, times), places, plain.usual_range, plain.usual_sd, bounds)

    def started_from(self, lasting: FieldFit) -> FieldFit:
        """A fit without times, with usual values for the further parameters, as the `start` of one with times."""
        more = np.log(self._usual[2:])
        more[0] = math.log(max(lasting.range, self._usual[2]))
        return replace(lasting, parameters=np.insert(lasting.parameters, len(lasting.data.penalties) + 2, more))

    def prior(self, parameters: Floats) -> tuple[Floats, Floats]:
        """Each σ is exponential, and so is the inverse of each range and of the duration."""
        signs = np.array([-1, 1, -1, 1, -1])[: len(parameters)]
        ratios = (np.exp(parameters) / self._usual) ** signs
        return (ratios - 1) * signs, ratios

    def precision(self, parameters: Floats) -> "TimedPrecision":
        """At these parameters."""
        lasting = self.plane.precision(parameters[:2])
        return TimedPrecision(self, lasting.kappa2, lasting.scale, parameters)

    def correlation(self, log_range: float) -> Floats:
        """That of the plane for every two times, so that a place is levelled alike at all of them."""
        lattice, entries = self.lattice, np.empty(self.lattice.band.offsets[-1])
        count, small = len(lattice.knots), lattice.plane.band.blocks(self.plane.correlation(log_range))
        for wide, own in zip(lattice.band.blocks(entries), small, strict=True):
            for target, source in zip(wide, own, strict=True):
                target[:] = source.repeat(count, axis=0).repeat(count, axis=1)
        return entries

    @cached_property
    def plane(self) -> FieldBlock:
        """The field at one time."""
        return FieldBlock(self.lattice.plane, self.xy[:, :2], self.usual_range, self.usual_sd, self.bounds[:2])

    @cached_property
    def entries(self) -> tuple[Ints, Ints, Floats, Floats]:
        """For each entry of Q: its position in the band, its pair of knots, how often it occurs, and I, G and G²."""
        laplacian, count = self.lattice.plane.laplacian, len(self.lattice.knots)
        identity = sparse.eye_array(laplacian.shape[0], format="csr")
        pattern = abs(laplacian) + identity
        rows, columns = sparse.tril(sparse.kron(pattern @ pattern, np.ones((count, count)))).nonzero()
        values = np.array(
            [one[rows // count, columns // count] for one in (identity, laplacian, laplacian @ laplacian)]
        )
        pair, repeats = rows % count * count + columns % count, np.where(rows == columns, 1.0, 2.0)
        return self.lattice.band.position(rows, columns), pair, repeats, values

    @property
    def _usual(self) -> Floats:
        usual = [self.usual_range, self.usual_sd, 2 * self.usual_range, _USUAL_SD, _USUAL_DURATION]
        return np.array(usual[: len(self.bounds)])


@dataclass(frozen=True, eq=False)
class TimedPrecision(FieldPrecision):
    """Q = Σ Gᵖ ⊗ Aₚ, for p = 0, 1 and 2."""

    block: TimedBlock
    parameters: Floats

    def factor(self, information: Floats) -> BandFactor:
        """Of Q plus a matrix in the band, which is overwritten."""
        position, pair, _, values = self.block.entries
        information[position] += np.sum(self._small(self.parameters).reshape(3, -1)[:, pair] * values, axis=0)
        return BandFactor(self.block.lattice.band, information)

    def derivatives(self, mean: Floats, covariance: Floats, spread: Floats) -> tuple[Floats, Floats, Floats]:
        """As for one time. The small matrices and log|Q| are differentiated numerically."""
        lattice, (position, pair, repeats, values) = self.block.lattice, self.block.entries
        laplacian, count, nodes = lattice.plane.laplacian, len(lattice.knots), len(lattice.plane)
        columns = np.column_stack([mean, spread]).reshape(nodes, count, -1)
        once = (laplacian @ columns.reshape(nodes, -1)).reshape(columns.shape)
        pairs = ((columns, columns), (columns, once), (once, once))
        moments = np.array([np.tensordot(one, other, ((0, 2), (0, 2))) for one, other in pairs])
        known = repeats * covariance[position]
        moments += np.array([np.bincount(pair, known * power, count**2) for power in values]).reshape(moments.shape)
        powers = np.array([columns[:, :, 0], once[:, :, 0], laplacian @ once[:, :, 0]])
        gradient, pulls = [], []
        for step in _STEP * np.eye(len(self.parameters)):
            above, below = self.parameters + step, self.parameters - step
            change = (self._small(above) - self._small(below)) / (2 * _STEP)
            by_determinant = (self._log_determinant(above) - self._log_determinant(below)) / (2 * _STEP)
            gradient.append((np.vdot(change, moments) - by_determinant) / 2)
            pulls.append((powers @ change).sum(axis=0))
        solved = [self._solve(pull).ravel() for pull in pulls]
        return np.array(gradient), np.column_stack([pull.ravel() for pull in pulls]), np.column_stack(solved)

    def _parts(self, parameters: Floats) -> list[tuple[FieldPrecision, Floats, Floats]]:
        """For the lasting field and the departures: the precision in space, and the covariance in time as V·D·V'."""
        knots, plane = self.block.lattice.knots, self.block.plane
        count, duration = len(knots), math.exp(parameters[4]) if len(parameters) > 4 else 1.0
        halves = -np.expm1(-np.abs(knots[:, None] - knots) / duration)  # Half the variance of each difference.
        centring = np.eye(count) - 1 / count
        sizes, directions = np.linalg.eigh(-centring @ halves @ centring / (2 * halves[0, -1]))
        return [
            (plane.precision(parameters[:2]), np.array([float(count)]), np.full((count, 1), count**-0.5)),
            (plane.precision(parameters[2:4]), np.maximum(sizes[1:], 1e-9), directions[:, 1:]),
        ]

    def _small(self, parameters: Floats) -> Floats:
        found = [
            np.multiply.outer(one.scale * np.array([one.kappa2**2, 2 * one.kappa2, 1]), turn / sizes @ turn.T)
            for one, sizes, turn in self._parts(parameters)
        ]
        return np.asarray(found[0] + found[1])

    def _log_determinant(self, parameters: Floats) -> float:
        nodes = len(self.block.lattice.plane)
        return sum(
            4 * len(sizes) * np.log(self._root_at(one.kappa2)[0]).sum() + nodes * np.log(one.scale / sizes).sum()
            for one, sizes, _ in self._parts(parameters)
        )

    def _solve(self, values: Floats) -> Floats:
        """Q⁻¹ times a vector that has a row for each node and a column for each knot."""
        found = np.zeros_like(values)
        for one, sizes, turn in self._parts(self.parameters):
            root = self._root_at(one.kappa2), True
            found += cho_solve_banded(root, cho_solve_banded(root, values @ turn)) * sizes @ turn.T / one.scale
        return found

    def _root_at(self, kappa2: float) -> Floats:
        if kappa2 not in self._roots:
            self._roots[kappa2] = FieldPrecision(self.block.plane, kappa2, 1.0)._root(kappa2)
        return self._roots[kappa2]

    @cached_property
    def _roots(self) -> dict[float, Floats]:
        return {}
