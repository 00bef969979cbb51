"""Design-based estimates for zones, each from the effort and the sightings that lie in it."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import shapely

from transecta.abundance.design import design_estimates
from transecta.abundance.differences import Difference, differences_in
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import Amount, DesignEstimates, Encounter, Level
from transecta.abundance.settings import Estimation
from transecta.arrays import Bools, Floats, Geometries
from transecta.citations import Methods
from transecta.detection.correction import Correction
from transecta.detection.interface import FittedDetection
from transecta.errors import InputError
from transecta.estimates import interval_columns
from transecta.notices import Notice
from transecta.survey import Survey
from transecta.tables import Table
from transecta.wording import listed
from transecta.zones import Zones

ZONE_METHODS = Methods(
    "The density in each zone came from the effort and the sightings within it, with the detection function of the "
    "whole survey. Its interval is analytic."
)
_ENOUGH = 10


@dataclass(frozen=True, kw_only=True)
class InZone:
    """The estimates for one zone."""

    individuals: Amount
    """Their density in the zone, and their abundance in the `area` of `encounters`."""
    groups: Amount
    """The same for groups."""
    encounters: Encounter
    """The zone's area, effort and sightings."""


@dataclass(frozen=True, kw_only=True)
class ZoneEstimates(InZone):
    """The estimates for one zone, overall and by the values of other columns."""

    by: dict[str, InZone]
    """For each value of the `by` columns that has effort in the zone."""


def check_zones(survey: Survey, zones: Zones) -> dict[str, shapely.Geometry]:
    """The outline of each zone. Refuses a survey that has no places, or none in any zone."""
    if survey.frame is None or survey.transects.geometry is None:
        message = "Results for zones need the places of the transects, and this survey has none."
        remedy = "Upload it with their coordinates, or give each transect's zone in a column and use `by`."
        raise InputError(message, remedy, field="zones", code="geometry-missing")
    outlines = survey.strata.geometry
    shapes = zones.shapes(survey.frame, None if outlines is None else shapely.union_all(outlines))
    if not any(shapely.intersects(shape, survey.transects.geometry).any() for shape in shapes.values()):
        message, remedy = "No transect lies in any zone.", "Check the coordinate system of the zones."
        raise InputError(message, remedy, field="zones", code="setting-unsuited")
    return shapes


def estimate_zones(
    fitted: FittedDetection, estimation: Estimation, zones: Zones, compared: Sequence[str]
) -> tuple[dict[str, ZoneEstimates], list[Difference], list[Notice]]:
    """The estimates of the zones that have effort, the differences within each, and warnings."""
    survey, level = fitted.survey, fitted.reported.confidence_level
    shapes, ground = check_zones(survey, zones), _Ground(survey)
    assert survey.frame
    found, differences, notes = {}, list[Difference](), list(zones.warnings(survey.frame))
    for name, shape in shapes.items():
        share, seen, doubts = ground.within(shape)
        if not share.any():
            notes.append(Notice("zone-few-data", f"No transect lies in '{name}', so it has no estimate.", subject=name))
            continue
        part, correction = _part(fitted, share, seen, _areas(survey, shape, share, estimation))
        own = estimation
        if estimation.stratification == "replicates" and len(np.unique(part.transects.stratum)) < 2:
            own = replace(estimation, stratification="repeats")
        design = design_estimates(part, correction, own, confidence_level=level)
        every: list[DesignEstimates | Level] = [design, *design.by.values()]
        whole, *by = (
            InZone(individuals=one.individuals.total, groups=one.groups.total, encounters=one.encounters.total)
            for one in every
        )
        found[name] = ZoneEstimates(**vars(whole), by=dict(zip(design.by, by, strict=True)))
        notes += [one.about(f"For the zone '{name}': ", name) for one in (*doubts, *_warnings(part, whole, own))]
        for column in compared:
            with suppress(InputError):  # The column may have only one value in this zone.
                pairs = differences_in(EstimationPlan.of(part, own), correction, column, level, [])
                differences += [
                    replace(one, within={"zone": name} | one.within) for one in pairs if "stratum" not in one.within
                ]
    if survey.strata.geometry is None:
        text = "The survey has no outline, so each zone counts with its whole area, even beyond the surveyed ground."
        notes.append(Notice("zone-area-assumed", text))
    return found, differences, notes


