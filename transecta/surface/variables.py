"""The variables of the formulas, gathered for segments and for cells."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from transecta import tables
from transecta.arrays import Bools, Ints, Labels
from transecta.covariates.attachment import Covariate, Places, attach, check_names
from transecta.covariates.over_time import CovariateOverTime
from transecta.dates import names_a_visit
from transecta.errors import InputError
from transecta.formula import Formula, parse_formula
from transecta.layers import Layer
from transecta.notices import Fix
from transecta.progress import Progress
from transecta.segments import Segments
from transecta.surface.classes import Classes
from transecta.surface.combinations import Combination, combine
from transecta.surface.settings import DROP_MISSING, SurfaceSettings, formula_name
from transecta.surface.times import MapTimes
from transecta.survey import Survey

_MOST_AVERAGED = 60


@dataclass(frozen=True, eq=False)
class Variables:
    """A name means a covariate, or else a map coordinate, or else a column of the transects or strata.

    A cell takes such a column from `predict_at`, or else from the grid's layer, or else from its stratum.
    """

    survey: Survey
    covariates: Sequence[Covariate]
    settings: SurfaceSettings
    cell_layer: Layer | None
    strata_are_mapped: bool
    times: MapTimes | None = None
    classes: Classes | None = None

    @cached_property
    def formulas(self) -> list[Formula]:
        """The formula and the candidates."""
        found = [self._with_classes(one) for one in self.settings.formulas(self.covariates)]
        return [self.times.added_to(one, self._not_of_time) for one in found] if self.times else found

    @cached_property
    def combinations(self) -> list[Combination]:
        """The classes that the map sums, and the values that it averages over. Usually there is one, without values."""
        averaged = {}
        for name in self.settings.average_over:
            header = tables.match_column(self.names(*self.formulas), name)
            others = [*self._mapped, *(self.settings.predict_at or {}), *self._class_column]
            if header is None or tables.match_column(others, name):
                raise InputError(
                    f"The map cannot be averaged over '{name}'.",
                    "Name a column of the transects that the `formula` uses, and that is not in `predict_at` or "
                    "`classes`.",
                    field="average_over",
                    code="settings-conflict",
                )
            averaged[header] = self._transect_column(header).dropna().drop_duplicates().sort_values()
        if not 0 < (count := math.prod(map(len, averaged.values()))) <= _MOST_AVERAGED:
            raise InputError(
                f"The map would be the mean of {count:,} maps, and can be that of 1 to {_MOST_AVERAGED}.",
                "Average over a column with fewer values, such as the month, or choose a value in `predict_at`.",
                field="average_over",
                code="column-unsuited",
            )
        return combine(self.classes, averaged)

    @property
    def combined(self) -> list[str]:
        """The columns that the map is summed or averaged over."""
        return list(self.combinations[0].values)

    @cached_property
    def chosen(self) -> dict[str, float | str]:
        """`predict_at`, by the columns' own headers."""
        used, given = self.names(*self.formulas), (self.settings.predict_at or {}).items()
        return {tables.match_column(used, name) or name: value for name, value in given}

    @property
    def changing_covariates(self) -> list[CovariateOverTime]:
        """Those that have a layer for each time."""
        return [one for one in self.covariates if isinstance(one, CovariateOverTime) and one.name not in self._held]

    def at_time(self, at: int) -> dict[str, float | str]:
        """The label of one of the times, and the values then of the columns that change with time alone."""
        if self.times is None:
            return {}
        names = [name for name in self.names(*self.formulas) if not tables.match_column(self._not_of_time, name)]
        each = {name: self.times.by_time(name) for name in [self.times.column, *names]}
        return {name: values.iloc[at] for name, values in each.items() if values is not None}

    def names(self, *formulas: Formula) -> list[str]:
        """The columns that these formulas read."""
        return list(dict.fromkeys(self._sources[name] for formula in formulas for name in formula.variables))

    def averaged(self, formula: Formula) -> list[str]:
        """The groupings of random effects that the cells lack, such as the transect. The map is their mean."""
        others = {self._sources[name] for name in set(formula.variables).difference(formula.groupings)}
        return [name for name in self.names(formula) if name not in others and not self._known_for_cells(name)]

    def of_map(self, formula: Formula) -> list[str]:
        """The columns that every cell must have."""
        averaged = self.averaged(formula)
        return [name for name in self.names(formula) if name not in averaged]

    def check(self) -> None:
        """Refuse a variable that the segments or the cells would lack."""
        check_names(self.covariates)
        used = self.names(*self.formulas)
        for name, value in (self.settings.predict_at or {}).items():
            if tables.match_column(used, name) is None:
                raise InputError(
                    f"No formula uses '{name}'.", "Leave it out.", field="predict_at", code="settings-conflict"
                )
            if isinstance(value, float) and not np.isfinite(value):
                raise InputError(f"The value of '{name}' is not a number.", field="predict_at", code="setting-invalid")
        if self.classes and tables.match_column(self.chosen, self.classes.column):
            remedy = "Leave it out: the results have the totals and the map of each class."
            message = f"'{self.classes.column}' gives the classes, and the map is their sum."
            raise InputError(message, remedy, field="predict_at", code="settings-conflict")
        if self.times:
            changes = {*self.at_time(-1), *(one.name for one in self.changing_covariates)}.intersection(used)
            self.times.check(self._not_of_time, bool(changes))
        mappable = self.formulas[: 1 if self.settings.formula is not None else None]
        for name in (name for formula in mappable for name in self.of_map(formula)):
            if not self._known_for_cells(name):
                raise InputError(
                    f"'{name}' is known for the transects but not for the cells of the grid.",
                    "Give the value to map it at in `predict_at`, name it in `average_over`, read it from a layer in "
                    "`covariates`, or add it as a column of the grid's layer. If it names kinds of animal that add up, "
                    "give it as `classes`.",
                    field="formula",
                    code="column-unsuited",
                    fix=Fix("Map the mean over its values", {"average_over": [*self.settings.average_over, name]})
                    if names_a_visit(name) and self._transect_column(name).nunique() <= _MOST_AVERAGED
                    else None,
                )

    def of_segments(self, segments: Segments, half_width: float | None, progress: Progress) -> pd.DataFrame:
        """Every covariate, the coordinates, and the columns in use; without a `half_width`, all read at the centres."""
        assert self.survey.frame is not None
        strips = None if half_width is None else lambda rows: segments.strips(half_width, rows)
        time = self.survey.transect_column(self.times.column).to_numpy()[segments.transect] if self.times else None
        table = attach(self.covariates, Places(segments.centres, self.survey.frame, strips, time), progress)
        if self.times:
            table[self.times.column] = pd.array(time, "str")
        return self.with_columns(table, segments)

    def with_columns(self, table: pd.DataFrame, segments: Segments) -> pd.DataFrame:
        """Add to the segments' table those columns of the transects that are in use."""
        for name in self.names(*self.formulas):
            if name not in table:
                table[name] = self._transect_column(name).array[segments.transect]
        return table

    def of_cells(self, formula: Formula, places: Places, stratum: Ints, progress: Progress) -> pd.DataFrame:
        """The covariates and the formula's other variables. `stratum` is −1 for a cell that lies in none."""
        table = attach([one for one in self.covariates if one.name not in self._held], places, progress)
        by_stratum = self.by_stratum(formula)
        table[self.averaged(formula)] = np.nan
        for name in self.of_map(formula):
            if name in self._held:
                table[name] = self._held[name]
            elif name in by_stratum:
                table[name] = by_stratum[name].reindex(stratum).array
            elif self.cell_layer and name not in table:
                table[name] = self.cell_layer.column(name).array
        return table.assign(**self.at_time(-1))

    def by_stratum(self, formula: Formula) -> dict[str, pd.Series]:
        """The variables that cells take from their stratum, with a value for each stratum."""
        return {
            name: self._stratum_column(name)
            for name in self.of_map(formula)
            if not (name in self._mapped or name in self._held or self._in_layer(name))
        }

    def complete(self, table: pd.DataFrame, names: Sequence[str], what: str, labels: Labels | None = None) -> Bools:
        """The rows that have all of these variables. Any other is refused, unless it may be dropped."""
        missing = table[list(names)].isna()
        lacking = missing.to_numpy(bool).any(axis=1)
        if lacking.all() or (lacking.any() and self.settings.missing_covariates == "refuse"):
            name = missing.sum().idxmax()
            first = int(missing[name].argmax())
            place = f"on transect '{labels[first]}'" if labels is not None else f"in cell {first + 1:,}"
            remedy = "Check that its layer covers the survey and the grid, and has the right coordinate system"
            raise InputError(
                f"'{name}' has no value for {missing[name].sum():,} of the {len(table):,} {what}, first {place}.",
                remedy + ("." if lacking.all() else ", or set `missing_covariates` to 'drop'."),
                field="covariates" if name in self._mapped else "formula",
                code="covariate-missing",
                fix=None if lacking.all() else DROP_MISSING,
            )
        return np.asarray(~lacking)

    @cached_property
    def _mapped(self) -> list[str]:
        return [one.name for one in self.covariates] + ["x", "y"]

    @cached_property
    def _not_of_time(self) -> list[str]:
        return [*self._mapped, *(self.settings.predict_at or {}), *self.settings.average_over, *self._class_column]

    @property
    def _class_column(self) -> list[str]:
        return [self.classes.column] if self.classes else []

    def _with_classes(self, formula: Formula) -> Formula:
        """With a level for each class, unless a term already gives one."""
        for name in self._class_column:
            alone = [term[0] for term in formula.terms if len(term) == 1]
            levels = [part for part in alone if len(part.variables) == 1 or (part.smooth and part.smooth.is_by_level)]
            if not any(tables.match_column(part.variables, name) for part in levels):
                text = (f"{formula.text} + " if formula.terms else "") + f"factor({formula_name(name)})"
                return parse_formula(text, field=formula.field, smooths=True)
        return formula

    @cached_property
    def _sources(self) -> dict[str, str]:
        sources: dict[str, str] = {}
        for formula in self.formulas:
            for name in formula.variables:
                sources[name] = tables.match_column(self._mapped, name) or self._header(name, formula.field)
        return sources

    def _header(self, name: str, field: str) -> str:
        with suppress(InputError):
            return str(self.survey.transect_column(name).name)
        headers = [*self.survey.transects.attributes.columns, *self.survey.strata.attributes.columns]
        known = ", ".join(dict.fromkeys([*self._mapped, "stratum", *headers]))
        if self.classes is None and tables.match_column(self.survey.sightings.attributes, name):
            raise InputError(
                f"'{name}' is known only for the sightings.",
                "If it names kinds of animal that add up, give it as `classes`.",
                field=field,
                code="column-missing",
                fix=Fix("Take its values as classes", {"classes": name}),
            )
        raise InputError(
            f"There is no variable '{name}'.",
            f"Add it to `covariates`, or use: {known}.",
            field=field,
            code="column-missing",
        )

    @cached_property
    def _held(self) -> dict[str, object]:
        return {**self.at_time(-1), **self.chosen, **self.combinations[0].values}

    def _known_for_cells(self, name: str) -> bool:
        return name in self._mapped or name in self._held or self._in_layer(name) or self._of_strata(name)

    def _in_layer(self, name: str) -> bool:
        return self.cell_layer is not None and tables.match_column(self.cell_layer.table().data, name) is not None

    def _names_strata(self, name: str) -> bool:
        survey = self.survey
        column, labels = survey.transect_column(name), survey.strata.label[survey.transects.stratum]
        return column.nunique() <= len(survey.strata) and list(tables.labels(column)) == list(labels)

    def _transect_column(self, name: str) -> pd.Series:
        """The strata's labels are levels even where they are numbers."""
        column = self.survey.transect_column(name)
        return tables.labels(column) if self._names_strata(name) else column

    def _of_strata(self, name: str) -> bool:
        """Whether it names the strata or is a column of theirs alone, and they can be found on the map."""
        own = name in self.survey.strata.attributes and name not in self.survey.transects.attributes
        return self.strata_are_mapped and (own or self._names_strata(name))

    def _stratum_column(self, name: str) -> pd.Series:
        strata = self.survey.strata
        if self._names_strata(name):
            return pd.Series(strata.label, dtype="str")
        return strata.attributes[name].reset_index(drop=True)
