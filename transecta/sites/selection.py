"""Every combination of the candidates, fitted and ranked."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import product
from typing import TypeVar, get_args

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError, InputError
from transecta.progress import Progress
from transecta.ranking import akaike_weights, rank
from transecta.sites.chances import Cues, Factor, Linear, Presence
from transecta.sites.data import SiteData
from transecta.sites.distances import Sight
from transecta.sites.fit import SiteFit
from transecta.sites.model import Model
from transecta.sites.settings import Family
from transecta.sites.variables import Variables

_MOST_MODELS, _MOST_PARAMETERS = 300, 150
T = TypeVar("T")
Quantity = Callable[[SiteFit], tuple[Floats, Floats]]
"""From a fit to some estimates and their variances."""


@dataclass(frozen=True, eq=False)
class Candidates:
    """The models that the settings ask for, before any is fitted."""

    variables: Variables
    data: SiteData

    @cached_property
    def table(self) -> pd.DataFrame:
        """The variables on each visit."""
        return self.variables.table.iloc[self.data.rows].reset_index(drop=True)

    @cached_property
    def abundance(self) -> list[Linear]:
        """The formulas of abundance."""
        variables, found = self.variables, []
        for given in variables.formulas["abundance"]:
            formula = variables.with_time(given, self.table)
            for name in formula.variables:
                self.data.by_population(self.table[name], formula.field)
            found.append(Linear.of(formula, self.table.iloc[self.data.first]))
        return found

    @cached_property
    def linear_factors(self) -> dict[str, list[Factor]]:
        """The formulas of removal and of visits, where the survey has those parts."""
        data, formulas = self.data, self.variables.formulas
        found: dict[str, list[Factor]] = {}
        if data.duration is not None:
            found["removal"] = [Cues.lasting(Linear.of(one, self.table), data.duration) for one in formulas["removal"]]
        if data.is_repeated:
            found["visits"] = [Presence.of(one, self.table) for one in formulas["visits"]]
        return found

    @cached_property
    def group(self) -> Ints | None:
        """For each population, the group that shares a random effect."""
        data, asked, column = self.data, self.variables.model.random_effect, self.variables.grouping
        if asked == "none" or (asked is None and data.site.max() + 1 == len(data.site)):
            return None
        group = pd.factorize(data.by_population(self.table[column], "random_effect"))[0] if column else data.site
        if group.max() < 2:
            if asked is None:
                return None
            message, remedy = "A random effect needs at least three groups.", "Set `random_effect` to 'none'."
            raise InputError(message, remedy, field="random_effect", code="too-few-data")
        return group

    @property
    def families(self) -> tuple[Family, ...]:
        """The one that was given, or all."""
        return (self.variables.model.family,) if self.variables.model.family else get_args(Family)

    def check(self) -> None:
        """Refuse what can be refused without fitting."""
        parts: list[Sequence[Linear | Factor]] = [self.abundance, *self.linear_factors.values()]
        curves = len(self.variables.detection.models) if self.data.window else 1
        if (count := math.prod(map(len, parts)) * len(self.families) * curves) > _MOST_MODELS:
            message = f"The candidates combine into {count:,} models, and at most {_MOST_MODELS} can be fitted."
            remedy = "Choose the `family`, or settle one part's formula first."
            raise InputError(message, remedy, field="candidates", code="past-limit")
        if (size := sum(max(len(one.start) for one in some) for some in parts)) > _MOST_PARAMETERS:
            message = f"The formulas have {size:,} coefficients, and at most {_MOST_PARAMETERS} can be fitted."
            remedy = "Use fewer terms, or give a column of many classes as the `random_effect`."
            raise InputError(message, remedy, field="formula", code="past-limit")
        _ = self.group

    def select(self, progress: Progress) -> "Selection":
        """Fit them all."""
        self.check()
        detection, settings, failed = self.variables.detection, self.variables.model, {}
        factors: dict[str, list[Factor]] = {"distances": []} if self.data.window else {}
        for candidate in detection.models if self.data.window else ():
            try:
                factors["distances"].append(Sight.of(self.data, candidate, detection, self._column))
            except InputError as error:
                failed[candidate.name()] = error.problems[0].message
        factors |= self.linear_factors
        given = {"removal": settings.removal.formula, "visits": settings.visits.formula}
        combinations, fits, eligible = list(product(self.abundance, self.families, *factors.values())), [], []
        for done, (abundance, family, *chosen) in enumerate(combinations):
            parts = dict(zip(factors, chosen, strict=True))
            model = Model(abundance=abundance, factors=parts, family=family, group=self.group)  # type: ignore[arg-type]
            tick = partial(progress, done / len(combinations), "Fitting the models")
            fit = SiteFit.of(model, self.data, detection.overdispersion or 1.0, tick)
            fits.append(fit)
            is_given = all(one is factors[name][0] for name, one in parts.items() if given.get(name))
            eligible.append(is_given and (abundance is self.abundance[0] or not settings.formula))
        usable = [fit for fit, may in zip(fits, eligible, strict=True) if may and not fit.failure]
        if not usable:
            reasons = " ".join(dict.fromkeys([*failed.values(), *(fit.failure or "" for fit in fits)]))
            remedy = "Try a simpler model, or another truncation."
            raise AnalysisError(f"No model could be fitted. {reasons}", remedy, code="not-estimable")
        return Selection(self, fits, usable, failed)

    def _column(self, name: str) -> pd.Series:
        if name not in self.table:
            raise InputError(f"There is no column '{name}'.", code="column-missing")
        return self.table[name]


@dataclass(frozen=True, eq=False)
class Selection:
    """The fitted candidates, and the one that is reported."""

    candidates: Candidates
    fits: Sequence[SiteFit]
    eligible: Sequence[SiteFit]
    """Those that did not fail, and that have every formula that was given."""
    failed_curves: dict[str, str]
    """The detection functions that the distances could not support, with the reason."""

    def criterion(self, fit: SiteFit) -> float:
        """AIC, or what `detection.criterion` asks for. For AICc the sample size is the number of populations."""
        if fit.failure:
            return math.inf
        name, k, n = self.candidates.variables.detection.criterion, len(fit.theta), len(fit.data.first)
        value = -2 * fit.log_likelihood / fit.overdispersion + 2 * (k + (name == "qaic"))
        return value + (2 * k * (k + 1) / max(n - k - 1, 1e-9) if name == "aicc" else 0)

    def ranked(self, fits: Sequence[SiteFit]) -> list[SiteFit]:
        """The best first."""
        return [fits[at] for at in rank([self.criterion(one) for one in fits])]

    @cached_property
    def chosen(self) -> SiteFit:
        """The best. One without an estimate gives way only to a model that the criterion supports about as well."""
        ranked = self.ranked(self.eligible)
        close = (one for one in ranked if self.criterion(one) <= self.criterion(ranked[0]) + 2)
        return next((one for one in close if one.has_estimate), ranked[0])

    @cached_property
    def rivals(self) -> list[tuple[float, SiteFit]]:
        """The models whose doubt the errors include, with their weights: the chosen one with each detection curve."""
        model = self.chosen.model
        if self.candidates.variables.detection.uncertainty == "ignore" or not model.sight:
            return [(1.0, self.chosen)]

        def others(one: Model) -> list[object]:
            return [one.abundance, one.family, *(part for name, part in one.factors.items() if name != "distances")]

        alike = [one for one in self.eligible if others(one.model) == others(model)]
        alike = [one for one in alike if self.criterion(one) < self.criterion(self.chosen) + 14]
        alike = [one for one in alike if one is self.chosen or one.has_estimate]
        return list(zip(akaike_weights([self.criterion(one) for one in alike])[1].tolist(), alike, strict=True))

    def estimate(self, quantity: Quantity) -> tuple[Floats, Floats]:
        """Estimates and variances, with the doubt about the detection function (Buckland et al. 1997)."""
        found = [(weight, fit, *quantity(fit)) for weight, fit in self.rivals]
        value, own = next((value, variance) for _, fit, value, variance in found if fit is self.chosen)
        if self.candidates.variables.detection.uncertainty == "average":
            value = np.sum([weight * one for weight, _, one, _ in found], axis=0)
            own = np.zeros_like(own)
        variance = np.sum([weight * (spread + (one - value) ** 2) for weight, _, one, spread in found], axis=0)
        return value, np.maximum(variance, own)
