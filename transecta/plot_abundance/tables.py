"""The results of an analysis of plots as tables."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from transecta.abundance.tables import TOTAL
from transecta.estimates import Estimate, estimates_table, interval_columns
from transecta.plot_abundance.design import DesignBased
from transecta.plot_abundance.expansion import Expansion
from transecta.plot_abundance.modelled import Modelled
from transecta.plot_abundance.results import PlotAbundance, PlotAmount, PlotLevel, VarianceParts
from transecta.tables import Table

_MOST_MAPPED = 50
Labelled = tuple[dict[str, str], PlotAmount]


def plots_table(levels: Mapping[str, DesignBased], models: Mapping[str, Modelled | None], leading: str) -> Table:
    """Each plot of the leading level with its count and its prediction, and a column for each of the other levels."""
    estimator = levels[leading]
    counts, rows, plots = estimator.sample.counts, estimator.sample.frame, estimator.sample.counts.plots

    def placed(values: np.ndarray, positions: np.ndarray) -> np.ndarray:
        found = np.full(len(plots) + 1, np.nan)  # The last takes the empty plots that have no name.
        found[positions] = values
        return found[rows]

    def of_level(name: str) -> dict[str, np.ndarray]:
        one, model = levels[name], models[name]
        counted, units = (
            Expansion(one.sample, one.corrections, np.nan_to_num(counts.sightings.size)),
            counts.plot_rows[one.sample.first],
        )
        found = {"count": placed(counted.by_unit(), units)}
        if (one.corrections.factor != 1).any():
            found["corrected"] = placed(counted.corrected, units)
        if model is not None:
            factor, frame = one.scaling.factor[model.frame.stratum], one.sample.frame
            found = {
                "abundance": placed(model.prediction.animals * factor, frame),
                "se": placed(model.prediction.se * factor, frame),
            } | found
        return found

    columns, area = of_level(leading), plots.area[rows] / counts.units.area_square_metres
    if estimator.sample.has_areas:
        columns |= {
            "area": area,
            "density": columns.get("abundance", columns.get("corrected", columns["count"])) / area,
        }
    for name in [name for name in levels if name != leading and plots.visit is None][:_MOST_MAPPED]:
        first, values = next(iter(of_level(name).items()))
        columns[f"{first}_{name}"] = values
    data = pd.DataFrame({"stratum": plots.stratum[rows], "plot": plots.label[rows], **columns})
    units = {"area": counts.units.area, "density": f"per {counts.units.area}"} if "area" in columns else {}
    return (
        Table(data, None, None, units)
        if plots.geometry is None
        else Table(data, plots.geometry[rows], counts.frame, units)
    )


def _levels(result: PlotAbundance) -> list[tuple[dict[str, str], PlotLevel]]:
    """The leading level first."""
    if not result.by:
        return [({}, result)]
    leading = next((name for name, level in result.by.items() if level.individuals is result.individuals), "")
    return [({"by": leading}, result), *(({"by": name}, level) for name, level in result.by.items() if name != leading)]


def _amounts(result: PlotAbundance, method: str) -> Iterator[Labelled]:
    """Each total with the design-based one straight after it; then the strata and the zones."""
    for labels, level in _levels(result):
        found = [(labels, level.individuals)]
        if level.design_based:
            found = [(labels | {"method": method}, level.individuals)] if level.model else []
            found.append((labels | {"method": "design-based"}, level.design_based))
        yield from ((own | {"stratum": TOTAL}, one.total) for own, one in found)
        for name in level.individuals.strata if len(level.individuals.strata) > 1 else ():
            yield from ((own | {"stratum": name}, one.strata[name]) for own, one in found if name in one.strata)
        for name in level.individuals.zones:
            yield from ((own | {"stratum": "", "zone": name}, one.zones[name]) for own, one in found)


def abundance_table(result: PlotAbundance, method: str) -> Table:
    """Every abundance, density and ratio, one to a row."""
    rows: list[tuple[dict[str, str], Estimate | None]] = []
    for labels, amount in _amounts(result, method):
        rows.append(({"quantity": "abundance", **labels, "unit": "individuals"}, amount.abundance))
        rows.append(
            ({"quantity": "density", **labels, "unit": f"individuals {result.units['density']}"}, amount.density)
        )
    for labels, level in _levels(result):
        rows += [
            ({"quantity": f"ratio: {name}", **labels, "stratum": TOTAL, "unit": ""}, one)
            for name, one in level.ratios.items()
        ]
    table = estimates_table((_scoped(labels), one) for labels, one in rows)
    text = table.data.columns.difference(list(Estimate.__dataclass_fields__))
    return Table(table.data.fillna(dict.fromkeys(text, "")))


def _scoped(labels: dict[str, str]) -> dict[str, str]:
    """A total has no stratum in `estimates`, where the column `scope` tells it from a stratum or a zone."""
    scope = "zone" if "zone" in labels else "total" if labels["stratum"] == TOTAL else "stratum"
    return {"quantity": labels["quantity"], "scope": scope} | labels | ({"stratum": ""} if scope == "total" else {})


def expansion_table(result: PlotAbundance, method: str) -> Table:
    """From the animals that were seen to the estimate: the usual table of a report."""
    rows = [
        labels
        | {"plots": one.plots, "plots_counted": one.plots_counted, "seen": one.seen}
        | ({"corrected": one.corrected} if result.sightability else {})
        | interval_columns("abundance", one.abundance)
        for labels, one in _amounts(result, method)
    ]
    return _typed(rows, ["plots", "abundance", "abundance_lower", "abundance_upper"])


def variance_table(result: PlotAbundance, method: str) -> Table | None:
    """The percentage of each abundance's variance that comes from each source; None if sampling is the only one."""
    sources = dict(
        zip(
            vars(VarianceParts(sampling=0)),
            ("sampling", "sightability", "sightability_model", "multipliers"),
            strict=True,
        )
    )
    rows = [
        labels
        | {"standard_error": one.abundance.se}
        | {sources[name]: 100 * part / one.abundance.se**2 for name, part in vars(one.variance).items()}
        for labels, one in _amounts(result, method)
        if one.variance and one.abundance and one.abundance.se
    ]
    used = [name for name in sources.values() if any(row[name] for row in rows)]
    if not set(used) - {"sampling"}:
        return None
    return Table(
        _typed(rows, used).data.drop(columns=list(set(sources.values()) - set(used))), units=dict.fromkeys(used, "%")
    )


def coefficients_table(result: PlotAbundance) -> Table | None:
    """The coefficients of the models of sightability and of density."""
    models = {
        "sightability (logit)": result.sightability,
        "density" if result.model and result.model.covariance else "log density": result.model,
    }
    rows = [
        {"model": name, "term": term, "estimate": one.estimate, "se": one.se, "p_value": one.p_value}
        for name, model in models.items()
        for term, one in (model.coefficients.items() if model else ())
    ]
    return _typed(rows, ["se", "p_value"]) if rows else None


def _typed(rows: list[dict], floats: list[str]) -> Table:  # type: ignore[type-arg]
    data = pd.DataFrame(rows).astype(dict.fromkeys(floats, float))
    labels = [name for name in ("by", "method", "stratum", "zone") if name in data]
    return Table(data[[*labels, *data.columns.drop(labels)]].fillna(dict.fromkeys(labels, "")))
