"""Adaptive surveys against sums done by hand, `abundance`, and a known density."""

from dataclasses import asdict, replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.special import erf

from tests.support.adaptive import LENGTH, RADIUS, WIDTH, field_sheet, read
from tests.support.notices import refused, warned
from tests.support.resampling import drawn_transects
from transecta.abundance import Bootstrap, Estimation, estimate_abundance
from transecta.adaptive import estimate_adaptive_abundance
from transecta.detection import Candidate, Detection

LINE, POINT = (Detection(truncation=reach, candidates=[Candidate()]) for reach in (WIDTH, RADIUS))
CERTAIN = [replace(one, candidates=[Candidate(key="uniform")]) for one in (LINE, POINT)]
SMALL = pd.DataFrame(
    [
        ("A", 1000, None, 10, 1), ("A", 1000, None, 20, 2), ("A", 1000, "1", 55, 3), ("A", 1000, "1", 5, 1),
        ("A", 1000, "2", None, None), ("B", 500, None, 51, 9), ("B", 500, "1", 30, 4), ("C", 500, None, None, None),
    ],
    columns=["transect", "effort", "point_count", "distance", "size"],
)  # fmt: skip
sheet = cache(field_sheet)


def density(found, estimator=None):
    return (found.estimators[estimator] if estimator else found).individuals.total.density


@pytest.mark.parametrize(("layout", "replaced", "circle"), [("interrupted", 120, 1), ("half-circle", 60, 0.5)])
def test_each_estimator_is_its_formula(layout, replaced, circle):
    found, disc = estimate_adaptive_abundance(read(SMALL), layout, *CERTAIN), circle * np.pi * 60**2
    walked = 2000 - 3 * replaced
    assert asdict(found.point_counts) == pytest.approx(
        {"n_points": 3, "n_from_points": 3, "n_from_lines": 2, "share_replaced": 3 * replaced / 2000}
    )
    assert density(found).estimate == pytest.approx(1e6 * (3 / 100 + 8 * replaced / disc) / 2000)
    assert density(found, "pooled").estimate == pytest.approx(1e6 * 11 / (100 * walked + 3 * disc))
    assert density(found, "lines").estimate == pytest.approx(1e6 * 3 / (100 * walked))
    by_line, length = (
        1e6 * np.array([3 / 100 + 4 * replaced / disc, 4 * replaced / disc, 0]),
        np.array([1000, 500, 500]),
    )
    between = 1.5 * np.sum((by_line - length * density(found).estimate) ** 2) / 2000**2
    assert density(found).se == pytest.approx(np.sqrt(between))


def test_the_field_radius_and_not_the_truncation_sets_the_line_replaced():
    near = replace(CERTAIN[1], truncation=40)
    found = estimate_adaptive_abundance(read(SMALL), "interrupted", CERTAIN[0], near, radius=60)
    assert density(found).estimate == pytest.approx(1e6 * (3 / 100 + 5 * 120 / (np.pi * 40**2)) / 2000)
    assert not warned(found, "radius-assumed")
    assert warned(estimate_adaptive_abundance(read(SMALL), "interrupted", CERTAIN[0], near), "radius-assumed")


def test_the_variance_has_both_detection_functions():
    found = estimate_adaptive_abundance(read(sheet("interrupted", 1)), "interrupted", LINE, POINT)
    line, point = found.detection.summary, found.point_detection.summary
    mu = line.scale.estimate * np.sqrt(np.pi / 2) * erf(WIDTH / line.scale.estimate / np.sqrt(2))
    nu = 2 * np.pi * point.scale.estimate**2 * -np.expm1(-0.5 * (RADIUS / point.scale.estimate) ** 2)
    parts = 1e6 * np.array([line.n / (2 * mu), point.n * 2 * RADIUS / nu]) / (20 * LENGTH)
    total = found.individuals.total
    assert total.density.estimate == pytest.approx(parts.sum())
    detection = total.variance_shares.detection * total.density.se**2
    assert detection == pytest.approx(np.sum((parts * [line.p.cv, point.p.cv]) ** 2), rel=1e-6)


def test_many_clustered_lines_give_the_true_density():
    found = estimate_adaptive_abundance(read(sheet("interrupted", 2, lines=300)), "interrupted", LINE, POINT)
    assert density(found).lower < 225 < density(found).upper
    assert density(found).cv < 0.04
    assert density(found, "lines").upper < 0.9 * 225
    assert not warned(found, "tight-clusters")


def test_clusters_as_small_as_a_point_count_are_warned_of():
    found = estimate_adaptive_abundance(read(sheet("interrupted", 2, spread=30)), "interrupted", LINE, POINT)
    assert warned(found, "tight-clusters")


def test_overlapping_counts_leave_the_estimate_of_the_lines_alone():
    rows = sheet("overlapping", 3)
    found = estimate_adaptive_abundance(read(rows), "overlapping", LINE, POINT)
    plain = estimate_abundance(read(rows[rows.point_count.isna()][["area", "transect", "effort", "distance"]]), LINE)
    assert asdict(density(found)) == pytest.approx(asdict(density(plain)))
    assert found.overlap.g0.lower < 1 < found.overlap.g0.upper


