"""What a filter or a value of `by` chooses: some animals, some visits, or a part of the region."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from transecta.arrays import Bools
from transecta.columns import describes_effort, describes_strata, divides_visits
from transecta.counts import Counts
from transecta.errors import InputError
from transecta.filters import Condition, matching
from transecta.species import names_the_animals
from transecta.tables import filled, find_column, labels

MAX_LEVELS = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Selection:
    """Choosing visits leaves the other visits out. Choosing animals or a part of the region keeps the whole sample."""

    counts: Counts
    animals: Bools
    """For each sighting."""
    visits: Bools
    """For each row of `transects`."""
    strata: Bools
    inside: Bools
    """For each row of `transects`, whether its plot is in the part of the region."""
    listed: Bools | None
    """The same for each listed plot; None where the list does not tell."""

    @classmethod
    def of(cls, counts: Counts, conditions: Mapping[str, Condition] | None = None) -> Self:
        """What a filter keeps."""
        sizes = (counts.sightings, counts.transects, counts.strata, counts.plots)
        animals, visits, strata, listed = (np.ones(len(one), dtype=bool) for one in sizes)
        chosen = cls(counts=counts, animals=animals, visits=visits, strata=strata, inside=visits, listed=listed)
        for name, condition in (conditions or {}).items():
            column = _Column.of(counts, name)
            known = column.values if column.of_plots is None else pd.concat([column.values, column.of_plots])
            meets = matching(known, condition, f"filter.{name}", counts.file, noun="count")
            chosen = chosen._narrowed(column, meets)
        if not chosen.visits.any():
            message, remedy = "No counted plot meets all the conditions.", "Widen the filter."
            raise InputError(message, remedy, file=counts.file, field="filter", code="setting-unsuited")
        return chosen

    def levels(self, by: Sequence[str]) -> dict[str, Self]:
        """What each value of the columns keeps of this, in their order. Several values are joined by " / "."""
        found: dict[tuple[str, ...], Self] = {(): self}
        for name in by:
            column = _Column.of(self.counts, name)
            present = column.values[self._rows(column)]
            given = present[self.counts.sightings.size[self.animals] > 0] if column.kind == "animals" else present
            filled(given, f"The value of '{name}'", "by", self.counts.file)
            values = labels(present.dropna().drop_duplicates().sort_values())
            if len(found) * len(values) > MAX_LEVELS:
                message = f"The columns have more than {MAX_LEVELS:,} values together."
                raise InputError(message, "Use fewer, or a `filter`.", field="by", code="setting-unsuited")
            known = column.values if column.of_plots is None else pd.concat([column.values, column.of_plots])
            codes = pd.Index(values).get_indexer(labels(known))
            found = {
                (*key, value): part
                for key, whole in found.items()
                for at, value in enumerate(values)
                if (part := whole._narrowed(column, codes == at)).visits.any()
            }
        return {" / ".join(key): part for key, part in found.items() if key}

    def _rows(self, column: "_Column") -> Bools:
        return self.animals if column.kind == "animals" else self.visits & self.inside

    def _narrowed(self, column: "_Column", meets: Bools) -> Self:
        own, stratum = meets[: len(column.values)], self.counts.transects.stratum
        if column.kind == "animals":
            return replace(self, animals=self.animals & own)
        if column.kind == "visits":
            return replace(self, visits=self.visits & own)
        if column.kind == "strata":
            strata = self.strata & (np.bincount(stratum, own, len(self.strata)) > 0)
            return replace(self, visits=self.visits & own, strata=strata)
        listed = None if column.of_plots is None or self.listed is None else self.listed & meets[len(own) :]
        return replace(self, inside=self.inside & own, listed=listed)


@dataclass(frozen=True, eq=False)
class _Column:
    kind: str
    """What it describes: `animals`, `visits`, `strata` or `plots`."""
    values: pd.Series
    """For each sighting if it describes the animals, and otherwise for each row of `transects`."""
    of_plots: pd.Series | None = None

    @classmethod
    def of(cls, counts: Counts, name: str) -> "_Column":
        of_animals = counts.sighting_column(name)
        if names_the_animals(name) or not describes_effort(counts, name):
            return cls("animals", of_animals)
        values = counts.transect_column(name)
        if divides_visits(counts, name):
            return cls("visits", values)
        if describes_strata(counts, name):
            return cls("strata", values)
        of_plots = find_column(counts.plots.attributes, name)
        return cls("plots", values, None if of_plots is None or of_plots.isna().any() else of_plots)
