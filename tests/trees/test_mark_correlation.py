"""The curves against spatstat and against the formula, and what happens with awkward stands."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.support.notices import refused, warned
from tests.support.reference import reference_file
from tests.support.trees import L_SHAPE, csv, mixed_stand, points, polygons
from transecta.errors import InputError, LimitError
from transecta.geometry.frames import LONLAT, Frame
from transecta.limits import Limits
from transecta.readers import LayerOptions, Source, read_layer
from transecta.trees import MarkCorrelationSettings, mark_correlation
from transecta.trees.marks import curves

RECTANGLE = shapely.box(0, 0, 60, 40)
XY, DBH, SPECIES = mixed_stand(RECTANGLE)
STAND = points(XY, dbh=DBH, species=SPECIES)


def run(layer=STAND, region=None, seed=1, **settings):
    usual = {"distances": [2, 4, 8, 12], "half_width": 1.5, "permutations": 0}
    return mark_correlation(layer, MarkCorrelationSettings(**usual | settings), region=region, seed=seed)


def in_window(window, **settings):
    xy, dbh, species = mixed_stand(window)
    return run(points(xy, dbh=dbh, species=species), polygons([window]), **settings)


# spatstat 3.0: markcorr(kernel = "epanechnikov", bw = 1.5 / sqrt(5)) at 4,097 distances, among which it bins the pairs.
@pytest.mark.parametrize(
    ("window", "correction", "expected", "tolerance"),
    [
        (RECTANGLE, "translation", [1.013080, 1.004814, 1.019879, 0.994722], 1e-5),
        (RECTANGLE, "isotropic", [1.016762, 1.010741, 1.024359, 0.996326], 1e-5),
        (RECTANGLE, "none", [1.013032, 1.004432, 1.020136, 0.995152], 1e-5),
        (L_SHAPE, "translation", [1.003953, 1.006384, 1.006004, 0.985520], 5e-4),  # It turns the polygon into pixels.
        (L_SHAPE, "isotropic", [0.996816, 1.008652, 1.012879, 0.983909], 1e-5),
        (L_SHAPE, "none", [1.003648, 1.006108, 1.007065, 0.985911], 1e-5),
    ],
)
def test_all_pairs_match_spatstat(window, correction, expected, tolerance):
    assert in_window(window, correction=correction).curves.all.values == pytest.approx(expected, abs=tolerance)


@pytest.mark.parametrize(
    ("window", "oak", "oak_ash"),
    [
        (RECTANGLE, [0.998944, 0.984436, 0.993909, 0.999896], [1.070863, 1.012797, 1.020392, 0.988838]),
        (L_SHAPE, [0.976843, 1.022270, 0.991610, 1.008326], [1.040014, 1.057027, 1.030885, 0.981659]),
    ],
)
def test_species_match_spatstat(window, oak, oak_ash):
    found = in_window(window, species="species", correction="isotropic").curves
    assert (found.within[0].species, found.between[0].species) == (["oak"], ["oak", "ash"])
    assert found.within[0].values == pytest.approx(oak, abs=1e-5)
    assert found.between[0].values == pytest.approx(oak_ash, abs=1e-5)


@pytest.mark.parametrize(
    ("name", "corner", "correction", "expected"),
    [
        ("longleaf", [200, 200], "translation", [0.420102, 0.582811, 0.699516, 0.896076]),
        ("longleaf", [200, 200], "isotropic", [0.431667, 0.584993, 0.711188, 0.904516]),
        ("spruces", [56, 38], "isotropic", [0.962115, 0.981837, 0.978785, 0.990892]),
        ("waka", [100, 100], "translation", [0.887823, 0.973954, 1.031995, 0.987871]),
        ("waka", [100, 100], "isotropic", [0.884283, 0.964612, 1.021519, 0.978547]),
    ],
)
def test_real_stands_match_spatstat(name, corner, correction, expected):
    layer = read_layer(reference_file(f"points/{name}.csv"), LayerOptions(crs="local"))
    assert run(layer, window=[0, 0, *corner], correction=correction).curves.all.values == pytest.approx(
        expected, abs=1e-5
    )


@pytest.mark.parametrize("named", [None, ["elm"], ["elm", "oak"]])
def test_every_curve_follows_the_formula(named):
    distances = np.array([0, 0.3, 1, 1.1, 5, 19.5])
    found = run(window=[0, 0, 60, 40], species="species", species_curves=named, distances=list(distances)).curves
    first, second = np.triu_indices(len(XY), 1)
    dx, dy = np.abs(XY[first] - XY[second]).T
    kernel = np.maximum(1 - ((distances[:, None] - np.hypot(dx, dy)) / 1.5) ** 2, 0) / np.maximum(
        (60 - dx) * (40 - dy), 24
    )
    own = np.array([DBH[name == SPECIES].mean() for name in SPECIES])
    a, b = SPECIES[first], SPECIES[second]
    cases = [(found.all, a == a, np.full(len(XY), DBH.mean())), (found.mixed, a != b, own)]
    for curve in found.within + found.between:
        one, other = curve.species[0], curve.species[-1]
        cases.append((curve, ((a == one) & (b == other)) | ((a == other) & (b == one)), own))
    assert len(cases) == {0: 8, 1: 3, 2: 5}[len(named or ())]
    for curve, chosen, means in cases:
        top, bottom = (kernel @ (values[first] * values[second] * chosen) for values in (DBH, means))
        expected = top / np.where(bottom > 0, bottom, np.nan)
        assert np.array(curve.values, float) == pytest.approx(expected, abs=1e-8, nan_ok=True)
        assert curve.n_pairs == ((kernel > 0) & chosen).sum(axis=1).tolist()


def test_a_distance_without_pairs_is_null():
    lattice = np.mgrid[:8, :8].reshape(2, -1).T * 4.0
    result = run(points(lattice, dbh=np.arange(64) + 1), distances=[1, 3.5, 4, 4.5], half_width=0.5, permutations=99)
    curve = result.curves.all
    assert curve.n_pairs == [0, 0, 112, 0]
    for values in (curve.values, curve.global_envelope.lower, curve.pointwise_envelope.upper):
        assert [value is None for value in values] == [True, True, False, True]
    assert warned(result, "few-pairs", "3 of the 4")


def test_no_pairs_at_all_give_no_test():
    curve = run(points([(0, 0), (50, 0), (0, 50)], dbh=[1, 2, 3]), permutations=99).curves.all
    assert (curve.values, curve.p_value, curve.global_envelope) == ([None] * 4, None, None)


def test_trees_outside_the_window_are_counted_and_left_out():
    result, inside = run(window=[0, 0, 30, 40]), XY[:, 0] <= 30
    assert result.curves == run(points(XY[inside], dbh=DBH[inside]), window=[0, 0, 30, 40]).curves
    assert result.window.data["n_outside"][0] == (~inside).sum()
    assert result.trees.data["in_window"].tolist() == inside.tolist()
    assert warned(result, "window-doubtful", f"{(~inside).sum()} of {len(XY)}")


@pytest.mark.parametrize("correction", ["translation", "isotropic"])
def test_trees_on_opposite_edges_divide_by_nothing(correction):
    corners = points([(0, 0), (10, 0), (0, 10), (10, 10)], dbh=[1, 2, 3, 4])
    result = run(corners, window=[0, 0, 10, 10], distances=[10, 14.1], half_width=1, correction=correction)
    assert result.curves.all.values == pytest.approx([(2 + 3 + 8 + 12) / 4 / 6.25, (4 + 6) / 2 / 6.25])


def test_shuffled_rows_give_the_same_envelopes():
    order, xy = np.random.default_rng(0).permutation(len(XY)), XY.round()
    stands = (points(xy[rows], dbh=DBH[rows], species=SPECIES[rows]) for rows in (order, slice(None)))
    one, other = (run(stand, species="species", permutations=99).curves for stand in stands)
    assert one == other


def test_holding_fewer_permutations_at_once_changes_nothing(monkeypatch):
    whole = run(species="species", permutations=99).curves
    monkeypatch.setattr(curves, "HELD_MARKS", 1)
    assert run(species="species", permutations=99).curves == whole
    assert run(species="species", permutations=99, seed=2).curves != whole


def test_each_mark_keeps_the_trees_that_have_it():
    height, window = np.where(np.arange(len(XY)) % 5, 1e6 * np.sqrt(DBH), np.nan), [0, 0, 60, 40]
    result, known = run(points(XY, dbh=DBH, height=height), mark=["height", "dbh"], window=window), ~np.isnan(height)
    assert result.marks["dbh"].curves == run(window=window).curves
    assert result.curves.all.values == pytest.approx(
        run(points(XY[known], dbh=height[known] / 1e6), window=window).curves.all.values
    )
    assert warned(result, "trees-doubtful", f"{(~known).sum()} trees")


def test_no_species_name_has_a_hidden_meaning():
    names = np.select([SPECIES == "oak", SPECIES == "ash"], ["all", "mixed"], None)
    result = run(points(XY, dbh=DBH, species=names), species="species", window=[0, 0, 60, 40])
    assert [curve.species for curve in result.curves.within] == [["all"], ["mixed"]]
    assert result.curves.within[0].values == pytest.approx(
        run(species="species", window=[0, 0, 60, 40]).curves.within[0].values
    )
    assert warned(result, "trees-doubtful", "species")


def test_defaults_follow_from_the_window():
    result = run(window=[0, 0, 60, 40], distances=None, half_width=None)
    assert result.half_width == pytest.approx(0.15 / np.sqrt(400 / 2400), abs=1e-3)
    assert result.distances == pytest.approx(np.arange(1, 101) / 10)
    round_plot = mixed_stand(shapely.Point(0, 0).buffer(30))
    assert run(points(round_plot[0], dbh=round_plot[1])).window.data["area"][0] == pytest.approx(2827, rel=0.1)


@pytest.mark.parametrize(
    ("crs", "origin", "unit"),
    [("EPSG:4326", (9.5, 51.7), 1e-5), ("EPSG:4326", (179.9997, -17), 1e-5), ("EPSG:2264", (2e6, 8e5), 3.0)],
)
def test_a_window_is_in_the_coordinates_that_were_uploaded(crs, origin, unit):
    xy, bounds = origin + np.vstack([XY, [(0, 20), (45, 0)]]) * unit, origin + np.array([(0, 0), (45, 40)]) * unit
    if crs == "EPSG:4326":
        xy[:, 0], bounds[:, 0] = (xy[:, 0] + 180) % 360 - 180, (bounds[:, 0] + 180) % 360 - 180
    layer = read_layer(Source(*csv("trees.csv", xy, dbh=[*DBH, 30, 30])), LayerOptions(crs=crs))
    assert layer.source_frame is not None
    assert run(layer, window=list(bounds.ravel())).trees.data["in_window"].tolist() == [*(XY[:, 0] <= 45), True, True]
    with pytest.raises(InputError, match=r"Fewer than two trees lie in the window|no rectangle"):
        run(layer, window=[-30, -20, 30, 20])


def test_a_region_may_come_in_another_frame():
    utm, (xy, dbh, _) = Frame.parse("EPSG:32632"), mixed_stand()
    window = shapely.transform(L_SHAPE, lambda corners: np.add(corners, (5e5, 5.7e6)))
    region = polygons(utm.move(np.array([window]), LONLAT), LONLAT)
    found = run(points(np.add(xy, (5e5, 5.7e6)), utm, dbh=dbh), region).curves.all.values
    assert found == pytest.approx(in_window(L_SHAPE).curves.all.values, abs=1e-7)


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"mark": "height"}, "column-missing"),
        ({"mark": "species"}, "value-unreadable"),
        ({"mark": ["dbh", "dbh"]}, "setting-invalid"),
        ({"window": [0, 60, 0, 40]}, "setting-invalid"),
        ({"window": [100, 100, 200, 200]}, "too-few-data"),
        ({"window": [0, 0, 9, 9], "region": polygons([RECTANGLE])}, "settings-conflict"),
        ({"distances": [3, 2]}, "setting-invalid"),
        ({"species": "species", "species_curves": ["yew"]}, "label-unknown"),
        ({"layer": replace(STAND, content=points(XY, dbh=DBH - DBH.mean()).content)}, "column-unsuited"),
        ({"layer": points([(0, 0), (1, 1), (2, 2)], dbh=1)}, "geometry-unsuited"),
        ({"layer": polygons([RECTANGLE])}, "reference-unsuited"),
    ],
)
def test_refusals(changes, code):
    with refused(code):
        run(**changes)


def test_sizes_are_checked_before_the_work():
    with Limits(tree_pairs=100_000).applied():
        assert run().curves.all.values
        with pytest.raises(LimitError, match="TRANSECTA_MAX_TREE_PAIRS"):
            run(permutations=20_000)
    with pytest.raises(LimitError, match="too many curves"):
        run(species="species", distances=list(np.arange(1000) / 100), permutations=9_999)


@pytest.mark.parametrize("field", ["mark", "species"])
def test_an_unknown_column_is_refused_with_its_field(field):
    with pytest.raises(InputError, match="no column 'girth'") as caught:
        run(**{field: "girth"})
    assert caught.value.problems[0].field == field
