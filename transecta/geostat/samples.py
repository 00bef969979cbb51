"""Measurements at points, made ready for a variogram or for kriging."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self, get_args

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from transecta import tables
from transecta.arrays import Bools, Floats, Ints
from transecta.covariates.attachment import MissingCovariates
from transecta.errors import InputError, require_one_of
from transecta.formula import Design, parse_formula
from transecta.geometry.frames import LOCAL, Frame
from transecta.geostat import transforms
from transecta.geostat.likelihood import group_rows
from transecta.geostat.transforms import Transform
from transecta.geostat.trend import Coordinates
from transecta.layers import Layer
from transecta.notices import Fix, Notice
from transecta.tables import Table
from transecta.wording import listed

MOST_GROUPS = 1_000
MOST_DESIGN_ENTRIES = 40_000_000


@dataclass(frozen=True, eq=False, kw_only=True)
class Samples:
    """One value for each place and group, sorted by both, so that the order of a file's rows never matters."""

    xy: Floats
    values: Floats
    """On the modelled scale, that is, transformed."""
    matrix: Floats
    """The trend's working columns; just ones where there is no trend."""
    groups: Ints
    """Each sample's position among `group_labels`; zeros without a grouping column."""
    rows: Ints
    """The first of the file's rows that each sample came from."""
    counts: Ints
    """How many rows were averaged in it."""
    name: str
    transform: Transform
    design: Design
    coordinates: Coordinates
    group_column: str | None
    group_labels: tuple[str, ...]
    group_variable: str | None
    """What the trend calls the grouping column, if it uses it."""
    missing_covariates: MissingCovariates
    """It holds for a grid's cells too."""
    n_dropped: int
    """Rows left out for a missing value, group or covariate."""
    warnings: tuple[Notice, ...]

    @classmethod
    def from_layer(
        cls,
        layer: Layer,
        value: str,
        *,
        transform: Transform = "none",
        trend: str | None = None,
        group: str | None = None,
        covariates: pd.DataFrame | Mapping[str, Any] | None = None,
        missing_covariates: MissingCovariates = "refuse",
    ) -> Self:
        """Take samples from a layer of points. Rows that share a place (and a group) are averaged.

        Parameters
        ----------
        layer : Layer
            The points at which the samples were taken.
        value : str
            The header of the column that holds the measured value.
        transform : Transform, optional
            The transformation of the values before they are modelled, such as "log".
        trend : str | None, optional
            A formula for the mean, in x, y and the other columns. By default the mean is constant.
        group : str | None, optional
            The header of a column that divides the samples into independent groups, such as years.
        covariates : pd.DataFrame | Mapping[str, Any] | None, optional
            More variables for the trend, with a value for each point of the layer.
        missing_covariates : MissingCovariates, optional
            What to do with a sample that lacks a variable of the trend. By default it is refused.

        Returns
        -------
        Samples
            The samples, ready for `fit_variogram` and `krige`.
        """
        xy, data, file = layer.points(), layer.table().data, layer.file or layer.name
        formula = parse_formula(trend or "1", field="trend")
        coordinates = Coordinates.of(formula, layer, xy)
        variables = pd.DataFrame(coordinates.at(xy), index=data.index)
        extra = pd.DataFrame(covariates)
        if len(extra.columns) and len(extra) != len(data):
            raise InputError(
                f"There are {len(data):,} points, but covariates for {len(extra):,}.",
                field="covariates",
                code="values-conflict",
            )
        read = {}
        for name in (name for name in formula.variables if name not in coordinates.roles):
            if header := tables.match_column(extra.columns, name):
                variables[name] = extra[header].set_axis(data.index)
            else:
                column = layer.column(name, field="trend")
                variables[name], read[name] = column, column.name
        column = layer.column(value, field="value")
        if column.name in read.values():
            raise InputError(
                f"'{column.name}' cannot be both the value and a part of its trend.",
                field="trend",
                code="setting-unsuited",
            )
        values = _transformed(column, transform, file)
        labels = tables.labels(layer.column(group, field="group")) if group else pd.Series("", index=data.index)
        kept, warnings = _usable_rows(values, labels, variables, missing_covariates, str(column.name), file)
        design = Design.fit(formula, variables[kept])
        if kept.sum() * len(design.names) > MOST_DESIGN_ENTRIES:
            raise InputError(
                "The trend has too many terms for so many samples.",
                "Use fewer.",
                field="trend",
                code="setting-unsuited",
            )
        levels = _levels(labels[kept])
        codes = pd.Index(levels).get_indexer(labels[kept])
        coordinates = coordinates.measured_at(xy[kept])
        # 180° east and west are one place, as are all the longitudes of a pole, though rounding parts them on a map.
        places = coordinates.positions(xy[kept]).round(2) if coordinates.on_sphere else xy[kept]
        first, counts, average = _merge(places, codes)
        if counts.max() > 1:
            warnings.append(_shared_places(counts, data.index[kept][first], bool(group)))
        return cls(
            xy=xy[kept][first],
            values=average @ values[kept],
            matrix=average @ design.matrix(variables[kept]),
            groups=codes[first],
            rows=data.index.to_numpy()[kept][first],
            counts=counts,
            name=str(column.name),
            transform=transform,
            design=design,
            coordinates=coordinates,
            group_column=str(labels.name) if group else None,
            group_labels=levels if group else (),
            group_variable=next((name for name, header in read.items() if group and header == labels.name), None),
            missing_covariates=missing_covariates,
            n_dropped=int((~kept).sum()),
            warnings=(*warnings, *coordinates.warnings(data, xy)),
        )

    @classmethod
    def from_table(
        cls,
        data: pd.DataFrame | Mapping[str, Any],
        value: str,
        *,
        frame: Frame = LOCAL,
        transform: Transform = "none",
        trend: str | None = None,
        group: str | None = None,
        missing_covariates: MissingCovariates = "refuse",
    ) -> Self:
        """Take samples from a table. Rows that share a place (and a group) are averaged.

        Parameters
        ----------
        data : pd.DataFrame | Mapping[str, Any]
            The columns, among which `x` and `y` give the position.
        value : str
            The header of the column that holds the measured value.
        frame : Frame, optional
            The coordinate system of `x` and `y`. By default they are plot coordinates in metres.
        transform : Transform, optional
            The transformation of the values before they are modelled, such as "log".
        trend : str | None, optional
            A formula for the mean, in x, y and the other columns. By default the mean is constant.
        group : str | None, optional
            The header of a column that divides the samples into independent groups, such as years.
        missing_covariates : MissingCovariates, optional
            What to do with a sample that lacks a variable of the trend. By default it is refused.

        Returns
        -------
        Samples
            The samples, ready for `fit_variogram` and `krige`.
        """
        data = pd.DataFrame(data)
        data = data.set_axis(np.arange(len(data)) + 1)
        x, y = (tables.numbers(tables.column(data, axis)) for axis in "xy")
        if not len(data) or np.isnan(x + y).any():
            raise InputError("There must be some samples, and each needs both x and y.", code="value-missing")
        working = frame.working_frame(x, y)
        layer = Layer("samples", Table(data, shapely.points(*frame.move_points(x, y, working)), working))
        return cls.from_layer(
            layer, value, transform=transform, trend=trend, group=group, missing_covariates=missing_covariates
        )

    def __len__(self) -> int:
        return len(self.values)

    @property
    def frame(self) -> Frame:
        """The coordinate system of `xy`, in metres."""
        return self.coordinates.frame

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """A rectangle around the samples, with a margin of 2 % of its longer side so that it always has an area."""
        margin = 0.02 * np.ptp(self.xy, axis=0).max()
        (west, south), (east, north) = self.xy.min(axis=0) - margin, self.xy.max(axis=0) + margin
        return float(west), float(south), float(east), float(north)

    @property
    def label(self) -> str:
        """What is modelled, as in "log(zinc)"."""
        return transforms.describe(self.transform, self.name)

    @property
    def residual_label(self) -> str:
        """What the variogram is of."""
        return f"{self.label} less its trend" if self.has_trend else self.label

    @property
    def has_trend(self) -> bool:
        """Whether the mean depends on anything."""
        return bool(self.design.terms)

    @cached_property
    def positions(self) -> Floats:
        """The points between which distances are measured: `xy`, or three coordinates on the sphere."""
        return self.coordinates.positions(self.xy)

    @cached_property
    def trend_errors(self) -> Floats:
        """Each value less its prediction by least squares from the rest of its group, ignoring correlation."""
        groups = group_rows(self.groups)
        return np.concatenate([_left_out_errors(self.values[rows], self.matrix[rows]) for rows in groups])

    def residuals(self) -> Floats:
        """Compute the residuals of the trend, fitted by ordinary least squares.

        Returns
        -------
        Floats
            One residual for each sample. All are zero if they are no more than rounding error.
        """
        residuals = self.values - self.matrix @ np.linalg.lstsq(self.matrix, self.values)[0]
        return residuals if np.linalg.norm(residuals) > 1e-12 * np.linalg.norm(self.values) else np.zeros(len(self))


