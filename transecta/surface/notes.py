"""The warnings and the methods text that go with a density surface."""

from collections.abc import Iterator

import numpy as np

from transecta import tables
from transecta.abundance.results import Amounts
from transecta.citations import Methods, paragraph
from transecta.families import POWER_BOUNDS, THETA_BOUNDS
from transecta.formula import Formula
from transecta.geometry.spacing import Spacing
from transecta.notices import Fix, Notice
from transecta.surface.cell_areas import cell_area_warnings
from transecta.surface.correlation import USE_LATENT
from transecta.surface.counts import SegmentCounts
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.interface import SurfaceModel
from transecta.surface.mapping import Mapped
from transecta.surface.propagation import propagation_warnings
from transecta.surface.results import MappedAmounts, ModelSummary
from transecta.surface.settings import USE_QUASIPOISSON, formula_name
from transecta.surface.smooth_summaries import smooth_warnings
from transecta.wording import listed, quantity

_FAMILIES = {
    "poisson": "Poisson",
    "quasipoisson": "quasi-Poisson",
    "negative-binomial": "negative binomial",
    "tweedie": "Tweedie",
}
_NOT_COVARIATES = ("x", "y", "longitude", "latitude", "lon", "long", "lat", "area", "id", "fid", "objectid")
_TREND_AGREES = (0.8, 1.25)
"""The ratios of the trend's total to the kriged one that need no warning."""
_FEWEST_VALUES = 10
"""Those that a smooth of the usual size needs."""


def model_warnings(
    inputs: SurfaceInputs, model: SurfaceModel, summary: ModelSummary, counts: SegmentCounts, lost: int
) -> Iterator[Notice]:
    """About the segments and the fit. `lost` sightings were on segments that were dropped."""
    fit, occupied = model.fitted, int(np.sum(counts.y > 0))
    if summary.n_dropped:
        lacking = "a covariate or any ground in view" if inputs.terrain else "a covariate"
        yield Notice(
            "segments-left-out",
            f"{summary.n_dropped:,} segments lack {lacking} and were left out of the count model, with {lost:,} "
            "sightings. Those still inform the detection function and the design-based estimate.",
        )
    if occupied < (2 if summary.smooths else 5) * summary.edf:  # A penalty guards against following chance.
        yield Notice(
            "map-few-sightings",
            f"Animals were seen on only {occupied} of the segments, which is few for this formula. The map "
            "may follow chance, and its errors are rough; use a simpler formula.",
        )
    if fit.vanished.any():
        yield Notice(
            "map-few-sightings",
            f"The fitted density is next to zero on {fit.vanished.sum():,} segments, as happens where nothing was "
            "seen in a level of a factor. Animals there may have been missed, which no interval allows for, and "
            "such a level's coefficient means only 'very low'. These segments do not count towards the "
            "dispersion.",
        )
    short = (counts.area < 0.1 * np.median(counts.area)) & (counts.y > 0)
    if not summary.latent_field and np.square(fit.residuals[short]).sum() > 0.2 * np.square(fit.residuals).sum() > 0:
        cut = inputs.settings.segments
        advice = "Give" if cut and cut.equal else "Cut the lines with `segments.equal`, and give"
        yield Notice(
            "segments-unsuited",
            f"Sightings on {short.sum()} very short segments make up much of the dispersion, which widens the "
            f"intervals. {advice} the pieces of one trackline one label.",
        )
    if inputs.survey.cameras:
        yield Notice(
            "camera-intervals-narrow",
            "The analytic errors of the map and its totals take the cameras' distances as independent, so they are "
            "too small. For the total, report the bootstrap's interval from an analysis of abundance.",
        )
    if unused := _unused_columns(inputs):
        formula = " + ".join(f"s({formula_name(name)})" for name in unused[:4])
        yield Notice(
            "columns-unmodelled",
            f"The transects and the grid both have {listed(unused)}, which the model does not use. To map by "
            f"them, give a `formula` such as {formula}.",
            fix=None if inputs.covariates else Fix("Map by these columns", {"formula": formula}),
        )
    if inputs.classes and not _has_own_patterns(model.count_model.design.formula, inputs.classes.column):
        name = formula_name(inputs.classes.column)
        yield Notice(
            "classes-share-pattern",
            "The classes share one pattern, so each has the same share of the animals in every cell and zone. To let "
            f"their patterns differ, add a term such as s(x, y, {name}, bs='fs') to the `formula`.",
        )
    yield from model.warnings
    yield from smooth_warnings(summary.smooths)
    if inputs.settings.detection_variance == "propagate":
        yield from propagation_warnings(counts, summary.propagation)
    if summary.theta == THETA_BOUNDS[1]:
        yield Notice(
            "counts-poisson",
            "The counts vary no more than Poisson counts, so the negative binomial model has become the Poisson.",
        )
    power = summary.tweedie_power
    if power and inputs.settings.tweedie_power is None and min(abs(power - end) for end in POWER_BOUNDS) < 1e-3:
        yield Notice(
            "family-unsuited",
            f"The Tweedie power sits on its bound, {power:.1f}. Compare the result with another family's.",
        )
    if counts.corrected and summary.family in ("poisson", "negative-binomial"):
        yield Notice(
            "family-unsuited",
            "Detection has covariates of the sightings, so the response is Σ size/p and not a count. The "
            "quasi-Poisson and Tweedie families suit it better.",
            fix=USE_QUASIPOISSON,
        )
    if failed := [row.formula for row in summary.formulas if row.failure]:
        yield Notice(
            "formula-failed",
            f"These formulas could not be fitted: {listed(failed)}. The table of formulas gives the reasons.",
        )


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


