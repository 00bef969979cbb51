"""Everything that a density surface is made from, and the checks that need no fit."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import get_args

import numpy as np
import pandas as pd
import shapely

from transecta import limits, tables
from transecta.abundance.design import design_estimates
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.results import DesignEstimates
from transecta.abundance.settings import Estimation
from transecta.arrays import Floats, Ints
from transecta.covariates.attachment import Covariate, Places
from transecta.detection.correction import Correction
from transecta.detection.dispatch import check_survey, fit_survey
from transecta.detection.interface import MappableDetection
from transecta.detection.settings import Detection
from transecta.detection.target import Target
from transecta.errors import InputError, require_one_of
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.geometry.spacing import cell_size_of
from transecta.geostat.factorisation import MOST_EXACT_SAMPLES
from transecta.layers import Layer
from transecta.notices import Fix, Notice
from transecta.plot_abundance.searched import SearchedPlots
from transecta.plot_abundance.settings import Sightability
from transecta.progress import Progress, silent
from transecta.segments import KEEP_WHOLE, Segments, line_lengths
from transecta.surface.areas import strata_are_mapped
from transecta.surface.barrier import barrier_shape, surveyed_area
from transecta.surface.cell_areas import read_cell_areas
from transecta.surface.classes import Classes
from transecta.surface.correlation import USE_LATENT
from transecta.surface.of_plots import MappedPlots
from transecta.surface.selection import fit_design
from transecta.surface.settings import SurfaceSettings
from transecta.surface.times import MapTimes
from transecta.surface.variables import Variables
from transecta.survey import Survey
from transecta.terrain.elevation import Terrain
from transecta.terrain.fit import fit_on_terrain, prepare_on_terrain
from transecta.units import AreaUnit
from transecta.visits import merge_visits, merged_rows, names_in
from transecta.zones import Zones

VISIT_ROW = "visit_row"
"""The key of the sightings' measure that holds their row of effort from before the visits were merged."""
_QUICK_SEGMENTS = 20_000
"""Up to this many segments, their covariates are read before the work starts."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceRequest:
    """The arguments of `fit_density_surface` that say what to map and how."""

    detection: Detection
    target: Target = field(default_factory=Target)
    settings: SurfaceSettings
    cell_size: float | None = None
    region: Layer | None = None
    """Polygons to clip the cells to, instead of the survey's region."""
    cell_layer: Layer | None = None
    area_column: str | None = None
    area_unit: AreaUnit | None = None
    covariates: Sequence[Covariate] = ()
    zones: Zones | None = None
    terrain: Terrain | None = None
    barrier: Layer | None = None
    sightability: Sightability | None = None
    estimation: Estimation = field(default_factory=Estimation)
    confidence_level: float = 0.95

    def grid_for(self, survey: Survey) -> Grid:
        """The cells. Where there is no region, the latent field maps the area that the transects span."""
        frame, size = require_map(survey), self.cell_size
        if self.cell_layer is not None:
            xy = self.cell_layer.points(frame)
            size = cell_size_of(xy, has_areas=self.area_column is not None) if size is None else size
            return Grid.on_points(xy[:, 0], xy[:, 1], size)
        if self.region is not None:
            return Grid.over(shapely.union_all(shapely.make_valid(self.region.geometries(frame, "polygons"))), size)
        if (region := survey_region(survey)) is None and not self.settings.is_latent:
            remedy = "Upload the survey with a `region`, or give `grid.region` or `grid.layer`."
            raise InputError("There is no region to lay a grid over.", remedy, field="grid", code="geometry-missing")
        return Grid.over(surveyed_area(survey, self.barrier) if region is None else region, size)


