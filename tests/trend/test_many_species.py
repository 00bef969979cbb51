"""Trends of many species at once: the same numbers and the same warnings as each species gets alone."""

import numpy as np
import pandas as pd
import pytest

from tests.support.notices import codes, notice, refused
from tests.support.readers import survey
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.detection import Candidate, Detection, fit_detection, several
from transecta.notices import kinds
from transecta.trend import TrendSettings, estimate_trend
from transecta.trend.tables import verdicts_table

YEAR, BY = TrendSettings(time="year"), Estimation(by=("species",))
SETTINGS = {"truncation": 100, "candidates": (Candidate(key="half-normal"),)}


def birds(species, years=6):
    """For each species: the sightings that an effective width of 30 m gives on a visit, and its scale in each year."""
    random, rows = np.random.default_rng(2), []
    for year in range(years):
        for line in range(12):
            visit = {"transect": f"T{line}", "year": 2000 + year, "effort": 1}
            rows.append(visit)
            for name, (count, scale) in species.items():
                distances = np.abs(random.normal(0, scale(year), random.poisson(count * scale(year) / 30)))
                rows += [visit | {"species": name, "distance": round(one, 2)} for one in distances]
    table = pd.DataFrame(rows)
    visits = table[["transect", "year", "effort"]].drop_duplicates().to_csv(index=False)
    roles = {"columns": {"visit": "year"}, "transect_columns": {"visit": "year"}}
    return survey(table.dropna().drop(columns="effort").to_csv(index=False), visits, **roles)


@pytest.fixture(scope="module")
def forest():
    steady = lambda scale: lambda year: scale  # noqa: E731
    return birds(
        {
            "wren": (9, steady(30)),
            "sapsucker": (4, lambda year: 15 * 1.25**year),
            "goldcrest": (8, steady(12)),
            "owl": (0.1, steady(30)),
        }
    )


@pytest.mark.parametrize("own", [{}, {"by": "species"}])
def test_a_species_gets_its_warning_in_bulk(forest, own):
    alone = estimate_trend(forest, YEAR, Detection(**SETTINGS), filter={"species": "sapsucker"})
    assert alone.direction == "increasing" and "detection-changed" in codes(alone)
    bulk = estimate_trend(forest, YEAR, Detection(**SETTINGS, **own), estimation=BY)
    assert notice(bulk.warnings_by["sapsucker"], "detection-changed").subject == "sapsucker"
    assert set(codes(alone)) - {"poor-fit"} <= set(codes(bulk))
    for name in ("wren", "goldcrest"):
        single = estimate_trend(forest, YEAR, Detection(**SETTINGS), filter={"species": name})
        assert ("detection-changed" in codes(bulk.warnings_by[name])) == ("detection-changed" in codes(single))
    assert "level-few-sightings" in codes(bulk.warnings_by["owl"])
    serious = verdicts_table(bulk).data.set_index("by")["serious_warnings"]
    assert kinds()["detection-changed"].title in serious["sapsucker"]
    if own:
        assert vars(bulk.by["sapsucker"].rate) == pytest.approx(vars(alone.rate))


def test_abundance_names_the_species_that_a_shared_function_does_not_suit(forest):
    def doubted(**own):
        found = estimate_abundance(forest, Detection(**SETTINGS | own), estimation=BY)
        return {one.subject for one in found.warnings if one.code == "detection-differs"}

    assert "goldcrest" in doubted() and "owl" not in doubted()
    assert not doubted(by="species") and not doubted(
        candidates=(Candidate(key="half-normal", covariates=("species",)),)
    )


def test_a_rare_species_takes_the_function_of_a_list_of_species(forest):
    chosen = {"filter": {"species": ["owl", "wren"]}, "target": {"species": "owl"}}
    table = pd.DataFrame({"species": forest.sighting_column("species").array, "distance": forest.sightings.distance})
    fit = fit_detection(forest.with_sightings(table["species"].isin(["owl", "wren"]).to_numpy()), Detection(**SETTINGS))
    owls = ((table["species"] == "owl") & (table["distance"] <= 100)).sum()
    expected = owls / fit.summary.p.estimate / (fit.covered_area.sum() / forest.units.area_square_metres)
    found = estimate_abundance(forest, Detection(**SETTINGS), **chosen)
    trend = estimate_trend(forest, YEAR, Detection(**SETTINGS), **chosen)
    assert found.individuals.total.density.estimate == pytest.approx(expected)
    assert np.mean([one.density.estimate for one in trend.times]) == pytest.approx(expected)
    assert not {"species-pooled", "few-sightings"} & {*codes(found), *codes(trend)}


def test_a_sparse_gradient_gives_the_same_errors(forest, monkeypatch):
    calls = Multiplier(name="calls", estimate=0.8, se=0.1, where={"species": "wren"})

    def errors():
        estimation = Estimation(by=("species",), multipliers=(calls,))
        found = estimate_trend(forest, YEAR, Detection(**SETTINGS, by="species"), estimation=estimation)
        return np.array([one.covariance for one in (found, *found.by.values())])

    expected = errors()
    monkeypatch.setattr(several, "_MOST_DENSE", 0)
    assert errors() == pytest.approx(expected)


def test_more_than_500_species_years_and_50_functions():
    many = birds({f"s{at}": (1, lambda year: 30) for at in range(52)}, years=10)
    strip = Detection(truncation=100, candidates=(Candidate(key="uniform"),), by="species")
    found = estimate_trend(many, YEAR, strip, estimation=BY)
    totals = np.sum([[one.density.estimate for one in series.times] for series in found.by.values()], axis=0)
    assert len(found.by) == 52 and totals == pytest.approx([one.density.estimate for one in found.times])
    assert len(found.by["s0"].changes) == 9 + 8
    with refused("past-limit", field="bootstrap"):
        estimate_trend(many, YEAR, strip, estimation=BY, bootstrap=Bootstrap())


@pytest.mark.parametrize(("step", "expected"), [(1.0, False), (2.0, True)])
def test_a_long_series_still_finds_a_change_of_detection(step, expected):
    long = birds({"wren": (4, lambda year: 20 * (step if year % 3 == 1 else 1))}, years=14)
    found = estimate_trend(long, YEAR, Detection(truncation=100))
    aic = {one.detection_over_time: one.delta_aic for one in found.detection_over_time}
    assert (aic["varying"] < aic["shared"]) == (aic["separate"] < aic["shared"]) == expected
