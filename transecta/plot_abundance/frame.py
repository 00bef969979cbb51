"""The whole list of plots, as a model needs it to predict those that were not counted."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Bools, Floats, Ints
from transecta.counts import Counts
from transecta.covariates.attachment import Covariate, Places, attach
from transecta.errors import InputError
from transecta.formula import Design, parse_formula
from transecta.notices import Notice
from transecta.plot_abundance.parts import require_positions
from transecta.plot_abundance.results import FrameModel
from transecta.plot_abundance.sample import Sample
from transecta.tables import column, match_column
from transecta.wording import quoted

_FEWEST_PLOTS = 20


def plot_variables(counts: Counts, covariates: Sequence[Covariate]) -> pd.DataFrame:
    """For each listed plot: its centre as `x` and `y`, its `stratum`, any covariates from layers, and its columns."""
    shapes = require_positions(counts, "A model of the plots", "method")
    assert counts.frame is not None
    outlines = shapes.__getitem__ if shapely.get_dimensions(shapes[0]) == 2 else None
    places = Places(centres=shapely.get_coordinates(shapely.centroid(shapes)), frame=counts.frame, outlines=outlines)
    table = attach(covariates, places)
    for name in {
        "stratum",
        counts.columns.get("stratum", "stratum"),
        counts.transect_columns.get("stratum", "stratum"),
    }:
        table[name] = pd.array(counts.plots.stratum, dtype="str")
    for header, values in counts.plots.attributes.items():
        if match_column(table.columns, str(header)) is None:
            table[header] = values.array
    return table


@dataclass(frozen=True, eq=False, kw_only=True)
class ModelFrame:
    """The plots of one sample's strata. Arrays have an entry for each of `sample.frame`."""

    sample: Sample
    design: Design
    matrix: Floats
    xy: Floats
    area: Floats
    """In the survey's unit; 1 where the plots have no areas."""
    stratum: Ints
    counted: Ints
    """The position of each of the sample's units."""
    is_open: Bools
    """Whether the plot was not counted."""
    beyond: dict[str, int]
    """For each covariate, the plots in which it lies beyond its range on the counted ones."""

    @classmethod
    def of(cls, sample: Sample, variables: pd.DataFrame, text: str | None, added: Sequence[str] = ()) -> Self:
        """The frame with its design. `added` are the covariates from layers, which the default formula has too."""
        counts, plots, rows = sample.counts, sample.counts.plots, sample.frame
        _require_whole(sample)
        counted, data = np.searchsorted(rows, counts.plot_rows[sample.first]), variables.iloc[rows]
        usual = ["stratum"] * (data["stratum"].nunique() > 1) + [f"`{name}`" for name in added]
        formula = parse_formula(text or " + ".join(usual) or "1", smooths=True)
        area = plots.area[rows] / counts.units.area_square_metres if sample.has_areas else np.ones(len(rows))

        def require_none(wrong: Bools, message: str, remedy: str, name: str | None = None) -> None:
            if wrong.any():
                row = plots.attributes.index[rows[wrong.argmax()]]
                message = f"{message} That holds for {wrong.sum():,} plot(s), first here."
                raise InputError(message, remedy, file=plots.file, row=row, column=name, code="covariate-missing")

        require_none(np.isnan(area), "The plot has no area.", "Give the area of every plot, counted or not.")
        for name in formula.variables:
            blank = column(data, name, file=plots.file, field="formula").isna().to_numpy()
            require_none(blank, f"The plot has no value of {quoted(name)}.", "Fill it in, or leave the term out.", name)
        design = Design.fit(formula, data.iloc[counted])
        matrix = design.matrix(data)
        message = "The plot has a level that no counted plot has, or a value that the formula cannot take."
        require_none(np.isnan(matrix[:, 0]), message, "Merge the level with another, or leave the term out.")
        is_open = np.bincount(counted, minlength=len(rows)) == 0
        area[counted] = sample.area / (counts.units.area_square_metres if sample.has_areas else 1)
        return cls(
            sample=sample,
            design=design,
            matrix=matrix,
            xy=data[["x", "y"]].to_numpy(float),
            area=area,
            stratum=pd.Index(counts.strata.label).get_indexer(plots.stratum[rows]),
            counted=counted,
            is_open=is_open,
            beyond={name: int(outside.sum()) for name, outside in design.outside(data).items() if outside.any()},
        )


def _require_whole(sample: Sample) -> None:
    counts = sample.counts
    if (partial := sample.selection.strata & ~sample.is_listed & (sample.number > 0)).any():
        label = counts.strata.label[partial.argmax()]
        raise InputError(
            f"A model of the plots needs a list of all of them, and that of the stratum {quoted(label)} is not whole.",
            "List every plot with its position, and leave the count empty where it was not counted. Or use `ratio`.",
            file=counts.plots.file,
            field="method",
            subject=label,
            code="frame-incomplete",
        )
    if len(sample.first) < _FEWEST_PLOTS:
        message = (
            f"A model of the plots needs at least {_FEWEST_PLOTS} counted ones, and there are {len(sample.first)}."
        )
        raise InputError(message, "Set `method` to ratio.", field="method", code="too-few-data")


@dataclass(frozen=True, eq=False, kw_only=True)
class FramePrediction:
    """The animals in each plot of a frame, and the errors of some weighted sums of them."""

    animals: Floats
    """The count where there is one, corrected for sightability, and otherwise the prediction."""
    se: Floats
    variances: Floats
    """For each sum, the parts of its variance: sampling, sightability, and the model of sightability."""
    model: FrameModel
    warnings: tuple[Notice, ...] = ()
