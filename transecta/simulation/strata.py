"""Surveys whose strata differ in how animals are detected, or in the detection function that is fitted."""

from dataclasses import asdict, fields, replace
from typing import Any

import numpy as np

from transecta.abundance.variance import Densities
from transecta.adaptive.design import AdaptiveDesign
from transecta.design.plan import DesignPlan
from transecta.detection.settings import MAX_FUNCTIONS, Detection, OwnDetection
from transecta.errors import InputError
from transecta.simulation.analysis import Analysis
from transecta.simulation.batch import Batch, Observation
from transecta.simulation.conventional import ConventionalObserver
from transecta.simulation.scenario import Scenario


def differs_by_stratum(scenario: Scenario) -> bool:
    """Whether the truth or the analysis does."""
    return bool(scenario.stratum_detection or (isinstance(scenario.analysis, Analysis) and scenario.analysis.by))


class StratifiedObserver:
    """Each stratum is surveyed with its own true curve. The strata are analysed together, or each alone."""

    def __init__(self, scenario: Scenario, plan: DesignPlan, confidence_level: float) -> None:
        self.labels, analysis = [str(label) for label in plan.region.labels], scenario.analysis
        _check(scenario, self.labels)
        self.truths = [scenario.stratum_detection.get(label, scenario.detection) for label in self.labels]
        self.reach, self.pooled = scenario.detection.truncation, isinstance(analysis, Analysis) and not analysis.by
        if self.pooled:
            nearest = min(self.truths, key=lambda truth: truth.truncation)
            parts = [replace(scenario, detection=nearest)]
        else:
            parts = [
                replace(
                    scenario, detection=truth, analysis=analysis if isinstance(analysis, str) else analysis.of(label)
                )
                for label, truth in zip(self.labels, self.truths, strict=True)
            ]
        self.parts = [ConventionalObserver(part, plan, confidence_level) for part in parts]

    @property
    def estimators(self) -> tuple[str, ...]:
        """Those that every stratum has."""
        return tuple(name for name in self.parts[0].estimators if all(name in part.estimators for part in self.parts))

    @property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate."""
        return sum(part.seconds for part in self.parts)

    @property
    def methods(self) -> str:
        """How animals were detected and abundance estimated."""
        if self.pooled:
            return f"The true curves differed between strata, which were analysed together. {self.parts[0].methods}"
        each = dict.fromkeys(part.methods for part in self.parts)
        return f"Each stratum had its own detection function. {' '.join(each)}"

    def request(self) -> dict[str, Any] | None:
        """The same analysis of an uploaded survey."""
        request = self.parts[0].request()
        if request is not None and not self.pooled:
            each = {
                label: OwnDetection(**{one.name: getattr(part.settings, one.name) for one in fields(OwnDetection)})
                for label, part in zip(self.labels, self.parts, strict=True)
            }
            request["inputs"]["detection"] = asdict(Detection(by="stratum", each=each))
        return request

    def observe(self, batch: Batch, rng: np.random.Generator) -> Observation:
        """Detect, then estimate. A replicate fails if the function of any stratum cannot be fitted."""
        near = batch.encounters(self.reach)
        stratum, chance = batch.layouts.stratum[near.transect], np.zeros(len(near))
        for at, truth in enumerate(self.truths):
            own = near.select(stratum == at)
            chance[stratum == at] = truth.probability(own.distance, batch.animals.size[own.animal])
        detected = rng.random(len(near)) < chance
        found = [
            part.densities(batch, near.select(detected & ((stratum == at) | self.pooled)))
            for at, part in enumerate(self.parts)
        ]
        densities = {name: _added([own[name] for own, _, _ in found]) for name in self.estimators}
        estimates = self.parts[0].totals(densities, np.all([usable for _, usable, _ in found], axis=0))
        chosen = found[0][2] if self.pooled else None
        return Observation(detections=near.select(detected), estimates=estimates, chosen=chosen)


def _added(parts: list[Densities]) -> Densities:
    """Each part has the density 0 outside its own stratum, and errors that are independent of the others'."""
    return Densities(np.sum([one.estimate for one in parts], axis=0), tuple(e for one in parts for e in one.errors))


def _check(scenario: Scenario, labels: list[str]) -> None:
    each = scenario.analysis.each if isinstance(scenario.analysis, Analysis) else None
    if scenario.terrain or scenario.observers or isinstance(scenario.design, AdaptiveDesign):
        message = "Detection by stratum cannot be simulated with terrain, two observers or an adaptive design."
        raise InputError(message, "Leave one out.", field="stratum_detection", code="settings-conflict")
    if len(labels) > MAX_FUNCTIONS:
        raise InputError(
            f"Detection can differ among at most {MAX_FUNCTIONS} strata.", field="region", code="setting-unsuited"
        )
    scenario.region.require_strata(scenario.stratum_detection, "stratum_detection")
    scenario.region.require_strata(each or (), "analysis.each")
    for label, truth in scenario.stratum_detection.items():
        if truth.truncation > scenario.detection.truncation:
            raise InputError(
                f"The stratum '{label}' is searched farther than `detection.truncation`.",
                "Give the curve that reaches farthest as `detection`, and the others in `stratum_detection`.",
                field="stratum_detection",
                code="settings-conflict",
            )