def zones_table(survey: Survey, zones: dict[str, ZoneEstimates]) -> Table | None:
    """The effort, sightings and individuals of each zone."""
    rows, has_by = [], any(zone.by for zone in zones.values())
    for name, zone in zones.items():
        for value, one in [("", zone), *zone.by.items()]:
            seen, amount = one.encounters, one.individuals
            row = {
                "zone": name,
                **({"by": value} if has_by else {}),
                "area": seen.area or np.nan,
                "effort": seen.effort,
            }
            row |= {"transects": seen.n_transects, "n": seen.n}
            rows.append(
                row | interval_columns("density", amount.density) | interval_columns("abundance", amount.abundance)
            )
    if not rows:
        return None
    data, names = pd.DataFrame(rows), survey.unit_names()
    numbers = data.columns.difference(["zone", "by", "transects", "n"])
    units = {column: names[kind] for column in numbers if (kind := column.partition("_")[0]) in names}
    return Table(data.astype(dict.fromkeys(numbers, float)), units=units)


class _Ground:
    """Where the effort and the sightings lie. A sighting lies at the nearest place on its transect."""

    def __init__(self, survey: Survey) -> None:
        assert survey.transects.geometry is not None
        self.shapes: Geometries = survey.transects.geometry
        self.on, self.length = survey.sightings.transect, shapely.length(self.shapes)
        lines, position = self.length > 0, survey.sightings.position
        self.middle = self.shapes.copy()
        self.middle[lines] = shapely.line_interpolate_point(self.shapes[lines], 0.5, normalized=True)
        placed = np.zeros(len(self.on), bool) if position is None else np.isfinite(position).all(axis=1)
        self.can_cut = lines & (np.bincount(self.on, ~placed, len(lines)) == 0) & (position is not None)
        self.place, rows = self.middle[self.on], self.can_cut[self.on]
        if position is not None:
            course = self.shapes[self.on[rows]]
            along = shapely.line_locate_point(course, shapely.points(position[rows]))
            self.place[rows] = shapely.line_interpolate_point(course, along)
        if (lines & ~self.can_cut).any():
            # Were only the lines without sightings cut, the effort would depend on what was seen.
            self.can_cut[:], self.place = False, self.middle[self.on]

    def within(self, zone: shapely.Geometry) -> tuple[Floats, Bools, list[Notice]]:
        """The share of each transect in the zone, the sightings in it, and a warning if lines could not be cut."""
        shapely.prepare(zone)
        whole = shapely.intersects(zone, self.middle).astype(float)
        cut, lines = whole.copy(), self.length > 0
        cut[lines] = shapely.length(shapely.intersection(self.shapes[lines], zone)) / self.length[lines]
        share = np.where(self.can_cut, cut, whole)
        seen = shapely.intersects(zone, self.place) & (share[self.on] > 0)
        if np.abs(share - cut) @ self.length <= 0.2 * (cut @ self.length):
            return share, seen, []
        text = (
            "Lines cross its edge, and not every sighting has a position. Each line was taken to lie where its middle "
            "is, so the estimate holds much ground outside the zone or lacks much inside. Upload the positions, or "
            "the lines in short segments."
        )
        return share, seen, [Notice("zone-lines-uncut", text)]


def _areas(survey: Survey, zone: shapely.Geometry, share: Floats, estimation: Estimation) -> Floats:
    """The zone's area in each stratum. Without their outlines, it is shared among them as its effort is."""
    if survey.strata.geometry is not None:
        return np.asarray(shapely.area(shapely.intersection(survey.strata.geometry, zone)))
    if estimation.stratification != "places":
        return np.full(len(survey.strata), zone.area)
    effort = np.bincount(survey.transects.stratum, survey.transects.effort * share, len(survey.strata))
    return np.asarray(zone.area * effort / effort.sum())


def _part(fitted: FittedDetection, share: Floats, seen: Bools, areas: Floats) -> tuple[Survey, Correction]:
    survey, rows = fitted.survey, share > 0
    transects = replace(survey.transects, length=survey.transects.length * np.where(rows, share, 1))
    part = replace(survey, transects=transects, strata=replace(survey.strata, area=areas))
    whole = fitted.correction.of_sightings(np.flatnonzero(seen))
    gradient = None if whole.area_gradient is None else (whole.area_gradient * share[:, None])[rows]
    return part.with_sightings(seen).with_effort(rows), replace(
        whole, area=(whole.area * share)[rows], area_gradient=gradient
    )


def _warnings(part: Survey, found: InZone, estimation: Estimation) -> Iterator[Notice]:
    seen, strata = found.encounters, part.strata
    if min(seen.n, seen.n_transects) < _ENOUGH:
        text = f"The estimate is rough, since its sightings number {seen.n} and its transects {seen.n_transects}."
        yield Notice("zone-few-data", text)
    missed = (np.bincount(part.transects.stratum, minlength=len(strata)) == 0) & (
        strata.area > 0.01 * strata.area.sum()
    )
    if missed.any() and estimation.stratification == "places":
        yield Notice(
            "stratum-unsurveyed", f"Its part in {listed(strata.label[missed])} has no effort, and is left out."
        )
