"""Every estimator follows the visits, and keeps the transect as the replicate.

The reference is always a survey without the role `visit`, whose effort was added up or chosen outside the product.
"""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support import adaptive, surface, terrain
from tests.support.notices import codes, refused
from tests.support.readers import survey
from transecta.abundance import Bootstrap, Estimation, estimate_abundance
from transecta.abundance.tables import transects_table
from transecta.adaptive import estimate_adaptive_abundance
from transecta.detection import Candidate, Detection, filter_sightings, fit_detection
from transecta.terrain import Terrain, estimate_terrain_abundance
from transecta.visits import merge_visits

HALF_NORMAL = Detection(truncation=60, candidates=(Candidate(key="half-normal"),))
BOOTSTRAP = Bootstrap(replicates=30, seed=3)
DATES = ("2030-03-24", "2030-06-02", "2031-03-20", "2031-06-11")


def field_sheet(seed=0):
    """Twelve lines in two strata, each of a lasting richness. Some visits were missed, and some saw nothing."""
    random, rows = np.random.default_rng(seed), []
    for line, richness in enumerate(random.gamma(2, 1.2, 12)):
        for date in DATES if line % 3 else DATES[line % 2 : 3]:
            length = random.integers(1, 4)
            distances = np.abs(random.normal(0, 30 if "-03-" in date else 18, random.poisson(richness * length)))
            visit = {"stratum": "NS"[line % 2], "area": 500, "transect": f"L{line}", "effort": length, "date": date}
            rows += [visit | {"distance": distance} for distance in distances.round(1)] or [visit]
    return pd.DataFrame(rows).sort_values("date", kind="stable")


def with_visits(sheet, **options):
    return survey(sheet.to_csv(index=False), **{"columns": {"visit": "date"}} | options)


def added_up(sheet):
    keys = ["stratum", "transect"]
    totals = sheet.drop_duplicates([*keys, "date"]).groupby(keys)["effort"].sum().reset_index()
    return survey(sheet.drop(columns=["effort", "date"]).merge(totals).to_csv(index=False))


def figures(amounts):
    parts = [amounts.total, *(amounts.strata[label] for label in sorted(amounts.strata))]
    return [value for one in parts for value in (one.density.estimate, one.density.se, one.density.upper)]


def assert_same(found, expected, rel=1e-6):
    assert figures(found.individuals) == pytest.approx(figures(expected.individuals), rel=rel)
    if expected.bootstrap:
        assert figures(found.bootstrap.individuals) == pytest.approx(figures(expected.bootstrap.individuals), rel=rel)


@pytest.mark.parametrize(
    "estimation",
    [
        Estimation(),
        Estimation(encounter_variance="O2", transect_order="transect"),
        Estimation(stratification="repeats"),
    ],
)
def test_the_transect_stays_the_replicate(estimation):
    found, expected = (
        estimate_abundance(read(field_sheet()), HALF_NORMAL, estimation=estimation, bootstrap=BOOTSTRAP)
        for read in (with_visits, added_up)
    )
    assert_same(found, expected)
    assert found.encounters.total.n_transects == 12
    own, theirs = (transects_table(one.detection, estimation, one).data for one in (found, expected))
    pd.testing.assert_frame_equal(own, theirs, rtol=1e-6)


def test_classes_that_were_counted_on_the_same_visits():
    sheet = field_sheet().assign(stratum="hares")
    both = pd.concat([sheet, sheet.assign(stratum="foxes", distance=sheet.distance / 2)])
    settings = {"estimation": Estimation(stratification="classes"), "bootstrap": BOOTSTRAP}
    assert_same(*(estimate_abundance(read(both), HALF_NORMAL, **settings) for read in (with_visits, added_up)))


def test_a_filter_on_the_year_is_that_year_uploaded_alone():
    sheet = field_sheet()
    found = estimate_abundance(with_visits(sheet), HALF_NORMAL, filter={"year(date)": 2031}, bootstrap=BOOTSTRAP)
    assert_same(found, estimate_abundance(added_up(sheet[sheet.date > "2031"]), HALF_NORMAL, bootstrap=BOOTSTRAP))


def test_each_year_has_its_own_effort_and_the_bootstrap_draws_transects_whole():
    sheet, by_year = field_sheet(), Estimation(by=("year(date)",))
    found = estimate_abundance(with_visits(sheet), HALF_NORMAL, estimation=by_year, bootstrap=BOOTSTRAP)
    assert_same(found, estimate_abundance(added_up(sheet), HALF_NORMAL, bootstrap=BOOTSTRAP))
    width = 2 * found.detection.summary.effective_distance.estimate
    for year, rows in sheet[sheet.stratum == "N"].groupby(sheet.date.str[:4]):
        hectares = rows.drop_duplicates(["transect", "date"]).effort.sum() * 1000 * width / 1e4
        density = found.by[year].individuals.strata["N"].density
        assert density.estimate == pytest.approx((rows.distance <= 60).sum() / hectares)
        assert found.bootstrap.by[year].individuals.strata["N"].density.se == pytest.approx(density.se, rel=0.5)
    assert "effort-of-levels-assumed" not in codes(found) and "bootstrap-limited" not in codes(found)


