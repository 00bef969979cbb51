"""The warnings about the cells and the totals of a density surface."""

from collections.abc import Iterator

import numpy as np

from transecta.abundance.results import Amounts
from transecta.geometry.spacing import Spacing
from transecta.notices import Fix, Notice
from transecta.surface.cell_areas import cell_area_warnings
from transecta.surface.correlation import USE_LATENT
from transecta.surface.mapping import Mapped
from transecta.surface.results import MappedAmounts
from transecta.wording import listed, quantity

_TREND_AGREES = (0.8, 1.25)
"""The ratios of the trend's total to the kriged one that need no warning."""


def map_warnings(mapped: Mapped, best: MappedAmounts, design_based: Amounts, as_surveyed: float) -> Iterator[Notice]:
    """About the cells and the totals. `as_surveyed` takes the map's density to the conditions of the survey."""
    cells, inputs = mapped.summary, mapped.inputs
    if inputs.cell_layer is None and inputs.region is None and inputs.survey.strata.geometry is None:
        yield Notice(
            "region-assumed",
            f"No region was given, so the map covers the outline of the transects, "
            f"{quantity(cells.area, inputs.survey.units.area)}, and the abundance is for that area alone. For the "
            "total of your study area, upload the survey with a `region` or give `grid.region`.",
        )
    if cells.n_dropped:
        yield Notice(
            "cells-unpredicted",
            f"{cells.n_dropped:,} cells lack a covariate and were left out of the grid and of the totals.",
        )
    if cells.n_unpredicted:
        factors = [name for name, flags in mapped.unseen.items() if flags.any()]
        reason = f"{cells.n_unseen_level:,} have a level of {listed(factors)} that was never sampled"
        yield Notice(
            "cells-unpredicted",
            f"{cells.n_unpredicted:,} cells have no density and are in no total: "
            f"{reason if factors else 'a transform in the formula is undefined there'}.",
        )
    if cells.n_extrapolated:
        share = np.nansum((mapped.best.density * mapped.cell_area)[mapped.any_of(mapped.outside)]) / mapped.best.sums[0]
        names = [name for name, flags in mapped.outside.items() if flags.any()]
        yield Notice(
            "extrapolated",
            f"{cells.n_extrapolated:,} cells lie outside the sampled range of {listed(names)} and are marked "
            f"`extrapolated`. They hold {share:.1%} of the total, and no data support the model there.",
        )
    if cells.n_negative:
        yield Notice(
            "negative-predictions",
            f"Kriging gave {cells.n_negative:,} cells a density below zero. They were set to zero and the map was "
            f"multiplied by {cells.rescaling:.4f} to keep the total; `density_linear` has the original values.",
        )
    if inputs.area_column is not None:
        yield from cell_area_warnings(inputs.cell_areas, cells.cell_size)
    elif inputs.cell_layer and cells.n_cells > 1:
        points = Spacing.of(mapped.grid.centres)
        spacing = points.nearest
        if abs(spacing / cells.cell_size - 1) > 0.05:
            yield Notice(
                "grid-area-mismatch",
                f"The grid's points are {spacing:,.6g} m apart, but its cells are {cells.cell_size:,.6g} m wide, "
                f"so they {'leave gaps' if spacing > cells.cell_size else 'overlap'} and the totals are not those "
                "of the area. Check `grid.cell_size`, which is in metres.",
                fix=Fix(
                    "Make the cells as wide as the points are apart", {"grid": {"cell_size": float(f"{spacing:.6g}")}}
                ),
            )
        elif cells.n_cells > 8 and not points.are_squares:
            yield Notice(
                "grid-area-mismatch",
                "The grid's points do not form squares, as when they are evenly spaced in degrees or are the "
                "centres of hexagons. Each is taken as a square cell, so the totals may not be those of the "
                "area. If the layer has a column of areas, name it in `grid.area_column`.",
            )
    spatial = mapped.model.count_model.spatial
    if spatial and (reach := spatial.reml.covariance.reach()) < 1.5 * cells.cell_size and spatial.has_structure:
        size = float(f"{reach / 3:.1g}")
        is_feasible = inputs.cell_layer is None and cells.n_cells * cells.cell_size**2 < 100_000 * size**2
        yield Notice(
            "cells-too-large",
            f"The cells are large beside the range of the correlation ({quantity(reach, 'm')}), "
            "so the kriged total is rough and its error too wide. Use a smaller `grid.cell_size`.",
            fix=Fix("Use smaller cells", {"grid": {"cell_size": size}}) if is_feasible else None,
        )
    if spatial and not _TREND_AGREES[0] < (ratio := mapped.trend.sums[0] / mapped.best.sums[0]) < _TREND_AGREES[1]:
        advice = "setting `correlation.method` to 'two-stage' avoids this."
        if spatial.method == "two-stage":
            advice = "compare the total with that of `correlation.method` 'latent'."
        yield Notice(
            "trend-unlike-kriging",
            f"The trend's total is {ratio:.2g} times the kriged total: the correlation has taken over much of the "
            f"mean. Do not rely on the trend or its intercept; {advice}",
            fix=USE_LATENT,
        )
    if inputs.estimation.stratification == "places" and not inputs.variables.strata_are_mapped:
        yield Notice(
            "strata-unmapped",
            "The strata have no outlines, so the map has no totals by stratum. Upload the survey with a "
            "`region`, or give the grid's layer a column `stratum`.",
        )
    if inputs.zones:
        yield from inputs.zones.warnings(inputs.frame)
    yield from _coverage(mapped, best, design_based, as_surveyed)


