"""The compiled likelihood and optimiser against the formulas written out with SciPy."""

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import minimize
from scipy.special import erf, eval_hermitenorm

from tests.support.abundance import distances, seen_at, survey
from tests.support.notices import codes
from transecta.detection import Candidate, Detection, fit_detection
from transecta.detection.batch import fit_candidate
from transecta.detection.distances import Availability, Distances, Window
from transecta.detection.goodness import cramer_von_mises_tail
from transecta.detection.known import known_curve, known_probability
from transecta.detection.optimiser import SHAPE_TOLERANCE, SPIKE
from transecta.detection.quadratic import best_step
from transecta.detection.replicates import fit_replicates
from transecta.detection.settings import STANDARD_CANDIDATES

SERIES = {
    "cosine": lambda order, u: np.cos(order * np.pi * u),
    "polynomial": lambda order, u: u**order,
    "hermite": eval_hermitenorm,
}
MODELS = [
    Candidate(key="half-normal"),
    Candidate(key="hazard-rate"),
    Candidate(key="half-normal", adjustment="cosine", orders=(2, 3)),
    Candidate(key="half-normal", adjustment="hermite", orders=(4, 6)),
    Candidate(key="hazard-rate", adjustment="polynomial", orders=(4,)),
    Candidate(key="uniform", adjustment="cosine", orders=(1, 2)),
    Candidate(key="uniform", adjustment="hermite", orders=(2,)),
]


def textbook_curve(candidate, values, width=100):
    """g from the coefficients as they are reported."""

    def unscaled(x):
        key, terms = 1.0, values
        if candidate.key == "half-normal":
            key, terms = np.exp(-0.5 * (x / np.exp(values[0])) ** 2), values[1:]
        elif candidate.key == "hazard-rate":
            key, terms = -np.expm1(-((np.maximum(x, 1e-6) / np.exp(values[0])) ** -np.exp(values[1]))), values[2:]
        orders = candidate.orders or ()
        return key * (
            1 + sum(a * SERIES[candidate.adjustment](j, x / width) for a, j in zip(terms, orders, strict=True))
        )

    return lambda x: unscaled(x) / unscaled(0.0)


def textbook_log_densities(candidate, values, x, power, left, cutpoints):
    g = textbook_curve(candidate, values)

    def integral(lower, upper):
        return quad(lambda r: r**power * g(r), lower, upper, epsabs=0, epsrel=1e-11)[0]

    if cutpoints is None:
        return np.log(x**power * g(x) / integral(left, 100))
    bins = np.array([integral(*cutpoints[b : b + 2]) for b in range(len(cutpoints) - 1)])
    return np.log(bins / bins.sum())[np.searchsorted(cutpoints, x) - 1]


def ragged(sets, **window):
    offsets = np.cumsum([0, *map(len, sets)])
    window = Window(**{"transect_type": "line", "truncation": 100.0} | window)
    return Distances(window=window, distance=np.concatenate(sets), offsets=offsets)


@pytest.mark.parametrize("candidate", MODELS, ids=Candidate.name)
@pytest.mark.parametrize(
    ("kind", "left", "cutpoints"),
    [("line", 0, None), ("point", 10, None), ("point", 0, (0, 15, 30, 45, 60, 80, 100))],
)
def test_likelihood_p_and_its_error_follow_from_the_reported_coefficients(candidate, kind, left, cutpoints):
    power = int(kind == "point")
    x = distances(300, 45, shape=2.5, point=bool(power), seed=4)
    x = x[x >= left]
    settings = Detection(truncation=100, left_truncation=left, cutpoints=cutpoints, candidates=[candidate])
    found = fit_detection(survey(seen_at(x), kind), settings).summary
    values = np.array([one.estimate for one in found.coefficients.values()])

    def logs_and_p(at):
        g = textbook_curve(candidate, at)
        p = quad(lambda r: r**power * g(r), left, 100)[0] / quad(lambda r: r**power, left, 100)[0]
        return np.append(textbook_log_densities(candidate, at, x, power, left, cutpoints), p)

    at_fit = logs_and_p(values)
    slopes = np.array([logs_and_p(values + h) - logs_and_p(values - h) for h in 1e-6 * np.eye(len(values))]) / 2e-6
    scores, p_gradient = slopes[:, :-1], slopes[:, -1]
    covariance = np.linalg.inv(scores @ scores.T)
    assert found.log_likelihood == pytest.approx(at_fit[:-1].sum(), abs=1e-5)
    assert found.p.estimate == pytest.approx(at_fit[-1], rel=1e-7)
    assert found.p.se == pytest.approx(np.sqrt(p_gradient @ covariance @ p_gradient), rel=2e-3)
    assert [one.se for one in found.coefficients.values()] == pytest.approx(np.diag(covariance) ** 0.5, rel=2e-3)
    if not found.constrained:
        assert scores.sum(axis=1) @ covariance @ scores.sum(axis=1) < 1e-6