def test_results_by_visits_that_the_effort_does_not_know_are_warned_of():
    sheet = field_sheet().assign(effort=2)
    read = with_visits(sheet, columns={}, effort_per="transect")
    assert "effort-of-levels-assumed" in codes(
        estimate_abundance(read, HALF_NORMAL, estimation=Estimation(by=("date",)))
    )


def test_strata_that_are_years_of_the_same_transects_are_warned_of():
    sheet = field_sheet().drop(columns=["stratum", "area"])
    read = with_visits(sheet, columns={"visit": "date", "stratum": "year(date)"})
    assert "repeats-taken-as-independent" in codes(estimate_abundance(read, HALF_NORMAL))


def test_a_month_is_a_covariate_of_detection():
    sheet = field_sheet()
    read = with_visits(sheet.assign(spring=sheet.date.str.contains("-03-").astype(int)))
    fits = [
        fit_detection(read, replace(HALF_NORMAL, candidates=(Candidate(key="half-normal", covariates=(name,)),)))
        for name in ("spring", "month(date)", "factor(month(date))", "I(month(`date`) > 4)")
    ]
    assert [fit.summary.aic for fit in fits] == pytest.approx([fits[0].summary.aic] * 4)
    assert not any(fit.varies_by_sighting for fit in fits)


def test_distances_alone_give_no_density():
    read = survey(field_sheet()[["distance"]].dropna().to_csv(index=False))
    expected = fit_detection(added_up(field_sheet()), HALF_NORMAL).summary.p.estimate
    assert fit_detection(read, HALF_NORMAL).summary.p.estimate == pytest.approx(expected)
    with refused("reference-unsuited", field="survey"):
        estimate_abundance(read, HALF_NORMAL)


def revisited(once, times):
    """The survey with `times` visits to each transect: as a number, and as rows among which its sightings are dealt."""
    rows, seen = once.transects, once.sightings
    source = np.repeat(np.arange(len(rows)), times)
    dates = np.array([DATES[visit] for count in times for visit in range(count)], object)
    listed = replace(
        rows,
        **{name: getattr(rows, name)[source] for name in ("label", "stratum", "length", "visits", "geometry")},
        visit=dates,
        attributes=pd.DataFrame({"date": pd.array(dates, "str")}),
    )
    dealt = (times.cumsum() - times)[seen.transect] + np.arange(len(seen)) % times[seen.transect]
    counted = replace(once, transects=replace(rows, visits=times.astype(float)))
    return replace(once, transects=listed, sightings=replace(seen, transect=dealt)), counted


def test_merging_keeps_apart_what_it_is_asked_to():
    read = with_visits(field_sheet())
    years = merge_visits(read, ["year(date)"])
    assert (len(years.transects), years.transects.count, len(merge_visits(read).transects)) == (24, 12, 12)
    assert years.transects.effort.sum() == pytest.approx(read.transects.effort.sum())
    inherited = years.transect_column("year(date)").to_numpy()[years.sightings.transect]
    assert inherited.tolist() == read.sighting_column("year(date)").tolist()


def test_a_density_surface_adds_up_the_visits_to_a_segment():
    listed, counted = revisited(surface.clustered_survey()[0], np.array([4, 3, 4, 4, 3, 4, 4, 4]))
    found, expected = (surface.fit(one, formula="cover") for one in (listed, counted))
    assert found.model.n_segments == expected.model.n_segments
    assert vars(found.trend.total.density) == pytest.approx(vars(expected.trend.total.density))

    yearly = surface.fit(listed, formula="factor(year(date))", predict_at={"year(date)": 2031})
    alone = surface.fit(listed, formula="cover", options={"filter": {"year(date)": 2031}})
    assert yearly.model.n_segments == 2 * alone.model.n_segments == 2 * expected.model.n_segments
    by_year = estimate_abundance(listed, surface.DETECTION, estimation=Estimation(by=("year(date)",))).by
    assert yearly.trend.total.density.estimate == pytest.approx(by_year["2031"].individuals.total.density.estimate)
    assert "repeats-taken-as-independent" in set(codes(yearly)) - set(codes(alone))


