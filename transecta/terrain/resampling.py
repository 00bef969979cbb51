"""The bootstrap on uneven ground: each resampled transect brings its own ground with it."""

from dataclasses import replace

import numpy as np

from transecta.abundance.bootstrap import Piece, Resamples, refit
from transecta.abundance.plan import EstimationPlan
from transecta.abundance.settings import Bootstrap
from transecta.detection.distances import Availability
from transecta.terrain.curves import Curves, pooled
from transecta.terrain.fit import TerrainFit
from transecta.terrain.projected import ProjectedFit
from transecta.terrain.staircase import STAIRCASES, Staircase


def terrain_piece(fit: TerrainFit, plan: EstimationPlan, bootstrap: Bootstrap, replicates: range) -> Piece:
    """These replicates of the `terrain` estimator."""
    drawn, survey = Resamples.draw(plan, bootstrap.seed or 0, replicates), plan.survey
    count, stratum = len(replicates), survey.transects.stratum
    times = np.zeros((count, len(stratum)))
    np.add.at(times, (np.arange(count)[:, None], drawn.transects), 1)
    members = [np.flatnonzero(stratum == h) for h in range(len(survey.strata))]
    weights = np.stack([np.einsum("rj,jm->rm", times[:, own], fit.available.weights[own]) for own in members], axis=1)
    ground = Availability(fit.available.nodes, weights)
    cell = drawn.slot // len(stratum) * len(members) + stratum[survey.sightings.transect[drawn.sightings]]
    counts = np.bincount(cell, minlength=count * len(members)).reshape(count, -1).astype(float)

    window = replace(fit.detection.window, availability=pooled(ground, counts, fit.mean_curve[0]))
    refits, names = refit(fit.detection, bootstrap, drawn.sightings, drawn.offsets, window=window)
    p = refits.p
    if len(members) > 1:
        by_cell = Availability(ground.nodes, weights.reshape(-1, len(ground.nodes)))
        p = Curves.of_replicates(refits, drawn.offsets).average(by_cell, cell)[0]
    # As in the estimate, a stratum's covered area is shared among its transects by their effective areas.
    effective, slots = fit.available.weights @ fit.mean_curve[0], (np.arange(count)[:, None], stratum[drawn.transects])
    scale = weights.sum(axis=2) / np.maximum(np.einsum("rhm,m->rh", weights, fit.mean_curve[0]), 1e-300)
    densities = drawn.densities(effective[drawn.transects] * scale[slots], 1 / p, refits.g)
    return {"densities": densities, "empty": np.diff(drawn.offsets) == 0, "model": names}


def staircase_piece(
    fit: ProjectedFit, estimator: Staircase, plan: EstimationPlan, bootstrap: Bootstrap, replicates: range
) -> Piece:
    """These replicates of one staircase estimator."""
    assert fit.data.widths is not None
    drawn = Resamples.draw(plan, bootstrap.seed or 0, replicates)
    refits, names = refit(fit.detection, bootstrap, drawn.sightings, drawn.offsets)
    every = fit.staircases(fit.data.widths[drawn.transects], 128)
    ground = Availability(every.nodes, every.weights[:, STAIRCASES.index(estimator)])
    p = Curves.of_replicates(refits, drawn.offsets).average(ground, drawn.slot // drawn.transects.shape[1])[0]
    densities = drawn.densities(fit.covered_area[drawn.transects], 1 / p, refits.g)
    return {"densities": densities, "empty": np.diff(drawn.offsets) == 0, "model": names}
