"""A sample of plots: its chances, its spread, its shares and its CV, each against something independent."""

import itertools
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from tests.support.abundance import distances, seen_at, survey
from tests.support.notices import codes, mended, refused, summary
from tests.support.reference import reference_file
from tests.support.trees import points, polygons
from transecta.design import PlotDesign, PlotFrame, sample_plots
from transecta.design.sampling.allocation import allocate
from transecta.design.sampling.pilot import PlotPilot
from transecta.design.sampling.pivotal import balanced_sample, imbalance
from transecta.design.sampling.tables import gps_tables
from transecta.exports import export
from transecta.geometry.frames import Frame
from transecta.plot_abundance import estimate_plot_abundance
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.units import Units

XY = 1000.0 * np.array(list(itertools.product(range(1, 21), range(1, 16))))
STRATUM = np.where(XY[:, 0] <= 5000, "high", "low")
ANIMALS = np.random.default_rng(1).negative_binomial(2, np.where(STRATUM == "high", 0.15, 0.7))
LAYER = points(XY, stratum=STRATUM)


def counts(rows, **options):
    source = Source("plots.csv", pd.DataFrame(rows).to_csv(index=False).encode())
    return read_survey(source, SurveyOptions(transect_type="plot", **options))


def listing(animals, **columns):
    rows = {"plot": range(300), "stratum": STRATUM, "x": XY[:, 0], "y": XY[:, 1], "count": animals}
    return counts(rows | columns, crs="local")


PILOT = listing(np.where(np.arange(300) % 4 == 0, ANIMALS, np.nan))
INPUTS = {
    "region": {"survey": "pilot"},
    "design": {"type": "plot", "count": 40},
    "pilot": {"survey": "pilot"},
    "seed": 1,
}


def design(inputs, pilot=PILOT, **uploads):
    return summary("survey-design", inputs, pilot=pilot, **uploads)


def test_every_plot_has_the_same_chance_however_the_plots_lie():
    rng = np.random.default_rng(1)
    xy = np.vstack([rng.normal(0, 1, (12, 2)), XY[:8] / 100, [[5, 5]] * 3])
    times = np.bincount(np.concatenate([balanced_sample(xy, 7, rng) for _ in range(2000)]))
    z = (times - 2000 * 7 / 23) / np.sqrt(2000 * 7 / 23 * 16 / 23)
    assert np.abs(z).max() < 3.3 and stats.chi2.sf((z**2).sum() * 22 / 23, 22) > 0.01


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 5)), min_size=1, max_size=40), st.floats(0, 1))
def test_the_sample_has_exactly_its_size(places, share):
    count = round(share * len(places))
    assert len(set(balanced_sample(np.array(places, float), count, np.random.default_rng(1)))) == count


def test_each_far_cluster_gets_exactly_its_share():
    rng = np.random.default_rng(1)
    cluster = np.repeat(range(6), [4, 8, 12, 4, 16, 8])
    xy = rng.random((52, 2)) + 100 * cluster[:, None]
    for _ in range(20):
        assert np.bincount(cluster[balanced_sample(xy, 13, rng)]).tolist() == [1, 2, 3, 1, 4, 2]


def test_the_imbalance_is_that_of_the_voronoi_polygons():
    xy = np.column_stack([np.arange(10.0), np.zeros(10)])
    assert imbalance(xy, np.array([2, 7]), np.random.default_rng(1)) == 0
    assert imbalance(xy, np.array([0, 3]), np.random.default_rng(1)) == pytest.approx(0.6**2)


def test_a_smooth_pattern_is_estimated_far_better_than_by_a_random_sample():
    rng, y = np.random.default_rng(1), np.sin(XY[:, 0] / 4000) + XY[:, 1] / 8000
    means = [y[balanced_sample(XY, 30, rng)].mean() for _ in range(200)]
    assert np.var(means) < 0.2 * 0.9 * y.var(ddof=1) / 30
    assert np.mean(means) == pytest.approx(y.mean(), abs=3 * stats.sem(means))