def surface_methods(inputs: SurfaceInputs, summary: ModelSummary, mapped: Mapped) -> Methods:
    """What was done after the detection function was fitted."""
    cut = inputs.settings.segments
    pieces = f"segments of {'about ' if cut.equal else ''}{quantity(cut.length, 'm')}" if cut else "transects"
    response = "corrected for detection, with the covered" if summary.offset == "covered-area" else "with the effective"
    count = summary.n_segments // max(len(mapped.class_maps), 1)
    parts = [
        f"The {summary.counted} counted on {count:,} {pieces}, {response} area as offset, were modelled "
        f"as {_FAMILIES[summary.family]} with a log link and the formula {summary.formula}."
    ]
    if inputs.classes:
        parts.append(
            f"Each segment gave one count for each class of {inputs.classes.column} "
            f"({', '.join(inputs.classes.labels)}). The map is the sum of the classes, and its errors include their "
            "covariances."
        )
    if summary.smooths:
        text = (
            f"The smooths were penalised, with their smoothness chosen by REML (Wood 2011); the model has "
            f"{summary.edf:.1f} effective degrees of freedom, and its errors are from the Bayesian covariance."
        )
        parts.append(Methods(text, "wood-2011"))
    if len(summary.formulas) > 1:
        verb = "chosen from" if inputs.settings.formula is None else "compared among"
        criterion = "QAIC" if summary.family == "quasipoisson" else "AIC"
        parts.append(f"It was {verb} {len(summary.formulas)} formulas by {criterion}, taking segments as independent.")
    parts.append(mapped.model.methods)
    if summary.propagation:
        text = "The error of detection was propagated through the count model (Bravington, Miller and Hedley 2021)."
        parts.append(Methods(text, "bravington-2021"))
    if averaged := inputs.variables.averaged(mapped.model.count_model.design.formula):
        parts.append(f"The map is the mean over the random effects of {', '.join(averaged)}.")
    if inputs.settings.average_over:
        parts.append(f"The map is the mean over the surveyed values of {' and '.join(inputs.settings.average_over)}.")
    held = ", ".join(f"{name} = {value}" for name, value in (inputs.settings.predict_at or {}).items())
    parts.append(
        f"Density was predicted for {len(mapped.grid):,} cells of {quantity(mapped.grid.cell_size, 'm')}"
        f"{f' at {held}' if held else ''}. "
        "The errors of totals include the covariances between cells and the error of the detection function"
        f"{' and the multipliers' if inputs.estimation.multipliers else ''}; their {100 * inputs.confidence_level:g}% "
        "intervals are log-normal."
    )
    return paragraph(*parts, cites=["hedley-2004", "buckland-2001"])


def _has_own_patterns(formula: Formula, classes: str) -> bool:
    """Whether a term joins the classes with another variable."""
    each = ({name for part in term for name in part.variables} for term in formula.terms)
    return any(len(names) > 1 and tables.match_column(names, classes) for names in each)


def _unused_columns(inputs: SurfaceInputs) -> list[str]:
    """Where no formula was chosen, the numbers of the grid's layer that the transects have too."""
    chosen = (inputs.settings.formula or inputs.settings.candidates) and not inputs.formula_was_filled_in
    if inputs.cell_layer is None or chosen:
        return []
    own, cells = inputs.survey.transects.attributes, inputs.cell_layer.table().data
    other = [*_NOT_COVARIATES, *(one.name for one in inputs.covariates)]
    return [
        name
        for name in own.select_dtypes("number")
        if own[name].nunique() >= _FEWEST_VALUES
        and tables.match_column(cells, name) is not None
        and tables.match_column(other, name) is None
    ]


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