@dataclass(frozen=True, eq=False, kw_only=True)
class SurfaceInputs(SurfaceRequest):
    """A request with its survey, which is already filtered, and its grid."""

    survey: Survey
    grid: Grid
    warnings: Sequence[Notice] = ()
    """About the filter."""
    times: MapTimes | None = None
    classes: Classes | None = None
    """With them, `survey` has each row of effort once for each class."""
    plots: MappedPlots | None = None
    """Where the survey is one of counts without distances."""
    formula_was_filled_in: bool = False
    """Whether `settings.formula` is the latent field's default."""
    unmerged: tuple[Survey, Ints] | None = None
    """Once visits are merged: the survey as it was, and the row that each of its rows of effort became part of."""

    @property
    def frame(self) -> Frame:
        """The coordinate system of the survey and the grid."""
        return require_map(self.survey)

    @cached_property
    def segments(self) -> Segments:
        """All the segments, before any is dropped."""
        require_map(self.survey)
        shapes = self.survey.transects.geometry
        assert shapes is not None
        if self.settings.segments:
            self.survey.require_course("Cutting `segments`", "segments")
        if self.settings.segments and not line_lengths(shapes).any():
            message = "The transects are points or plots, which cannot be cut."
            raise InputError(
                message,
                "Leave out `segments`: each of them is one.",
                field="segments",
                code="lines-uncuttable",
                fix=KEEP_WHOLE,
            )
        return Segments.cut(shapes, self.settings.segments)

    @cached_property
    def segment_classes(self) -> Ints:
        """The position of each segment's class; 0 without classes."""
        if self.classes is None:
            return np.zeros(len(self.segments), np.int64)
        return self.classes.positions(self.survey.transect_column(self.classes.column))[self.segments.transect]

    @cached_property
    def size_groups(self) -> Ints | None:
        """A number for each segment's class and time, where these have their own expected size of group."""
        if self.times is None or not self.times.is_free:
            return self.segment_classes if self.classes else None
        time = self.times.positions(self.survey.transects.attributes)[self.segments.transect]
        return self.segment_classes * len(self.times.labels) + time

    @cached_property
    def cell_areas(self) -> Floats:
        """The square metres that each cell stands for."""
        if self.cell_layer is None or self.area_column is None:
            return self.grid.area
        unit, size = self.survey.units.area, self.grid.cell_size
        return read_cell_areas(self.cell_layer, self.area_column, self.area_unit, unit, size)

    @cached_property
    def variables(self) -> Variables:
        """The formulas, and where their variables come from."""
        mapped = self.estimation.stratification == "places" and strata_are_mapped(self.survey, self.cell_layer)
        return Variables(self.survey, self.covariates, self.settings, self.cell_layer, mapped, self.times, self.classes)

    def fit_detection(self, progress: Progress) -> MappableDetection:
        """The detection function, on a plain or on the terrain, or what stands for it on plots."""
        if self.plots:
            return SearchedPlots(self.plots.analysis, self.survey)
        survey, detection, level = self.survey, self.detection, self.confidence_level
        if self.terrain:
            return self.target.of(
                fit_on_terrain(survey, self.terrain, detection, confidence_level=level, progress=progress)
            )
        return self.target.of(fit_survey(survey, detection, confidence_level=level, progress=progress))

    def design_estimates(self, survey: Survey, correction: Correction, by: tuple[str, ...] = ()) -> DesignEstimates:
        """The conventional estimates. With times they are those of the last, and `by` has those of every time."""
        estimate = self.plots.design_estimates if self.plots else design_estimates
        estimation = replace(self.estimation, by=(self.times.column,) if self.times else by)
        found = estimate(survey, correction, estimation, confidence_level=self.confidence_level)
        return replace(found, individuals=found.by[self.times.labels[-1]].individuals) if self.times else found

    def with_visits_merged(self) -> "SurfaceInputs":
        """Each segment is one count, but for each value of those columns of its visits that the analysis reads."""
        if self.survey.transects.visit is None:
            return self
        names = self.variables.names(*self.variables.formulas)
        names += [self.times.column] if self.times else []
        names += names_in(self.detection, self.estimation, self.target)
        sightings = self.survey.sightings
        marked = replace(sightings, measures={**sightings.measures, VISIT_ROW: sightings.transect.astype(float)})
        merged = merge_visits(replace(self.survey, sightings=marked), names)
        return replace(self, survey=merged, unmerged=(self.survey, merged_rows(self.survey, names)))

    def plan(self, kept: Survey) -> EstimationPlan:
        """The design-based settings, checked against the kept sightings. Where groups are counted, each has size 1."""
        size, rows = kept.sightings.size, kept.sightings.attributes.index
        if self.settings.response == "groups":
            kept = replace(kept, sightings=replace(kept.sightings, size=np.ones(len(size))))
        elif (missing := np.isnan(size)).any():
            raise InputError(
                f"The group size is missing in {missing.sum()} of the sightings, first here.",
                "Fill it in, or set `response` to 'groups'.",
                file=kept.file,
                row=rows[missing.argmax()] if len(rows) else None,
                column=kept.columns.get("size"),
                code="sizes-needed",
                fix=Fix("Map the groups instead", {"response": "groups"}),
            )
        return EstimationPlan.of(kept, self.estimation)

    def usable_segments(self, table: pd.DataFrame, names: Sequence[str]) -> Ints:
        """The positions of the segments that have these variables."""
        labels = self.survey.transects.label[self.segments.transect]
        return np.flatnonzero(self.variables.complete(table, names, "segments", labels))

    def check(self) -> None:
        """Refuse settings that do not suit each other or the survey."""
        self.variables.check()
        if (count := len(self.variables.combinations)) > 1:
            remedy = "Use a larger `grid.cell_size`, or fewer classes and columns in `average_over`."
            limits.require("grid_cells", count * len(self.grid), "Cells in all classes and seasons", remedy)
        if self.estimation.stratification == "classes":
            remedy = "Make the class a column of the sightings, and choose one with `filter`."
            raise InputError(
                "One surface cannot be fitted to strata that are classes.",
                remedy,
                field="stratification",
                code="setting-unsuited",
            )
        if self.estimation.stratification == "places" and _strata_overlap(self.survey):
            remedy = "If they are years or other surveys of one area, set `stratification` to 'repeats'."
            raise InputError(
                "The strata overlap, so they are not places that add up.",
                remedy,
                field="stratification",
                code="strata-not-places",
                fix=Fix("Take the strata as repeated surveys", {"stratification": "repeats"}),
            )
        if self.estimation.by or self.estimation.group_size != "observed":
            raise InputError(
                "A density surface sums the observed group sizes, and takes no `by`.",
                field="estimation",
                code="setting-unsuited",
            )
        if self.cell_layer is not None and len(self.cell_layer.table()) != len(self.grid):
            raise InputError("The grid's layer must have one row for each cell.", field="grid", code="values-conflict")
        self._check_cell_areas()
        self._check_barrier()
        correlation = self.settings.correlation
        if correlation and correlation.algebra == "exact" and len(self.segments) > MOST_EXACT_SAMPLES:
            message = f"Exact algebra is limited to {MOST_EXACT_SAMPLES:,} segments; there are {len(self.segments):,}."
            raise InputError(
                message,
                "Set it to 'auto', or use longer `segments`.",
                field="correlation.algebra",
                code="setting-unsuited",
            )
        for layer in [one.layer for one in self.covariates] + ([self.zones.layer] if self.zones else []):
            self.frame.move_points(self.grid.square_x[:1], self.grid.square_y[:1], layer.frame)

    def check_data(self) -> None:
        """`check`, and refuse as well whatever else in the data can be found quickly and without a fit."""
        self.check()
        survey = prepare_on_terrain(self.survey, self.terrain, self.detection).survey if self.terrain else self.survey
        kept = self.target.counted(check_survey(survey, self.detection))[0] if self.plots is None else survey
        if self.plots:
            _ = self.plots.analysis.sightability
        self.plan(kept)
        self.segments.locate(kept)
        if len(self.segments) <= _QUICK_SEGMENTS:
            self._check_covariates()

    def _check_barrier(self) -> None:
        if self.barrier is not None and not self.settings.is_latent:
            remedy = "Set `correlation.method` to 'latent', or leave out `barrier`."
            raise InputError(
                "Only the latent field can respect a barrier.",
                remedy,
                field="barrier",
                code="latent-field-needed",
                fix=USE_LATENT,
            )
        if self.barrier is not None:
            barrier_shape(self.barrier, self.frame, tuple(shapely.total_bounds(self.survey.transects.geometry)))

    def _check_cell_areas(self) -> None:
        if self.area_column is not None and self.cell_layer is None:
            remedy = "Give the layer of cell centres that has the column."
            raise InputError(
                "A column of areas needs a grid from a layer.",
                remedy,
                field="grid.area_column",
                code="settings-conflict",
            )
        if self.area_unit is not None:
            require_one_of(self.area_unit, get_args(AreaUnit), "grid.area_unit")
            if self.area_column is None:
                raise InputError(
                    "There is a unit of area but no column.",
                    "Name it.",
                    field="grid.area_column",
                    code="setting-missing",
                )
        self.cell_areas  # noqa: B018

    def _check_covariates(self) -> None:
        """Covariates that are read over a strip are checked later, for its width comes from the detection function."""
        variables = self.variables
        by_area = {one.name for one in self.covariates if one.method.startswith("area")}
        used = variables.names(*variables.formulas)
        table = variables.of_segments(self.segments, None, silent)
        table = table.iloc[self.usable_segments(table, [name for name in used if name not in by_area])]
        if by_area.intersection(used) or (self.settings.formula is None and len(variables.formulas) > 1):
            return
        design = fit_design(variables.formulas[0], table)
        held = {tables.match_column(table, name): value for name, value in (self.settings.predict_at or {}).items()}
        if np.isnan(design.matrix(table[:1].assign(**{str(name): value for name, value in held.items()}))).any():
            message = "The formula has no value at `predict_at`: a level was never sampled, or a transform fails there."
            raise InputError(message, "Use values that the segments have.", field="predict_at", code="setting-unsuited")
        cheap = [one for one in self.covariates if one.method == "point" and one.layer.kind == "raster"]
        wanted = set(variables.of_map(design.formula)).difference(held)
        cells = Places(self.grid.centres, self.frame)
        found = pd.DataFrame({one.name: one.values(cells) for one in cheap if one.name in wanted})
        if len(found):
            variables.complete(found, list(found), "cells")


def require_map(survey: Survey) -> Frame:
    """The frame of a survey whose transects have a place on the map."""
    shapes = survey.transects.geometry
    if survey.frame is None or shapes is None or (shapely.is_missing(shapes) | shapely.is_empty(shapes)).any():
        raise InputError(
            "A density surface needs to know where each transect lies.",
            "Upload the survey with a `transects` file of lines or points.",
            field="survey",
            code="geometry-missing",
        )
    return survey.frame


def _strata_overlap(survey: Survey) -> bool:
    """Whether they overlap by more than careless digitising would explain."""
    region = survey_region(survey)
    return region is not None and shapely.area(survey.strata.geometry).sum() > 1.1 * region.area


def survey_region(survey: Survey) -> shapely.Geometry | None:
    """The strata's outlines, joined."""
    return None if survey.strata.geometry is None else shapely.union_all(survey.strata.geometry)