def _left_out_errors(values: Floats, design: Floats) -> Floats:
    left, sizes, _ = np.linalg.svd(design, full_matrices=False)
    basis = left[:, sizes > 1e-7 * sizes[0]]
    rest = 1 - np.einsum("ij,ij->i", basis, basis)
    return (values - basis @ (basis.T @ values)) / np.where(rest > 1e-9, rest, np.nan)


def _transformed(column: pd.Series, transform: Transform, file: str) -> Floats:
    require_one_of(transform, get_args(Transform), "transform")
    raw = tables.numbers(column, file=file)
    values = transforms.forward(transform, raw)
    bad = np.flatnonzero(~(np.abs(values) < 1e40) & ~np.isnan(raw))
    if len(bad):
        remedy = "Look for a code that stands for a missing value, and leave those cells empty."
        fix = None
        if transform == "log" and raw[bad[0]] == 0:
            remedy = "For values that can be zero, use the transform 'log1p' or 'sqrt'."
            fix = Fix("Model log(1 + value)", {"transform": "log1p"})
        fault = "is too large" if np.isfinite(values[bad[0]]) else f"cannot take the transform '{transform}'"
        message = f"The value {raw[bad[0]]:g} {fault} ({len(bad):,} such in all)."
        row, name = column.index[bad[0]], str(column.name)
        raise InputError(message, remedy, file=file, row=row, column=name, code="transform-impossible", fix=fix)
    return values


