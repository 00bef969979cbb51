"""The covariance between the densities of strata and of subsets of a survey, which every comparison needs.

Each density has the variance that `design_estimates` gives it. Two densities covary through the parameters that they
share (detection and multipliers), and through the transects that both were counted on.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
from scipy.sparse.csgraph import connected_components

from transecta.abundance.counts import TransectCounts
from transecta.abundance.design import subset_counts, survey_counts, with_multipliers
from transecta.abundance.plan import EstimationPlan, Subset
from transecta.abundance.variance import Densities, Separate, Source, Uncertain
from transecta.arrays import Bools, Floats, Ints
from transecta.detection.correction import Correction
from transecta.errors import InputError
from transecta.estimates import satterthwaite


@dataclass(frozen=True, eq=False)
class JointError:
    """An error that is independent of all others. It adds loadings·loadingsᵀ to the covariance of its cells."""

    source: Source
    cells: Ints
    """For each row of the loadings: subset·strata + stratum."""
    loadings: Floats
    df: Floats
    """For each cell."""

    @cached_property
    def variance(self) -> Floats:
        """That of each cell."""
        return np.asarray(np.sum(self.loadings**2, axis=1))


@dataclass(frozen=True, eq=False, kw_only=True)
class JointDensities:
    """The density of individuals in each subset (a row) and stratum (a column), with the errors that join them."""

    plan: EstimationPlan
    estimate: Floats
    sightings: Floats
    covered: Floats
    """The area searched, in the survey's unit; 0 where a subset has no effort in a stratum."""
    transects: Floats
    poisson: Floats
    """The variance that each density would have if the animals were scattered at random."""
    errors: tuple[JointError, ...]

    @classmethod
    def of(cls, plan: EstimationPlan, correction: Correction, subsets: Sequence[Subset]) -> Self:
        """The densities of these subsets. Those that will be compared may not share any sighting."""
        return cls.of_counts(plan, survey_counts(plan, correction), subsets)

    @classmethod
    def of_counts(cls, plan: EstimationPlan, whole: TransectCounts, subsets: Sequence[Subset]) -> Self:
        """The same from counts. The `sightings` of the subsets choose among those of the counts."""
        estimation, strata = plan.estimation, len(plan.survey.strata)
        sizes, place = (estimation.group_size, estimation.pool_group_size), _places(plan)
        densities, sums, residuals = [], [], np.zeros((len(subsets), len(place)))
        for at, subset in enumerate(subsets):
            counts, rows = subset_counts(plan, whole, subset)
            densities.append(
                with_multipliers(plan, counts.individuals(plan.estimator, estimation.poisson_factor, *sizes))
            )
            each = counts.weight * (counts.size if sizes[0] == "observed" else 1.0)
            counted = counts.per_transect(each)
            values = (counts.per_transect(), counts.area, None, counted, counts.per_transect(each**2))
            sums.append(np.concatenate([counts.over_transects(one) for one in values]))
            excess = _excess(counted, counts.efforts, counts.cell, plan.estimator == "P2")
            residuals[at, plan.survey.transects.unit[rows]] = excess
        sightings, covered, transects, total, squares = np.stack(sums, axis=1)
        estimate = np.concatenate([one.estimate for one in densities])
        errors = [*_between_transects(plan, densities, residuals, transects, place), *_others(densities, strata)]
        return cls(
            plan=plan,
            estimate=estimate,
            sightings=sightings,
            covered=covered,
            transects=transects,
            poisson=squares * (estimate / np.where(total > 0, total, 1)) ** 2,
            errors=tuple(errors),
        )

    def resampled(self, densities: Floats) -> Self:
        """The same estimates with the covariance of their resamples, given by replicate, subset and stratum."""
        values = densities.reshape(len(densities), -1)
        known = np.isfinite(values)
        count = np.maximum(known.sum(axis=0), 2)
        centred = np.where(known, values - np.nansum(values, axis=0) / count, 0.0) / np.sqrt(count - 1)
        df = np.broadcast_to(np.maximum(self.transects - 1, 1), self.estimate.shape).ravel()
        return replace(self, errors=(JointError("encounter_rate", np.arange(len(df)), centred.T, df),))

    def totals(self, subsets: Sequence[int], strata: Bools) -> Floats:
        """For each subset, the coefficients of the cells in its density over these strata.

        The strata have the same weights in all of the subsets, so that a shift of effort cannot look like a change.
        """
        if self.plan.estimation.stratification == "replicates" and strata.sum() > 1:
            message = "Totals over strata that are replicates cannot be compared."
            raise InputError(
                message, "Set `stratification` to 'repeats'.", field="stratification", code="settings-conflict"
            )
        coefficients = np.zeros((len(subsets), *self.estimate.shape))
        weights = self.plan.weights((self.covered[list(subsets)].sum(axis=0) * strata)[None])
        coefficients[np.arange(len(subsets)), list(subsets)] = weights
        return coefficients.reshape(len(subsets), -1)

    def area(self, strata: Bools) -> float:
        """The area that a density over these strata applies to, in the survey's unit; NaN where unknown."""
        return self.plan.total_area(strata) / self.plan.survey.units.area_square_metres

    def combined(self, coefficients: Floats) -> Uncertain:
        """Σ coefficient·density for each row of coefficients, with Satterthwaite's degrees of freedom."""
        parts: dict[Source, Floats] = {}
        variances, dfs = [np.zeros(len(coefficients))], [np.ones(len(coefficients))]
        for error, own in self._involved(coefficients):
            variance = np.sum((own @ error.loadings) ** 2, axis=1)
            shares = own**2 * error.variance
            variances.append(variance)
            dfs.append((shares.sum(axis=1) + 1e-200) / (shares @ (1 / error.df) + 1e-300))
            parts[error.source] = parts.get(error.source, 0.0) + variance
        return Uncertain(coefficients @ self.estimate.ravel(), parts, satterthwaite(variances, dfs))

    def covariance(self, coefficients: Floats, source: Source | None = None) -> Floats:
        """The covariance between those sums, from all sources or from one."""
        found = np.zeros((len(coefficients), len(coefficients)))
        for error, own in self._involved(coefficients):
            if source in (None, error.source):
                loadings = own @ error.loadings
                found += loadings @ loadings.T
        return found

    def _involved(self, coefficients: Floats) -> Iterator[tuple[JointError, Floats]]:
        used = np.asarray(coefficients.any(axis=0))
        return ((error, coefficients[:, error.cells]) for error in self.errors if used[error.cells].any())


