"""The maps and totals over time as tables."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd
import shapely

from transecta.abundance.results import Amount
from transecta.estimates import estimates_table, interval_columns
from transecta.geometry.grid import Grid, polygonal
from transecta.surface.change.maps import TimedMaps
from transecta.surface.change.ratios import CellChange
from transecta.surface.change_results import ChangeSummary, ClassChange
from transecta.surface.results import DensitySurface
from transecta.surface.tables import column_endings
from transecta.tables import Table, unused_name


def time_grid(maps: TimedMaps, labels: Sequence[str]) -> tuple[Table, dict[str, str]]:
    """A few columns for each time, and the name of each time's column of densities."""
    last, endings = maps.each[-1], column_endings(labels)
    names, changing = last.inputs.survey.unit_names(), last.inputs.variables.changing_covariates
    data: dict[str, object] = {}
    units = {"area": names["area"]}
    for ending, mapped in zip(endings, maps.each, strict=True):
        own = {f"{name}_{ending}": getattr(mapped.best, name) for name in ("density", "se", "lower", "upper")}
        own = {name: values for name, values in own.items() if values is not None}
        data, units = data | own, units | dict.fromkeys(own, names["density"])
        for one in changing:
            data[header := unused_name(f"{one.name}_{ending}", data)] = mapped.variables[one.name].array
            units |= {header: one.unit} if one.unit else {}
    columns = {label: f"density_{ending}" for label, ending in zip(labels, endings, strict=True)}
    return Table(pd.DataFrame(data | {"area": last.cell_area}), last.grid, last.inputs.frame, units), columns


def change_grid(maps: TimedMaps, change: CellChange) -> Table:
    """`direction` is `declining` or `increasing` where the whole interval of the ratio lies on one side of 1."""
    first, last = maps.each[0], maps.each[-1]
    names, mapped = last.inputs.survey.unit_names(), np.isfinite(last.best.density)
    direction = np.select([change.upper < 1 - 1e-9, change.lower > 1 + 1e-9], ["declining", "increasing"], "uncertain")
    data = {
        "chance_of_decline": change.chance_of_decline,
        "ratio": change.ratio,
        "ratio_lower": change.lower,
        "ratio_upper": change.upper,
        "direction": pd.Series(direction, dtype="str").where(mapped),
        "density_first": first.best.density,
        "density_last": last.best.density,
        "difference": last.best.density - first.best.density,
        "area": last.cell_area,
        "extrapolated": first.any_of(first.outside) | last.any_of(last.outside),
    }
    units = dict.fromkeys(["density_first", "density_last", "difference"], names["density"]) | {"area": names["area"]}
    return Table(pd.DataFrame(data), last.grid, last.inputs.frame, units)


def change_areas(cells: Table) -> Table | None:
    """The outline and the area of the cells of `change_grid` that clearly changed, for each direction."""
    grid, data = cells.geometry, cells.data
    assert isinstance(grid, Grid)
    rows = {name: np.flatnonzero(data["direction"] == name) for name in ("declining", "increasing")}
    if not (rows := {name: own for name, own in rows.items() if len(own)}):
        return None
    shapes = [_outline(grid.select(own)) for own in rows.values()]
    found = {"direction": pd.array(list(rows), "str"), "area": [data["area"].iloc[own].sum() for own in rows.values()]}
    return Table(pd.DataFrame(found), np.array(shapes), cells.frame, {"area": cells.units["area"]})


def _outline(grid: Grid) -> shapely.Geometry:
    """Gaps narrower than a cell are closed, such as those between the squares of a grid that was laid in degrees."""
    squares, gap = grid.polygons(), 0.45 * grid.cell_size
    joined = shapely.union_all(shapely.buffer(squares, gap, join_style="mitre"))
    return polygonal(joined.buffer(-gap, join_style="mitre").simplify(grid.cell_size / 1000))


def times_table(surface: DensitySurface, summary: ChangeSummary) -> Table:
    """The map's total at each time with the design-based one beside it, and then its strata and zones."""
    counted = surface.model.response
    units = {"abundance": counted, "density": f"{counted} {surface.survey.unit_names()['density']}"}
    found = estimates_table(
        ({"quantity": quantity, **labels, "unit": unit}, getattr(amount, quantity))
        for quantity, unit in units.items()
        for labels, amount in _amounts(summary)
    )
    return Table(_without_blanks(found.data))


def changes_table(summary: ChangeSummary, *, every_pair: bool = False) -> Table:
    """From the first time to the last in the whole grid, its strata and its zones; or in the grid for all pairs."""
    blank = {"class": "", "stratum": "", "zone": ""}
    found = [(blank, one) for one in summary.changes] if every_pair else []
    each: dict[str, ChangeSummary | ClassChange] = {} if every_pair else {"": summary, **summary.classes}
    for kind, own in each.items():
        found.append((labels := blank | {"class": kind}, own.change))
        found += [(labels | {"stratum": name}, one) for name, one in own.strata.items() if len(own.strata) > 1]
        found += [(labels | {"zone": name}, one) for name, one in own.zones.items()]
    rows = [
        {
            **labels,
            "first": one.first,
            "second": one.second,
            **interval_columns("ratio", one.ratio),
            **interval_columns("difference", one.difference),
            "chance_of_decline": one.chance_of_decline,
            **({"map_ratio": one.map_ratio} if any(other.map_ratio for _, other in found) else {}),
        }
        for labels, one in found
    ]
    data = pd.DataFrame(rows)
    return Table(_without_blanks(data.astype(dict.fromkeys(data.columns[5:], float))))


def _amounts(summary: ChangeSummary) -> Iterator[tuple[dict[str, str], Amount]]:
    blank = {"stratum": "", "zone": ""}
    for one in summary.times:
        yield blank | {"time": one.time, "method": "map"}, one.total
        yield blank | {"time": one.time, "method": "design-based"}, one.design_based
    for name in summary.strata if len(summary.strata) > 1 else ():
        yield from (
            (blank | {"stratum": name, "time": one.time, "method": "map"}, one.strata[name]) for one in summary.times
        )
    for name in summary.zones:
        yield from (
            (blank | {"zone": name, "time": one.time, "method": "map"}, one.zones[name]) for one in summary.times
        )


def _without_blanks(data: pd.DataFrame) -> pd.DataFrame:
    return data.drop(
        columns=[name for name in ("class", "stratum", "zone") if name in data and (data[name] == "").all()]
    )
