import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from transecta.errors import InputError, LimitError
from transecta.formula import Design, parse_formula
from transecta.limits import Limits


@pytest.fixture(scope="module")
def sample():
    rng = np.random.default_rng(1)
    return pd.DataFrame(
        {
            "x": 512_000 + rng.uniform(0, 4000, 200),
            "y": 6_543_000 + rng.uniform(0, 4000, 200),
            "dist.m": rng.uniform(1, 9, 200),
            "water depth": rng.normal(size=200),
            "soil": rng.choice(["sand", "clay", "peat"], 200),
            "code": rng.choice([2.0, 10.0], 200),
        }
    )


def design(text, data):
    return Design.fit(parse_formula(text), data)


def least_squares(fitted, data, response):
    return np.linalg.lstsq(fitted.matrix(data), response, rcond=None)[0]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("1", []),
        ("~ dist.m + `water depth` + dist.m", ["dist.m", "water depth"]),
        ("soil * x", ["soil[peat]", "soil[sand]", "x", "soil[peat]:x", "soil[sand]:x"]),
        ("soil:x", ["soil[clay]:x", "soil[peat]:x", "soil[sand]:x"]),
        ("(x + y + dist.m)^2 - y:x", ["x", "y", "dist.m", "x:dist.m", "y:dist.m"]),
        ("factor(code) + I(x**2) + I(x^2)", ["factor(code)[10]", "I(x**2)"]),
        ("poly(X, degree=2)", ["poly(X, degree=2)[1]", "poly(X, degree=2)[2]"]),
    ],
)
def test_terms_expand_as_in_r(sample, text, names):
    assert design(text, sample).names == ("(Intercept)", *names)


def test_arithmetic_has_the_usual_precedence(sample):
    d = sample["dist.m"]
    columns = design("I(-dist.m**2 / 4 - 1 + 2^-1) + log(dist.m + 1) + I(dist.m > 5)", sample).named_matrix(sample)
    np.testing.assert_allclose(columns[:, 1:], np.column_stack([-(d**2) / 4 - 0.5, np.log(d + 1), d > 5]))


def test_known_coefficients_come_back_under_their_names(sample):
    fitted = design("dist.m + I(dist.m**2) + soil", sample)
    response = 3 - 2 * sample["dist.m"] + 0.5 * sample["dist.m"] ** 2 + 7 * (sample.soil == "sand")
    named, _ = fitted.named(least_squares(fitted, sample, response), np.eye(5))
    np.testing.assert_allclose(named, [3, -2, 0.5, 0, 7], atol=1e-10)


def test_wald_statistic_is_that_of_the_named_columns(sample):
    fitted = design("dist.m + soil", sample)
    coefficients = least_squares(fitted, sample, sample["water depth"])
    named, covariance = fitted.named(coefficients, np.eye(4) / 200)
    statistic, df = fitted.wald(coefficients, np.eye(4) / 200)["soil"]
    assert (statistic, df) == (pytest.approx(named[2:] @ np.linalg.solve(covariance[2:, 2:], named[2:])), 2)


def test_squares_of_map_coordinates_lose_nothing(sample):
    fitted = design("x * y + I(x**2) + I(y**2)", sample)
    matrix = fitted.matrix(sample)
    np.testing.assert_allclose(matrix.T @ matrix / 200, np.eye(6), atol=1e-7)
    bowl = ((sample.x - 514_000) ** 2 + (sample.y - 6_545_000) ** 2) / 4e6
    np.testing.assert_allclose(matrix @ least_squares(fitted, sample, bowl), bowl, atol=1e-7)


def test_poly_has_the_columns_of_r():
    data = {"v": [1.0, 2, 3, 4, 5]}
    columns = design("poly(v, 2)", data).named_matrix(data)
    np.testing.assert_allclose(columns[:, 1], np.array([-2, -1, 0, 1, 2]) / np.sqrt(10), atol=1e-14)
    np.testing.assert_allclose(columns[:, 2], np.array([2, -1, -2, -1, 2]) / np.sqrt(14), atol=1e-14)


def test_a_natural_spline_is_straight_beyond_the_sample(sample):
    beyond = design("spline(dist.m, 5)", sample).matrix({"dist.m": [10.0, 11, 12]})
    np.testing.assert_allclose(np.diff(beyond, 2, axis=0), 0, atol=1e-10)