def _places(plan: EstimationPlan) -> Ints:
    """For each transect, its number in the order on the ground. Strata that are not places share their transects."""
    transects = plan.survey.transects
    apart = plan.estimation.stratification == "places"
    place = np.empty(transects.count, np.int64)
    place[transects.unit[plan.order]] = pd.factorize((transects.unit if apart else transects.label)[plan.order])[0]
    return place


def _excess(count: Floats, effort: Floats, stratum: Ints, per_effort: bool) -> Floats:
    """How far each transect's count, or its rate, lies above what its stratum's gives it."""
    if per_effort:
        count, effort = count / effort, np.ones(len(effort))
    return count - effort * np.bincount(stratum, count)[stratum] / np.bincount(stratum, effort)[stratum]


def _between_transects(
    plan: EstimationPlan, densities: Sequence[Densities], residuals: Floats, transects: Floats, place: Ints
) -> Iterator[JointError]:
    """The plan's estimator gives each variance, and the transects' residuals give the correlations."""
    own = [error for one in densities for error in one.errors[:1] if isinstance(error, Separate)]
    variance, df = np.concatenate([one.variance for one in own]), np.concatenate([one.df for one in own])
    stratum, strata = plan.survey.transects.stratum[plan.survey.transects.first_rows], variance.shape[1]
    as_poisson = (transects < 2) | (plan.estimator == "poisson")
    apart = plan.estimation.stratification == "places"
    for together in np.split(np.arange(strata), strata if apart else 1):
        units = np.flatnonzero(np.isin(stratum, together))
        subset, within = np.nonzero(variance[:, together] > 0)
        if not len(subset):
            continue
        cells, column = subset * strata + together[within], np.unique(place[units], return_inverse=True)[1]
        loadings = np.zeros((len(cells), column.max() + 1))
        for at, h in enumerate(together):
            rows, mine = np.flatnonzero(within == at), stratum[units] == h
            loadings[np.ix_(rows, column[mine])] = residuals[np.ix_(subset[rows], units[mine])]
        if plan.estimator[0] in "SO":
            loadings = np.diff(loadings, axis=1)
        alone = np.asarray(as_poisson.ravel()[cells] | ~loadings.any(axis=1))
        loadings = np.hstack([loadings * ~alone[:, None], np.eye(len(cells))[:, alone]])
        loadings *= np.sqrt(variance.ravel()[cells] / np.sum(loadings**2, axis=1))[:, None]
        # Cells without a transect in common are independent, and each brings its own degrees of freedom.
        present = (loadings != 0).astype(float)
        count, group = connected_components(present @ present.T > 0, directed=False)
        for rows in (group == one for one in range(count)):
            kept = loadings[rows][:, np.flatnonzero(present[rows].sum(axis=0))]
            yield JointError("encounter_rate", cells[rows], kept, df.ravel()[cells[rows]])


def _others(densities: Sequence[Densities], strata: int) -> Iterator[JointError]:
    """Each subset estimates its own group size. All other parameters are the same for every subset."""
    cells = np.arange(len(densities) * strata).reshape(-1, strata)
    for alike in zip(*(one.errors[1:] for one in densities), strict=True):
        shared, root = [], None
        for own, error in zip(cells, alike, strict=True):
            if isinstance(error, Separate):
                for h in np.flatnonzero(error.variance[0] > 0):
                    yield JointError(error.source, own[[h]], np.sqrt(error.variance[:, [h]]), error.df[0, [h]])
                continue
            if root is None or error.source == "group_size":
                values, vectors = np.linalg.eigh(error.covariance.reshape(error.covariance.shape[-2:]))
                root = vectors * np.sqrt(np.maximum(values, 0.0))
            shared.append(error.gradient[0] @ root)
            if error.source == "group_size":
                yield JointError(error.source, own, shared.pop(), np.full(strata, error.df[0]))
        if shared:
            yield JointError(alike[0].source, cells.ravel(), np.vstack(shared), np.full(cells.size, alike[0].df[0]))
