"""Maximum likelihood and profile intervals, against known truths and plain numerical optimisation."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.special import gammaln, i0

from tests.support.notices import refused, warned
from tests.support.reference import reference_file
from tests.support.trees import TRUTHS, points, rain, seed_study
from transecta.errors import LimitError
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.limits import Limits
from transecta.readers import LayerOptions, read_layer
from transecta.trees import FixedParameters, Prior, SeedColumns, SeedDispersalSettings, fit_seed_dispersal

TREES, TRAPS = seed_study("lognormal", TRUTHS["lognormal"], 3)
COUNT = TRAPS.numbers("count")
SAMPLED = {"method": "importance-sampling"}


def fit(trees=TREES, traps=TRAPS, kernel="lognormal", **settings):
    return fit_seed_dispersal(trees, traps, SeedDispersalSettings(kernel=kernel, **settings))


def with_first(layer, column, value):
    columns = {name: layer.numbers(name).copy() for name in layer.table().data}
    columns[column][0] = value
    return points(layer.points(), **columns)


@pytest.mark.parametrize("name", TRUTHS)
def test_aic_finds_the_kernel_and_its_parameters(name):
    result = fit(*seed_study(name, TRUTHS[name], 4, traps=200, area=8), kernel=list(TRUTHS), confidence_level=0.999)
    assert result.kernel == name
    assert [model.chosen for model in result.models] == [True, False, False]
    assert result.aic == pytest.approx(8 - 2 * result.log_likelihood)
    for parameter, value in TRUTHS[name].items():
        found = result.parameters[parameter]
        assert 0.6 * value < found.lower < value < found.upper < 1.6 * value
    assert result.warnings == []
    assert result.explained_variance > 0.9
    assert result.correlation > 0.95


@pytest.mark.parametrize("direction", [5, 250])
def test_drift_interaction_and_clumping_are_recovered(direction):
    truth = TRUTHS["lognormal"] | {"drift": 0.5, "direction": direction, "interaction": 0.6, "theta": 20}
    layers = seed_study("lognormal", truth, 5, traps=250, area=2)
    result = fit(
        *layers, direction=True, interaction=True, family=["poisson", "negative-binomial"], confidence_level=0.999
    )
    assert result.family == "negative-binomial"
    for parameter, value in truth.items():
        assert result.parameters[parameter].lower < value < result.parameters[parameter].upper
    assert result.parameters["direction"].se < 3
    assert result.parameters["interaction"].se < 0.2
    assert result.mean_distance.estimate == pytest.approx(np.exp(2.8 + 0.32) * i0(1.5) / i0(1), rel=0.1)


def plain_maximum(parameters, start):
    def loss(values):
        mean = 0.5 * rain("lognormal", parameters(*values), TREES.points(), TREES.numbers("dbh"), TRAPS.points())
        return (mean - COUNT * np.log(mean) + gammaln(COUNT + 1)).sum()

    return -minimize(loss, start, method="Nelder-Mead", options={"xatol": 1e-4, "fatol": 1e-5}).fun


def test_interval_ends_lie_where_the_profile_has_dropped():
    def named(level, exponent, mu, sigma):
        return {"fecundity": np.exp(level), "size_exponent": exponent, "mu": mu, "sigma": sigma}

    result = fit()
    assert result.log_likelihood == pytest.approx(plain_maximum(named, [10, 2, 3, 1]), abs=1e-4)
    held = [
        (result.parameters["fecundity"], lambda v: lambda b, mu, s: named(np.log(v), b, mu, s), [2, 2.8, 0.8]),
        (result.parameters["mu"], lambda v: lambda m, b, s: named(m, b, v, s), [10, 2, 0.8]),
        (result.mean_distance, lambda v: lambda m, b, s: named(m, b, np.log(v) - s * s / 2, s), [10, 2, 0.8]),
        (result.modal_distance, lambda v: lambda m, b, s: named(m, b, np.log(v) + 2 * s * s, s), [10, 2, 0.8]),
    ]
    exponent = result.parameters["size_exponent"]
    assert exponent.se == pytest.approx((exponent.upper - exponent.lower) / 3.92, rel=0.05)
    for estimate, at, start in held:
        for end in (estimate.lower, estimate.upper):
            assert result.log_likelihood - plain_maximum(at(end), start) == pytest.approx(1.9207, abs=0.01)


def test_the_maps_error_is_the_delta_methods():
    result, places, step = fit(), np.array([(20.0, 30), (75, 75), (400, 0)]), 1e-4 * np.eye(4)

    def log_rain(at, change):
        moved = {
            name: one.estimate * np.exp(by) for (name, one), by in zip(result.parameters.items(), change, strict=True)
        }
        return np.log(rain("lognormal", moved, TREES.points(), TREES.numbers("dbh"), at))

    def height(change):
        return COUNT @ log_rain(TRAPS.points(), change) - 0.5 * np.exp(log_rain(TRAPS.points(), change)).sum()

    information = [
        [(height(a - b) + height(b - a) - height(a + b) - height(-a - b)) / 4e-8 for a in step] for b in step
    ]
    slopes = np.array([log_rain(places, a) - log_rain(places, -a) for a in step]) / 2e-4
    expected = np.sqrt(np.diag(slopes.T @ np.linalg.solve(information, slopes)))
    assert result.seed_rain(Grid.on_points(*places.T, 1)).data["cv"].to_numpy() == pytest.approx(expected, rel=1e-3)


def test_blackwood_matches_r():
    layers = [
        read_layer(reference_file(f"seeds/blackwood_2014_{name}.csv"), LayerOptions(crs="local"))
        for name in ("trees", "traps")
    ]
    result = fit(*layers)
    assert result.log_likelihood == pytest.approx(-892.86528, abs=1e-4)
    found = [estimate.estimate for estimate in result.parameters.values()]
    assert found == pytest.approx([12725.709, 3.667609, 4.2461984, 1.2464725], rel=1e-3)
    assert warned(result, "counts-overdispersed", "8.1")
    exponent = result.parameters["size_exponent"]  # The expected information would give nearly three times as much.
    assert exponent.se == pytest.approx((exponent.upper - exponent.lower) / 3.92, rel=0.02)
    assert warned(fit(*layers, kernel=None), "kernel-doubtful", "2dt")


def lone_tree(name, truth, radii):
    r, angle = (axis.ravel() for axis in np.meshgrid(radii, np.arange(12) * np.pi / 6))
    places = np.column_stack([r * np.sin(angle), r * np.cos(angle)])
    count = np.random.default_rng(6).poisson(0.2 * rain(name, truth, np.zeros((1, 2)), np.ones(1), places))
    return points([(0, 0)]), places, count


@pytest.mark.parametrize("name", TRUTHS)
def test_one_tree_with_a_trap_at_its_stem(name):
    truth = TRUTHS[name] | {"fecundity": 5e5}
    tree, places, count = lone_tree(name, truth, [2, 5, 10, 20, 40, 60])
    traps = points([(0, 0), *places], area=0.2, count=[0 if name == "lognormal" else count[0], *count])
    result = fit(tree, traps, name, direction=True, interaction=True, confidence_level=0.999)
    assert 4e5 < result.parameters["fecundity"].lower < 5e5 < result.parameters["fecundity"].upper < 7e5
    assert (result.parameters["size_exponent"].estimate, result.parameters["size_exponent"].se) == (0, None)
    assert (result.models[0].n_parameters, result.models[0].converged, result.parameters["drift"].lower) == (5, True, 0)
    assert warned(result, "parameter-held", "size_exponent")
    assert warned(result, "parameter-held", "interaction")
    assert 0 < result.traps.data["fitted"].iloc[0] < np.inf
    assert np.isfinite(result.seed_rain(Grid.on_points(np.zeros(1), np.zeros(1), 1)).data.to_numpy()).all()


def test_seed_at_a_stem_is_flagged_under_the_lognormal_kernel():
    tree, places, count = lone_tree("lognormal", TRUTHS["lognormal"] | {"fecundity": 5e5}, [2, 5, 10, 20, 40, 60])
    assert warned(fit(tree, points([(0, 0), *places], area=0.2, count=[5, *count])), "kernel-doubtful", "stem")


def test_a_flat_likelihood_and_a_far_mean_are_reported():
    tree, places, count = lone_tree("lognormal", {"fecundity": 2e6, "mu": 8, "sigma": 2.3}, [2, 4, 7, 10])
    result = fit(tree, points(places, area=0.2, count=count))
    assert (result.parameters["fecundity"].upper, result.mean_distance.upper) == (None, None)
    assert 0 < result.mean_distance.lower < result.mean_distance.estimate
    assert warned(result, "kernel-unsettled", "fecundity")
    assert warned(result, "kernel-doubtful", "(10 m)")


def test_an_infinite_mean_is_null():
    result = fit(*seed_study("2dt", TRUTHS["2dt"] | {"shape": 0.25, "fecundity": 1e5}, 7, area=8), kernel="2dt")
    assert (result.mean_distance, result.models[0].mean_distance, result.modal_distance.estimate) == (None, None, 0)
    assert result.median_distance.lower < 18 * np.sqrt(15) < result.median_distance.upper
    assert warned(result, "kernel-doubtful", "infinite")


def test_equal_counts_everywhere_give_an_answer_with_warnings():
    result = fit(traps=points(TRAPS.points(), area=0.5, count=7), kernel=list(TRUTHS))
    assert result.traps.data["fitted"].to_numpy() == pytest.approx(7, rel=0.01)
    assert (result.explained_variance, result.correlation) == (None, None)
    assert warned(result, "kernel-unsettled")


def test_a_held_location_still_gives_the_mean_an_interval():
    result = fit(fixed=FixedParameters(mu=2.8))
    sigma = result.parameters["sigma"]
    assert [result.mean_distance.lower, result.mean_distance.upper] == pytest.approx(
        np.exp(2.8 + np.square([sigma.lower, sigma.upper]) / 2)
    )
    assert result.models[0].n_parameters == 3


def test_row_order_column_names_units_of_size_and_frames_change_nothing():
    order, utm = np.random.default_rng(0).permutation(len(COUNT)), Frame.parse("EPSG:32632")
    trees = points(np.add(TREES.points(), (5e5, 5.7e6))[::-1], utm, BHD=TREES.numbers("dbh")[::-1] * 1e6)
    lonlat = np.column_stack(utm.move_points(*np.add(TRAPS.points(), (5e5, 5.7e6))[order].T, LONLAT))
    traps = points(lonlat, LONLAT, Fläche=0.5, Samen=COUNT[order])
    moved, plain = fit(trees, traps, columns=SeedColumns(dbh="bhd", area="Fläche", count="Samen")), fit()
    assert moved.log_likelihood == pytest.approx(plain.log_likelihood, abs=1e-5)
    assert moved.mean_distance.upper == pytest.approx(plain.mean_distance.upper, rel=1e-4)
    assert moved.traps.frame == utm


def test_a_lost_trap_is_left_out():
    result = fit(traps=with_first(TRAPS, "count", np.nan))
    assert result.log_likelihood == fit(traps=points(TRAPS.points()[1:], area=0.5, count=COUNT[1:])).log_likelihood
    assert result.traps.data["fitted"].isna().tolist() == [True] + [False] * 119
    assert warned(result, "traps-limited")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"traps": with_first(TRAPS, "count", 2.5)}, "value-impossible"),
        ({"traps": with_first(TRAPS, "count", -9)}, "value-impossible"),
        ({"traps": with_first(TRAPS, "area", 0)}, "value-impossible"),
        ({"trees": with_first(TREES, "dbh", np.nan)}, "value-impossible"),
        ({"traps": points(TRAPS.points(), area=1, count=0)}, "too-few-data"),
        ({"traps": points(TRAPS.points()[:4], area=1, count=3)}, "too-few-data"),
        ({"traps": points(TRAPS.points() + 1e5, area=1, count=3)}, "places-apart"),
        ({"traps": points(TRAPS.points(), Frame.parse("EPSG:32632"), area=1, count=3)}, "crs-unsuited"),
        ({"columns": SeedColumns(count="seeds")}, "column-missing"),
        ({"kernel": "gaussian"}, "setting-invalid"),
        ({"fixed": FixedParameters(shape=3)}, "settings-conflict"),
        ({"fixed": FixedParameters(sigma=0)}, "setting-invalid"),
        ({"prior": Prior(mu=[1, 2])}, "settings-conflict"),
        ({"prior": Prior(mu=[2, 1]), **SAMPLED}, "setting-invalid"),
        ({"prior": Prior(mu=[1, 2]), "kernel": list(TRUTHS), **SAMPLED}, "settings-conflict"),
        ({"prior": Prior(mu=[1, 2], mean_distance=[5, 50]), **SAMPLED}, "settings-conflict"),
        ({"prior": Prior(modal_distance=[60, 90], mean_distance=[5, 50]), **SAMPLED}, "settings-conflict"),
    ],
)
def test_refusals(changes, code):
    with refused(code):
        fit(**changes)


def test_sizes_are_checked_before_the_work():
    with Limits(trap_pairs=1000).applied(), pytest.raises(LimitError, match="TRANSECTA_MAX_TRAP_PAIRS"):
        fit()
    with Limits(tree_pairs=1000).applied(), pytest.raises(LimitError, match="cell_size"):
        fit().seed_rain(Grid.covering((0, 0, 150, 150)))
