"""The warnings about a density surface's model, and its methods text."""

from collections.abc import Iterator

import numpy as np

from transecta import tables
from transecta.citations import Methods, paragraph
from transecta.families import POWER_BOUNDS, THETA_BOUNDS
from transecta.formula import Formula
from transecta.notices import Fix, Notice
from transecta.surface.counts import SegmentCounts
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.interface import SurfaceModel
from transecta.surface.mapping import Mapped
from transecta.surface.propagation import propagation_warnings
from transecta.surface.results import ModelSummary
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
            "Detection differs between the sightings, so the response is Σ size/p and not a count. The "
            "quasi-Poisson and Tweedie families suit it better.",
            fix=USE_QUASIPOISSON,
        )
    if failed := [row.formula for row in summary.formulas if row.failure]:
        yield Notice(
            "formula-failed",
            f"These formulas could not be fitted: {listed(failed)}. The table of formulas gives the reasons.",
        )


def surface_methods(inputs: SurfaceInputs, summary: ModelSummary, mapped: Mapped) -> Methods:
    """What was done after the detection function was fitted."""
    cut = inputs.settings.segments
    pieces = (
        f"segments of {'about ' if cut.equal else ''}{quantity(cut.length, 'm')}"
        if cut
        else "plots"
        if inputs.plots
        else "transects"
    )
    response = "corrected for detection, with the covered" if summary.offset == "covered-area" else "with the effective"
    error = " and the error of the detection function"
    if inputs.plots:
        response = (
            "corrected for sightability, with the searched" if summary.offset == "covered-area" else "with the searched"
        )
        error = " and the error of the model of sightability" * (summary.offset == "covered-area")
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
        f"The errors of totals include the covariances between cells{error}"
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