@pytest.mark.parametrize("scale", [1e-4, 0.003, 0.05, 0.4, 3, 200])
def test_integrals_are_exact_however_narrow_or_sharp_the_curve(scale):
    line, point = (Window(transect_type=kind, truncation=1.0) for kind in ("line", "point"))
    assert known_probability("half-normal", line, scale) == pytest.approx(
        scale * np.sqrt(np.pi / 2) * erf(1 / (scale * np.sqrt(2))), rel=1e-9
    )
    assert known_probability("half-normal", point, scale) == pytest.approx(
        -2 * scale**2 * np.expm1(-0.5 / scale**2), rel=1e-9
    )
    log_x = np.linspace(-35, 0, 700_001)
    for shape in (0.5, 1, 2.5, 14, 50):
        g = -np.expm1(-np.exp(np.minimum(shape * (np.log(scale) - log_x), 50)))
        for power, window in ((1, line), (2, point)):
            exact = np.trapezoid(power * np.exp(power * log_x) * g, log_x)
            assert known_probability("hazard-rate", window, scale, shape) == pytest.approx(exact, rel=1e-7)


def test_known_curves_take_a_scale_for_each_sighting():
    assert known_curve("half-normal", [0, 2, 2], [1, 2, 1]) == pytest.approx(np.exp([0, -0.5, -2]))
    assert known_curve("hazard-rate", [0, 2], 1.0, 3.0) == pytest.approx([1, -np.expm1(-1 / 8)])
    assert known_curve("uniform", [0, 2]).tolist() == [1, 1]


def test_quadratic_programs_meet_the_conditions_for_an_optimum():
    random = np.random.default_rng(3)
    for _ in range(30):
        root, gradient = random.normal(size=(6, 4)), 5 * random.normal(size=4)
        curvature, rows, slack = root.T @ root, random.normal(size=(9, 4)), random.random(9)
        step, multipliers = np.empty(4), np.empty(9)
        best_step(curvature, gradient, rows, slack, step, multipliers)
        # These conditions are sufficient for the maximum of a concave function.
        assert (rows @ step + slack).min() > -1e-8
        assert multipliers.min() >= 0
        assert multipliers @ (rows @ step + slack) == pytest.approx(0, abs=1e-7)
        assert gradient - curvature @ step + multipliers @ rows == pytest.approx(np.zeros(4), abs=1e-6)


def test_a_constrained_fit_is_the_best_curve_that_does_not_rise():
    x = np.concatenate([distances(80, 45), np.random.default_rng(2).normal(40, 5, 50)])
    candidate = Candidate(key="uniform", adjustment="cosine", orders=(1, 2, 3), monotonicity="ten-points")
    fit = fit_detection(survey(seen_at(x)), Detection(truncation=100, candidates=[candidate]))
    grid = 100 * np.linspace(0, 1, 11) ** 1.5
    best = minimize(
        lambda a: -textbook_log_densities(candidate, a, x, 0, 0, None).sum() / len(x),
        [0.5, 0, 0],
        constraints={"type": "ineq", "fun": lambda a: -np.diff(textbook_curve(candidate, a)(grid), append=0)},
        tol=1e-12,
    )
    assert fit.summary.constrained
    assert fit.summary.log_likelihood == pytest.approx(-best.fun * len(x), abs=1e-5)
    assert "analytic-error-rough" in codes(fit)