def test_animals_seen_twice_give_g0_and_correct_the_density():
    survey = read(sheet("overlapping", 4, lines=300, g0=0.6))
    found = estimate_adaptive_abundance(survey, "overlapping", LINE, POINT)
    assert found.overlap.g0.lower < 0.6 < found.overlap.g0.upper < 0.68
    assert density(found, "mark-recapture").lower < 225 < density(found, "mark-recapture").upper
    assert warned(found, "missed-on-line")


@pytest.mark.parametrize(
    ("layout", "estimator"), [("interrupted", "length-weighted"), ("overlapping", "mark-recapture")]
)
def test_a_replicate_is_what_its_lines_give_when_analysed_afresh(layout, estimator):
    rows = sheet(layout, 5, lines=30, g0=0.8)
    rows = rows.assign(stratum=np.where(rows.transect < "L2", "north", "south"), light=np.arange(len(rows)) % 3)
    line = replace(LINE, candidates=[Candidate(covariates=["light"])])
    bootstrap = Bootstrap(replicates=20, seed=1)
    found = estimate_adaptive_abundance(read(rows), layout, line, POINT, estimator=estimator, bootstrap=bootstrap)
    for replicate in (0, 19):
        labels = found.fit.survey.transects.label[drawn_transects(found.fit.survey, 1, replicate)]
        again = pd.concat(rows[rows.transect == label].assign(transect=slot) for slot, label in enumerate(labels))
        afresh = estimate_adaptive_abundance(read(again), layout, line, POINT, estimator=estimator)
        assert found.resampled_densities[replicate] == pytest.approx(density(afresh).estimate, rel=1e-5)


def test_a_filter_and_the_order_of_rows_leave_the_point_counts_as_they_are():
    rows = sheet("interrupted", 1).assign(species=lambda rows: np.where(rows.index % 4, "red", "grey"))
    found, shuffled = (
        estimate_adaptive_abundance(read(one), "interrupted", LINE, POINT, filter={"species": "grey"})
        for one in (rows, rows.sample(frac=1, random_state=0))
    )
    assert found.point_counts.n_points == len(rows.dropna(subset="point_count").groupby(["transect", "point_count"]))
    assert asdict(density(found, "pooled")) == pytest.approx(asdict(density(shuffled, "pooled")))


def test_point_counts_without_sightings_still_take_their_stretch_of_line():
    rows = sheet("interrupted", 1)
    rows = rows.assign(distance=rows.distance.where(rows.point_count.isna()))
    found = estimate_adaptive_abundance(read(rows), "interrupted", LINE, POINT, bootstrap=Bootstrap(replicates=20))
    assert (found.point_detection, list(found.estimators)) == (None, ["length-weighted", "lines"])
    expected = density(found, "lines").estimate * (1 - found.point_counts.share_replaced)
    assert density(found).estimate == pytest.approx(expected)


@pytest.mark.parametrize(
    ("rows", "layout", "settings", "code"),
    [
        (SMALL.drop(columns="point_count").dropna(), "interrupted", {}, "reference-unsuited"),
        (SMALL, "interrupted", {"radius": 30}, "settings-conflict"),
        (SMALL, "interrupted", {"radius": 300}, "values-conflict"),
        (SMALL, "interrupted", {"point_detection": None}, "setting-missing"),
        (SMALL.assign(seen_twice="yes"), "interrupted", {}, "value-unreadable"),
        (SMALL.assign(seen_twice="perhaps"), "overlapping", {}, "value-unreadable"),
        (SMALL, "overlapping", {"estimator": "mark-recapture"}, "setting-unsuited"),
        (
            SMALL,
            "interrupted",
            {"point_detection": replace(POINT, cutpoints=[0, 20, 70])},
            "setting-unsuited",
        ),
    ],
)
def test_what_cannot_be_analysed_is_refused(rows, layout, settings, code):
    with refused(code):
        estimate_adaptive_abundance(read(rows), layout, **{"detection": LINE, "point_detection": POINT} | settings)


def test_a_failed_fit_at_the_points_says_so():
    with refused("not-estimable", field="point_detection"):
        estimate_adaptive_abundance(read(SMALL.drop([2, 3])), "interrupted", CERTAIN[0], POINT)


def test_size_is_allowed_for_once_at_the_points_too():
    rows = sheet("interrupted", 1).assign(size=lambda rows: (1 + rows.index % 3).where(rows.distance.notna()))
    by_size = replace(POINT, candidates=[Candidate(covariates=["size"])])
    with refused("group-size-doubled", field="group_size"):
        estimate_adaptive_abundance(read(rows), "interrupted", LINE, by_size, estimation=Estimation(group_size="mean"))


def test_a_covariate_recorded_only_on_the_lines_stops_only_mark_recapture():
    rows = sheet("overlapping", 3)
    survey = read(rows.assign(light=pd.Series(rows.index % 3).where(rows.point_count.isna())))
    line = replace(LINE, candidates=[Candidate(covariates=["light"])])
    found = estimate_adaptive_abundance(survey, "overlapping", line, POINT)
    assert found.overlap is None and warned(found, "point-counts-few", "light")
    with refused("value-missing"):
        estimate_adaptive_abundance(survey, "overlapping", line, POINT, estimator="mark-recapture")
