"""A sample of plots as tables, and as features for a GPS."""

from dataclasses import asdict, replace

import pandas as pd
import shapely

from transecta.design.sampling.sample import PlotSample
from transecta.estimates import Estimate, estimates_table
from transecta.tables import Table


def sample_table(sample: PlotSample) -> Table:
    """The figures of the whole sample."""
    total = sample.total
    rows = [
        ("plots to count", "plots", total.plots),
        ("plots in the frame", "plots", total.frame_plots),
        ("plots for the target CV", "plots", sample.required_plots),
        ("expected CV", "%", total.expected_cv and 100 * total.expected_cv),
        ("expected count", "animals", total.expected_count),
    ]
    return estimates_table(
        ({"quantity": name, "unit": unit}, Estimate(value)) for name, unit, value in rows if value is not None
    )


def allocation_table(sample: PlotSample) -> Table:
    """A row for each stratum."""
    data = pd.DataFrame([asdict(one) for one in sample.strata.values()], dtype=float)
    data = data.dropna(axis="columns", how="all").astype({"frame_plots": int, "plots": int})
    data.insert(0, "stratum", pd.array(list(sample.strata), "str"))
    return Table(data)


def gps_tables(sample: PlotSample) -> dict[str, Table]:
    """The `plots`, `waypoints` at their centres, and the `boundaries` of polygons as lines, with a `gps_name`."""
    data, shapes = sample.plots.data, sample.plots.geometries()
    names = data["plot"].where(~data["plot"].duplicated(keep=False), data["stratum"] + " " + data["plot"])
    if "reserve" in data:
        names = names.where(data["reserve"] == 0, names + " R" + data["reserve"].astype(str))
    named = replace(sample.plots, data=data.assign(gps_name=names))
    found = {"waypoints": replace(named, geometry=shapely.points(sample.centres))}
    if (shapely.get_dimensions(shapes) == 2).all():
        found["boundaries"] = replace(named, geometry=shapely.boundary(shapes))
    return found | {"plots": named}
