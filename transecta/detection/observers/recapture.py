"""The recapture model: each observer's chance of seeing a group, from its distance and covariates."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.detection.covariates import Coding
from transecta.detection.distances import Window
from transecta.detection.observers import histories
from transecta.detection.settings import Observers
from transecta.errors import InputError

PairedColumns = Callable[[str], tuple[pd.Series, pd.Series]]
"""Gives a column for the first observer and for the second, or raises an `InputError`."""

_CHUNK = 1 << 20
"""Cells of a design matrix that are held at once."""
_ROOTS, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sighted:
    """The groups within the truncation distances that either observer saw."""

    observers: Observers
    distance: Floats
    """In metres; with bins, the middle of the bin."""
    seen: Bools
    """By group and observer."""
    columns: PairedColumns
    metres: float = 1.0
    """The unit that the terms take distance in."""
    labels: tuple[str, str] = ("1", "2")
    """The levels of the term `observer`."""
    aliases: Mapping[str, str] | None = None
    """The headers, in lower case, that also mean `distance` or `observer`."""
    file: str | None = None

    def meaning(self, name: str) -> str | None:
        """`distance` or `observer`, where the name means one of them."""
        plain = name.strip().casefold()
        return plain if plain in ("distance", "observer") else (self.aliases or {}).get(plain)


@dataclass(frozen=True, eq=False, kw_only=True)
class RecaptureData:
    """One set of terms, coded for some groups."""

    sighted: Sighted
    coding: Coding
    values: Mapping[str, pd.Series]
    """Each covariate other than distance and observer: all the first observer's values, then the second's."""
    size: int
    """How many groups or transects `values` describe."""
    design: Floats
    """At each group's own distance: by group, observer and coefficient."""

    @classmethod
    def of(cls, sighted: Sighted, terms: Sequence[str]) -> Self:
        """Raises an `InputError` for terms that the survey or the way of working cannot support."""
        n, values = len(sighted.distance), {}
        sides = 1 if sighted.observers == "trial" else 2

        def stacked(name: str) -> pd.Series:
            if meaning := sighted.meaning(name):
                return _special(sighted, meaning, sighted.distance, sides)
            if name not in values:
                values[name] = pd.concat(sighted.columns(name)[:sides])
            return values[name]

        coding, design = Coding.of(terms, stacked, sides * n, sighted.file)
        if sighted.observers != "independent" and "observer" in map(sighted.meaning, coding.covariates):
            reason = "only the first observer's chance is fitted" if sides == 1 else "both must be taken as alike"
            raise InputError(
                f"`observer` cannot be a recapture term of a {sighted.observers} survey, where {reason}.",
                "Leave it out.",
                field="detection.candidates",
                code="settings-conflict",
            )
        data = cls(sighted=sighted, coding=coding, values=values, size=n, design=_paired(design, n, sides))
        try:
            data.on_line  # noqa: B018 (making it checks the terms)
        except InputError:
            raise InputError(
                f"The recapture terms '{' + '.join(terms)}' are undefined at distance 0, where g(0) is needed.",
                "Use terms such as `distance`, `I(distance**2)` or `spline(distance, 3)`.",
                field="detection.candidates",
                code="formula-invalid",
            ) from None
        return data

    def for_rows(self, columns: Callable[[str], pd.Series], size: int) -> Self:
        """The same terms for other rows, such as transects, whose covariates are the same for both observers."""
        values = {name: pd.concat([columns(name)] * self._sides) for name in self.values}
        return replace(self, values=values, size=size)

    @cached_property
    def profiles(self) -> tuple[Ints, Ints]:
        """A row for each distinct combination of `values`, and which combination each row has."""
        profile = np.zeros(self.size, np.int64)
        for values in self.values.values():
            for codes in pd.factorize(values)[0].reshape(self._sides, self.size):
                profile = pd.factorize(profile * (2 * self.size + 1) + codes)[0]
        return np.unique(profile, return_index=True)[1], profile

    def at(self, profile: Ints, distance: Floats) -> Floats:
        """The design of these profiles, each at its own distance: by row, observer and coefficient."""
        sides, rows = self._sides, self.profiles[0][profile]
        both = np.concatenate([rows, rows + self.size][:sides])

        def stacked(name: str) -> pd.Series:
            meaning = self.sighted.meaning(name)
            return _special(self.sighted, meaning, distance, sides) if meaning else self.values[name].iloc[both]

        return _paired(self.coding.design(stacked, len(both), self.sighted.file), len(rows), sides)

    @cached_property
    def on_line(self) -> Floats:
        """The design of each profile at distance 0."""
        count = len(self.profiles[0])
        return self.at(np.arange(count), np.zeros(count))

    def fit(self, rows: Ints, replicate: Ints, sets: int) -> "RecaptureFits":
        """Fit each data set, which holds these `rows` of the groups. `replicate` never falls."""
        seen = self.sighted.seen
        used = histories.informative(self.sighted.observers, seen[rows])
        key, count = np.unique(replicate[used] * self.size + rows[used], return_counts=True)
        owner, rows = np.divmod(key, max(self.size, 1))
        held = np.bincount(owner, minlength=sets)
        place = np.arange(len(owner)) - (held.cumsum() - held)[owner]
        design = np.zeros((sets, 2, held.max(initial=0), self.design.shape[2]))
        saw, weight = np.zeros(design.shape[:3], bool), np.zeros((sets, design.shape[2]))
        design[owner, :, place], saw[owner, :, place], weight[owner, place] = self.design[rows], seen[rows], count
        return RecaptureFits(self, *histories.maximise(self.sighted.observers, design, saw, weight))

    @property
    def _sides(self) -> int:
        return 1 if self.sighted.observers == "trial" else 2


