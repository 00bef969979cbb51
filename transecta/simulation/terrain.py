"""Simulated surveys on uneven ground: animals are detected by slant distance, and every estimator is tried."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from transecta.arrays import Floats, Ints
from transecta.design.encounters import Encounters
from transecta.design.layouts import Layouts
from transecta.design.plan import DesignPlan
from transecta.design.route import cells_of
from transecta.design.settings import LineDesign
from transecta.detection.correction import Correction
from transecta.detection.curves import Curves, pooled
from transecta.detection.distances import Availability, Window
from transecta.detection.replicates import Probability, ReplicateFits
from transecta.simulation.batch import Batch, Estimates, Observation
from transecta.simulation.conventional import ConventionalObserver
from transecta.simulation.scenario import Scenario
from transecta.terrain.beams import along_straight_lines, around_points
from transecta.terrain.fit import availability
from transecta.terrain.staircase import STAIRCASES, staircase_shares
from transecta.terrain.sweep import look, sweep

BINS = 32
"""The bins of slant distance. Distance on the map has twice as many."""


@dataclass(frozen=True, eq=False, kw_only=True)
class _Covered:
    """For each transect of a batch: the area in view by slant distance, that of each side, and the widest reach."""

    area: Floats
    sides: Floats
    farthest: Floats


class TerrainObserver(ConventionalObserver):
    """An animal is seen with the chance g(r), where r is its slant distance from abeam on the transect."""

    def __init__(self, scenario: Scenario, plan: DesignPlan, confidence_level: float) -> None:
        assert scenario.terrain is not None
        self.ground = scenario.terrain.ground(plan, scenario.detection.truncation)
        super().__init__(scenario, plan, confidence_level)
        self.ground.viewing.require_reach(self.window.truncation)

    @property
    def estimators(self) -> tuple[str, ...]:
        """Those on map distances need distances from zero, and the staircases need lines."""
        if self.window.left_truncation:
            return ("terrain",)
        return ("terrain", "conventional", *(STAIRCASES if self.plan.transect_type == "line" else ()))

    @property
    def seconds(self) -> float:
        """Roughly the processor time for one replicate."""
        effort, legs = self.plan.effort.sum(), self.plan.candidates
        design = self.scenario.design
        contours = self._is_profile and isinstance(design, LineDesign) and design.angle % 180 == 0
        stations = legs if contours else 4 * effort / self.window.truncation + legs
        beams = 48 * effort if self.plan.transect_type == "point" else 2 * stations
        return 2 * super().seconds + 2e-4 + 2e-6 * beams

    @property
    def methods(self) -> str:
        """How animals were detected and abundance estimated."""
        hidden = ", and not where the ground hid them" if self.ground.viewing.line_of_sight else ""
        return (
            f"{super().methods} Detection was by slant distance{hidden}. The estimator `terrain` integrates the curve "
            "over the ground; the others take it as a curve of distance on the map, out to the widest strip."
        )

    def request(self) -> None:
        """A replicate's files hold no elevation model."""

    def observe(self, batch: Batch, rng: np.random.Generator) -> Observation:
        """Detect, then estimate."""
        truth, layouts = self.scenario.detection, batch.layouts
        near = batch.encounters(truth.truncation)
        legs = layouts.legs[near.leg]
        part = near.along / np.maximum(layouts.leg_length[near.leg], 1e-300)
        foot = legs[:, :2] + (legs[:, 2:] - legs[:, :2]) * part[:, None]
        rise, visible = look(self.ground, foot, np.column_stack([near.x, near.y]), self.window.truncation)
        slant = np.nan_to_num(np.hypot(near.distance, rise), nan=2 * truth.truncation)
        seen = visible & (rng.random(len(near)) < truth.probability(slant, batch.animals.size[near.animal]))
        kept, covered = seen & self.window.contains(slant), self._cover(layouts)
        estimate, chosen = self._by_slant(batch, near.select(kept), slant[kept], covered)
        others = self._on_map(batch, near.select(kept), covered) if len(self.estimators) > 1 else []
        inclination = np.degrees(np.arctan2(rise[seen], near.distance[seen]))
        return Observation(
            detections=near.select(seen),
            estimates=dict(zip(self.estimators, [estimate, *others], strict=True)),
            chosen=chosen,
            sighting_columns={"slant_distance": slant[seen], "inclination": inclination},
        )

    @property
    def _is_profile(self) -> bool:
        return bool(self.ground.raster.values.shape[0] == 1)

    def _cover(self, layouts: Layouts) -> _Covered:
        """Each leg has a strip of its own, as it has for the animals. A layout that is not redrawn is swept once."""
        reach, fixed = self.window.truncation, "design" not in self.scenario.redraw or self.plan.fixed is not None
        legs = layouts.legs[: layouts.first_leg[1]] if fixed else layouts.legs
        if layouts.transect_type == "point":
            beams = around_points(legs[:, :2])
        else:
            contours = self._is_profile and np.allclose(legs[:, 0], legs[:, 2], 0, 1e-6 * reach)
            beams = along_straight_lines(legs[:, :2], legs[:, 2:], np.inf if contours else reach / 4)
        swept = sweep(beams, self.ground, reach, len(legs))
        area = swept.area.reshape(len(legs), BINS, swept.area.shape[1] // BINS).sum(axis=2)
        area[beams.piece[swept.missing]] = np.nan
        sides = np.bincount(2 * beams.piece + (beams.side > 0), swept.within, 2 * len(legs)).reshape(-1, 2)
        farthest = np.zeros(len(legs))
        np.maximum.at(farthest, beams.piece, swept.farthest)
        source = np.arange(len(layouts.legs)) % max(len(legs), 1)
        first = np.searchsorted(layouts.leg_transect, np.arange(len(layouts)))
        return _Covered(
            area=np.add.reduceat(area[source], first),
            sides=np.add.reduceat(sides[source], first),
            farthest=np.maximum.reduceat(farthest[source], first),
        )

    def _by_slant(
        self, batch: Batch, kept: Encounters, slant: Floats, covered: _Covered
    ) -> tuple[Estimates, Ints | None]:
        strata = len(self.plan.polygons)
        cell, by_transect = cells_of(batch.layouts, strata), availability(np.nan_to_num(covered.area), self.window)
        nodes, weights = by_transect.nodes, np.zeros((len(batch) * strata, len(by_transect.nodes)))
        np.add.at(weights, cell, by_transect.weights)
        counts = np.bincount(cell[kept.transect], minlength=len(weights)).reshape(-1, strata).astype(float)
        g = self.scenario.detection.probability(nodes)
        ground = pooled(Availability(nodes, weights.reshape(len(batch), strata, -1)), counts, g)
        curves, fits = self._curves(batch, kept, replace(self.window, availability=ground), slant, np.ones(len(batch)))
        p = partial(Curves.average, ground=Availability(nodes, weights), row=cell[kept.transect])
        area = by_transect.weights.sum(axis=1) + 0 * covered.area[:, 0]  # A gap in the heights fails the replicate.
        correction, chosen = _correction(area, p, curves, fits), fits.chosen if fits else None
        return self._estimate(batch, kept, correction, chosen, by_transect.weights @ g), chosen

    def _on_map(self, batch: Batch, kept: Encounters, covered: _Covered) -> list[Estimates]:
        """Distances are divided by their replicate's widest reach, so that all replicates share one window."""
        layouts, owner = batch.layouts, batch.layouts.replicate[kept.transect]
        widest = np.full(len(batch), 1e-9 * self.window.truncation)
        np.maximum.at(widest, layouts.replicate, covered.farthest)
        np.maximum.at(widest, owner, kept.distance)
        reach, edges = widest[layouts.replicate], np.linspace(0, 1, 2 * BINS + 1)
        if layouts.transect_type == "point":
            areas, shares = [np.pi * reach**2 * layouts.effort], np.tile(np.diff(edges**2), (len(batch), 1, 1))
        else:
            widths = np.split(covered.sides / (layouts.effort * reach)[:, None], layouts.first[1:-1])
            shares = np.array([np.vstack([np.diff(edges), staircase_shares(one.ravel(), edges)]) for one in widths])
            areas = [2 * reach * layouts.effort, *[covered.sides.sum(axis=1)] * len(STAIRCASES)]
        window = Window(transect_type=layouts.transect_type, truncation=1.0)
        curves, fits = self._curves(batch, kept, window, kept.distance / widest[owner], widest)
        ground = [Availability.from_histogram(edges, shares[:, at]) for at in range(len(areas))]
        corrections = (
            _correction(area, partial(Curves.average, ground=own, row=owner), curves, fits)
            for area, own in zip(areas, ground, strict=True)
        )
        return [self._estimate(batch, kept, one, fits.chosen if fits else None) for one in corrections]

    def _curves(
        self, batch: Batch, kept: Encounters, window: Window, distance: Floats, unit: Floats
    ) -> tuple[Curves, ReplicateFits | None]:
        """The sightings' curves, fitted or known, for distances in each replicate's `unit`."""
        if self.settings is not None:
            fits = self._fit(batch, kept, window, distance)
            return fits.curves, fits
        size, truth = batch.animals.size[kept.animal], self.scenario.detection
        owner = batch.layouts.replicate[kept.transect]

        def curve(rows: Ints, x: Floats) -> tuple[Floats, Floats]:
            g = truth.probability(unit[owner[rows], None] * x, size[rows, None])
            return g, np.zeros((*g.shape, 0))

        sizes = np.unique(size * (truth.size_coefficient != 0), return_inverse=True)[1]
        return Curves(curve=curve, kind=sizes * len(batch) + owner, parameters=0), None


def _correction(area: Floats, p: Probability, curves: Curves, fits: ReplicateFits | None) -> Correction:
    return fits.correction(area, p) if fits else Correction(area=area, weight=1 / p(curves)[0])
