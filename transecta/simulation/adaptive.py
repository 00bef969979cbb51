"""Simulated adaptive surveys, estimated by the code that real ones use."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from transecta.adaptive.design import AdaptiveDesign
from transecta.adaptive.estimators import AdaptiveCounts, g0_ratio
from transecta.adaptive.layouts import SHAPES, circles
from transecta.adaptive.walk import Walk, walk
from transecta.arrays import Bools, Floats, Ints
from transecta.design.encounters import Encounters
from transecta.design.plan import DesignPlan
from transecta.detection.distances import Window
from transecta.detection.replicates import ReplicateFits, fit_replicates
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.simulation.batch import Batch, Estimates, Observation
from transecta.simulation.conventional import ConventionalObserver
from transecta.simulation.scenario import Scenario
from transecta.tables import Table


@dataclass(frozen=True, eq=False)
class _BothCurves:
    """For each replicate: μ and ν, their gradients, and the covariance of the line's, the points' and g(0)'s errors."""

    effective: Floats
    gradient: Floats
    covariance: Floats
    df: Floats
    line: ReplicateFits | None = None


class _WhenAsked(Mapping[str, Table]):
    """One table, made only for the batch whose replicate is mapped."""

    def __init__(self, label: str, make: Callable[[], Table]) -> None:
        self._makers = {label: make}

    def __getitem__(self, label: str) -> Table:
        return self._makers[label]()

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