@dataclass(frozen=True, eq=False)
class RecaptureFits:
    """A recapture model fitted to every data set. Each array has a row for each set."""

    data: RecaptureData
    coefficients: Floats
    covariance: Floats
    log_likelihood: Floats
    converged: Bools

    def logits(self, design: Floats, replicate: Ints) -> Floats:
        """Each observer's logit, for a design whose first axis goes with `replicate`."""
        return np.asarray(np.einsum("i...k,ik->i...", design, self.coefficients[replicate]))

    def chance(self, design: Floats, replicate: Ints) -> tuple[Floats, Floats]:
        """p· and its gradient."""
        p, slopes = histories.chance_counted(self.data.sighted.observers, self.logits(design, replicate))
        return p, slopes[..., :1] * design[..., 0, :] + slopes[..., 1:] * design[..., 1, :]

    def weighted(self, rows: Ints, replicate: Ints, nodes: Floats, weights: Floats) -> tuple[Floats, Floats, Floats]:
        """For each row: p· at the distances `nodes`, times the matrix `weights`; the sum of that; and its gradient."""
        sets = len(self.coefficients)
        pairs, pair = np.unique(self.data.profiles[1][rows] * sets + replicate, return_inverse=True)
        parts, gradient = np.empty((len(pairs), weights.shape[1])), np.empty((len(pairs), self.coefficients.shape[1]))
        for some, design in self._designs(pairs // sets, nodes):
            p, slopes = self.chance(design, pairs[some] % sets)
            parts[some], gradient[some] = p @ weights, weights.sum(axis=1) @ slopes
        return parts[pair], parts.sum(axis=1)[pair], gradient[pair]

    def _designs(self, profile: Ints, nodes: Floats) -> Iterator[tuple[slice, Floats]]:
        step = max(_CHUNK // (2 * len(nodes) * self.coefficients.shape[1]), 1)
        for start in range(0, len(profile), step):
            distinct, which = np.unique(profile[start : start + step], return_inverse=True)
            design = self.data.at(np.repeat(distinct, len(nodes)), np.tile(nodes, len(distinct)))
            yield slice(start, start + step), design.reshape(len(distinct), len(nodes), 2, -1)[which]


def quadrature(window: Window, cutpoints: Floats | None = None) -> tuple[Floats, Floats]:
    """Gauss–Legendre nodes, and a column for each bin with the share of the covered ground that each stands for."""
    if cutpoints is None:
        cutpoints = np.array([window.left_truncation, window.truncation])
    ends = np.union1d(cutpoints, cutpoints[0] + np.ptp(cutpoints) * np.array([0.04, 0.12, 0.25, 0.45, 0.7]))
    half = np.diff(ends)[:, None] / 2
    nodes = (ends[:-1, None] + half * (_ROOTS + 1)).ravel()
    share = (half * _WEIGHTS).ravel() * (nodes if window.transect_type == "point" else 1.0)
    in_bin = np.searchsorted(cutpoints[1:-1], nodes)[:, None] == np.arange(len(cutpoints) - 1)
    return nodes, in_bin * (share / share.sum())[:, None]


def _special(sighted: Sighted, meaning: str, distance: Floats, sides: int) -> pd.Series:
    if meaning == "distance":
        return pd.Series(np.tile(distance / sighted.metres, sides))
    return pd.Series(pd.array(sighted.labels, dtype="str").take(np.repeat(np.arange(sides), len(distance))))


def _paired(design: Floats, n: int, sides: int) -> Floats:
    """In a trial only the first observer's rows are coded, and they stand in for the second's."""
    return np.stack([design[:n], design[(sides - 1) * n :]], axis=1)
