"""Conventional distance sampling of a batch, through the estimator that real surveys use."""

from collections.abc import Mapping
from dataclasses import asdict, replace
from typing import Any

import numpy as np

from transecta.abundance.counts import TransectCounts
from transecta.abundance.variance import Densities
from transecta.arrays import Bools, Floats, Ints
from transecta.design.encounters import Encounters
from transecta.design.plan import DesignPlan
from transecta.design.route import cells_of
from transecta.detection.correction import Correction
from transecta.detection.distances import Window
from transecta.detection.replicates import ReplicateFits, fit_replicates
from transecta.detection.settings import Candidate
from transecta.errors import InputError
from transecta.simulation.analysis import Analysis
from transecta.simulation.batch import Batch, Estimates, Observation
from transecta.simulation.scenario import Scenario


class ConventionalObserver:
    """Each animal near a transect is seen with the chance g(x), and N = Σ over strata of (A/a)·Σ size/p."""

    def __init__(self, scenario: Scenario, plan: DesignPlan, confidence_level: float) -> None:
        self.scenario, self.plan, self.level = scenario, plan, confidence_level
        self.herds = scenario.population.group_size is not None
        self.variance = scenario.encounter_variance or ("P2" if plan.transect_type == "point" else "R2")
        truth, analysis = scenario.detection, scenario.analysis
        self.settings = settings = (
            analysis.settings(truth, scenario.observers) if isinstance(analysis, Analysis) else None
        )
        self.window = Window(transect_type=plan.transect_type, truncation=truth.truncation)
        if settings is not None:
            cutpoints = np.array(settings.cutpoints) if settings.cutpoints else None
            reach = {"truncation": settings.truncation, "left_truncation": settings.left_truncation}
            self.window = Window(transect_type=plan.transect_type, cutpoints=cutpoints, **reach)  # type: ignore[arg-type]
        if not self.herds and (truth.size_coefficient or any(one.covariates for one in self._candidates)):
            raise InputError(
                "Detection can depend on size only where animals are in groups.",
                "Give `population.group_size`.",
                field="population.group_size",
                code="setting-missing",
            )

    @property
    def estimators(self) -> tuple[str, ...]:
        """Herds have more. Size is not regressed on a fitted curve that itself depends on size."""
        if not self.herds:
            return ("conventional",)
        regression = () if any(candidate.covariates for candidate in self._candidates) else ("size-regression",)
        return ("conventional", "mean-size", *regression, "groups")

    @property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate."""
        population, covered = self.scenario.population, self.plan.covered(self.window.truncation).sum()
        near = (population.size or 0) * covered / self.plan.areas.sum()
        fits = sum(fitting_cost(candidate) for candidate in self._candidates)
        return 5e-6 + near * 8e-8 * (1 + 3 * self.herds) + fits * (1e-5 + near * 2e-7)

    @property
    def methods(self) -> str:
        """How animals were detected and abundance estimated."""
        names = ", ".join(candidate.name() for candidate in self._candidates)
        choice = (
            f", choosing by {self.settings.criterion.upper()}" if self.settings and len(self._candidates) > 1 else ""
        )
        if choice and self.settings and self.settings.uncertainty != "ignore":
            choice += f", with the {'doubt about' if self.settings.uncertainty == 'include' else 'average over'} them"
        fitted = f"a detection function fitted in each replicate ({names}{choice})"
        return (
            f"Animals were detected from {self.plan.transect_type}s by a {self.scenario.detection.key} curve, and "
            f"abundance was estimated with {fitted if names else 'that curve taken as known'}, the {self.variance} "
            "variance between transects and log-normal intervals."
        )

    def request(self) -> dict[str, Any] | None:
        """The same analysis of an uploaded survey."""
        if self.settings is None:
            return None
        inputs = {
            "detection": asdict(self.settings),
            "encounter_variance": self.variance,
            "poisson_factor": self.scenario.poisson_factor,
            "confidence_level": self.level,
        }
        return {"process": "abundance", "inputs": inputs}

    def observe(self, batch: Batch, rng: np.random.Generator) -> Observation:
        """Detect, then estimate."""
        truth = self.scenario.detection
        near = batch.encounters(truth.truncation)
        chance = truth.probability(near.distance, batch.animals.size[near.animal] if self.herds else None)
        seen = near.select(rng.random(len(near)) < chance)
        densities, usable, chosen = self.densities(batch, seen)
        return Observation(detections=seen, estimates=self.totals(densities, usable), chosen=chosen)

    def densities(self, batch: Batch, seen: Encounters) -> tuple[dict[str, Densities], Bools, Ints | None]:
        """Each estimator's densities from these sightings, which replicates have them, and the candidates chosen."""
        kept = seen if self.settings is None else seen.select(self.window.contains(seen.distance))
        correction, chosen = self._correct(batch, kept)
        counts, usable = self._counts(batch, kept, correction, chosen, batch.layouts.effort)
        variance = (self.variance, self.scenario.poisson_factor)
        found = {"conventional": counts.individuals(*variance)}
        if self.herds:
            found["mean-size"] = counts.individuals(*variance, "mean")
            if "size-regression" in self.estimators:
                found["size-regression"] = counts.individuals(*variance, "regression")
            found["groups"] = counts.groups(*variance)
        return found, usable, chosen

    def totals(self, densities: Mapping[str, Densities], usable: Bools) -> dict[str, Estimates]:
        """The abundance in the whole region by each estimator."""
        found = {name: self._total(one, usable) for name, one in densities.items()}
        return {name: replace(one, of="groups") if name == "groups" else one for name, one in found.items()}

    @property
    def _candidates(self) -> tuple[Candidate, ...]:
        return self.settings.models if self.settings else ()

    def _correct(self, batch: Batch, kept: Encounters) -> tuple[Correction, Ints | None]:
        layouts, truth, size = batch.layouts, self.scenario.detection, batch.animals.size[kept.animal]
        area = layouts.effort * ((2 if layouts.transect_type == "line" else 1) * self.window.covered[0])
        if self.settings is None:
            effective = truth.effective(self.window, size if truth.size_coefficient else None)
            weight = np.broadcast_to(self.window.covered[0] / effective, len(size))
            groups = self.scenario.population.group_size
            g = truth.probability(kept.distance, np.array([groups.mean])) if groups else None
            return Correction(area=area, weight=weight, g=g), None
        fits = self._fit(batch, kept, self.window, kept.distance)
        return fits.correction(area), fits.chosen

    def _fit(self, batch: Batch, kept: Encounters, window: Window, distance: Floats) -> ReplicateFits:
        assert self.settings is not None
        replicate, covariates = batch.layouts.replicate[kept.transect], {"size": batch.animals.size[kept.animal]}
        choice: dict[str, Any] = {"criterion": self.settings.criterion, "uncertainty": self.settings.uncertainty}
        return fit_replicates(
            window, distance, replicate, len(batch), self.settings.models, covariates=covariates, **choice
        )

    def _counts(
        self, batch: Batch, kept: Encounters, correction: Correction, chosen: Ints | None, effort: Floats | None = None
    ) -> tuple[TransectCounts, Bools]:
        """The corrected counts, and which replicates have a detection function and some ground in every stratum."""
        strata = len(self.plan.polygons)
        counts = TransectCounts(
            replicates=len(batch),
            strata=strata,
            cell=cells_of(batch.layouts, strata),
            effort=effort,
            transect=kept.transect,
            size=batch.animals.size[kept.animal],
            **vars(correction),
        )
        return counts, np.asarray(
            (counts.over_transects(counts.area) > 0).all(axis=1) & (chosen is None or chosen >= 0)
        )

    def _estimate(
        self, batch: Batch, kept: Encounters, correction: Correction, chosen: Ints | None, effort: Floats | None = None
    ) -> Estimates:
        counts, usable = self._counts(batch, kept, correction, chosen, effort)
        return self._total(counts.individuals(self.variance, self.scenario.poisson_factor), usable)

    def _total(self, densities: Densities, usable: Bools) -> Estimates:
        total = densities.total(self.plan.areas)

        def kept(values: Floats) -> Floats:
            return np.where(usable & np.isfinite(values), values, np.nan)

        with np.errstate(over="ignore", invalid="ignore"):
            lower, upper = total.interval(self.level)
        return Estimates(
            estimate=kept(total.estimate), se=kept(np.sqrt(total.variance)), lower=kept(lower), upper=kept(upper)
        )


def fitting_cost(candidate: Candidate) -> float:
    """Relative to a plain half-normal."""
    key = 7.0 if candidate.has_shape else 0.5 if candidate.key == "uniform" else 1.0
    terms = len(candidate.orders) if candidate.orders else 1.3 * (candidate.adjustment != "none")
    return key * (1 + 4 * terms) * (1 + 3 * len(candidate.covariates))