@pytest.mark.parametrize("seed", range(5))
def test_no_other_shares_give_a_smaller_variance(seed):
    rng, sizes = np.random.default_rng(seed), np.array([8, 25, 40])
    frame = PlotFrame.from_layer(points(XY[:73], stratum=np.repeat(list("abc"), sizes)))
    pilot = PlotPilot(mean=np.ones(3), sd=rng.lognormal(0, 1.2, 3), counted=30, warnings=())
    every = np.array(list(itertools.product(*(range(3, size + 1) for size in sizes))))
    variance = (sizes**2 * (1 / every - 1 / sizes) * pilot.sd**2).sum(axis=1)
    best = every[np.where(every.sum(axis=1) == 30, variance, np.inf).argmin()]
    assert allocate(frame, PlotDesign(count=30, minimum=3), pilot, None).tolist() == best.tolist()
    fewest = every.sum(axis=1)[variance <= (0.2 * 73) ** 2].min()
    assert allocate(frame, PlotDesign(minimum=3), pilot, 0.2).sum() == fewest


def test_the_expected_cv_is_that_of_repeated_samples():
    census = listing(ANIMALS)
    found = sample_plots(PlotFrame.from_survey(census), PlotDesign(), seed=1, pilot=census, target_cv=0.1)
    rng, totals = np.random.default_rng(1), 0
    for label, one in found.strata.items():
        drawn = rng.permuted(np.tile(ANIMALS[label == STRATUM], (5000, 1)), axis=1)[:, : one.plots]
        totals += drawn.mean(axis=1) * one.frame_plots
    assert found.total.expected_abundance == pytest.approx(ANIMALS.sum())
    assert found.total.expected_cv == pytest.approx(totals.std() / totals.mean(), rel=0.03)
    assert 0.097 < found.total.expected_cv <= 0.1 and found.required_plots == len(found.plots)


def test_without_a_pilot_the_strata_share_by_size_and_reserves_change_nothing():
    frame = PlotFrame.from_layer(LAYER)
    plain, spare = (sample_plots(frame, PlotDesign(count=60, reserves=count), seed=3) for count in (0, 4))
    assert plain.plots.data["stratum"].value_counts().to_dict() == {"low": 45, "high": 15}
    assert plain.frame.data["inclusion_probability"].eq(0.2).all()
    assert spare.plots.data["plot"][:60].tolist() == plain.plots.data["plot"].tolist()
    assert spare.plots.data["reserve"][60:].tolist() == [1, 2, 3, 4] * 2 and spare.plots.data["plot"].is_unique


def test_a_stratum_where_the_pilot_saw_nothing_is_not_taken_as_empty():
    found = design(
        INPUTS | {"design": {"type": "plot", "count": 100}}, listing(np.where(STRATUM == "high", ANIMALS, 0))
    )
    assert "pilot-limited" in codes(found) and found["strata"]["low"]["expected_cv"] is None
    assert found["strata"]["high"]["plots"] <= 75 and found["total"]["expected_cv"] > 0


def test_the_pilot_is_scaled_to_the_plots_of_the_frame():
    pilot = counts(
        {"plot": range(4), "plot_area": [1, 1, 2, 4], "count": [1, 3, 6, 6]}, units=Units(distance="m", area="ha")
    )
    frame = PlotFrame.from_layer(polygons([shapely.box(200 * at, 0, 200 * at + 200, 200) for at in range(9)]))
    found = PlotPilot.of(pilot, frame)
    assert (found.mean[0], found.sd[0]) == pytest.approx((8, 2 * np.sqrt((1 + 1 + 4 + 4) / 3)))