@pytest.mark.parametrize("text", ["spline(x, y, df=30)", "spline(x, 5) * bs(y, 5)", "poly(x, y, 6)"])
def test_surfaces_follow_a_hill_and_apply_in_chunks(sample, text):
    hill = np.exp(-((sample.x - 514_000) ** 2 + (sample.y - 6_545_000) ** 2) / 3e6)
    fitted = design(text, sample)
    whole = fitted.matrix(sample)
    assert np.abs(whole @ least_squares(fitted, sample, hill) - hill).max() < 0.04
    np.testing.assert_allclose(fitted.matrix(sample[7:9]), whole[7:9], atol=1e-9)
    np.testing.assert_allclose(design(text, sample[::-1]).matrix(sample), whole, atol=1e-6)


def test_new_rows_are_flagged(sample):
    fitted = design("log(dist.m) + soil", sample)
    new = {"dist.m": [5, 50, -1, 5, np.nan], "soil": ["clay", "clay", "clay", "rock", None]}
    assert fitted.outside(new)["dist.m"].tolist() == [False, True, True, False, False]
    assert fitted.unseen(new)["soil"].tolist() == [False, False, False, True, False]
    assert np.isnan(fitted.matrix(new)).all(axis=1).tolist() == [False, False, True, True, True]


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("", "ends"),
        ("count ~ x", "left-hand side"),
        ("x + print(1)", "not a function"),
        ("x[0]", r"has '\['"),
        ("x^2", r"inside I\(\)"),
        ("x - 1", "intercept"),
        ("s(x, y)", "spline"),
        ("poly(x)", "degree"),
        ("bs(x, degree=4)", "take `df`"),
        ("I(2)", "no variable"),
        ("height", "no variable 'height'"),
        ("log(soil)", "holds text"),
        ("log(`water depth`)", "undefined for"),
        ("x + I(x / 1000 - 512)", "cannot be told apart"),
        ("spline(code, 3)", "different values"),
        ("spline(x, 150) + spline(y, 150)", "only 200 rows"),
    ],
)
def test_bad_formulas_are_refused_with_the_reason(sample, text, reason):
    with pytest.raises(InputError, match=reason):
        design(text, sample)


def test_limits(sample):
    with pytest.raises(LimitError, match="FORMULA_DEPTH"):
        parse_formula("(" * 21 + "x" + ")" * 21)
    with pytest.raises(LimitError, match="FORMULA_COLUMNS"):
        parse_formula("*".join(f"v{number}" for number in range(40)))
    with Limits(formula_columns=50).applied(), pytest.raises(LimitError, match="FORMULA_COLUMNS"):
        design("factor(x)", sample)


PIECES = [*"+-*/:^(),=~`<", "x", "soil", "code", "1", "2", "1e999", "I(", "log(", "poly(", "spline(", "factor(", "df"]


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from(PIECES), max_size=8))
def test_any_text_gives_a_finite_design_or_a_refusal(sample, pieces):
    try:
        fitted = design(" ".join(pieces), sample)
    except InputError as error:
        assert error.problems[0].message.endswith(".")
    else:
        assert np.isfinite(fitted.matrix(sample)).all()


def test_a_variable_may_be_named_like_a_setting():
    assert parse_formula("spline(degree, 3) + poly(df, 2)").variables == ("degree", "df")


@pytest.mark.parametrize(
    ("text", "of_r"),
    [
        ("scale(a)", [4.66666666667, 2.28831021419]),
        ("scale(log(a)) + I(scale(a)^2)", [4.859307422302, 2.476005390213, -0.231168906762]),
        ("scale(a, center=FALSE)", [1.8303030303, 3.85879696921]),
        ("scale(a, scale = F)", [4.666666666667, 0.436363636364]),
        ("scale(a, -3, 2)", [0.521212121212, 0.872727272727]),
    ],
)
def test_scale_gives_the_coefficients_of_r_and_keeps_its_sample_for_other_rows(text, of_r):
    data = pd.DataFrame({"a": [1.0, 2, 4, 8, 9, 15]})
    fitted = design(text, data)
    coefficients = least_squares(fitted, data, [2.0, 1, 5, 4, 9, 7])
    assert fitted.named(coefficients, np.eye(len(of_r)))[0] == pytest.approx(of_r, rel=1e-9)
    assert fitted.matrix(data[4:5]) == pytest.approx(fitted.matrix(data)[4:5])


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("scale(b)", "different values"),
        ("scale(a, width=2)", "takes"),
        ("scale(a, scale=0)", "not 0"),
        ("scale(a, b)", "TRUE"),
    ],
)
def test_scale_is_refused_where_it_has_no_meaning(text, cause):
    with pytest.raises(InputError, match=cause):
        design(text, {"a": [1.0, 2, 4], "b": [0.1, 0.1, 0.1]})
