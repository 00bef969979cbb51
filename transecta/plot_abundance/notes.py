"""The warnings of an analysis of plots, and its paragraph on methods."""

import re
from collections.abc import Iterator

import numpy as np
import pandas as pd
import shapely
from scipy.spatial import KDTree

from transecta.citations import Methods, paragraph
from transecta.counts import STRATUM_PLOTS, Counts
from transecta.notices import Fix, Notice
from transecta.plot_abundance.design import DesignBased, Scaling
from transecta.plot_abundance.modelled import Modelled
from transecta.plot_abundance.results import PlotAmounts
from transecta.plot_abundance.sample import Sample, visit_columns
from transecta.plot_abundance.settings import PlotEstimation
from transecta.plot_abundance.sightability import SightabilityModel
from transecta.wording import counted, listed, quoted

_FEW_PLOTS, _FEW_OCCUPIED, _FEW_TRIALS, _SELDOM_SEEN = 5, 5, 10, 0.1
_YEAR = re.compile(r"(19|20)\d\d")
_NEIGHBOURS, _CLUSTERED = 8, 0.1


def sample_warnings(sample: Sample, *, is_modelled: bool) -> Iterator[Notice]:
    """What the files leave open about the size of the region, and strata with few counts or none."""
    counts, labels, has = sample.counts, sample.counts.strata.label, sample.number > 0
    if (uncounted := sample.selection.strata & ~has).any():
        yield Notice(
            "stratum-uncounted",
            f"No plot was counted in the stratum {listed(labels[uncounted])}, so the design-based total leaves it out.",
            subject=labels[uncounted],
        )
    if (unsized := has & np.isnan(sample.room)).any():
        yield Notice(
            "region-size-unknown",
            f"The files do not say how large the stratum {listed(labels[unsized])} is, so there is a density but no "
            "total. Upload a `region` with the number of `plots`, or with the `area` if the plots have areas.",
            subject=labels[unsized],
        )
    is_stated = STRATUM_PLOTS in counts.transects.measures or (
        sample.has_areas and np.isfinite(counts.strata.area).any()
    )
    if sample.is_listed.any() and not is_stated and len(set(counts.plot_rows)) > 0.7 * len(counts.plots):
        yield Notice(
            "total-of-listed-plots",
            f"The total is only for the {len(sample.frame):,} plots in the files, most of which were counted at some "
            "time. If they are a sample of a larger region, upload a `region` that gives its size.",
        )
    if sample.is_derived.any():
        yield Notice(
            "stratum-plots-derived",
            "The number of plots that a stratum has room for was taken as its area over that of its mean counted "
            "plot. The errors depend on it, so give `plots` in the region if the plots were drawn from a list.",
        )
    with np.errstate(invalid="ignore", divide="ignore"):
        cover = sample.room * sample.by_stratum(sample.area) / sample.number / sample.extent
    if sample.has_areas and (unlike := np.abs(np.log(cover)) > np.log(1.5)).any():
        yield Notice(
            "stratum-plots-unlike",
            f"In the stratum {listed(labels[unlike])}, its number of plots times their mean counted area is "
            f"{cover[unlike][0]:.2g} times its area. The total follows the area, but its error follows the number of "
            "plots, and may be out by that factor. Check both.",
            subject=labels[unlike],
        )
    if not is_modelled and (few := has & (sample.number < _FEW_PLOTS) & (sample.fraction < 0.5)).any():
        yield Notice(
            "few-plots",
            f"Fewer than {_FEW_PLOTS} plots were counted in the stratum {listed(labels[few])}, so its error is itself "
            "uncertain.",
            subject=labels[few],
        )
    if not is_modelled and _lie_together(sample):
        yield Notice(
            "plots-clustered",
            "The counted plots lie together far more than a random sample of their strata would. If a part of the "
            "region was counted more fully, it has too much weight, and the total may be far out. Make that part a "
            "stratum of its own, or use the latent field, which allows for where the plots are.",
            fix=Fix("Use the latent field", {"method": "latent"}),
        )
    visits = set() if counts.transects.visit is None else set(counts.transects.visit[sample.unit_of_row >= 0])
    if sample.visits.max() > 1 or sum(bool(_YEAR.fullmatch(one)) for one in visits) > 1:
        yield Notice(
            "visits-averaged",
            f"The estimates are a mean over {counted(len(visits), 'visit')}: each plot enters with the mean of its "
            "counts. If the visits are years, ask for an estimate for each.",
            fix=Fix("Give an estimate for each visit", {"by": visit_columns(counts)}),
        )