def _coverage(mapped: Mapped, best: MappedAmounts, design_based: Amounts, as_surveyed: float) -> Iterator[Notice]:
    unit, comparable = mapped.inputs.survey.units.area_square_metres, True
    whole = np.r_[mapped.strata.whole, mapped.zones.whole]
    shares = mapped.predicted_area[1 : 1 + len(whole)] * unit / np.maximum(whole, 1e-300)
    count = len(mapped.strata.labels)
    for what, labels, own in (
        ("strata", mapped.strata.labels, shares[:count]),
        ("zones", mapped.zones.labels, shares[count:]),
    ):
        if uneven := {label: share for label, share in zip(labels, own, strict=True) if abs(share - 1) > 0.02}:
            comparable &= what == "zones"
            shown = ", ".join(f"'{label}' ({share:.0%})" for label, share in list(uneven.items())[:8])
            more = f" and {len(uneven) - 8} more" if len(uneven) > 8 else ""
            yield Notice(
                "grid-differs-from-survey",
                f"The predicted cells do not match the area of these {what}: {shown}{more}. The model's totals are for "
                "the cells alone.",
                subject=uneven,
            )
    if comparable and (mismatch := _total_mismatch(mapped)):
        yield Notice("grid-differs-from-survey", mismatch)
    modelled, conventional = best.total.density.scaled(as_surveyed), design_based.total.density
    if (modelled.cv or 0) > 1:
        yield Notice(
            "total-unreliable",
            "The total's error is larger than the total, so it says little. Use a simpler formula or a smaller grid.",
        )
    adjusted = "" if as_surveyed == 1 else " under the conditions of the survey"
    if comparable and not (conventional.lower or 0) <= modelled.estimate <= (conventional.upper or np.inf):
        yield Notice(
            "total-unreliable",
            f"The map's mean density ({modelled.estimate:.3g}{adjusted}) lies outside the design-based interval "
            f"({conventional.lower:.3g} to {conventional.upper:.3g}). Either the transects do not represent the "
            "grid's area, or the model extrapolates badly: look at the map before using the total.",
        )


def _total_mismatch(mapped: Mapped) -> str | None:
    """Where the model's total is for other ground than the design-based one, though no stratum shows it."""
    survey, predicted = mapped.inputs.survey, mapped.predicted_area
    if mapped.strata.labels:
        beyond = 1 - predicted[1 : 1 + len(mapped.strata.labels)].sum() / predicted[0]
        if beyond <= 0.02:
            return None
        return (
            f"{beyond:.0%} of the predicted area lies in none of the survey's strata. It counts in the model's totals, "
            "but not in the strata's or the design-based one."
        )
    areas = survey.strata.area / survey.units.area_square_metres
    whole = areas.sum() if mapped.inputs.estimation.stratification == "places" else areas.mean()
    if not abs(predicted[0] / whole - 1) > 0.02:
        return None
    return (
        f"The predicted cells have {predicted[0] / whole:.0%} of the survey's area. The model's totals are for the "
        "cells alone."
    )
