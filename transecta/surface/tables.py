"""A density surface's results as tables."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from transecta.abundance.results import Amount
from transecta.arrays import Floats, Geometries, Ints
from transecta.estimates import Estimate, estimates_table
from transecta.gam import GlmFit
from transecta.geometry.grid import Grid
from transecta.surface.counts import SegmentCounts
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.mapping import Mapped
from transecta.surface.results import DensitySurface, MappedAmounts
from transecta.surface.selection import FormulaRow
from transecta.tables import Table, unused_name


def totals_table(surface: DensitySurface) -> Table:
    """Any bootstrap, then the kriged, trend and design-based estimates: totals, then strata, then zones."""
    counted = surface.model.response
    units = {"abundance": counted, "density": f"{counted} {surface.detection.survey.unit_names()['density']}"}
    rows = list(_amounts(surface))
    unused = {name for name in ("stratum", "zone") if not any(labels[name] for labels, _ in rows)}
    unused |= {"scope"} if len(unused) == 2 else set()
    return estimates_table(
        (
            {"quantity": quantity, **{name: text for name, text in labels.items() if name not in unused}, "unit": unit},
            getattr(amount, quantity),
        )
        for quantity, unit in units.items()
        for labels, amount in rows
    )


def formulas_table(rows: Sequence[FormulaRow]) -> Table:
    """The comparison of the formulas."""
    data = pd.DataFrame([asdict(row) for row in rows])
    types = {"formula": "str", "chosen": bool, "failure": "str"}
    types |= {} if any(isinstance(row.n_parameters, float) for row in rows) else {"n_parameters": "Int64"}
    return Table(data.astype(dict.fromkeys(data.columns, float) | types))


def variable_units(inputs: SurfaceInputs) -> dict[str, str]:
    """The units of the coordinates, and of the covariates that have one."""
    return {"x": "m", "y": "m"} | {one.name: one.unit for one in inputs.covariates if one.unit}


def segments_table(
    inputs: SurfaceInputs,
    rows: Ints,
    counts: SegmentCounts,
    fit: GlmFit,
    variables: pd.DataFrame,
    ratios: Floats | None,
) -> Table:
    """The table of the segments at `rows`. `ratios` are what propagation multiplied their detection by."""
    area = counts.area if ratios is None else counts.area * ratios
    survey, segments, names = inputs.survey, inputs.segments.select(rows), inputs.survey.unit_names()
    transects = survey.transects
    per_unit = 1.0 if survey.transect_type != "line" else survey.units.effort_metres
    data = {
        "stratum": pd.array(survey.strata.label[transects.stratum[segments.transect]], "str"),
        "transect": pd.array(transects.label[segments.transect], "str"),
        **({} if transects.visit is None else {"visit": pd.array(transects.visit[segments.transect], "str")}),
        "segment": inputs.segments.number[rows],
        "effort": transects.effort[segments.transect] * segments.share / per_unit,
        "area": area,
        "sightings": counts.groups,
        "individuals": counts.individuals,
        "count": counts.y,
        "fitted": fit.mean,
        "residual": fit.residuals,
        "density": counts.y / area,
        "fitted_density": fit.mean / area,
    }
    data |= {} if ratios is None else {"detection_ratio": ratios}
    units = {"effort": names["effort"], "area": names["area"]}
    units |= dict.fromkeys(["density", "fitted_density"], names["density"])
    return _with_variables(inputs, data, units, variables, segments.geometry)


def grid_table(mapped: Mapped) -> Table:
    """The best model's map, the other's beside it, the flags and the variables."""
    best, names = mapped.best, mapped.inputs.survey.unit_names()
    data: dict[str, object] = {
        "density": best.density,
        "abundance": best.density * mapped.cell_area,
        "se": best.se,
        "cv": np.divide(best.se, best.density, out=np.full(len(best.se), np.nan), where=best.density > 0),
        "area": mapped.cell_area,
    }
    data |= best.columns
    if mapped.kriged:
        data |= {"density_trend": mapped.trend.density, "se_trend": mapped.trend.se}
    for label, ending in class_endings(mapped).items():
        data |= {f"density_{ending}": mapped.class_maps[label].density, f"se_{ending}": mapped.class_maps[label].se}
    data |= {"extrapolated": mapped.any_of(mapped.outside), "unseen_level": mapped.any_of(mapped.unseen)}
    if len(mapped.strata.labels) > 1:
        data["stratum"] = pd.Series(mapped.strata.labels, dtype="str").reindex(mapped.strata.largest).array
    units = {name: names["density"] for name in data if name.startswith(("density", "se", "lower", "upper"))}
    units |= {"area": names["area"]} | ({"mspe": f"({names['density']})²"} if "mspe" in data else {})
    averaged = mapped.inputs.variables.averaged(mapped.model.count_model.design.formula)
    variables = mapped.variables.drop(columns=[*averaged, *mapped.inputs.variables.combined], errors="ignore")
    return _with_variables(mapped.inputs, data, units, variables, mapped.grid)


def class_endings(mapped: Mapped) -> dict[str, str]:
    """What the names of each class's columns in the grid end with."""
    return dict(zip(mapped.class_maps, column_endings(mapped.class_maps, ["trend", "linear"]), strict=True))