class AdaptiveObserver(ConventionalObserver):
    """Walks each leg by the design's rule. The points' curve is fitted from the same candidates as the lines'."""

    def __init__(self, scenario: Scenario, plan: DesignPlan, confidence_level: float, design: AdaptiveDesign) -> None:
        super().__init__(scenario, plan, confidence_level)
        self.design, self.circle = design, Window(transect_type="point", truncation=design.point_detection.truncation)
        west, south, east, north = plan.region.bounds
        if 2 * self.circle.truncation > min(east - west, north - south):
            raise InputError(
                "A point count is wider than the region.",
                "Give every length in the same unit as the region.",
                field="design.point_detection.truncation",
                code="setting-unsuited",
            )
        if scenario.detection.size_coefficient or design.point_detection.size_coefficient:
            raise InputError(
                "An adaptive design is simulated with detection that does not depend on size.",
                field="design",
                code="settings-conflict",
            )
        if any(candidate.covariates for candidate in self._candidates):
            raise InputError(
                "An adaptive design is simulated without covariates.",
                field="analysis.candidates",
                code="settings-conflict",
            )
        if self.settings and self.settings.uncertainty != "ignore":
            raise InputError(
                "An adaptive design is simulated with the chosen models taken as right.",
                "Set `model_uncertainty` to 'ignore'.",
                field="analysis.model_uncertainty",
                code="settings-conflict",
            )

    @property
    def estimators(self) -> tuple[str, ...]:
        """Where the counts overlap, `length-weighted` is the lines alone."""
        return ("length-weighted", "pooled", "lines" if SHAPES[self.design.layout].replaces else "mark-recapture")

    @property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate."""
        return super().seconds * (2 + 2 * max(1.0, self.circle.truncation / self.scenario.detection.truncation))

    @property
    def methods(self) -> str:
        """How animals were detected and abundance estimated."""
        design = self.design
        return (
            f"{super().methods} After {design.trigger.detections} sightings within {design.trigger.within:g} of each "
            f"other along a line, the observer made a point count in the {design.layout} layout, with a "
            f"{design.point_detection.key} curve of its own."
        )

    def request(self) -> dict[str, Any] | None:
        """The same analysis of an uploaded survey."""
        request = super().request()
        if request is None or self.settings is None:
            return None
        point = Detection(
            truncation=self.circle.truncation, candidates=self.settings.models, criterion=self.settings.criterion
        )
        inputs = request["inputs"] | {"layout": self.design.layout, "point_detection": asdict(point)}
        return {"process": "adaptive-abundance", "inputs": inputs}

    def observe(self, batch: Batch, rng: np.random.Generator) -> Observation:
        """Walk, then estimate."""
        design, truth, radius = self.design, self.scenario.detection, self.circle.truncation
        near = batch.encounters(max(truth.truncation, radius))
        walked = walk(
            near.leg,
            near.along,
            near.offset,
            batch.layouts.leg_length,
            line_detection=lambda distance: design.g0 * truth.probability(distance),
            point_detection=design.point_detection.probability,
            radius=radius,
            layout=design.layout,
            trigger=design.trigger,
            rng=rng,
        )
        rows = np.concatenate([walked.from_line, walked.from_point])
        order, blank = np.argsort(near.leg[rows], kind="stable"), np.full(len(walked.from_line), np.nan)
        seen = near.select(rows[order])
        point, ahead, twice = (
            np.append(blank, part)[order] for part in (walked.point, walked.ahead, walked.seen_twice)
        )
        from_point = np.isfinite(point)
        distance = np.hypot(np.nan_to_num(ahead), seen.offset)
        kept = from_point | self.window.contains(distance)
        trials = (ahead > 0) & self.window.contains(seen.distance)
        records = distance[kept], from_point[kept], np.where(trials, twice, np.nan)[kept]
        estimates, chosen = self._estimates(batch, walked, seen.select(kept), *records)
        columns = {"distance": distance, "point_count": point + 1}
        if design.layout == "overlapping":
            columns |= {"angle": np.degrees(np.arctan2(seen.offset, ahead)) % 360, "seen_twice": twice}
        return Observation(
            detections=seen,
            estimates=estimates,
            chosen=chosen,
            sighting_columns=columns,
            features=_WhenAsked("Point counts", lambda: self._circles(batch, walked)),
        )

    def _estimates(
        self, batch: Batch, walked: Walk, seen: Encounters, distance: Floats, from_point: Bools, twice: Floats
    ) -> tuple[dict[str, Estimates], Ints | None]:
        """`twice` is 1 or 0 for the sightings that are trials of the line, and NaN for the others."""
        layouts, owner = batch.layouts, batch.layouts.replicate[seen.transect]
        both = self._fit_both(distance, from_point, owner, len(batch))
        counts = AdaptiveCounts(
            layout=self.design.layout,
            radius=self.circle.truncation,
            width=2 * float(self.window.covered[0]),
            length=layouts.effort,
            points=np.bincount(layouts.leg_transect[walked.point_line], minlength=len(layouts)).astype(float),
            from_point=from_point,
            effective=both.effective[owner, from_point.astype(int)],
            gradient=both.gradient[owner, from_point.astype(int)],
        )
        pooled = counts.pooled(both.effective[layouts.replicate], both.gradient[layouts.replicate])
        found = [counts.length_weighted(), pooled]
        if "lines" in self.estimators:
            found.append(counts.lines())
        else:
            g0, gradient, both.covariance[:, -1, -1] = self._g0(batch, seen, twice, both)
            found.append(found[0].over(g0[owner], gradient[owner]))
        chosen = both.line.chosen if both.line else None
        totals = (
            self._estimate(batch, seen, replace(one, covariance=both.covariance, df=both.df), chosen) for one in found
        )
        return dict(zip(self.estimators, totals, strict=True)), chosen

    def _fit_both(self, distance: Floats, from_point: Bools, owner: Ints, sets: int) -> _BothCurves:
        windows, df = (self.window, self.circle), np.full(sets, np.inf)
        if self.settings is None:
            known = [self.scenario.detection.effective(self.window), self.design.point_detection.effective(self.circle)]
            return _BothCurves(np.tile(np.ravel(known), (sets, 1)), np.zeros((sets, 2, 1)), np.zeros((sets, 1, 1)), df)
        kinds, models, criterion = (~from_point, from_point), self.settings.models, self.settings.criterion
        line, point = (
            fit_replicates(window, distance[rows], owner[rows], sets, models, criterion=criterion)
            for window, rows in zip(windows, kinds, strict=True)
        )
        k = line.covariance.shape[-1]
        size = k + point.covariance.shape[-1] + 1
        df = np.fmin(line.df, point.df) if SHAPES[self.design.layout].replaces else line.df
        both = _BothCurves(
            np.full((sets, 2), np.nan), np.zeros((sets, 2, size)), np.zeros((sets, size, size)), df, line
        )
        for kind, (fits, columns) in enumerate([(line, slice(k)), (point, slice(k, -1))]):
            own, covered = owner[kinds[kind]], windows[kind].covered[0]
            both.effective[own, kind], both.gradient[own, kind, columns] = (part * covered for part in fits.probability)
            both.covariance[:, columns, columns] = fits.covariance
        return both

    def _g0(self, batch: Batch, seen: Encounters, twice: Floats, both: _BothCurves) -> tuple[Floats, Floats, Floats]:
        fits, size = both.line, both.covariance.shape[-1]
        trials, replicate = seen.select(np.isfinite(twice)), batch.layouts.replicate
        g, slopes = self.scenario.detection.probability(trials.distance), np.zeros((len(trials), size))
        if fits is not None:
            curves = fits.curves_for(None, np.zeros(len(trials), int), replicate[trials.transect])
            g, slopes[:, : curves.parameters] = curves.at(trials.distance)
        g0, gradient, variance = g0_ratio(twice[np.isfinite(twice)], g, slopes, trials.transect, replicate, len(batch))
        gradient[:, -1] = 1.0
        return g0, gradient, np.nan_to_num(variance)

    def _circles(self, batch: Batch, walked: Walk) -> Table:
        layouts = batch.layouts
        legs = layouts.legs[walked.point_line]
        forward = (legs[:, 2:] - legs[:, :2]) / layouts.leg_length[walked.point_line, None]
        shapes = circles(
            legs[:, :2] + walked.point_along[:, None] * forward, forward, self.circle.truncation, self.design.layout
        )
        replicate = layouts.replicate[layouts.leg_transect[walked.point_line]]
        return Table(pd.DataFrame({"replicate": replicate}), shapes, self.plan.region.frame)
