"""Two observers, against closed forms, a general optimiser and mrds 3.0.1."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats
from scipy.special import expit

from tests.support.notices import codes, refused
from tests.support.observers import paired_rows, read
from transecta.abundance import Bootstrap, Estimation, estimate_abundance
from transecta.detection import Candidate, Detection, filter_sightings, fit_detection, fit_observers
from transecta.plots import conditional_chart, detection_chart, qq_chart, render, seen_chart
from transecta.resampling import Resamples

ROWS = paired_rows()
SURVEYS = {"line": read(ROWS), "point": read(paired_rows("point"), "point")}
LINES = SURVEYS["line"]
FIRST, SECOND = ROWS.detected.to_numpy().reshape(-1, 2).T == 1
BINS = (0, 20, 40, 60, 80, 100)
CONFIGURATIONS = ("independent", "trial", "removal")


def settings(observers="independent", options=None, **candidate):
    return Detection(truncation=100, observers=observers, candidates=(Candidate(**candidate),), **options or {})


def fit(observers="independent", survey=LINES, options=None, **candidate):
    return fit_observers(survey, settings(observers, options, **candidate))


def covered(found):
    return found.correction.weight.sum()


@pytest.mark.parametrize(
    ("observers", "kind", "independence", "cutpoints", "aic", "groups"),
    [
        ("independent", "line", "point", None, 3889.6992, 641.7906),
        ("independent", "line", "point", BINS, 1775.2364, 645.4994),
        ("independent", "line", "full", None, 3904.4222, 648.7424),
        ("independent", "line", "full", BINS, 1790.4739, 624.5656),
        ("independent", "point", "point", None, 2653.7612, 572.8027),
        ("independent", "point", "point", BINS, 1230.0481, 588.2987),
        ("independent", "point", "full", None, 2653.2877, 585.2647),
        ("independent", "point", "full", BINS, 1229.0187, 590.3532),
        ("trial", "line", "point", None, 2558.6596, 605.0075),
        ("trial", "line", "point", BINS, 1012.4456, 607.1949),
        ("trial", "line", "full", None, 2559.1065, 644.1663),
        ("trial", "point", "point", None, 1589.8500, 506.0264),
        ("trial", "point", "full", None, 1588.7623, 568.3240),
    ],
)
def test_the_fits_are_those_of_mrds(observers, kind, independence, cutpoints, aic, groups):
    two = observers == "independent"
    model = {"independence": "full", "recapture": ["distance", *["observer"] * two]}
    if independence == "point":
        model = {"covariates": ["wind"], "recapture": ["distance", "size", *["observer", "skill"] * two]}
    found = fit(observers, SURVEYS[kind], {"cutpoints": cutpoints}, **model)
    assert found.summary.aic == pytest.approx(aic, abs=0.01)
    assert covered(found) == pytest.approx(groups, rel=2e-4)


def test_constant_chances_give_the_estimates_of_petersen_and_of_removal():
    first, second, both, added = FIRST.sum(), SECOND.sum(), (FIRST & SECOND).sum(), (SECOND & ~FIRST).sum()
    assert covered(fit(key="uniform", recapture=["observer"])) == pytest.approx(first * second / both)
    assert covered(fit("removal", key="uniform", recapture=[])) == pytest.approx(first**2 / (first - added), 1e-5)
    trial = fit("trial", key="uniform", recapture=[])
    assert covered(trial) == pytest.approx(first * second / both)
    share = both / second
    assert (trial.summary.g0.estimate, trial.summary.g0.se**2) == pytest.approx((share, share * (1 - share) / second))


def test_the_removal_model_is_the_maximum_of_its_likelihood():
    """mrds stops short of it on these data, at a log-likelihood of −206.92."""
    groups = ROWS[::2]

    def loss(b):
        p = expit(b[0] + b[1] * groups.distance / 100 + b[2] * groups["size"])
        return -stats.bernoulli.logpmf(FIRST, 1 / (2 - p)).sum()

    best, found = optimize.minimize(loss, [1, 0, 0]), fit("removal", recapture=["distance", "size"])
    coefficients = [one.estimate for one in found.summary.observers.coefficients.values()]
    assert coefficients == pytest.approx(best.x / [1, 100, 1], rel=1e-3)
    plain = fit_detection(LINES, Detection(truncation=100, candidates=(Candidate(),)))
    assert found.summary.aic == pytest.approx(plain.summary.aic + 2 * best.fun + 6)


def test_full_independence_tests_the_distances_against_the_recapture_curve():
    found = fit("trial", SURVEYS["point"], independence="full", recapture=["distance"])
    a, b = (one.estimate for one in found.summary.observers.coefficients.values())
    within = np.vectorize(lambda upper: integrate.quad(lambda x: x * expit(a + b * x), 0, upper)[0])
    assert found.summary.p.estimate == pytest.approx(within(100) / 5000)
    test = stats.cramervonmises(within(found.survey.sightings.distance) / within(100), "uniform")
    assert found.summary.gof.cramer_von_mises.statistic == pytest.approx(test.statistic, rel=5e-3)
    assert found.summary.key is None


def test_a_gamma_key_takes_independence_at_its_peak():
    summary = fit("trial", read(paired_rows(peak=25)), key="gamma", recapture=["distance"]).summary
    a, b = (one.estimate for one in summary.observers.coefficients.values())
    assert summary.g0.estimate == pytest.approx(expit(a + b * summary.scale.estimate))


@pytest.mark.parametrize("observers", CONFIGURATIONS)
@pytest.mark.parametrize("model", [{"covariates": ["wind"]}, {"independence": "full"}, {"key": "gamma"}])
def test_the_gradient_is_that_of_the_probabilities(observers, model):
    found = fit(observers, read(paired_rows(peak=25)), recapture=["distance", "size"], **model).model
    recapture, fits, (p, gradient) = found.joint.recapture, found.fits, found.probability()
    step = 1e-6 * np.random.default_rng(1).normal(size=gradient.shape[1])
    moved = type(found).of(
        found.joint.candidate,
        replace(recapture, coefficients=recapture.coefficients + step[:3]),
        replace(found.plain, fits=replace(fits, parameters=fits.parameters + step[3:])),
        found.rows,
    )
    assert moved.probability()[0] - p == pytest.approx(gradient @ step, rel=1e-3, abs=1e-11)


@pytest.mark.parametrize("observers", CONFIGURATIONS)
@pytest.mark.parametrize("model", [{"covariates": ["wind"]}, {"independence": "full"}])
def test_a_resample_is_fitted_as_that_survey_would_be(observers, model):
    model = model | {"recapture": ["distance", "size"]}
    found, drawn = fit(observers, **model), np.random.default_rng(2).integers(0, 20, (3, 20))
    resamples = Resamples.of(found.survey, drawn)
    weight = found.refit(resamples, False)[0].weight[resamples.replicate == 1]
    rows = pd.concat(
        ROWS[ROWS["Sample.Label"] == line].assign(**{"Sample.Label": at}) for at, line in enumerate(drawn[1])
    )
    assert weight == pytest.approx(fit(observers, read(rows), **model).correction.weight, rel=1e-4)


def test_the_bootstrap_agrees_with_the_analytic_error():
    found = estimate_abundance(LINES, settings(), bootstrap=Bootstrap(replicates=200, seed=1, choose_model=True))
    assert found.bootstrap.groups.total.density.se == pytest.approx(found.groups.total.density.se, rel=0.25)
    assert len(found.bootstrap.models) > 1


def test_the_defaults_find_that_the_observers_differ_and_include_the_doubt():
    found = estimate_abundance(LINES, Detection(truncation=100, observers="independent"))
    summary = found.detection.summary
    assert "observer" in " ".join(summary.observers.recapture)
    assert summary.observers.g0_first.estimate > summary.observers.g0_second.estimate
    assert found.groups.total.density.lower < 700 / (20 * 200 * 200) < found.groups.total.density.upper
    assert found.groups.total.density.se != found.chosen_model.groups.total.density.se
    assert [row.aic for row in summary.models] == sorted(row.aic for row in summary.models)


def test_who_saw_what_is_counted_and_tested():
    own = fit(options={"gof_cutpoints": (0, 25, 50, 100)}, recapture=["distance", "observer"]).summary.observers
    near = ROWS.distance[::2].to_numpy() <= 25
    counts = [(FIRST & ~SECOND & near).sum(), (~FIRST & SECOND & near).sum(), (FIRST & SECOND & near).sum()]
    assert [own.by_distance[0].first_only, own.by_distance[0].second_only, own.by_distance[0].both] == counts
    assert own.seen.expected_both == pytest.approx(own.seen.both)
    names = ("first_only", "second_only", "both")
    cells = [[getattr(row, kind + name) for row in own.by_distance for name in names] for kind in ("", "expected_")]
    test = stats.chisquare(*cells, ddof=5)
    assert (own.recapture_gof.statistic, own.recapture_gof.p_value) == pytest.approx((test.statistic, test.pvalue))


def test_the_unit_of_distance_changes_only_the_coefficient():
    metres = fit(recapture=["distance"]).summary
    survey = replace(LINES, units=replace(LINES.units, distance="km"))
    km = fit_observers(survey, replace(settings(recapture=["distance"]), truncation=0.1)).summary
    assert vars(km.g0) == pytest.approx(vars(metres.g0))
    slopes = [one.observers.coefficients["distance"].estimate for one in (km, metres)]
    assert slopes[0] == pytest.approx(1000 * slopes[1])


def test_without_observers_each_group_counts_once_with_a_warning():
    found = fit_detection(LINES, Detection(truncation=100, candidates=(Candidate(),)))
    assert (found.summary.n, found.summary.g0) == (len(FIRST), None)
    assert "observers-unused" in codes(found)


def test_a_trial_warns_of_groups_that_may_have_had_one_observer():
    alone = (ROWS["Sample.Label"] < 3) & ((ROWS.observer == 2) | (ROWS.detected == 0))
    assert "observer-maybe-absent" in codes(fit("trial", read(ROWS[~alone])))
    assert "observer-maybe-absent" not in codes(fit("trial"))


def test_full_independence_is_compared_with_point_independence():
    found = fit("removal", independence="full", recapture=["distance"])
    groups = found.summary.observers.covered_groups
    assert groups["full"] == pytest.approx(covered(found))
    assert any(f"{groups['point']:,.0f}" in text for text in found.warnings)


@pytest.mark.parametrize(
    ("observers", "kept", "code"),
    [
        ("independent", ["1", "2"], "not-estimable"),
        ("trial", ["1", "2"], "not-estimable"),
        ("independent", ["both"], "not-estimable"),
        ("trial", ["1", "both"], "not-estimable"),
        ("removal", ["1", "both"], "not-estimable"),
        ("removal", ["2"], "setting-unsuited"),
    ],
)
def test_a_survey_that_cannot_show_what_was_missed_fails_with_the_reason(observers, kept, code):
    with refused(code):
        fit(observers, filter_sightings(LINES, {"seen_by": kept}))


def test_a_class_without_duplicates_fails_its_candidate_alone():
    rare = np.repeat(~(FIRST & SECOND) & (np.arange(len(FIRST)) % 20 == 0), 2)
    survey = read(ROWS.assign(kind=np.where(rare, "rare", "usual")))
    candidates = (Candidate(recapture=("distance", "kind")), Candidate(recapture=("distance",)))
    rows = fit_observers(
        survey, Detection(truncation=100, observers="independent", candidates=candidates)
    ).summary.models
    assert rows[0].model == "half-normal; recapture ~ distance"
    assert rows[1].failure


@pytest.mark.parametrize(
    ("call", "code"),
    [
        (lambda: fit("trial", recapture=["observer"]), "settings-conflict"),
        (lambda: fit("removal", recapture=["distance * observer"]), "settings-conflict"),
        (lambda: fit(recapture=["log(distance)"]), "formula-invalid"),
        (lambda: fit(recapture=["glare"]), "column-missing"),
        (lambda: fit(independence="full", covariates=["wind"]), "settings-conflict"),
        (lambda: fit(survey=read(ROWS[::2].drop(columns="observer"))), "setting-unsuited"),
        (lambda: fit(survey=read(ROWS[1:])), "value-missing"),
        (lambda: fit_detection(LINES, settings()), "setting-unsuited"),
        (lambda: estimate_abundance(LINES, settings(None, recapture=["distance"])), "setting-missing"),
        (
            lambda: estimate_abundance(LINES, settings(recapture=["size"]), estimation=Estimation(group_size="mean")),
            "group-size-doubled",
        ),
    ],
)
def test_what_does_not_suit_two_observers_is_refused(call, code):
    with refused(code):
        call()


@pytest.mark.parametrize("observers", CONFIGURATIONS)
@pytest.mark.parametrize("independence", ["point", "full"])
def test_the_figures_show_the_fit(observers, independence):
    found = fit(observers, recapture=["distance", "size"], independence=independence)
    curve = detection_chart(found).panels[0].marks[1]
    assert curve.y[0] == pytest.approx(found.summary.g0.estimate, rel=0.01)
    assert np.trapezoid(curve.y, curve.x) / 100 == pytest.approx(found.summary.p.estimate, rel=0.01)
    points, line = conditional_chart(found).panels[0].marks
    fitted = np.interp(points.x, line.x, line.y)
    assert np.mean((points.lower < fitted) & (fitted < points.upper)) > 0.7
    assert sum(seen_chart(found).panels[0].marks[0].y) == (len(FIRST) if observers == "removal" else FIRST.sum())
    assert len(qq_chart(found).panels[0].marks[1].y) == found.summary.n


def test_the_figures_can_be_drawn():
    found = fit(recapture=["distance"])
    assert all(render(chart(found), "png").startswith(b"\x89PNG") for chart in (seen_chart, conditional_chart))