def test_polygons_go_to_a_gps_as_waypoints_inside_them_and_as_tracks():
    ring = shapely.box(0, 0, 900, 900).difference(shapely.box(100, 100, 900, 800))
    shapes = [shapely.transform(ring, lambda xy, at=at: xy + at + (500_000, 7e6)) for at in XY[:30]]
    layer = polygons(shapes, Frame("EPSG:32606"), plot=[f"B{at}" for at in range(30)])
    tables = gps_tables(sample_plots(PlotFrame.from_layer(layer), PlotDesign(count=10, reserves=1), seed=1))
    waypoints = ElementTree.fromstring(export(tables["waypoints"], "gpx")).findall("{*}wpt")
    names = [one.findtext("{*}name") for one in waypoints]
    assert len(names) == 11 and names[-1].endswith(" R1")
    to_map = pyproj.Transformer.from_crs(4326, 32606)
    for name, one in zip(names, waypoints, strict=True):
        place = to_map.transform(float(one.get("lat")), float(one.get("lon")))
        assert shapely.contains_xy(shapes[int(name.split()[0][1:])], *place)
    assert tables["plots"].data["gps_name"].tolist() == names
    tracks = ElementTree.fromstring(export(tables["boundaries"], "gpx")).findall("{*}trk/{*}name")
    assert [one.text for one in tracks] == names


def test_the_fixes_mend_a_sample_that_is_too_small():
    assert mended("effort-short", design, INPUTS | {"target_cv": 0.08})["total"]["expected_cv"] <= 0.08
    assert mended("sample-too-small", design, INPUTS | {"design": {"type": "plot", "count": 7}})["total"]["plots"] == 7


@pytest.mark.parametrize(
    ("change", "code", "place"),
    [
        ({"design": {"type": "plot", "count": 301}}, "setting-unsuited", {"field": "design.count"}),
        ({"design": {"type": "plot"}}, "setting-missing", {"field": "design.count"}),
        ({"design": {"type": "plot", "strata": {"mid": {"count": 5}}}}, "label-unknown", {}),
        ({"design": {"type": "plot", "strata": {"low": {"count": 1}}}}, "setting-unsuited", {"subject": "low"}),
        ({"truncation": 10}, "settings-conflict", {}),
        ({"design": {"type": "line", "count": 9}}, "setting-missing", {}),
        ({"region": {"layer": "twice"}}, "label-repeated", {"row": 4}),
        ({"region": {"layer": "other"}}, "label-unknown", {"field": "pilot.survey"}),
        ({"region": {"survey": "nowhere"}}, "geometry-missing", {}),
        ({"pilot": {"survey": "lines"}}, "reference-unsuited", {"field": "pilot.survey"}),
    ],
)
def test_what_cannot_be_drawn_is_refused(change, code, place):
    uploads = {
        "twice": points(XY[:3], plot=["a", "b", "a"]),
        "other": points(XY, stratum="mid"),
        "nowhere": replace(PILOT, plots=replace(PILOT.plots, geometry=None)),
        "lines": survey(seen_at(distances(20))),
    }
    with refused(code, **place):
        design(INPUTS | change, **uploads)


def test_alaskas_moose_need_more_plots_in_the_large_stratum():
    path = reference_file("plots/alaska.csv")
    table, pilot = pd.read_csv(path), counts(pd.read_csv(path), crs="local")
    strata = table.groupby("stratum")["count"].agg(["size", "std"])
    neyman = strata["size"] * strata["std"] / (strata["size"] @ strata["std"])
    found = design(INPUTS | {"design": {"type": "plot", "count": 218}}, pilot)
    assert {label: one["plots"] for label, one in found["strata"].items()} == (218 * neyman).round().to_dict()
    assert found["total"]["expected_abundance"] == pytest.approx(2335, abs=0.5)


def test_the_pilots_own_sample_is_promised_the_cv_that_its_analysis_has():
    alaska = read_survey(reference_file("plots/alaska.csv"), SurveyOptions(transect_type="plot", crs="local"))
    found = estimate_plot_abundance(alaska).individuals
    flown = {label: {"count": one.plots_counted} for label, one in found.strata.items()}
    promised = design(INPUTS | {"design": {"type": "plot", "strata": flown}}, alaska)["total"]
    assert promised["expected_cv"] == pytest.approx(found.total.abundance.cv)
    assert promised["expected_abundance"] == pytest.approx(found.total.abundance.estimate)
