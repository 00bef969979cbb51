"""Rows with named columns and, where they have a place, geometry: vector layers and results alike."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Geometries
from transecta.dates import date_part
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.geometry.grid import Grid
from transecta.wording import counted, listed

DATE_PART = re.compile(r"\s*(year|month)\s*\((.+)\)\s*", re.IGNORECASE)
"""A name such as `year(date)`, which stands for a part of a column of dates."""


@dataclass(frozen=True, eq=False)
class Table:
    """A table, with one geometry for each row or none at all."""

    data: pd.DataFrame
    """Columns of floats (NaN where missing), integers, booleans or text (missing where empty).

    In a table read from a file, the index holds the file's row numbers, for messages.
    """
    geometry: Geometries | Grid | None = None
    """All points, all lines or all polygons (single and multiple may mix), or the cells of a grid."""
    frame: Frame | None = None
    """The coordinate system of `geometry`."""
    units: Mapping[str, str] = field(default_factory=dict)
    """The unit of each column that has one."""

    def __len__(self) -> int:
        return len(self.data)

    def geometries(self, rows: slice = slice(None)) -> Geometries:
        """The shapes of all the rows, or of some."""
        if self.geometry is None:
            raise InputError("The table has no geometry.", code="geometry-missing")
        return self.geometry.polygons(rows) if isinstance(self.geometry, Grid) else self.geometry[rows]


def match_column(headers: Iterable[str], name: str) -> str | None:
    """The header that `name` means: itself, or else the only one that differs just in letter case or outer spaces."""
    known = list(headers)
    if name in known:
        return name
    alike = [header for header in known if header.strip().casefold() == name.strip().casefold()]
    return alike[0] if len(alike) == 1 else None


def source_header(headers: Iterable[str], name: str) -> str | None:
    """The header that `name` means or, for a name such as `year(date)`, that it is taken from."""
    known, part = list(headers), DATE_PART.fullmatch(name)
    return match_column(known, name) or (match_column(known, part[2].strip(" `")) if part else None)


def find_column(data: pd.DataFrame, name: str, *, file: str | None = None) -> pd.Series | None:
    """The column that `name` means, which may be the `year()` or `month()` of a column of dates."""
    if name in data.columns:
        return data[name]
    if (header := source_header(data.columns, name)) is None:
        return None
    part = None if match_column(data.columns, name) else DATE_PART.fullmatch(name)
    return date_part(data[header], part[1].lower(), file=file) if part else data[header]


def column(data: pd.DataFrame, name: str, *, file: str | None = None, field: str | None = None) -> pd.Series:
    """The column that a user names, or an error that lists the ones there are."""
    found = find_column(data, name, file=file)
    if found is None:
        remedy = f"The columns are: {', '.join(data.columns)}."
        raise InputError(f"There is no column '{name}'.", remedy, file=file, field=field, code="column-missing")
    return found


def filled(values: pd.Series, what: str, field: str, file: str | None = None) -> pd.Series:
    """The column, or an error that names its first empty cell. `what` says what a cell gives."""
    if not (blank := values.isna().to_numpy()).any():
        return values
    message, row = f"{what} is missing in {counted(int(blank.sum()), 'row')}, first here.", values.index[blank.argmax()]
    remedy = "Fill it in, or leave those rows out with a `filter`."
    raise InputError(message, remedy, file=file, row=row, column=str(values.name), field=field, code="value-missing")


def unknown_value(name: object, value: object, known: Iterable[str], field: str) -> InputError:
    """The error for a setting that names a value which its column does not have."""
    remedy = f"The values are: {listed(known, 30)}."
    return InputError(f"'{name}' has no value '{value}'.", remedy, field=field, code="label-unknown")


def numbers(values: pd.Series, *, file: str | None = None) -> Floats:
    """A column as floats, NaN where empty, or an error that names the first cell holding something else."""
    converted = pd.to_numeric(values, errors="coerce").to_numpy(float, na_value=np.nan)
    bad = np.flatnonzero(~np.isfinite(converted) & values.notna().to_numpy())
    if len(bad):
        raise InputError(
            f"'{values.iloc[bad[0]]}' is not a number.",
            "Correct the cell or leave it empty.",
            file=file,
            row=values.index[bad[0]],
            column=str(values.name),
            code="value-unreadable",
        )
    return converted


def labels(values: pd.Series) -> pd.Series:
    """A column as text for use as levels or groups: 3.0 becomes "3", and what is missing stays missing."""
    if not pd.api.types.is_float_dtype(values):
        return values.astype("str")
    return values.map(lambda value: f"{value:.15g}", na_action="ignore").astype("str")


def unused_name(name: str, taken: Iterable[str]) -> str:
    """`name`, with underscores added until it differs from every one of `taken` in more than letter case."""
    used = {header.casefold() for header in taken}
    while name.casefold() in used:
        name += "_"
    return name
