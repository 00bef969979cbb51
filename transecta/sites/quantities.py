"""The estimates that follow from the fitted models: means over sites, totals, chances and each site's abundance."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse, stats
from scipy.special import expit, logit

from transecta.arrays import Bools, Floats
from transecta.estimates import Estimate
from transecta.sites.chances import Linear
from transecta.sites.data import SiteData
from transecta.sites.fit import SiteFit
from transecta.sites.results import AreaTotal, Coefficient, SiteMeans, Totals
from transecta.sites.selection import Selection


@dataclass(frozen=True, eq=False)
class Quantities:
    """Everything here counts individuals. Where groups were detected, it is their number times their mean size."""

    selection: Selection
    level: float

    @property
    def data(self) -> SiteData:
        """The visits."""
        return self.selection.chosen.data

    @cached_property
    def group_size(self) -> Estimate | None:
        """The mean size of the groups, unless each animal was detected by itself."""
        if (sizes := self.data.sizes) is None:
            return None
        return Estimate.lognormal(sizes.mean(), sizes.var(ddof=min(len(sizes) - 1, 1)) / len(sizes), self.level)

    def individuals(self, groups: Floats, variance: Floats) -> tuple[Floats, Floats]:
        """Numbers of groups as numbers of animals."""
        if (size := self.group_size) is None:
            return groups, variance
        return groups * size.estimate, variance * size.estimate**2 + (groups * (size.se or 0)) ** 2

    def sums(self, weights: Floats | sparse.csr_array, matrix: Floats, further: Floats | float = 0) -> list[Estimate]:
        """For each row of `weights`, the weighted sum of the densities at the rows of a design."""

        def summed(fit: SiteFit) -> tuple[Floats, Floats]:
            density, slopes = fit.density(matrix)
            return weights @ density, fit.variance(weights @ (density[:, None] * slopes)) + further

        values, variances = self.individuals(*self.selection.estimate(summed))
        return [Estimate.lognormal(*one, self.level) for one in zip(values, variances, strict=True)]

    def means(self, time: int | None = None) -> SiteMeans:
        """Over the sites that were counted at one time, or at all."""
        data, fit = self.data, self.selection.chosen
        among = np.ones(len(data.first), bool) if time is None else data.time[data.first] == time
        abundance = density = present = None
        if fit.has_estimate:
            weights = np.array([data.area * among, among]) / among.sum()
            abundance, density = self.sums(weights, fit.model.abundance.matrix)
        if {"distances", "visits"} <= set(data.parts):  # The distances may settle this though abundance is open.
            present = self._present(among)
            present = present if fit.is_bounded(self.level) or (present.cv or math.inf) < 0.5 else None
        return SiteMeans(
            sites=len(np.unique(data.site[among])),
            mean_count=self._mean_count(among),
            mean_abundance=abundance,
            mean_density=None if data.ground is None else density,
            density_present=present,
        )

    def strata_totals(self) -> Totals | None:
        """Each stratum's area times the mean density of its sites at the last time, if all areas are known.

        The sites are a sample of the stratum, so the variance between their expected densities is added.
        """
        data, fit, strata = self.data, self.selection.chosen, self.data.survey.strata
        is_last = data.time[data.first] == data.time.max()
        members = (data.stratum == np.arange(len(strata))[:, None]) & is_last
        sites, area = members.sum(axis=1), strata.area / data.survey.units.area_square_metres
        if data.ground is None or not fit.has_estimate or not (area > 0).all() or not sites.all():
            return None
        density = fit.density(fit.model.abundance.matrix)[0]
        between = area**2 * np.array([density[own].var() / max(own.sum() - 1, 1) for own in members])
        weights = members * (area / sites)[:, None]
        further = np.r_[between.sum(), between]
        total, *each = self.sums(np.vstack([weights.sum(axis=0), weights]), fit.model.abundance.matrix, further)
        return Totals(
            total=area_total(total, area.sum()),
            strata=dict(zip(strata.label, map(area_total, each, area), strict=True)) if len(each) > 1 else {},
            time=data.times[-1] if data.times else None,
        )

    def chances(self) -> dict[str, Estimate]:
        """The mean over the visits of each factor of detection, and of their product, with logit intervals."""
        parts = self.data.parts

        def averaged(fit: SiteFit) -> tuple[Floats, Floats]:
            each = [fit.chance(*some) for some in (*((name,) for name in parts), parts)]
            gradients = np.array([chance @ slopes / len(chance) for chance, slopes in each])
            return np.array([chance.mean() for chance, _ in each]), fit.variance(gradients)

        found = zip((*parts, "overall"), *self.selection.estimate(averaged), strict=True)
        return {name: self._chance(value, variance) for name, value, variance in found}

    def coefficients(self) -> tuple[Coefficient, ...]:
        """The parameters of the chosen model, as its formulas name them."""
        fit, found = self.selection.chosen, []
        model, theta, covariance = fit.model, fit.theta, fit.covariance

        def add(part: str, name: str, scale: str, value: float, variance: float) -> None:
            estimate = Estimate.normal(value, variance, self.level)
            found.append(Coefficient(part=part, name=name, scale=scale, value=estimate))

        for part, linear in {"abundance": model.abundance, **model.factors}.items():
            at = model.places[part]
            if isinstance(linear, Linear):
                values, spread = linear.design.named(theta[at], covariance[at, at])
                for name, value, variance in zip(linear.design.names, values, np.diag(spread), strict=True):
                    add(part, name, "log" if part == "abundance" else "logit", value, variance)
        if sight := model.sight:
            at, scales = model.places["distances"], sight.form.design.shape[1]
            back = np.eye(len(sight.start))
            back[:scales, :scales] = sight.coding.to_named[:scales, :scales]
            values = back @ theta[at]
            values[: min(scales, 1)] += math.log(sight.window.truncation / sight.metres)
            names = [(name, "log of the scale") for name in sight.coding.names[:scales]]
            names += [("shape", "log")] * sight.candidate.has_shape
            names += [(f"{sight.candidate.adjustment}({order})", "linear") for order in sight.form.orders]
            for label, value, variance in zip(names, values, np.diag(back @ covariance[at, at] @ back.T), strict=True):
                add("distances", *label, value, variance)
        family = ("k", "log") if model.family == "negative-binomial" else ("share of extra zeros", "logit")
        for place, label in (("family", family), ("spread", ("standard deviation of the random effect", "log"))):
            for one in range(len(theta))[model.places[place]]:
                add("abundance", *label, theta[one], covariance[one, one])
        return tuple(found)

    def at_sites(self) -> dict[str, Floats]:
        """For each population, what its covariates lead one to expect, and its number given its own counts.

        The error includes that of the parameters. The interval is of a negative binomial above the largest count.
        """
        data, chosen = self.data, self.selection.chosen

        def given_counts(fit: SiteFit) -> tuple[Floats, Floats]:
            (mean, variance), steps = fit.likelihood.animals(fit.theta), 1e-5 * np.eye(len(fit.theta))
            slopes = np.array([fit.likelihood.animals(fit.theta + step)[0] - mean for step in steps]).T / 1e-5
            return mean, variance + fit.variance(slopes)

        mean, variance = self.selection.estimate(given_counts)
        least = np.maximum.reduceat(data.counts, data.first)
        more = np.maximum(mean - least, 1e-9)
        share = np.clip(more / np.maximum(variance, 1e-300), 1e-9, 1 - 1e-6)
        ends = least + stats.nbinom.ppf(
            [[0.5 - self.level / 2], [0.5 + self.level / 2]], more * share / (1 - share), share
        )
        size = self.group_size.estimate if self.group_size else 1.0
        found = {"abundance": mean, "se": np.sqrt(variance), "lower": ends[0], "upper": ends[1]}
        expected = self.selection.estimate(lambda fit: (fit.density(chosen.model.abundance.matrix)[0], 0 * mean))[0]
        return {"expected": expected * data.area * size} | {
            name: one * size / data.passes for name, one in found.items()
        }

    def _mean_count(self, among: Bools) -> Estimate:
        """A ratio of animals to visits, with the variance between sites."""
        data = self.data
        animals = np.bincount(data.site[among], np.add.reduceat(data.counts, data.first)[among])
        visits = np.bincount(data.site[among], (np.bincount(data.population) * data.passes)[among])
        ratio, n = animals.sum() / visits.sum(), int(np.count_nonzero(visits))
        variance = np.sum((animals - ratio * visits) ** 2) / visits.sum() ** 2 * n / (n - 1) if n > 1 else math.nan
        value, spread = self.individuals(np.array(ratio), np.array(variance))
        return Estimate.lognormal(float(value), float(spread), self.level, max(n - 1, 1))

    def _present(self, among: Bools) -> Estimate:
        data = self.data
        weights = (among / among.sum() / np.bincount(data.population))[data.population]

        def present(fit: SiteFit) -> tuple[Floats, Floats]:
            (density, slopes), (chance, own) = fit.density(fit.model.abundance.matrix), fit.chance("visits")
            terms = weights * density[data.population] * chance
            return terms.sum(), fit.variance(terms @ (slopes[data.population] + own))

        value, variance = self.individuals(*self.selection.estimate(present))
        return Estimate.lognormal(float(value), float(variance), self.level)

    def _chance(self, value: float, variance: float) -> Estimate:
        if not 0 < value < 1 - 1e-6:
            return Estimate.between(value, math.sqrt(variance), None, None)
        on_logit = Estimate.normal(logit(value), variance / (value * (1 - value)) ** 2, self.level)
        return Estimate.between(value, math.sqrt(variance), expit(on_logit.lower), expit(on_logit.upper))


def area_total(abundance: Estimate, area: float) -> AreaTotal:
    """An abundance with its density."""
    return AreaTotal(area=float(area), abundance=abundance, density=abundance.scaled(1 / float(area)))
