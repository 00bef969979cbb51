"""An uploaded elevation raster, and the checks that it can be trusted for a survey."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyproj
import shapely

from transecta.arrays import Floats
from transecta.errors import InputError
from transecta.layers import Layer
from transecta.notices import Fix, Notice
from transecta.survey import Survey
from transecta.terrain.ground import Ground, HeightUnit, Viewing
from transecta.units import METRES

HIGHEST = 9_000.0
"""Metres above which no land lies."""
NO_DATA_CODES = (-9999.0, -32767.0, -32768.0, -99999.0)
CELLS_PER_TRUNCATION = 3
STATIONS = 2000
STEEPEST_MEDIAN = 55.0
"""Degrees. Few mountains have a median slope above 40°."""
_SPELLINGS = {
    "m": ("m", "metre", "metres", "meter", "meters"),
    "ft": ("ft", "foot", "feet", "us survey foot", "us survey feet", "ftus", "us-ft", "foot_us", "international foot"),
    "cm": ("cm", "centimetre", "centimetres", "centimeter", "centimeters"),
    "km": ("km", "kilometre", "kilometres", "kilometer", "kilometers"),
}
_NAME_THE_UNIT = "Give `terrain.height_unit`: one of m, ft, cm and km."


@dataclass(frozen=True, eq=False)
class Terrain:
    """The ground that a survey was made on, and how the observer looked over it."""

    layer: Layer
    """A raster of heights, in any coordinate system."""
    viewing: Viewing = field(default_factory=Viewing)
    height_unit: HeightUnit | None = None
    """The unit of the heights. By default the one that the raster declares, or else metres, with a warning."""

    @property
    def file(self) -> str:
        """What to call the raster in messages."""
        return self.layer.file or self.layer.name

    def metres(self) -> float:
        """Metres in one unit of height."""
        raster = self.layer.raster()
        if self.height_unit:
            return METRES[self.height_unit]
        if raster.unit:
            if unit := _unit_named(raster.unit):
                return METRES[unit]
            raise InputError(
                f"The raster's values are in '{raster.unit[:40]}', which is not a known unit of height.",
                f"Check that it is an elevation model. {_NAME_THE_UNIT}",
                file=self.file,
                code="unit-missing",
            )
        if not (raster.frame.is_local or raster.frame.is_geographic):
            axis = pyproj.CRS.from_user_input(raster.frame.crs).axis_info[0]
            if axis.unit_conversion_factor != 1:
                raise InputError(
                    f"The raster's map unit is the {axis.unit_name}, and it does not say what its heights are in.",
                    _NAME_THE_UNIT,
                    file=self.file,
                    code="unit-missing",
                )
        return 1.0

    def under(self, survey: Survey, reach: float) -> Ground:
        """The ground in the survey's frame, refused if it cannot serve for strips that reach `reach` metres."""
        places = stations(survey)
        assert survey.frame is not None
        middle = (places.min(axis=0) + places.max(axis=0)) / 2
        ground = Ground(
            raster=self.layer.raster(),
            frame=survey.frame,
            near=(middle[0], middle[1]),
            metres=self.metres(),
            viewing=self.viewing,
        )
        self.check(ground, places, reach, "the transects")
        return ground

    def check(self, ground: Ground, places: Floats, reach: float, what: str) -> None:
        """Refuse a raster that lacks heights at `places` (which sample `what`), or has impossible ones near them."""
        unknown = np.isnan(ground.heights(places))
        if unknown.any():
            raise self.not_covering(f"{max(unknown.mean(), 0.01):.0%} of {what}", reach)
        least, most = ground.extremes(places, reach)
        if least in NO_DATA_CODES or max(-least, most) > 1e7:
            raise InputError(
                f"The elevation model holds the value {most if most > 1e7 else least:g} near {what}, which looks like "
                "a code for missing data.",
                "Declare it as the raster's no-data value, and fill any gaps within the strips.",
                file=self.file,
                code="value-impossible",
            )
        if most * ground.metres > HIGHEST and not self.height_unit:
            raise InputError(
                f"The elevation model rises to {most * ground.metres:,.0f} m near {what}, higher than any mountain, so "
                "its heights are probably in feet or centimetres.",
                _NAME_THE_UNIT,
                file=self.file,
                code="unit-missing",
            )

    def not_covering(self, what: str, truncation: float) -> InputError:
        """The refusal of a raster that lacks heights where they are needed."""
        return InputError(
            f"The elevation model has no heights for {what}.",
            f"Upload one without gaps that reaches {truncation:g} m beyond every transect, and check the coordinate "
            "systems of both.",
            file=self.file,
            code="places-apart",
        )

    def doubts(self, ground: Ground, places: Floats, truncation: float) -> Iterator[Notice]:
        """Warnings about the raster's unit and cell size, judged at some places in the study area."""
        raster = ground.raster
        if not (self.height_unit or raster.unit):
            yield Notice(
                "height-unit-read",
                "The elevation model does not declare the unit of its heights, so they were taken as metres. "
                "Give `terrain.height_unit` to confirm or change that.",
                subject=self.file,
                fix=Fix("The heights are in metres", {"terrain": {"height_unit": "m"}}),
            )
        elif self.height_unit and raster.unit and _unit_named(raster.unit) != self.height_unit:
            yield Notice(
                "height-unit-read",
                f"The elevation model says that its heights are in '{raster.unit[:40]}', but they were taken as "
                f"{self.height_unit}, as `terrain.height_unit` asks.",
                subject=self.file,
            )
        elif ground.metres != 1:
            yield Notice(
                "height-unit-read",
                f"The elevation model's heights were converted to metres from {self.height_unit or raster.unit}.",
                subject=self.file,
            )
        if (cell := max(ground.cell_sides)) > truncation / CELLS_PER_TRUNCATION * 1.001:
            yield Notice(
                "elevation-coarse",
                f"The elevation model is too coarse for the truncation distance: its cells are {cell:.3g} m wide "
                f"and the strips reach {truncation:.3g} m. It smooths away slopes, so density may be too low. Use "
                f"cells of {truncation / CELLS_PER_TRUNCATION:.3g} m or less.",
                subject=self.file,
            )
        slope = math.degrees(math.acos(min(1.0, 1 / float(np.nanmedian(ground.surface_ratios(places))))))
        if slope > STEEPEST_MEDIAN:
            yield Notice(
                "height-unit-doubtful",
                f"Half of the ground surveyed is steeper than {slope:.0f}°, which is rare on Earth. If the "
                "heights are in feet or centimetres, give `terrain.height_unit`.",
                subject=self.file,
            )


def stations(survey: Survey) -> Floats:
    """Up to a few thousand places along a survey's transects."""
    survey.require_course("An elevation model", "terrain")
    geometry = survey.transects.geometry
    if geometry is None or survey.frame is None or (shapely.is_missing(geometry) | shapely.is_empty(geometry)).any():
        raise InputError(
            "An elevation model can be used only if every transect has a place on the map.",
            "Upload the survey with a `transects` file, or leave `terrain` out and record each line's `left_width` and "
            "`right_width`.",
            field="terrain",
            code="geometry-missing",
        )
    dense = shapely.segmentize(geometry, shapely.length(geometry).sum() / STATIONS or 1.0)
    places = shapely.get_coordinates(dense)
    return places[:: max(len(places) // STATIONS, 1)]


def _unit_named(name: str) -> str | None:
    return next((unit for unit, spellings in _SPELLINGS.items() if name.strip().casefold() in spellings), None)