def column_endings(labels: Iterable[str], taken: Sequence[str] = ()) -> list[str]:
    """For each label, a different word that GIS formats accept in the name of a column."""
    endings = list(taken)
    for label in labels:
        endings.append(unused_name(re.sub(r"\W+", "_", label).casefold(), endings))
    return endings[len(taken) :]


def classes_table(surface: DensitySurface) -> Table:
    """Each class's estimates by the best map, with any bootstrap and the design-based ones, as in `totals_table`."""
    each, resampled = [], surface.bootstrap
    for label, own in surface.classes.items():
        alone = replace(
            surface,
            trend=own,
            kriged=surface.kriged and own,
            design_based=own.design_based or surface.design_based,
            bootstrap=resampled and replace(resampled, **vars(resampled.classes[label])),
        )
        rows, unwanted = totals_table(alone).data, {"trend": surface.kriged, "design-based": not own.design_based}
        rows.insert(1, "class", label)
        each.append(rows[~rows["method"].isin([method for method in unwanted if unwanted[method]])])
    return Table(pd.concat(each).sort_values("quantity", kind="stable", ignore_index=True))


def zones_table(mapped: Mapped, amounts: MappedAmounts) -> Table:
    """Each zone's outline and estimates. `area` is the part of it that was predicted."""
    survey, rows = mapped.inputs.survey, []
    for (label, row), whole in zip(mapped.zone_rows.items(), mapped.zones.whole, strict=True):
        area, found = mapped.predicted_area[row], amounts.zones.get(label)
        cells = {"area": area, "share_predicted": area * survey.units.area_square_metres / max(whole, 1e-300)}
        for name in ("abundance", "density"):
            parts = asdict(getattr(found, name) if found else Estimate(np.nan))
            cells |= {name: parts.pop("estimate")} | {f"{name}_{part}": value for part, value in parts.items()}
        rows.append(cells)
    data, names = pd.DataFrame(rows, dtype=float), survey.unit_names()
    data.insert(0, "zone", pd.array(mapped.zones.labels, "str"))
    units = {"area": names["area"]} | {f"density{part}": names["density"] for part in ("", "_se", "_lower", "_upper")}
    return Table(data, np.array(list(mapped.zone_shapes.values())), survey.frame, units)


def footprint_table(inputs: SurfaceInputs) -> Table | None:
    """The shapes that the zones are rings round."""
    if not (inputs.zones and inputs.zones.rings):
        return None
    shapes = inputs.zones.features(inputs.frame)
    return Table(pd.DataFrame({"zone": pd.array(list(shapes), "str")}), np.array(list(shapes.values())), inputs.frame)


def zone_covariances_table(mapped: Mapped) -> Table:
    """For each pair of zones: var(a − b) = var(a) + var(b) − 2·covariance."""
    best = mapped.best
    known = {label: row for label, row in mapped.zone_rows.items() if mapped.predicted_area[row] > 0}
    labels, rows = np.array(list(known), object), np.array(list(known.values()), int)
    covariance = np.sum([error.covariance[np.ix_(rows, rows)] for error in best.sum_errors], axis=0)
    one, other = np.triu_indices(len(rows))
    spread = np.sqrt(np.maximum(covariance.diagonal(), 1e-150))
    data = {
        "zone": pd.array(labels[one], "str"),
        "other_zone": pd.array(labels[other], "str"),
        "covariance": covariance[one, other],
        "correlation": covariance[one, other] / (spread[one] * spread[other]),
    }
    return Table(pd.DataFrame(data))


def _amounts(surface: DensitySurface) -> Iterator[tuple[dict[str, str], Amount]]:
    """A total has no stratum, so that a stratum may have any name."""
    given = {
        "bootstrap": surface.bootstrap,
        "kriged": surface.kriged,
        "trend": surface.trend,
        "design-based": surface.design_based,
    }
    methods = {method: found for method, found in given.items() if found is not None}
    blank = {"scope": "total", "stratum": "", "zone": ""}
    yield from ((blank | {"method": method}, found.total) for method, found in methods.items())
    strata = surface.detection.survey.strata.label
    for scope, labels in (("stratum", strata if len(strata) > 1 else ()), ("zone", surface.trend.zones)):
        for label in labels:
            for method, found in methods.items():
                amounts = found.strata if scope == "stratum" else getattr(found, "zones", {})
                if label in amounts:
                    yield blank | {"scope": scope, scope: label, "method": method}, amounts[label]


def _with_variables(
    inputs: SurfaceInputs,
    data: Mapping[str, object],
    units: Mapping[str, str],
    variables: pd.DataFrame,
    geometry: Geometries | Grid,
) -> Table:
    """A variable whose name is one of ours gets the ending `_covariate`, for GIS formats ignore letter case too."""
    table, all_units, own_units = pd.DataFrame(data), dict(units), variable_units(inputs)
    for name, values in variables.items():
        if name.casefold() == "stratum" and "stratum" in table and list(values) == list(table["stratum"]):
            continue
        header = name
        while header.casefold() in {column.casefold() for column in table}:
            header += "_covariate"
        table[header] = values.array
        all_units |= {header: own_units[name]} if name in own_units else {}
    return Table(table, geometry, inputs.frame, all_units)
