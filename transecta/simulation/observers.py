"""Two observers on each transect of a batch, analysed under each assumption about their independence."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Ints
from transecta.citations import Methods
from transecta.design.encounters import Encounters
from transecta.design.plan import DesignPlan
from transecta.detection.correction import Correction
from transecta.detection.observers import histories
from transecta.detection.observers.candidates import curve_of, observer_candidates
from transecta.detection.observers.known import TrueObservers
from transecta.detection.observers.recapture import RecaptureData, Sighted
from transecta.detection.observers.replicates import JointChoice, fit_jointly
from transecta.detection.replicates import fit_replicates
from transecta.detection.settings import Candidate
from transecta.errors import InputError
from transecta.simulation.batch import Batch, Observation
from transecta.simulation.conventional import ConventionalObserver, fitting_cost
from transecta.simulation.scenario import Scenario


class DoubleObserver(ConventionalObserver):
    """Two observers search at once. The estimators differ only in what they assume of the groups that both missed."""

    def __init__(self, scenario: Scenario, plan: DesignPlan, confidence_level: float, pair: TrueObservers) -> None:
        super().__init__(scenario, plan, confidence_level)
        self.pair = pair
        self.choices = _choices(observer_candidates(self.settings)) if self.settings else {}
        trial = self._sighted(np.linspace(0.1, 1, 50), np.ones((50, 2), bool), np.arange(50.0) + 1)
        for terms in dict.fromkeys(one.recapture or () for one in self._all):
            RecaptureData.of(trial, terms)

    @property
    def estimators(self) -> tuple[str, ...]:
        """`conventional` counts the same groups, and takes none as missed on the transect."""
        names = (*self.choices, "conventional") if self.choices else ("known",)
        return (*names, "groups") if self.herds else names

    @property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate."""
        covered = self.plan.covered(self.window.truncation).sum() / self.plan.areas.sum()
        near = (self.scenario.population.size or 0) * covered
        fits = 2 * sum(map(fitting_cost, self._curves)) + 3 * len(self._all)
        return 5e-6 + near * 3e-7 + fits * (1e-5 + near * 2e-7)

    @property
    def methods(self) -> str:
        """How animals were detected and abundance estimated."""
        pair, fitted = self.pair, "their true chances taken as known"
        if self.choices:
            names = " | ".join(one.name() for one in next(iter(self.choices.values())))
            fitted = f"models fitted in each replicate ({names}), under point and full independence and with g(0) = 1"
        return Methods(
            f"Two observers ({pair.configuration}) detected animals from {self.plan.transect_type}s by a "
            f"{self.scenario.detection.key} curve, with g(0) of {pair.g0:g} and {pair.second_g0 or pair.g0:g}. "
            f"Unrecorded differences between groups had a standard deviation of {pair.scale_spread:g} in log σ and "
            f"{pair.g0_spread:g} in the logit of g(0). Abundance was estimated with {fitted}, the {self.variance} "
            "variance between transects and log-normal intervals.",
            "laake-2004",
        )

    def observe(self, batch: Batch, rng: np.random.Generator) -> Observation:
        """Detect, then estimate."""
        truth, configuration = self.scenario.detection, self.pair.configuration
        near = batch.encounters(truth.truncation)
        size, visibility = batch.animals.size[near.animal] if self.herds else None, rng.standard_normal(len(near))
        seen = rng.random((len(near), 2)) < self.pair.chances(truth, near.distance, size, visibility)
        if configuration == "removal":
            seen[:, 1] &= ~seen[:, 0]
        either = seen[:, 0] | seen[:, 1]
        found, seen = near.select(either), seen[either]
        within = self.window.contains(found.distance)
        groups, rows = found.select(within), np.flatnonzero(histories.counted(configuration, seen[within]))
        kept, layouts = groups.select(rows), batch.layouts
        area = layouts.effort * ((2 if layouts.transect_type == "line" else 1) * self.window.covered[0])
        corrections: dict[str, tuple[Correction, Ints | None]]
        if self.settings is None:
            p = self.pair.probability(truth, self.window, batch.animals.size[kept.animal])
            corrections = {"known": (Correction(area=area, weight=1 / p), None)}
        else:
            corrections = self._corrections(batch, groups, seen[within], rows, area)
        estimates = {name: self._estimate(batch, kept, *one, layouts.effort) for name, one in corrections.items()}
        correction, chosen = corrections[self.estimators[0]]
        if self.herds:
            counts, usable = self._counts(batch, kept, correction, chosen, layouts.effort)
            total = self._total(counts.groups(self.variance, self.scenario.poisson_factor), usable)
            estimates["groups"] = replace(total, of="groups")
        columns = {f"detected_{j + 1}": seen[:, j].astype(int) for j in (0, 1)}
        return Observation(detections=found, estimates=estimates, chosen=chosen, sighting_columns=columns)

    @property
    def _all(self) -> tuple[Candidate, ...]:
        return tuple(dict.fromkeys(one for candidates in self.choices.values() for one in candidates))

    @property
    def _curves(self) -> tuple[Candidate, ...]:
        return tuple(dict.fromkeys(map(curve_of, self.choices.get("point-independence", ()))))

    def _sighted(self, distance: Floats, seen: Bools, size: Floats) -> Sighted:
        def columns(name: str) -> tuple[pd.Series, pd.Series]:
            if name != "size" or not self.herds:
                raise InputError(
                    f"Simulated sightings have no '{name}'.",
                    "Recapture terms may use `distance` and `observer`, and `size` where animals are in groups.",
                    field="analysis.candidates",
                    code="formula-invalid",
                )
            return pd.Series(size), pd.Series(size)

        return Sighted(observers=self.pair.configuration, distance=distance, seen=seen, columns=columns)

    def _corrections(
        self, batch: Batch, groups: Encounters, seen: Bools, rows: Ints, area: Floats
    ) -> dict[str, tuple[Correction, Ints | None]]:
        """By estimator. `rows` are the groups that are counted."""
        assert self.settings is not None
        sets, criterion, uncertainty = len(batch), self.settings.criterion, self.settings.uncertainty
        replicate, size = batch.layouts.replicate[groups.transect], batch.animals.size[groups.animal].astype(float)
        sighted, counted = (
            self._sighted(self.window.binned(groups.distance), seen, size),
            (groups.distance[rows], replicate[rows], sets),
        )
        curves = fit_replicates(
            self.window,
            *counted,
            self._curves,
            covariates={"size": size[rows]},
            criterion=criterion,
            uncertainty=uncertainty,
        )
        fits = fit_jointly(
            self._all,
            lambda terms: RecaptureData.of(sighted, terms).fit(np.arange(len(groups)), replicate, sets),
            lambda one: (
                curves.only(self._curves.index(one))
                if one in self._curves
                else fit_replicates(self.window, *counted, [one])
            ),
            rows,
            replicate[rows],
        )
        # As a real survey does, a replicate fails if the second observer saw nothing that the first missed.
        added = ~seen[:, 0] | (~seen[:, 1] & (self.pair.configuration == "independent"))
        informative = np.bincount(replicate, added, sets) > 0
        found: dict[str, tuple[Correction, Ints | None]] = {}
        for name, candidates in self.choices.items():
            own = [fits[self._all.index(one)] for one in candidates]
            choice = JointChoice(own, np.where(informative, [one.score(criterion) for one in own], np.inf))
            found[name] = choice.correction(area, uncertainty), choice.chosen
        return found | {"conventional": (curves.correction(area), curves.chosen)}


def _choices(candidates: tuple[Candidate, ...]) -> dict[str, tuple[Candidate, ...]]:
    """The candidates of each estimator, the given ones first. An assumption that has none borrows their terms."""
    point, full = (tuple(one for one in candidates if one.independence == kind) for kind in ("point", "full"))
    terms = dict.fromkeys(one.recapture for one in candidates)
    each = {
        "point-independence": point or tuple(Candidate(recapture=one) for one in terms),
        "full-independence": full or tuple(Candidate(recapture=one, independence="full") for one in terms),
    }
    main = "chosen" if point and full else "point-independence" if point else "full-independence"
    return {main: candidates} | {name: own for name, own in each.items() if name != main}