def _usable_rows(
    values: Floats, labels: pd.Series, variables: pd.DataFrame, missing_covariates: str, name: str, file: str
) -> tuple[Bools, list[Notice]]:
    kept, warnings = ~np.isnan(values), []
    if not kept.all():
        warnings.append(
            Notice("samples-left-out", f"Rows with no '{name}' were left out: {_rows(labels.index[~kept])}.")
        )
    for header, column in ((labels.name, labels), *variables.items()):
        missing = kept & column.isna().to_numpy()
        if missing.any() and missing_covariates != "drop":
            raise InputError(
                f"'{header}' is missing for {missing.sum():,} of the samples.",
                "Fill it in, or set `missing_covariates` to 'drop' to leave those samples out.",
                file=file,
                row=column.index[missing][0],
                column=str(header),
                code="covariate-missing",
                fix=Fix("Leave those samples out", {"missing_covariates": "drop"}),
            )
        if missing.any():
            warnings.append(
                Notice("samples-left-out", f"Rows with no '{header}' were left out: {_rows(column.index[missing])}.")
            )
        kept &= ~missing
    if not kept.any():
        raise InputError(
            "No row has all that the analysis needs.", "Check the column.", file=file, column=name, code="too-few-data"
        )
    return kept, warnings


def _levels(labels: pd.Series) -> tuple[str, ...]:
    """The different labels, in the order of their numbers if they all are numbers."""
    levels = sorted(labels.unique())
    if len(levels) > MOST_GROUPS:
        message = f"'{labels.name}' has {len(levels):,} different values, and there can be {MOST_GROUPS:,} groups."
        raise InputError(
            message, "Group by a column such as the date or the season.", field="group", code="column-unsuited"
        )
    numbers = pd.to_numeric(pd.Series(levels), errors="coerce")
    return tuple(levels if numbers.isna().any() else [levels[at] for at in np.argsort(numbers, kind="stable")])


def _merge(xy: Floats, groups: Ints) -> tuple[Ints, Ints, sparse.csr_array]:
    """For each different place and group: its first row, how many rows it has, and the weights of their mean."""
    order = np.lexsort([*xy.T[::-1], groups])
    differs = np.diff(np.column_stack([xy, groups])[order], axis=0).any(axis=1)
    starts = np.flatnonzero(np.concatenate([[True], differs, [True]]))
    counts = np.diff(starts)
    return order[starts[:-1]], counts, sparse.csr_array((np.repeat(1 / counts, counts), order, starts))


def _shared_places(counts: Ints, rows: pd.Index, grouped: bool) -> Notice:
    shared = counts > 1
    advice = "" if grouped else " If they are visits on different dates, name that column as `group`."
    return Notice(
        "samples-averaged",
        f"{counts[shared].sum():,} rows share their coordinates with another, and were averaged into "
        f"{shared.sum():,} (starting at {_rows(rows[shared].sort_values())}).{advice}",
    )


def _rows(rows: pd.Index) -> str:
    return f"{'rows' if len(rows) > 1 else 'row'} {listed(rows.tolist(), 5)}"