def _lie_together(sample: Sample) -> bool:
    """Whether neighbours are counted together more than their strata explain, by Moran's I on the list of plots."""
    counts, rows, plots = sample.counts, sample.frame, sample.counts.plots
    if plots.geometry is None or len(sample.first) < 20 or (counts.plot_rows < 0).any() or not sample.is_listed.all():
        return False
    xy = shapely.get_coordinates(shapely.centroid(plots.geometry[rows]))
    if len(xy) != len(rows):
        return False
    stratum = pd.Index(counts.strata.label).get_indexer(plots.stratum[rows])
    excess = np.isin(rows, counts.plot_rows[sample.first]) - sample.fraction[stratum]
    near = KDTree(xy).query(xy, _NEIGHBOURS + 1)[1][:, 1:]
    least = max(_CLUSTERED, 4 * np.sqrt(2 / near.size))  # The second is four standard errors under chance.
    return bool(excess @ excess[near].mean(axis=1) > least * (excess @ excess))


def estimate_warnings(estimator: DesignBased, occupied: int, found: PlotAmounts) -> Iterator[Notice]:
    """Where the design-based estimates rest on little."""
    if occupied < _FEW_OCCUPIED and (estimator.sample.fraction[estimator.sample.number > 0] < 1).any():
        yield Notice(
            "few-occupied-plots",
            f"Animals were found on {counted(occupied, 'plot')} of {len(estimator.sample.first):,}. The estimate and "
            "its error rest on those alone, and there may be far more animals on the plots that were not counted.",
        )
    if thin := [name for name, zone in found.zones.items() if zone.plots_counted < _FEW_PLOTS]:
        yield Notice(
            "few-plots",
            f"Fewer than {_FEW_PLOTS} counted plots reach the zone {listed(thin)}. A design-based estimate is poor "
            "there, and there is none with fewer than two. The method `latent` can predict such a zone.",
            subject=thin,
        )


def model_warnings(modelled: Modelled, design: PlotAmounts) -> Iterator[Notice]:
    """Where a model reaches beyond its data, or departs from the design-based total."""
    yield from modelled.prediction.warnings
    for name, number in modelled.frame.beyond.items():
        if number > 0.02 * len(modelled.frame.area):
            yield Notice(
                "plots-extrapolated",
                f"In {counted(number, 'plot')}, {quoted(name)} lies beyond its range on the counted plots, so their "
                "predictions rest on the form of the model alone.",
            )
    ours, plain = modelled.amounts.total.abundance, design.total.abundance
    if ours and plain and plain.se and abs(ours.estimate - plain.estimate) > 1.5 * plain.se:
        yield Notice(
            "model-departs-from-design",
            f"The model gives {ours.estimate:,.0f} animals, and the design gives {plain.estimate:,.0f} with a standard "
            f"error of {plain.se:,.0f}. If the counted plots were drawn at random, trust the design. If they were "
            "chosen, or lie together, the model may be nearer, but it then depends on the formula.",
        )


