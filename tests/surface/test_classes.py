"""Classes of sighting in one model, maps that are averaged over seasons, and factor smooths."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.changing import Population
from benchmarks.landscapes import DETECTION, TRUNCATION
from tests.support.notices import codes, mended, refused, summary
from tests.support.surface import LAND, counts_table, features, fit, halved, with_columns
from transecta import plots
from transecta.abundance import Bootstrap
from transecta.formula import Design, parse_formula
from transecta.gam import Regression, fit_counts
from transecta.surface import CheckSettings, CorrelationSettings, CrossValidation, TimeSettings, Zones
from transecta.surface.change.tables import changes_table
from transecta.surface.classes import Classes
from transecta.surface.tables import classes_table

LATENT = CorrelationSettings(method="latent")
APART = replace(DETECTION, by="kind")
WEST = Zones(features([shapely.box(0, 0, 10_000, LAND.side)], name=["west"]), "name")
KINDS = ("flying", "swimming")
REQUEST = {
    "survey": "survey",
    "detection": {"truncation": TRUNCATION, "candidates": [{"key": "half-normal", "adjustment": "none"}]},
    "grid": {"cell_size": 5000},
}


def with_kinds(survey, kind):
    attributes = survey.sightings.attributes.assign(kind=pd.array(kind, "str"))
    return replace(survey, sightings=replace(survey.sightings, attributes=attributes))


@pytest.fixture(scope="module")
def birds():
    """Flying birds are commoner in the east, and are seen from farther away."""
    rng = np.random.default_rng(5)
    animals = LAND.animals(rng, 5000)
    flies = rng.random(len(animals)) < 0.1 + 0.6 * animals[:, 0] / LAND.side
    survey = LAND.survey(rng, animals, LAND.lines(rng, 10), np.where(flies, 200, 90))
    return with_kinds(survey, np.where(flies, *KINDS)[survey.sightings.attributes.animal]), animals, flies


def test_classes_that_share_nothing_are_their_separate_maps_added_up(birds):
    given = {"detection": APART, "family": "poisson", "cell_size": 2000}
    joint = fit(halved(birds[0]), classes="kind", formula="kind * (cover + x)", options={"zones": WEST}, **given)
    alone = [
        fit(halved(birds[0]), formula="cover + x", options={"filter": {"kind": kind}, "zones": WEST}, **given)
        for kind in KINDS
    ]
    for kind, own in zip(KINDS, alone, strict=True):
        found = joint.classes[kind]
        for one, other in ((found.total, own.trend.total), (found.zones["west"], own.trend.zones["west"])):
            assert one.area == pytest.approx(other.area)
            assert (one.abundance.estimate, one.abundance.se) == pytest.approx(
                (other.abundance.estimate, other.abundance.se), rel=1e-4
            )
        assert found.design_based.total.density.estimate == pytest.approx(own.design_based.total.density.estimate)
        assert joint.grid.data[f"density_{kind}"].to_numpy() == pytest.approx(own.grid.data.density, rel=1e-5)
    assert joint.trend.total.area == pytest.approx(400)
    for method in ("trend", "design_based"):
        parts = [getattr(one, method).strata["East"].abundance.estimate for one in alone]
        assert getattr(joint, method).strata["East"].abundance.estimate == pytest.approx(sum(parts), rel=1e-5)
    assert joint.grid.data.se.to_numpy() == pytest.approx(np.hypot(*(one.grid.data.se for one in alone)), rel=1e-3)
    assert not {"total-unreliable", "repeats-taken-as-independent", "classes-share-pattern"} & set(codes(joint))
    assert plots.class_maps(joint).panels == {kind: f"density_{kind}" for kind in KINDS}


def test_the_sum_has_the_covariance_of_a_shared_detection_function_and_a_bootstrap(birds):
    options = {
        "bootstrap": Bootstrap(replicates=40, seed=1),
        "checks": CheckSettings(cross_validation=CrossValidation()),
    }
    found = fit(birds[0], classes="kind", family="poisson", cell_size=4000, segments=4000, options=options)
    assert found.model.formula == "cover + factor(kind)"
    assert "classes-share-pattern" in codes(found)
    covariance = np.array([list(one.covariance.values()) for one in found.classes.values()])
    assert covariance[0, 1] > 0
    assert found.trend.total.abundance.se**2 == pytest.approx(covariance.sum())
    # With one pattern and one detection function, the classes' sum is the model that ignores them.
    pooled = fit(birds[0], family="poisson", cell_size=4000, segments=4000, options=options)
    assert found.grid.data.se.to_numpy() == pytest.approx(pooled.grid.data.se, rel=1e-4)
    assert found.bootstrap.total.abundance.se == pytest.approx(pooled.bootstrap.total.abundance.se, rel=1e-3)
    rows = classes_table(found).data.query("quantity == 'abundance' and method == 'bootstrap'")
    assert list(rows["class"]) == list(KINDS)
    assert rows.estimate.sum() == pytest.approx(found.trend.total.abundance.estimate)


@pytest.mark.parametrize("correlation", [None, LATENT], ids=["smooths", "latent"])
def test_a_factor_smooth_finds_where_each_class_lives(birds, correlation):
    survey, animals, flies = birds
    survey = with_columns(survey, size=np.where(survey.sightings.attributes.kind == "flying", 3.0, 1.0))
    given = {"formula": "cover + s(x, kind, bs='fs', k=5)", "correlation": correlation, "cell_size": 2000}
    found = fit(survey, detection=APART, classes="kind", family="tweedie", options={"zones": WEST}, **given)
    for kind, sizes in zip(KINDS, (3 * flies, ~flies), strict=True):
        west = found.classes[kind].zones["west"].abundance
        assert west.lower < sizes[animals[:, 0] < 10_000].sum() < west.upper
        assert west.cv < 0.2
    flying, swimming = found.partial_effects
    assert flying.effect[-1] > flying.effect[0] and swimming.effect[-1] < swimming.effect[0]


def test_a_factor_smooth_matches_mgcv():
    """gam(count ~ s(depth, soil, bs="fs", k=6), poisson, offset=log(area), method="REML") in mgcv 1.8-41."""
    table = counts_table()
    design = Design.fit(parse_formula("s(depth, soil, bs='fs', k=6)", smooths=True), table)
    data = Regression.of(design, design.matrix(table), table["count"].to_numpy(), np.log(table.area.to_numpy()))
    found = fit_counts(data, "poisson")
    assert found.edf.sum() == pytest.approx(8.991608, rel=1e-3)
    assert found.mean[::30] == pytest.approx([1.4722906, 0.8354006, 3.3542614, 4.6053355, 2.0663415], rel=1e-3)


def test_each_class_has_its_own_change():
    rng = np.random.default_rng(2)
    years = Population.of(rng, "steady", 2, 15).surveys(rng)
    surveys = [
        with_kinds(one, np.where(rng.random(len(one.sightings)) < share, *KINDS))
        for one, share in zip(years, (0.6, 0.2), strict=True)
    ]
    options = {"times": TimeSettings(time="year"), "zones": WEST}
    found = fit(surveys, covariates=[], classes="kind", cell_size=4000, options=options).over_time
    for own in (found.summary.classes["flying"].change, found.summary.classes["flying"].zones["west"]):
        assert own.ratio.lower < 1 / 3 < own.ratio.upper < 1
    assert found.summary.classes["swimming"].change.ratio.lower > 1
    assert found.change_grid.data.ratio.to_numpy() == pytest.approx(found.summary.change.ratio.estimate)
    assert list(changes_table(found.summary).data["class"].unique()) == ["", *KINDS]


def as_dsm_stacks_it(survey):
    stacked = Classes(pd.Series(KINDS, name="kind", dtype="str"), survey).stacked()
    labels = stacked.transects.label + "-" + stacked.transects.visit
    attributes = stacked.transects.attributes.assign(ddfobj=1 + np.arange(len(labels)) % 2)
    return replace(
        stacked,
        transects=replace(stacked.transects, label=labels, visit=None, attributes=attributes),
        sightings=replace(stacked.sightings, attributes=stacked.sightings.attributes.drop(columns="kind")),
    )


def test_effort_that_is_listed_for_each_class_is_added_up(birds):
    request, stacked = REQUEST | {"detection": REQUEST["detection"] | {"by": "kind"}}, as_dsm_stacks_it(birds[0])
    found = mended(
        "classes-taken-as-visits", lambda inputs: summary("density-surface", inputs, survey=stacked), request
    )
    usual = mended(
        "column-missing",
        lambda inputs: summary("density-surface", inputs, survey=birds[0]),
        request | {"formula": "kind"},
    )
    for method in ("trend", "design_based"):
        assert found[method]["total"]["abundance"] == pytest.approx(usual[method]["total"]["abundance"])
    assert found["trend"]["total"]["abundance"]["lower"] < len(birds[1]) < found["trend"]["total"]["abundance"]["upper"]


def test_classes_that_are_not_seen_equally_far_get_their_own_functions(birds):
    request, sightings = REQUEST | {"classes": "kind"}, len(birds[0].sightings)
    mended("detection-differs", lambda inputs: summary("density-surface", inputs, survey=birds[0]), request)
    alike = with_kinds(birds[0], np.resize(KINDS, sightings))
    assert "detection-differs" not in codes(summary("density-surface", request, survey=alike))


def test_columns_that_are_no_classes_are_refused(birds):
    survey = with_columns(birds[0], of_transects={"ship": ["a", "b"] * 5})
    for name, code in (("ship", "column-unsuited"), ("animal", "column-unsuited"), ("sex", "column-missing")):
        with refused(code, field="classes"):
            fit(survey, classes=name)
    with refused("value-missing"):
        fit(with_kinds(survey, [None, *survey.sightings.attributes.kind[1:]]), classes="kind")
    with refused("settings-conflict", field="classes"):
        fit(survey, classes="kind", options={"target": {"kind": "flying"}})
    with refused("settings-conflict", field="predict_at"):
        fit(survey, classes="kind", predict_at={"kind": "flying"})


@pytest.fixture(scope="module")
def seasons():
    """One line in five is flown in winter, when there are four times as many birds."""
    rng = np.random.default_rng(1)
    survey, season = LAND.survey(rng, LAND.animals(rng, 8000), LAND.lines(rng, 20)), ["winter", *["summer"] * 4] * 4
    kept = (survey.sightings.transect % 5 == 0) | (rng.random(len(survey.sightings)) < 0.25)
    return with_columns(survey.with_sightings(kept), of_transects={"season": season})


def test_a_map_can_be_the_mean_of_the_seasons(seasons):
    given = {"formula": "season * cover", "family": "poisson", "cell_size": 4000}
    mean = fit(seasons, average_over=["season"], **given)
    each = [fit(seasons, predict_at={"season": season}, **given) for season in ("summer", "winter")]
    assert mean.grid.data.density.to_numpy() == pytest.approx(sum(one.grid.data.density for one in each) / 2)
    totals = [one.trend.total for one in (mean, *each)]
    own = [one.abundance.se**2 * one.variance_shares.encounter_rate for one in totals]
    assert own[0] == pytest.approx((own[1] + own[2]) / 4, rel=1e-3)
    assert totals[0].area == pytest.approx(400)
    assert "season" not in mean.grid.data
    assert each[1].trend.total.density.lower > each[1].design_based.total.density.upper
    assert not any("total-unreliable" in codes(one) for one in (mean, *each))


def test_a_season_in_the_formula_can_be_averaged_over(seasons):
    mended(
        "column-unsuited",
        lambda inputs: summary("density-surface", inputs, survey=seasons),
        REQUEST | {"formula": "season"},
    )
    for given in ({"formula": "cover"}, {"formula": "season", "predict_at": {"season": "winter"}}):
        with refused("settings-conflict", field="average_over"):
            fit(seasons, average_over=["season"], **given)
