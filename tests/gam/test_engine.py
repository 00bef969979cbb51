import numpy as np
import pytest
from scipy import stats

from tests.support.smooths import fit_smooths, smooth_table
from transecta.errors import InputError
from transecta.formula import Design, parse_formula
from transecta.gam import fit_counts
from transecta.gam.reml import Criterion
from transecta.gam.significance import chi_square_sum_tail
from transecta.surface.smooth_summaries import summarise_smooths

TABLE = smooth_table(200)
FAMILIES = ("poisson", "quasipoisson", "negative-binomial", "tweedie")


@pytest.mark.parametrize("family", FAMILIES)
def test_the_gradient_of_the_criterion_is_its_slope(family):
    fit = fit_smooths("te(x, y, k=4) + s(boat, bs='re')", family, TABLE).trend
    here = fit.parameters + 0.2

    def criterion(parameters):
        return Criterion.at(fit.data, fit.likelihood, parameters, fit.coefficients)

    slopes = [(criterion(here + step).value - criterion(here - step).value) / 2e-3 for step in 1e-3 * np.eye(len(here))]
    assert criterion(here).gradient == pytest.approx(slopes, rel=2e-3, abs=2e-3)


@pytest.mark.parametrize("family", FAMILIES)
def test_neither_units_nor_the_order_of_rows_nor_the_start_changes_the_fit(family):
    formula = "s(x, y, k=15) + te(depth, day, k=4)"
    fit = fit_smooths(formula, family, TABLE).trend
    other = TABLE[::-1].assign(x=TABLE.y - 4e6, y=-TABLE.x, depth=-3.28 * TABLE.depth, area=100 * TABLE.area)
    assert fit_smooths(formula, family, other).trend.mean[::-1] == pytest.approx(fit.mean, rel=2e-3)
    start = fit_counts(fit.data.select(np.arange(150)), family)
    assert fit_counts(fit.data, family, start=start).mean == pytest.approx(fit.mean, rel=5e-3)


def test_a_cyclic_smooth_joins_at_its_knots():
    model = fit_smooths("s(day, bs='cc', knots=c(0, 365))", "poisson", TABLE)
    logs = np.log(model.density(model.design.matrix({"day": [0, 0.01, 364.99, 365, 100, 465]})))
    assert (logs[0], logs[1] - logs[0], logs[4]) == pytest.approx((logs[3], logs[3] - logs[2], logs[5]), abs=1e-7)


def test_a_term_that_a_smooth_also_holds_is_counted_once():
    both, alone = (fit_smooths(text, "poisson", TABLE).trend for text in ("depth + s(depth)", "s(depth)"))
    assert both.mean == pytest.approx(alone.mean, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_quasi_poisson_smooths_do_not_collapse_onto_sparse_counts(seed):
    table = smooth_table(500)
    table["count"] = np.random.default_rng(seed).poisson(0.02 * table.area).astype(float)
    fit = fit_smooths("s(x, y) + s(depth)", "quasipoisson", table).trend
    assert fit.smoothing_scale == 1 and fit.dispersion >= 1
    assert fit.mean == pytest.approx(fit_smooths("s(x, y) + s(depth)", "poisson", table).trend.mean, abs=1e-3)


def test_the_tests_keep_their_level_where_there_is_no_effect():
    rng, found = np.random.default_rng(1), []
    for _ in range(100):
        table = TABLE.assign(count=rng.negative_binomial(2, 2 / (2 + 2 * TABLE.area)).astype(float))
        smooths = summarise_smooths(fit_smooths("s(depth, k=6) + s(boat, bs='re')", "negative-binomial", table), table)
        found.append([one.p_value for one in smooths.values()])
    assert 0.04 < np.mean(np.array(found) < 0.1) < 0.17


@pytest.mark.parametrize("value", [0.5, 4, 12, 30])
def test_the_tail_of_a_sum_of_chi_squares(value):
    assert chi_square_sum_tail(value, np.ones(4)) == pytest.approx(stats.chi2.sf(value, 4), rel=0.02)
    assert chi_square_sum_tail(2 * value, np.full(4, 2), 20) == pytest.approx(stats.f.sf(value / 4, 4, 20), rel=0.02)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("s(depth, 5)", "Give the size by its name"),
        ("s(depth, k=2)", "at least 3"),
        ("s(depth, k=300)", "at least 300 different values"),
        ("s(depth, fx=TRUE)", "no setting 'fx'"),
        ("s(x, y, bs='so')", "latent field"),
        ("s(x, y, bs='cr')", "cannot take 2 variables"),
        ("s(season)", "is text such as 'dry'"),
        ("s(depth):season", "by=season"),
        ("s(x, I(2 * x))", "one straight line"),
        ("s(day, bs='cc', knots=c(0, 12))", "beyond the `knots`"),
        ("te(x, y, k=c(3, 4, 5))", "takes one value"),
    ],
)
def test_a_faulty_smooth_is_refused_with_its_cause(text, words):
    with pytest.raises(InputError, match=words):
        Design.fit(parse_formula(text, smooths=True), TABLE)


def test_the_shortcuts_for_very_many_rows_give_the_same_fit(monkeypatch):
    table, formula = smooth_table(3000), "s(x, y, k=15) + s(depth, k=5)"
    beyond = smooth_table(50).assign(x=lambda rows: rows.x + 5000)
    exact = fit_smooths(formula, "negative-binomial", table)
    monkeypatch.setattr("transecta.formula.splines._MANY_PLACES", 2500)
    monkeypatch.setattr("transecta.gam.penalised._MANY_ROWS", 2500)
    quick = fit_smooths(formula, "negative-binomial", table)
    assert 1e-7 < np.abs(quick.trend.mean / exact.trend.mean - 1).max() < 3e-3
    expected = exact.density(exact.design.matrix(beyond))
    assert quick.density(quick.design.matrix(beyond)) == pytest.approx(expected, rel=3e-3)