def sightability_warnings(counts: Counts, model: SightabilityModel) -> Iterator[Notice]:
    """Where the correction is poorly known, or large."""
    summary = model.summary
    if len(summary.candidates) > 1:
        yield Notice(
            "sightability-chosen",
            f"Of {len(summary.candidates)} models of sightability, {quoted(summary.formula)} has the least AIC and was "
            "used. The errors leave out the doubt about that choice.",
        )
    if summary.n_trials is None and not model.covariance.any():
        yield Notice(
            "sightability-exact",
            "The published coefficients have no `covariance`, so errors are too small.",
        )
    if summary.n_trials and summary.n_seen is not None:
        rarer = min(summary.n_seen, summary.n_trials - summary.n_seen)
        if rarer < _FEW_TRIALS * max(len(model.coefficients) - 1, 1):
            yield Notice(
                "few-trials",
                f"Of {summary.n_trials} trials, {summary.n_seen} groups were seen. A model needs about {_FEW_TRIALS} "
                "seen and as many missed for each term, so this correction and its error are uncertain.",
            )
    for name, number in model.beyond:
        assert model.design
        low, high = model.design.ranges[name]
        yield Notice(
            "sightability-extrapolated",
            f"In the trials, {quoted(name)} ran from {low:g} to {high:g}, and {counted(number, 'group')} of the survey "
            "lay outside that range. Their correction rests on the form of the curve alone.",
        )
    if (seldom := model.corrections.factor > 1 / _SELDOM_SEEN).any():
        row = counts.sightings.attributes.index[model.corrections.factor.argmax()]
        yield Notice(
            "sightability-low",
            f"{counted(int(seldom.sum()), 'group')} had a chance below {_SELDOM_SEEN:g} of being seen. The one in row "
            f"{row} of {counts.file} stands for {model.corrections.factor.max():,.0f} groups, so a few such groups "
            "move the estimate far.",
        )
    if not counts.of_groups:
        yield Notice(
            "counts-as-groups",
            "Each row of counts was corrected as one group, which is seen or missed whole. If it sums several groups, "
            "the error is too large. Give a row with a `size` for each group.",
        )


def design_methods(sample: Sample) -> Methods:
    """The ratio estimator."""
    strata = int((sample.number > 0).sum())
    return Methods(
        f"Animals were counted on {counted(len(sample.first), 'plot')} in {counted(strata, 'stratum', 'strata')}. "
        "The design-based total of each stratum is the density on its counted plots times its size, and its "
        "variance has the finite-population correction (Jolly 1969).",
        "jolly-1969",
    )


def correction_methods(sightability: SightabilityModel | None) -> Methods:
    """What was done about the animals that were missed."""
    if sightability is None:
        return Methods("Every animal on a counted plot was taken to be seen.")
    trials = sightability.summary.n_trials
    return Methods(
        "Each group was corrected for its chance of being seen, by a logistic model with the formula "
        f"'{sightability.summary.formula}', {f'fitted to {trials} trials' if trials else 'as published'} "
        "(Steinhorst and Samuel 1989).",
        "steinhorst-1989",
    )


def methods(
    settings: PlotEstimation,
    sample: Sample,
    sightability: SightabilityModel | None,
    scaling: Scaling,
    formula: str | None,
) -> Methods:
    """What was run."""
    said = [design_methods(sample), correction_methods(sightability)]
    if sightability:
        text = "The variance adds those of sampling, of sightability and of that model, as given by Fieberg (2012)."
        said.append(Methods(text, "fieberg-2012"))
    if settings.method == "block-kriging":
        said.append(
            Methods(
                f"The other plots were predicted by finite-population block kriging (Ver Hoef 2008), with the terms "
                f"{formula}, a nugget and an exponential covariance fitted by REML. Its intervals are normal.",
                "ver-hoef-2008",
            )
        )
    if settings.method == "latent":
        said.append(
            Methods(
                f"The other plots were predicted by a negative binomial model with the terms {formula} and a "
                "latent Matérn field (Lindgren et al. 2011). The predictions were scaled so that the counted plots, "
                "each left out in turn, were right in sum. Counted plots kept their counts, and the error holds the "
                "variance of the other plots' counts about their means.",
                "lindgren-2011",
            )
        )
    if names := list(dict.fromkeys(one.name for one in scaling.multipliers)):
        said.append(Methods(f"The multipliers {listed(names, 20)} were applied, with their errors."))
    which = "Design-based intervals" if settings.method == "block-kriging" else "Intervals"
    return paragraph(*said, f"{which} are log-normal" + ("." if names else " for the animals that were not seen."))
