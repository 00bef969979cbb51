"""The factor of detection that distances give. The curves and their integrals are those of `transecta.detection`."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.detection import likelihood
from transecta.detection.batch import curve_form, fit_candidate
from transecta.detection.covariates import Coding
from transecta.detection.distances import Distances, Window
from transecta.detection.optimiser import SCALE_BOUNDS, SHAPE_BOUNDS, SHAPE_TOLERANCE, TOO_FEW
from transecta.detection.settings import Candidate, Detection
from transecta.errors import InputError
from transecta.sites.chances import LARGEST_EFFECT, Scored, Scorer, by_visit
from transecta.sites.data import Detections, SiteData

_CHECKED = np.linspace(0, 1, 31)
"""The fractions of the truncation distance at which an adjusted curve may not rise."""
_TINY = 1e-300


@dataclass(frozen=True, eq=False, kw_only=True)
class Sight:
    """A detection function whose scale depends on the site or the visit."""

    label: str
    candidate: Candidate
    coding: Coding
    window: Window
    metres: float
    """The survey's unit of distance."""
    form: likelihood.Form
    profile: Ints
    """For each visit, its row of the form's design."""
    start: Floats

    @classmethod
    def of(
        cls, data: SiteData, candidate: Candidate, detection: Detection, columns: Callable[[str], pd.Series]
    ) -> Self:
        """The distances alone choose the adjustment terms, and give the starting values."""
        window, found = data.window, data.detections
        assert window is not None and found.distance is not None
        coding, design = Coding.of(candidate.covariates, columns, len(data.rows))
        fault = coding.fault
        if candidate.key == "gamma" and not found.distance.all():
            fault = "The gamma key gives no chance to a sighting at distance 0."
        if fault:
            raise InputError(fault, field="detection.candidates", code="not-estimable")
        profiles, profile = coding.distinct(design)
        owner = np.zeros(len(found.visit), np.int64)
        alone = Distances.gathered(window, found.distance, owner, 1, profiles, profile[found.visit])[0]
        fits = fit_candidate(
            alone, candidate, criterion=detection.criterion, overdispersion=detection.overdispersion or 1.0
        )
        if not fits.ok[0] and (fits.status[0] == TOO_FEW or not candidate.covariates):
            message = "The distances are too few for this curve, or they give it a spike at zero."
            raise InputError(message, field="detection.candidates", code="not-estimable")
        start = fits.parameters[0, : fits.n_parameters[0]]
        if not fits.ok[0] or np.abs(start).max(initial=0) > 3:  # The counts may settle what the distances leave open.
            start = np.zeros(len(start))
            start[: candidate.key != "uniform"] = math.log(0.5)
        return cls(
            label=candidate.name(int(fits.terms[0])),
            candidate=candidate,
            coding=coding,
            window=window,
            metres=data.survey.units.distance_metres,
            form=curve_form(candidate, profiles, int(fits.terms[0])),
            profile=profile,
            start=start,
        )

    @cached_property
    def bounds(self) -> Floats:
        """As for a fit to distances alone."""
        bounds, scales = np.tile([-LARGEST_EFFECT, LARGEST_EFFECT], (len(self.start), 1)), self.form.design.shape[1]
        bounds[: min(scales, 1)] = SCALE_BOUNDS
        bounds[scales : scales + self.candidate.has_shape] = SHAPE_BOUNDS
        return bounds

    def chance(self, theta: Floats) -> tuple[Floats, Floats]:
        """For each visit, the log of the mean of g between the truncation distances, and its gradient."""
        every = np.arange(len(self.form.design))
        near = np.full(len(every), self.window.measure.edges[0])
        logs, slopes = self._logged(*self._integrals(theta, every, near, np.ones(len(every))))
        return logs[self.profile], slopes[self.profile]

    def scorer(self, detections: Detections) -> Scorer:
        """Each detection has the integral over its bin, or the density at its distance in the survey's unit."""
        assert detections.distance is not None
        window, edges = self.window, self.window.measure.edges
        values, value = np.unique(detections.distance, return_inverse=True)
        cells, cell = np.unique(self.profile[detections.visit] * len(values) + value, return_inverse=True)
        profile, distance = cells // len(values), values[cells % len(values)]
        summing = by_visit(detections.visit, detections.number, len(self.profile), cell)
        number, u, constant = np.bincount(cell, detections.number), distance / window.truncation, 0.0
        if window.cutpoints is None:
            rings = np.log(np.where(u > 0, u, 1e-3)) if window.transect_type == "point" else 0.0
            constant = float(np.sum(number * (rings - math.log(window.truncation / self.metres))))
        bin = None if window.cutpoints is None else window.bin_of(distance, window.cutpoints)

        def score(theta: Floats) -> Scored:
            if bin is None:
                logs, slopes = self._logged(*self.curve(theta, profile, u))
            else:
                logs, slopes = self._logged(*self._integrals(theta, profile, edges[bin], edges[bin + 1]))
            return Scored(*self.chance(theta), float(number @ logs) + constant, summing @ slopes)

        return score

    def curve(self, theta: Floats, profile: Ints, u: Floats) -> tuple[Floats, Floats]:
        """The curve g at fractions of the truncation distance, and its gradient."""
        return likelihood.curves(self.form, theta[None].copy(), np.zeros(len(u), np.int64), profile, u)

    def shares(self, theta: Floats, cutpoints: Floats) -> Floats:
        """For each profile, the share of its detections that is expected in each bin."""
        u, profiles = cutpoints / self.window.truncation, len(self.form.design)
        profile = np.repeat(np.arange(profiles), len(u) - 1)
        parts = self._integrals(theta, profile, np.tile(u[:-1], profiles), np.tile(u[1:], profiles))[0]
        parts = np.maximum(parts, _TINY).reshape(profiles, -1)
        return parts / parts.sum(axis=1, keepdims=True)

    def penalty(self, theta: Floats) -> tuple[float, Floats]:
        """What keeps an adjusted curve from rising or from falling below 0, and its gradient."""
        if not len(self.form.orders):
            return 0.0, np.zeros(len(theta))
        scales = self.form.design @ theta[: self.form.design.shape[1]]
        g, slopes = self.curve(theta, np.full(len(_CHECKED), scales.argmax()), _CHECKED)
        excess = np.maximum(np.append(np.diff(g), -g[-1]), 0) / SHAPE_TOLERANCE
        return float(excess @ excess), 2 * excess @ np.vstack([np.diff(slopes, axis=0), -slopes[-1]]) / SHAPE_TOLERANCE

    def _integrals(self, theta: Floats, profile: Ints, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        sets = np.zeros(len(profile), np.int64)
        return likelihood.integrals(self.form, self.window.measure, theta[None].copy(), sets, profile, lower, upper)

    def _logged(self, values: Floats, gradients: Floats) -> tuple[Floats, Floats]:
        values = np.maximum(values, _TINY)
        return np.log(values * self._per_ground), gradients * ((values > _TINY) / values)[:, None]

    @cached_property
    def _per_ground(self) -> float:
        return float(self.window.unit / self.window.covered[0])
