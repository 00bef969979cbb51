"""The formulas, and the values of their variables on each visit."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely

from transecta.arrays import Bools
from transecta.covariates.attachment import Covariate, Places
from transecta.detection.covariates import covariate_formula
from transecta.detection.settings import Detection
from transecta.errors import InputError
from transecta.formula import Formula, parse_formula
from transecta.formula.terms import Part
from transecta.sites.settings import Removal, SiteModel, Visits
from transecta.sites.times import Times, visit_times
from transecta.surface.settings import formula_name
from transecta.survey import Survey
from transecta.tables import labels, match_column

COORDINATES = ("x", "y")


@dataclass(frozen=True, eq=False)
class Variables:
    """A name means a covariate, or else a map coordinate, or else a column of the visits, sites or strata."""

    survey: Survey
    model: SiteModel
    detection: Detection
    covariates: Sequence[Covariate]

    @cached_property
    def times(self) -> Times | None:
        """The time of each visit, where there are several."""
        return visit_times(self.survey, self.model.time)

    @cached_property
    def formulas(self) -> dict[str, list[Formula]]:
        """For abundance, removal and visits: the formula that was given, and then the candidates."""
        names = [formula_name(one.name) for one in self.covariates]
        names += ["stratum"] if len(np.unique(self.survey.transects.stratum)) > 1 else []
        return {
            "abundance": _formulas(self.model, "", " + ".join(names) or "1"),
            "removal": _formulas(self.model.removal, "removal.", "1"),
            "visits": _formulas(self.model.visits, "visits.", "1"),
        }

    @cached_property
    def grouping(self) -> str | None:
        """The column that a random effect is by, unless it is by the site or there is none."""
        return None if self.model.random_effect in (None, "site", "none") else self.model.random_effect

    @cached_property
    def table(self) -> pd.DataFrame:
        """A row for each row of effort, and a column for each variable of any candidate."""
        formulas = [one for some in self.formulas.values() for one in some]
        formulas += [covariate_formula(one.covariates, self._column) for one in self.detection.models]
        fields = {name: one.field for one in formulas for name in one.variables}
        fields |= {self.grouping: "random_effect"} if self.grouping else {}
        columns = {self.times.name: self.times.values.array} if self.times else {}
        for name, field in fields.items():
            try:
                columns[name] = self._column(name).array
            except InputError as error:
                raise error.about(field=field) from None
        return pd.DataFrame(columns, index=range(len(self.survey.transects)))

    @cached_property
    def usable(self) -> Bools:
        """The rows of effort that lack no value."""
        return self.table.notna().all(axis=1).to_numpy()

    def with_time(self, formula: Formula, table: pd.DataFrame) -> Formula:
        """The formula with a level for each time, unless one of its variables follows the time already."""
        if not self.times or table[self.times.name].nunique() < 2:
            return formula
        if any(self.follows_time(name, table) for name in formula.variables):
            return formula
        name = self.times.name
        text = f"factor({formula_name(name)})" + (f" + {formula.text}" if formula.terms else "")
        return replace(formula, text=text, terms=((Part("factor", (name,), label=name),), *formula.terms))

    def follows_time(self, name: str, table: pd.DataFrame) -> bool:
        """Whether the variable has one value at each time, as the year or the last winter's snow has."""
        if not self.times or table[name].nunique() < 2:
            return False
        return bool(table[name].groupby(table[self.times.name].to_numpy()).nunique().max() == 1)

    def covariate(self, name: str) -> Covariate | None:
        """The map layer that the name stands for, if any."""
        known = {one.name: one for one in self.covariates}
        return known.get(match_column(known, name) or "")

    def _column(self, name: str) -> pd.Series:
        survey = self.survey
        if covariate := self.covariate(name):
            return covariate.values(self._places)
        if name in COORDINATES and survey.transects.geometry is not None:
            return pd.Series(self._places.centres[:, COORDINATES.index(name)])
        if self.times and match_column([self.times.name], name):
            return self.times.values
        try:
            values = survey.transect_column(name)
        except InputError:
            if match_column(survey.sightings.attributes.columns, name) is None:
                raise
            raise InputError(
                f"'{name}' describes single sightings, so it has no value for the animals that were missed.",
                "Use columns of the sites or visits. If it is one, give it on every row, those of zeros too.",
                column=name,
                code="column-unsuited",
            ) from None
        files = (survey.columns, survey.transect_columns)
        is_label = any(values.name == roles.get(role) for roles in files for role in ("stratum", "transect", "plot"))
        return labels(values) if is_label else values

    @cached_property
    def _places(self) -> Places:
        survey, shapes = self.survey, self.survey.transects.geometry
        if shapes is None or survey.frame is None:
            message, remedy = "The sites have no positions to read a map layer at.", "Upload them with `x` and `y`."
            raise InputError(message, remedy, field="covariates", code="geometry-missing")
        centres, are_plots = shapely.centroid(shapes), bool((shapely.get_dimensions(shapes) == 2).all())
        xy = np.column_stack([shapely.get_x(centres), shapely.get_y(centres)])
        return Places(xy, survey.frame, shapes.__getitem__ if are_plots else None)


def _formulas(settings: SiteModel | Removal | Visits, prefix: str, default: str) -> list[Formula]:
    found = [parse_formula(text, field=f"{prefix}candidates.{at}") for at, text in enumerate(settings.candidates)]
    if settings.formula is not None or not found:
        found.insert(0, parse_formula(settings.formula or default, field=f"{prefix}formula"))
    distinct: dict[object, Formula] = {}
    for one in found:
        distinct.setdefault(frozenset(map(frozenset, one.terms)), one)
    return list(distinct.values())
