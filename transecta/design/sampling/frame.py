"""The sampling frame: every plot that could be counted, with its stratum and its place."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely

from transecta import tables
from transecta.arrays import Floats, Ints
from transecta.counts import STRATUM_PLOTS, Counts
from transecta.design.region import MAX_STRATA
from transecta.errors import InputError
from transecta.layers import Layer
from transecta.tables import Table
from transecta.wording import quoted

_WHOLE = "Region"


@dataclass(frozen=True, eq=False)
class PlotFrame:
    """All the plots of a region. Make one with `from_layer` or `from_survey`."""

    plots: Table
    """Each one's `plot` label, `stratum` and `plot_area` in m² (NaN if unknown), with its outline, centre or line."""
    file: str | None = None
    """The file that lists them, for messages."""

    def __post_init__(self) -> None:
        data = self.plots.data
        self._refuse(data["stratum"].isna(), "has no stratum", "Fill the cell in.", "value-missing")
        self._refuse(data["plot"].isna(), "has no label", "Fill the cell in.", "value-missing")
        remedy = "List each plot once, with a label of its own."
        self._refuse(data.duplicated(["stratum", "plot"]), "is listed twice", remedy, "label-repeated")
        shapes = self.plots.geometries()
        lacking = shapely.is_missing(shapes) | shapely.is_empty(shapes)
        remedy = "Give coordinates or an outline for every plot."
        self._refuse(pd.Series(lacking, data.index), "has no place", remedy, "geometry-missing")
        if len(self.labels) > MAX_STRATA:
            message = f"The frame has {len(self.labels):,} strata; the most is {MAX_STRATA}."
            raise InputError(message, field="region.stratum", code="past-limit")

    @classmethod
    def from_layer(cls, layer: Layer, *, stratum: str | None = None, plot: str | None = None) -> Self:
        """Take each feature of a layer as a plot.

        Parameters
        ----------
        layer : Layer
            The outlines of the plots, their centres, or the centre lines of strips.
        stratum : str | None, optional
            The header of the column that names the strata. By default it is `stratum`, if there is such a column.
        plot : str | None, optional
            The header of the column that names the plots. By default it is `plot`, or else the plots are numbered.

        Returns
        -------
        PlotFrame
            The frame. Its plots have areas if they are polygons.
        """
        table, shapes = layer.table(), layer.geometries()

        def column(given: str | None, usual: str, field: str, otherwise: object) -> object:
            header = given or tables.match_column(table.data.columns, usual)
            return otherwise if header is None else tables.labels(layer.column(header, field=field))

        columns = {
            "plot": column(plot, "plot", "design.plot", np.arange(1, len(table) + 1).astype(str)),
            "stratum": column(stratum, "stratum", "region.stratum", _WHOLE),
            "plot_area": shapely.area(shapes) if layer.kind == "polygons" else np.nan,
        }
        return cls(Table(pd.DataFrame(columns, table.data.index), shapes, layer.frame), layer.file)

    @classmethod
    def from_survey(cls, survey: Counts) -> Self:
        """Take the plots that a survey lists, whether they were counted or not.

        Parameters
        ----------
        survey : Counts
            A survey of plots that lists all of them with their places. If their strata change between visits, each
            plot has the stratum with which it is listed last.

        Returns
        -------
        PlotFrame
            The frame.
        """
        plots = survey.plots
        remedy = "Upload all the plots of the region with their coordinates or outlines, as a layer or with the survey."
        if plots.geometry is None or survey.frame is None:
            message = f"The survey '{survey.name}' does not say where its plots are."
            raise InputError(message, remedy, field="region.survey", code="geometry-missing")
        rows = plots.attributes.index if len(plots.attributes) == len(plots) else None
        data = pd.DataFrame({"plot": plots.label, "stratum": plots.stratum, "plot_area": plots.area}, rows)
        kept = np.ones(len(data), bool) if plots.visit is None else ~data.duplicated("plot", keep="last").to_numpy()
        room = pd.Series(survey.transects.measures.get(STRATUM_PLOTS, np.full(len(survey.transects), np.nan)))
        listed = data["stratum"].value_counts()
        for label, held in room.groupby(survey.strata.label[survey.transects.stratum]).max().items():
            if held > (found := listed.get(label, 0)) + 0.5:
                message = f"The stratum {quoted(label)} holds {held:,.0f} plots, but only {found:,} are listed."
                raise InputError(message, remedy, field="region.survey", subject=label, code="reference-unsuited")
        return cls(Table(data[kept], plots.geometry[kept], survey.frame), plots.file)

    @cached_property
    def labels(self) -> list[str]:
        """The name of each stratum."""
        return [str(label) for label in self.plots.data["stratum"].unique()]

    @cached_property
    def members(self) -> list[Ints]:
        """The positions of each stratum's plots."""
        return [np.flatnonzero(self.plots.data["stratum"] == label) for label in self.labels]

    @cached_property
    def sizes(self) -> Ints:
        """How many plots each stratum holds."""
        return np.array([len(rows) for rows in self.members])

    @cached_property
    def mean_areas(self) -> Floats:
        """The mean area of a plot in each stratum; NaN unless all of them have one."""
        return np.array([self.plots.data["plot_area"].to_numpy(float)[rows].mean() for rows in self.members])

    @cached_property
    def centres(self) -> Floats:
        """The x and y of each plot's centre, or of another point in the plot where its centre lies outside it."""
        shapes = self.plots.geometries()
        centres = shapely.centroid(shapes)
        astray = ~shapely.dwithin(shapes, centres, 1e-6)
        centres[astray] = shapely.point_on_surface(shapes[astray])
        return np.asarray(shapely.get_coordinates(centres))

    def _refuse(self, faulty: pd.Series, fault: str, remedy: str, code: str) -> None:
        if faulty.any():
            at = int(faulty.to_numpy().argmax())
            label = self.plots.data["plot"].iloc[at]
            subject = "A plot" if pd.isna(label) else f"The plot {quoted(label)}"
            row = int(faulty.index[at]) if self.file else None
            raise InputError(f"{subject} {fault}.", remedy, field="region", file=self.file, row=row, code=code)
