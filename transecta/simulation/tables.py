"""A study's results as tables. Scenarios and replicates are counted from 0."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from transecta.estimates import Estimate
from transecta.simulation.performance import Performance
from transecta.simulation.results import Simulation
from transecta.tables import Table

_FIGURES = (
    "truth",
    "mean",
    "bias_percent",
    "cv_percent",
    "rmse",
    "sd",
    "mean_se",
    "coverage_percent",
    "realised_coverage_percent",
)
_ERRORS = ("bias_percent", "cv_percent", "rmse", "coverage_percent")


def sampling_distributions(result: Simulation) -> Iterator[tuple[dict[str, str], Estimate | None]]:
    """For each scenario and estimator: the mean of the estimates, their standard deviation and their central range."""
    tails = 0.5 + np.array([-0.5, 0.5]) * result.confidence_level
    for at, name, one in _estimators(result):
        estimates = result.estimates[at][name]
        labels = {"scenario": str(at), "name": result.scenarios[at].name, "estimator": name, "unit": estimates.of}
        truth = round(one.truth, 0 if one.truth >= 100 else 2)
        labels["quantity"] = f"mean and spread of the replicates; truth {truth:,.12g}"
        if one.mean is not None:
            lower, upper = np.quantile(estimates.estimate[np.isfinite(estimates.estimate)], tails)
            yield labels, Estimate.between(one.mean, one.sd, lower, upper)


def performance_table(result: Simulation) -> Table:
    """One row for each scenario and estimator."""
    rows, places = [], []
    for at, name, one in _estimators(result):
        scenario = result.scenarios[at]
        figures = {figure: getattr(one, figure) for figure in _FIGURES}
        errors = {f"{figure}_error": getattr(one.monte_carlo_errors, figure) for figure in _ERRORS}
        numbers = {key: np.nan if value is None else float(value) for key, value in (figures | errors).items()}
        counts = {"empty": scenario.empty, "failed": one.failed}
        rows.append({"estimator": name, "mean_detections": scenario.mean_detections, **numbers, **counts})
        places.append(at)
    data = pd.DataFrame(rows)
    foreseen = 100 * np.array([result.scenarios[at].expected_cv for at in places], float)
    if np.isfinite(foreseen).any():
        is_first = np.diff(places, prepend=-1) > 0  # The design's CV is that of the first estimator.
        data.insert(list(data).index("cv_percent") + 1, "design_cv_percent", np.where(is_first, foreseen, np.nan))
    return Table(_labelled(result, places, data))


def variance_table(result: Simulation) -> Table:
    """One row for each scenario: the true Var(n), and the mean of each estimator of it as a multiple of that."""
    rows: list[dict[str, Any]] = []
    for scenario in result.scenarios:
        variance = scenario.detections_variance
        ratios = {f"{name}_ratio": one.ratio for name, one in variance.estimators.items()}
        rows.append({"mean_detections": scenario.mean_detections, "true_variance": variance.true, **ratios})
    return Table(_labelled(result, list(range(len(rows))), pd.DataFrame(rows, dtype=float)))


def replicate_table(result: Simulation) -> Table:
    """One row for each scenario, estimator and replicate."""
    places = [(at, name) for at, name, _ in _estimators(result)]
    count = result.scenarios[0].replicates
    chosen = [result.estimates[at][name] for at, name in places]
    columns = {
        "scenario": np.repeat([at for at, _ in places], count),
        "estimator": pd.array([name for _, name in places], "str").repeat(count),
        "replicate": np.tile(np.arange(count), len(places)),
        "population": np.concatenate(
            [result.records[at][one.of] for (at, _), one in zip(places, chosen, strict=True)]
        ).astype(int),
    }
    for name in ("transects", "effort", "detections"):
        columns[name] = np.concatenate([result.records[at][name] for at, _ in places])
    for name in ("estimate", "se", "lower", "upper"):
        parts = [getattr(one, name) for one in chosen]
        columns[name] = np.concatenate([np.full(count, np.nan) if part is None else part for part in parts])
    return Table(pd.DataFrame(columns, copy=False))


def _estimators(result: Simulation) -> Iterator[tuple[int, str, Performance]]:
    for at, scenario in enumerate(result.scenarios):
        for name, one in scenario.estimators.items():
            yield at, name, one


def _labelled(result: Simulation, places: list[int], figures: pd.DataFrame) -> pd.DataFrame:
    """The figures, after the position, name and labels of each row's scenario."""
    own = pd.DataFrame({"scenario": places, "name": pd.array([result.scenarios[at].name for at in places], "str")})
    labels = pd.DataFrame([result.scenarios[at].labels for at in places], dtype="str")
    taken = {*own.columns, *figures.columns}
    return pd.concat(
        [own, labels.rename(columns=lambda key: f"{key} (label)" if key in taken else key), figures], axis=1
    )
