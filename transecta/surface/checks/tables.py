"""The checks of a density surface as tables. Each is None where there is nothing to list."""

from dataclasses import asdict

import pandas as pd

from transecta.surface.results import DensitySurface
from transecta.tables import Table


def observed_expected_table(surface: DensitySurface) -> Table | None:
    """A row for each value of each column."""
    found = surface.observed_expected
    rows = [{"column": name, **asdict(row)} for name, own in found.items() for row in own]
    return Table(pd.DataFrame(rows).astype({"column": "str", "value": "str", "ratio": float})) if rows else None


def cross_validation_table(surface: DensitySurface) -> Table | None:
    """A row for each model, the best first."""
    if not (surface.checks and surface.checks.cross_validation):
        return None
    data = pd.DataFrame([asdict(row) for row in surface.checks.cross_validation.models])
    types = dict.fromkeys(["formula", "family", "method", "failure"], "str") | {"mapped": bool}
    return Table(data.astype(dict.fromkeys(data.columns, float) | types))


def core_areas_table(surface: DensitySurface) -> Table | None:
    """A row for each share of the animals."""
    units = {"area": surface.grid.units["area"], "least_density": surface.grid.units["density"]}
    rows = [asdict(row) for row in surface.core_areas]
    return Table(pd.DataFrame(rows, dtype=float), units=units) if rows else None


def exceedance_table(surface: DensitySurface) -> Table | None:
    """One row, with the areas in which density exceeds the threshold."""
    if surface.exceedance is None:
        return None
    row = asdict(surface.exceedance)
    units = dict.fromkeys(row, surface.grid.units["area"]) | {"threshold": surface.grid.units["density"]}
    return Table(pd.DataFrame([row], dtype=float), units=units)