def test_terrain_follows_the_visits():
    lines = terrain.straight_lines(4)
    seen = terrain.observe(lines, terrain.rough, terrain.half_normal(50), 100, 120, np.random.default_rng(1))
    ground, detection = Terrain(terrain.elevation(terrain.rough)), replace(HALF_NORMAL, truncation=120)
    surveys = revisited(terrain.survey_of(lines, seen, stratum=[0, 0, 1, 1]), np.array([1, 3, 2, 1]))
    assert_same(*(estimate_terrain_abundance(one, ground, detection, bootstrap=BOOTSTRAP) for one in surveys), rel=1e-5)


@pytest.mark.parametrize(
    ("layout", "estimator"), [("interrupted", "length-weighted"), ("overlapping", "mark-recapture")]
)
def test_adaptive_surveys_follow_the_visits(layout, estimator):
    first, second = (adaptive.field_sheet(layout, seed, lines=lines) for seed, lines in ((1, 10), (2, 6)))
    second["point_count"] += " again"
    sheet = pd.concat([first.assign(round=1), second.assign(round=2)])
    summed = sheet.assign(effort=sheet.effort * sheet.groupby("transect")["round"].transform("nunique"))
    options = {"units": adaptive.read(first).units, "visit_coverage": "listed"}
    surveys = (
        survey(sheet.to_csv(index=False), columns={"visit": "round"}, **options),
        survey(summed.drop(columns="round").to_csv(index=False), **options),
    )
    settings = {"layout": layout, "estimator": estimator, "point_detection": HALF_NORMAL, "bootstrap": BOOTSTRAP}
    detection = replace(HALF_NORMAL, truncation=adaptive.WIDTH)
    assert_same(*(estimate_adaptive_abundance(one, detection=detection, **settings) for one in surveys), rel=1e-5)


@pytest.mark.parametrize("name", ["stratum", "species"])
def test_each_of_several_functions_keeps_the_transect_as_the_replicate(name):
    sheet = field_sheet()
    sheet["species"] = np.where(sheet["distance"].isna(), "", np.resize(["hare", "hare", "deer"], len(sheet)))
    found, expected = (
        estimate_abundance(read(sheet), replace(HALF_NORMAL, by=name), bootstrap=BOOTSTRAP)
        for read in (with_visits, added_up)
    )
    assert_same(found, expected)


def test_a_function_for_each_month_is_fitted_to_that_month_and_divided_by_its_effort():
    sheet = field_sheet()
    detection, estimation = replace(HALF_NORMAL, by="month(date)"), Estimation(by="month(date)")
    found = estimate_abundance(with_visits(sheet), detection, estimation=estimation)
    for month in "36":
        alone = estimate_abundance(added_up(sheet[sheet["date"].str.contains(f"-0{month}-")]), HALF_NORMAL)
        assert figures(found.by[month].individuals) == pytest.approx(figures(alone.individuals), rel=1e-4)
    pooled = estimate_abundance(with_visits(sheet), detection)
    factor = replace(HALF_NORMAL, candidates=[Candidate(key="half-normal", covariates=["factor(month(date))"])])
    assert_same(pooled, estimate_abundance(with_visits(sheet), factor), rel=0.01)


def seen_by_two(sheet):
    """A row for each observer. The groups are numbered afresh on each visit, as on a new field sheet."""
    seen = sheet.dropna(subset="distance")
    seen = seen.assign(object=seen.groupby(["transect", "date"]).cumcount() + 1)
    history = np.random.default_rng(1).choice([1, 2, 3], len(seen), p=[0.25, 0.15, 0.6])
    rows = [seen.assign(observer=number, detected=(history & number > 0).astype(int)) for number in (1, 2)]
    return pd.concat([*rows, sheet[sheet["distance"].isna()]]).sort_index(kind="stable")


@pytest.mark.parametrize("observers", ["independent", "trial"])
def test_two_observers_follow_the_visits(observers):
    sheet, detection = seen_by_two(field_sheet()), replace(HALF_NORMAL, observers=observers)
    unique = sheet.assign(object=sheet.index.where(sheet["object"].notna()))
    found = estimate_abundance(
        with_visits(sheet), detection, estimation=Estimation(by="year(date)"), bootstrap=Bootstrap(replicates=8, seed=3)
    )
    expected = estimate_abundance(added_up(unique), detection, bootstrap=Bootstrap(replicates=8, seed=3))
    assert_same(found, expected, rel=1e-4)
    early = unique[unique["date"] < "2031"]
    filtered = estimate_abundance(filter_sightings(with_visits(sheet), {"year(date)": 2030}), detection)
    assert_same(filtered, estimate_abundance(added_up(early), detection), rel=1e-4)
