"""Totals from a model that predicts each plot which was not counted."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from transecta.arrays import Floats
from transecta.estimates import Estimate
from transecta.plot_abundance.design import DesignBased, above_seen, is_per_plot
from transecta.plot_abundance.expansion import Expansion
from transecta.plot_abundance.frame import FramePrediction, ModelFrame
from transecta.plot_abundance.kriging import krige_frame
from transecta.plot_abundance.latent import predict_frame
from transecta.plot_abundance.parts import Part
from transecta.plot_abundance.results import PlotAmount, PlotAmounts, VarianceParts
from transecta.plot_abundance.settings import Method
from transecta.progress import Progress


@dataclass(frozen=True, eq=False)
class Modelled:
    """A prediction with its totals."""

    frame: ModelFrame
    prediction: FramePrediction
    amounts: PlotAmounts


def model_totals(
    estimator: DesignBased, frame: ModelFrame, method: Method, zones: Mapping[str, Floats], progress: Progress
) -> Modelled:
    """Fit the model to all of the sample, and sum its predictions over the strata and the zones."""
    sample, scaling, labels = estimator.sample, estimator.scaling, estimator.sample.counts.strata.label
    whole = replace(Part.of(sample), strata=np.bincount(frame.stratum, minlength=len(labels)) > 0)
    strata = {labels[at]: replace(whole, strata=labels == labels[at]) for at in np.flatnonzero(whole.strata)}
    of_zones = {name: replace(Part.of(sample, share), strata=whole.strata) for name, share in zones.items()}
    parts = [whole, *strata.values(), *of_zones.values()]
    shares = np.array([_shares(part, frame) for part in parts])
    sums = shares * scaling.factor[frame.stratum]
    counted = Expansion(sample, estimator.corrections, np.nan_to_num(sample.counts.sightings.size))
    prediction = (predict_frame if method == "latent" else krige_frame)(frame, counted, sums, estimator.level, progress)
    seen = counted.by_unit()

    def amount(at: int) -> PlotAmount:
        total, own = float(sums[at] @ prediction.animals), shares[at, frame.counted]
        scaled = np.square(scaling.errors[:, frame.stratum] @ (sums[at] * prediction.animals)).sum()
        sampling, sightability, model = prediction.variances[at].tolist()
        variance = sampling + sightability + model + scaled
        floor = 0.0 if scaling.multipliers else float(own @ seen)
        if method == "latent":
            abundance = above_seen(total, floor, variance, estimator.level, math.inf)
        else:
            abundance = Estimate.normal(total, variance, estimator.level)
            abundance = replace(abundance, lower=max(abundance.lower or 0, min(floor, total)))
        extent = (
            float(shares[at] @ frame.area) if sample.has_areas or is_per_plot(sample) else estimator.extent(parts[at])
        )
        return PlotAmount(
            abundance=abundance if shares[at].any() else None,
            density=abundance.scaled(1 / extent) if extent > 0 else None,
            seen=float(own @ seen),
            corrected=float(own @ counted.corrected),
            plots_counted=int(np.count_nonzero(own)),
            plots=float(shares[at].sum()),
            variance=VarianceParts(
                sampling=sampling, sightability=sightability, model=model, multipliers=float(scaled)
            ),
        )

    found = map(amount, range(len(parts)))
    amounts = PlotAmounts(
        total=next(found), strata=dict(zip(strata, found, strict=False)), zones=dict(zip(zones, found, strict=True))
    )
    return Modelled(frame, prediction, amounts)


def _shares(part: Part, frame: ModelFrame) -> Floats:
    assert part.of_plots is not None
    return part.of_plots[frame.sample.frame] * part.strata[frame.stratum]
