"""A count model with a latent field, as an estimate of a finite population.

Counted plots keep their counts, corrected for sightability. Each other plot has the posterior mean of its expected
count. The error of a sum is that of those means, plus the variance of the counts about them.
"""

import numpy as np
from scipy import sparse
from scipy.spatial import KDTree

from transecta.arrays import Floats, Ints
from transecta.families import FamilyName
from transecta.gam.blocks import Regression
from transecta.gam.field.expected import averaged, count_unit, expected_counts
from transecta.gam.field.normal import predictor
from transecta.gam.field.posterior import FieldFit
from transecta.gam.field.resolution import FieldLayout, fit_resolved_field
from transecta.plot_abundance.expansion import Expansion
from transecta.plot_abundance.frame import FramePrediction, ModelFrame
from transecta.plot_abundance.results import FrameModel
from transecta.plot_abundance.sightability import named
from transecta.progress import Progress

_FAMILY: FamilyName = "negative-binomial"
_DRAWS = 400
_PLOTS_AT_ONCE = 8000


def predict_frame(
    frame: ModelFrame, counted: Expansion, sums: Floats, level: float, progress: Progress
) -> FramePrediction:
    """The prediction. `sums` has a row of weights over the frame's plots for each total that is wanted."""
    known, unknown, y = frame.counted, np.flatnonzero(frame.is_open), counted.corrected
    each = np.ones(len(counted.rows)) if frame.sample.counts.of_groups else np.ceil(counted.animals[counted.rows])
    sightings = np.bincount(counted.unit, each, len(y)).astype(int)
    data = Regression.of(frame.design, frame.matrix[known], y, np.log(frame.area[known]))
    side = np.median(KDTree(frame.xy).query(frame.xy, [2])[0])  # A count tells nothing of the pattern within its plot.
    layout = FieldLayout(xy=frame.xy[known], lengths=np.full(len(y), side), targets=frame.xy)
    fit = fit_resolved_field(data, layout, _FAMILY, sightings=sightings, progress=progress)

    calibration, unit = _calibration(fit, sightings), count_unit(y, sightings)
    animals, variance, scatter = np.zeros((3, len(frame.area)))
    draws, factors = fit.draws(_DRAWS, np.random.default_rng(0))
    gradients, drawn = np.zeros((len(sums), len(draws))), np.zeros((len(sums), _DRAWS))
    for start in range(0, len(unknown), _PLOTS_AT_ONCE):
        some = unknown[start : start + _PLOTS_AT_ONCE]
        matrix, rows = frame.matrix[some], fit.rows_at(frame.xy[some])
        mean, spread = fit.log_density(matrix, rows)
        animals[some] = expected = calibration * frame.area[some] * expected_counts(mean, spread)
        scatter[some] = unit * expected + expected**2 * np.exp(np.minimum(spread, 100)) / fit.family.theta
        wider = spread + np.square(predictor(matrix, rows, fit.parameter_errors)).sum(axis=1)
        variance[some] = scatter[some] + expected**2 * np.expm1(np.minimum(wider, 200))
        amounts = sums[:, some] * expected
        gradients += np.hstack([amounts @ matrix, (sparse.csr_array(amounts) @ rows.matrix).toarray()])
        drawn += amounts @ np.exp(np.clip(predictor(matrix, rows, draws) - spread[:, None] / 2, -200, 200))
    pulled = fit.joint.times(gradients.T)
    sampling = np.sum(gradients * pulled.T, axis=1)
    sampling += np.var(drawn * factors - gradients @ draws, axis=1, ddof=1) + sums**2 @ scatter

    # A counted plot's error enters a sum directly, and through the fit. The fit's own variance has the square of that.
    corrections, direct = counted.corrections, sums[:, known]
    through = predictor(data.matrix, fit.rows, pulled).T * fit.weights / fit.mean
    chance = counted.by_unit(counted.values * corrections.own_variance[counted.rows])
    of_model = np.square((direct + through) @ counted.model_errors.T) @ corrections.signs
    animals[known], variance[known] = y, chance + np.maximum(corrections.signs @ counted.model_errors**2, 0)
    model = FrameModel(
        formula=frame.design.formula.text,
        coefficients=named(frame.design.names, *frame.design.named(fit.coefficients, fit.covariance), level),
        range=fit.range,
        sd=fit.sd,
    )
    variances = np.column_stack([sampling, (direct * (direct + 2 * through)) @ chance, of_model]).clip(0)
    return FramePrediction(animals=animals, se=np.sqrt(variance), variances=variances, model=model)


def _calibration(fit: FieldFit, sightings: Ints) -> float:
    """What the predictions are multiplied by: the counts over what the other counts predict for their plots.

    A mean on the log scale rests on the upper tail of a log-normal distribution, and is too high where animals live in
    patches. Each plot's own count is taken out of the posterior without a refit. This also cancels most of what the
    error of the field's parameters does to a sum.
    """
    mean, own = np.log(fit.mean) - fit.variances / 2, fit.parameters[-1:]
    slope = averaged(fit.data.y, _FAMILY, sightings=sightings).expected(own, mean, fit.variances).slope
    without = fit.variances / np.maximum(1 - fit.weights * fit.variances, 0.02)
    return float(np.clip(fit.data.y.sum() / expected_counts(mean + without * slope, without).sum(), 0.6, 1.25))
