"""What is reported of each penalised smooth: its size, its test, and whether its basis was large enough."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass

import numpy as np
import pandas as pd

from transecta.gam import GamFit
from transecta.gam.checks import concurvity, k_index
from transecta.gam.significance import block_test
from transecta.notices import Notice
from transecta.surface.count_model import CountModel
from transecta.tables import Table
from transecta.wording import listed

_NEARLY_FULL = 0.8
"""A smooth that uses more than this share of its basis is held back by `k` rather than by its penalty."""
_HIGH_CONCURVITY = 0.9


@dataclass(frozen=True, kw_only=True)
class SmoothSummary:
    """A penalised smooth or a random effect."""

    edf: float
    """Its effective degrees of freedom: 1 is a straight line, and 0 is no effect."""
    max_df: int
    """The most that its basis allows, which is usually `k` less 1."""
    reference_df: float
    """The degrees of freedom of its test."""
    statistic: float
    """F where the dispersion is estimated, and otherwise χ²."""
    p_value: float
    """The chance of so large a statistic if it had no effect. It is approximate."""
    k_index: float | None
    """How much the residuals of neighbours along its variables differ. Well below 1, some pattern is left in them."""
    k_p_value: float | None
    """The chance of so low a `k_index` if no pattern were left."""
    concurvity: float
    """The share of the fitted smooth that the other terms could reproduce, from 0 to 1."""
    worst_concurvity: float
    """The same, for the least favourable shape that the smooth could have."""
    standard_deviation: float | None
    """For a random effect, that of its levels on the scale of log density."""


def summarise_smooths(model: CountModel, variables: pd.DataFrame) -> dict[str, SmoothSummary]:
    """For each smooth of the formula. `variables` are those of the segments."""
    fit, design, found = model.independent, model.design, {}
    if not (design.smooths and isinstance(fit, GamFit)):
        return {}
    residuals = np.sign(fit.data.y - fit.mean) * np.sqrt(np.maximum(fit.family.deviances(fit.data.y, fit.mean), 0))
    overlaps = concurvity(fit, [smooth.columns for smooth in design.smooths], design.width)
    for smooth, block, (worst, overlap) in zip(design.smooths, fit.data.blocks, overlaps, strict=False):
        statistic, df, p_value = block_test(fit, block, model.df)
        check, spread = None, None
        if smooth.is_random:
            spread = float(fit.precision[smooth.columns][0] ** -0.5)
        else:
            rows = fit.data.matrix[:, smooth.columns].any(axis=1) & ~fit.vanished
            places = design.coding_of(smooth).values(variables, design.formula.field)[rows]
            scale = places.std(axis=0) if len(smooth.sizes) > 1 and len(places) else 1.0
            check = k_index(residuals[rows], places / np.maximum(scale, 1e-300))
        found[smooth.label] = SmoothSummary(
            edf=float(fit.edf[smooth.columns].sum()),
            max_df=len(smooth.kept),
            reference_df=df,
            statistic=statistic if math.isinf(model.df) else statistic / df,
            p_value=p_value,
            k_index=check[0] if check else None,
            k_p_value=check[1] if check else None,
            concurvity=overlap,
            worst_concurvity=worst,
            standard_deviation=spread,
        )
    return found


def smooth_warnings(smooths: Mapping[str, SmoothSummary]) -> Iterator[Notice]:
    """About bases that are too small, and smooths that stand in for each other."""
    curves = {label: one for label, one in smooths.items() if one.standard_deviation is None}
    for label, one in curves.items():
        if one.edf > _NEARLY_FULL * one.max_df and one.k_p_value is not None and one.k_p_value < 0.05:
            yield Notice(
                "smooths-doubtful",
                f"'{label}' uses {one.edf:.1f} of its {one.max_df} degrees of freedom, and neighbouring residuals "
                "are still alike, so its basis may be too small. Double its `k`, and see whether the results "
                "change.",
            )
    if alike := [label for label, one in curves.items() if one.concurvity > _HIGH_CONCURVITY and one.edf > 0.5]:
        yield Notice(
            "smooths-doubtful",
            f"The other terms can reproduce more than {_HIGH_CONCURVITY:.0%} of {listed(alike)} (concurvity). "
            "The map is still sound near the transects, but the separate effects and their tests should not be "
            "interpreted.",
        )


def smooths_table(smooths: Mapping[str, SmoothSummary]) -> Table:
    """A row for each smooth."""
    data = pd.DataFrame([asdict(one) for one in smooths.values()], dtype=float).astype({"max_df": int})
    data.insert(0, "smooth", pd.array(list(smooths), "str"))
    return Table(data)