def replicates(data, candidates):
    return fit_replicates(data.window, data.distance, data.owner, len(data), candidates)


def mean_probability(fits, data, index):
    """p of one data set, and its variance."""
    row = data.offsets[index]
    p, gradient = (part[row] for part in fits.probability)
    return p, gradient @ fits.covariance[index] @ gradient


@pytest.mark.parametrize("kind", ["line", "point"])
@pytest.mark.parametrize(
    "candidate",
    [*MODELS[2:], *STANDARD_CANDIDATES, Candidate(key="uniform", adjustment="polynomial", orders=(2, 4, 6, 8))],
    ids=Candidate.name,
)
def test_adjusted_curves_stay_within_0_and_1_and_never_rise(candidate, kind):
    random = np.random.default_rng(5)
    sets = [100 * random.beta(*random.uniform(0.8, 4, 2), random.integers(15, 150)) for _ in range(60)]
    batch = replicates(ragged(sets, transect_type=kind), [candidate])
    g = batch.fits[0].curve(np.flatnonzero(batch.chosen == 0)[:, None], np.linspace(0, 100, 1001))[0]
    assert len(g) > 50
    assert set(batch.fits[0].status[batch.chosen < 0]) <= {SPIKE}
    assert g[:, 0] == pytest.approx(1)
    assert g.min() > -1.1 * SHAPE_TOLERANCE
    assert (g - np.minimum.accumulate(g, axis=1)).max() < 1.1 * SHAPE_TOLERANCE


def test_a_batch_gives_each_set_what_it_would_get_alone_and_survives_empty_ones():
    sets = [distances(n, 30 + n / 10, shape=3, seed=n) for n in (40, 0, 200, 1, 90)]
    data = ragged(sets)
    batch = replicates(data, STANDARD_CANDIDATES)
    assert batch.chosen[1] == -1 and batch.names[1] == ""
    for index in (0, 2, 4):
        alone = fit_detection(survey(seen_at(sets[index])), Detection(truncation=100)).summary
        p, variance = mean_probability(batch, data, index)
        assert (p, batch.names[index]) == (pytest.approx(alone.p.estimate, rel=1e-5), alone.model)
        assert variance == pytest.approx(alone.p.se**2, rel=1e-4)


def test_a_given_availability_can_stand_for_lines_in_one_set_and_points_in_another():
    sets = [distances(150, 40, shape=3), distances(150, 40, shape=3, point=True)]
    edges = np.linspace(0, 100, 201)
    ground = Availability.from_histogram(edges, np.array([np.diff(edges), np.diff(np.pi * edges**2)]))
    both = ragged(sets, availability=ground)
    for index, kind in enumerate(("line", "point")):
        one = ragged([sets[index]], transect_type=kind)
        given = mean_probability(replicates(both, MODELS[1:2]), both, index)
        plain = mean_probability(replicates(one, MODELS[1:2]), one, 0)
        assert given[0] == pytest.approx(plain[0], rel=1e-4)
        assert given[1] == pytest.approx(plain[1], rel=1e-3)


def test_cramer_von_mises_tail_has_the_tabled_critical_values():
    assert [cramer_von_mises_tail(w) for w in (0.34730, 0.46136, 0.74346, 1.16786)] == pytest.approx(
        [0.1, 0.05, 0.01, 0.001], rel=1e-3
    )


def test_a_sighting_at_the_truncation_distance_does_not_trap_the_climb_where_g_is_0():
    x = np.random.default_rng(600).rayleigh(1, (60, 600))
    window = Window(transect_type="point", truncation=1.0)
    sets = Distances(window=window, distance=(x / x.max(axis=1, keepdims=True)).ravel(), offsets=np.arange(61) * 600)
    one, two = (
        fit_candidate(sets, Candidate(key="uniform", adjustment="polynomial", orders=orders))
        for orders in ((2,), (2, 4))
    )
    assert two.ok.all()
    assert (two.log_likelihood > one.log_likelihood).all()
