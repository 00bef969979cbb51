"""A variogram from samples: the bins, the fitted model, its validation, and the test of the trend."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from transecta.citations import Methods, paragraph
from transecta.errors import AnalysisError, InputError
from transecta.estimates import check_confidence_level
from transecta.geostat import empirical
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.empirical import Bin, bin_edges, empirical_variogram
from transecta.geostat.factorisation import MOST_SAMPLES
from transecta.geostat.samples import Samples
from transecta.geostat.selection import VariogramCandidate, fit_candidates
from transecta.geostat.settings import VariogramSettings
from transecta.geostat.trend_fit import TrendTest, estimate_trend, group_mean_warnings
from transecta.geostat.validation import CrossValidation
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.wording import quantity

FEW_PAIRS = 30
FEW_SAMPLES = 50
_PAIRS_TO_SHOW = 2e7
"""Enough pairs for bins that nothing is fitted to."""
_MOST_DISTORTION = 0.25
"""Of a flat map that is used for the sake of directions. It is reached about 8,200 km from the centre."""
_WEIGHTS = {"pairs": "N", "pairs-over-distance-squared": "N/h²", "cressie": "N/γ(h)² (Cressie 1985, iterated)"}


@dataclass(frozen=True, kw_only=True)
class VariogramFit:
    """An empirical variogram and the model fitted to it."""

    bins: tuple[Bin, ...]
    variogram: CovarianceSummary
    """The chosen model."""
    models: tuple[VariogramCandidate, ...]
    """All that were tried, best first."""
    cross_validation: CrossValidation | None
    trend: TrendTest | None
    """The mean or the trend, by generalised least squares."""
    warnings: tuple[Notice, ...]
    methods: Methods


def fit_variogram(
    samples: Samples,
    settings: VariogramSettings | None = None,
    *,
    confidence_level: float = 0.95,
    progress: Progress = silent,
) -> VariogramFit:
    """Estimate the variogram of the samples, or of their trend's residuals, fit a model, and test the trend.

    Parameters
    ----------
    samples : Samples
        The measured values, with their positions and the formula of their trend.
    settings : VariogramSettings | None, optional
        The bins, the covariance models to try and the method of fitting.
    confidence_level : float, optional
        The level of the confidence intervals, as a fraction such as 0.95.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    VariogramFit
        The empirical variogram, the fitted models, the cross-validation of the best one, and the trend.

    References
    ----------
    Cressie, N. A. C. (1993). Statistics for Spatial Data, revised edition. Wiley, New York.

    Cressie, N. and Hawkins, D. M. (1980). Robust estimation of the variogram: I. Mathematical Geology 12, 115-125.

    Examples
    --------
    >>> rng = np.random.default_rng(1)
    >>> x, y = rng.uniform(0, 100, (2, 200))
    >>> samples = Samples.from_table({"x": x, "y": y, "z": np.sin(x / 9) + rng.normal(0, 0.3, 200)}, "z")
    >>> fit_variogram(samples).variogram.relative_structure > 0.7
    True
    """
    settings = settings or VariogramSettings()
    samples = with_directions(samples, settings)
    bins, models, warnings = choose_model(samples, settings, confidence_level, True, within(progress, 0, 0.75))
    best, trend = models[0], None
    assert best.variogram is not None
    if best.cross_validation:
        warnings += best.cross_validation.warnings(settings.method == "reml")
    methods = [
        describe_fit(samples, settings, bins, models),
        "Each sample was predicted from the others to validate it.",
    ]
    if len(samples) > MOST_SAMPLES:
        warnings.append(
            Notice(
                "trend-doubtful", f"The mean or trend was not tested: that is done for up to {MOST_SAMPLES:,} samples."
            )
        )
    else:
        trend, doubts, method = estimate_trend(samples, settings, models, confidence_level, within(progress, 0.75, 1))
        warnings += doubts
        methods.append(method)
    if settings.method != "reml" and samples.has_trend:
        warnings += group_mean_warnings(samples)
    return VariogramFit(
        bins=bins,
        variogram=best.variogram,
        models=models,
        cross_validation=best.cross_validation,
        trend=trend,
        warnings=tuple(warnings),
        methods=paragraph(*methods),
    )


def check_variogram(samples: Samples, settings: VariogramSettings) -> None:
    """Refuse what can be seen to be impossible without fitting."""
    count = settings.candidates()[0].n_estimated()
    needed = max(2, len(samples.design.names) + count + 1)
    if len(samples) < needed or not np.ptp(samples.xy, axis=0).any():
        raise InputError(
            f"There are samples at {len(np.unique(samples.xy, axis=0))} different places, but this model needs at "
            f"least {needed}, and fifty or more to be of much use.",
            "Add samples, or give the variogram's parameters as numbers.",
            field="layer",
            code="too-few-data",
        )
    if settings.method == "reml" and count and len(samples) > MOST_SAMPLES:
        raise InputError(
            f"REML takes up to {MOST_SAMPLES:,} samples.", "Use least squares.", field="method", code="setting-unsuited"
        )
    bin_edges(with_directions(samples, settings).positions, settings.max_distance, settings.bin_width)


def with_directions(samples: Samples, settings: VariogramSettings) -> Samples:
    """The samples on their flat map if the settings need directions, which are not the same all over a sphere."""
    coordinates = samples.coordinates
    if not (coordinates.on_sphere and settings.sectors()):
        return samples
    option = "anisotropy" if settings.anisotropy else "directions"
    if coordinates.distortion > _MOST_DISTORTION:
        raise InputError(
            f"`{option}` needs a flat map, and the samples cover too much of the globe for one.",
            "Leave it out, so that distances are measured on the sphere, or analyse one region at a time.",
            field=option,
            code="setting-unsuited",
        )
    warning = Notice(
        "map-distorted",
        f"`{option}` needs a flat map, on which distances between these samples are wrong by up to "
        f"{coordinates.distortion:.0%}, and north is true only near the middle. Without it, distances are measured on "
        "the sphere.",
    )
    return replace(samples, coordinates=replace(coordinates, on_sphere=False), warnings=(*samples.warnings, warning))


def choose_model(
    samples: Samples, settings: VariogramSettings, level: float, validate: bool, progress: Progress
) -> tuple[tuple[Bin, ...], tuple[VariogramCandidate, ...], list[Notice]]:
    """The bins, the candidates with the chosen one first, and the warnings so far."""
    check_confidence_level(level)
    check_variogram(samples, settings)
    fitted = bool(settings.candidates()[0].estimated())
    residuals = samples.residuals()
    if fitted and not residuals.any():
        raise AnalysisError(
            f"'{samples.name}' does not vary about its mean or trend, so it has no variogram to fit.",
            code="not-estimable",
        )
    most_pairs = empirical.MOST_PAIRS if fitted or validate else _PAIRS_TO_SHOW
    bins = empirical_variogram(
        samples.positions,
        residuals,
        max_distance=settings.max_distance,
        bin_width=settings.bin_width,
        estimator=settings.estimator,
        directions=settings.sectors(),
        angle_tolerance=settings.angle_tolerance,
        groups=samples.groups,
        most_pairs=most_pairs,
        progress=within(progress, 0, 0.4),
    )
    models = fit_candidates(samples, bins, settings, level, validate, within(progress, 0.4, 1))
    assert models[0].variogram is not None
    warnings = [*samples.warnings, *models[0].warnings]
    if fitted or validate:
        warnings += _sampling_warnings(samples, bins)
    if fitted and settings.method == "reml":
        warnings += group_mean_warnings(samples)
    return bins, models, warnings


def describe_fit(
    samples: Samples, settings: VariogramSettings, bins: tuple[Bin, ...], models: tuple[VariogramCandidate, ...]
) -> Methods:
    """A few sentences on how the variogram came about."""
    best, on_sphere = models[0], samples.coordinates.on_sphere
    name = "Matérn" if best.model == "matern" else "Gaussian" if best.model == "gaussian" else best.model
    subject = f"{samples.label} at {len(samples):,} samples"
    chords = "Distances are chords of the globe, since a flat map would distort them." if on_sphere else ""
    if not best.n_parameters:
        return paragraph(f"The variogram of {subject} was given, as the {name} model.", chords, cites=["cressie-1993"])
    if samples.has_trend:
        subject += f", less the trend '{samples.design.formula.text}',"
    estimator = "the classical estimator" if settings.estimator == "classical" else "Cressie and Hawkins's estimator"
    text = f"The variogram of {subject} was estimated with {estimator} in bins up to {quantity(bins[-1].upper, 'm')}"
    if settings.sectors():
        text += f", in the directions {', '.join(f'{angle:g}°' for angle in settings.sectors())}"
    if samples.group_labels:
        text += f", pooling the pairs within each of the {len(samples.group_labels)} groups of '{samples.group_column}'"
    if settings.method == "reml":
        how = "restricted maximum likelihood" + (" in Vecchia's (1988) approximation" if best.approximation else "")
    else:
        how = f"least squares with the weights {_WEIGHTS[settings.weights]}, for N pairs at the distance h"
    text += f". The {name} model was fitted by {how}."
    if len(models) > 1:
        rule = "AIC" if best.aic is not None else "weighted residual mean square of those that validated well"
        text += f" Among {len(models)} models it had the least {rule}."
    cites = compress(("cressie-1980", "vecchia-1988"), (settings.estimator != "classical", best.approximation))
    return paragraph(text, chords, cites=["cressie-1993", *cites])


def _sampling_warnings(samples: Samples, bins: tuple[Bin, ...]) -> Iterator[Notice]:
    if len(samples) < FEW_SAMPLES:
        yield Notice(
            "few-samples",
            f"A variogram from {len(samples)} samples is very uncertain: {FEW_SAMPLES} is a usual minimum, and 100 "
            "or more are advised. Standard errors do not include that uncertainty.",
        )
    if thin := [one for one in bins if 0 < one.n_pairs < FEW_PAIRS]:
        yield Notice(
            "variogram-bins",
            f"{len(thin)} of the {len(bins)} bins hold fewer than {FEW_PAIRS} pairs (the first ends at "
            f"{thin[0].upper:,.4g} m), so their semivariances are unreliable. A larger `bin_width` would fill "
            "them.",
        )
    if empty := sum(not one.n_pairs for one in bins):
        yield Notice("variogram-bins", f"{empty} of the {len(bins)} bins hold no pairs, and so have no semivariance.")
    if (thinning := empirical.pair_thinning(samples.positions, samples.groups, bins[-1].upper)) > 1:
        yield Notice(
            "variogram-bins",
            f"There are so many pairs that the bins rest on about one in {thinning}, taken evenly.",
        )
