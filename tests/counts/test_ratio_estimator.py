"""The design-based estimates against closed forms, and against every sample that a small population can give."""

from itertools import combinations

import numpy as np
import pytest

from tests.support.counts import counts
from tests.support.notices import codes, mended, refused, summary
from transecta.abundance import Multiplier
from transecta.plot_abundance import PlotEstimation, estimate_plot_abundance
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.readers import LayerOptions, Source, read_layer
from transecta.zones import Zones

KM2 = {"units": {"area": "km2"}}
STRIPS = "plot,plot_area,count\nA,1,4\nB,2,0\nC,3,8"
YEARS = "plot,2019,2020\nA,4,5\nB,0,2\nC,8,8\nD,,"


def estimated(survey, zones=None, **settings):
    return estimate_plot_abundance(survey, PlotEstimation(**settings), zones=zones)


def pair(estimate):
    return pytest.approx((estimate.estimate, estimate.se**2))


def test_over_every_sample_the_total_and_its_variance_are_unbiased():
    population, found = [0, 3, 1, 9, 4], []
    for chosen in combinations(range(5), 3):
        text = "plot,count\n" + "\n".join(f"{at},{y if at in chosen else ''}" for at, y in enumerate(population))
        found.append(estimated(counts(text, empty_counts="not-counted")).individuals.total)
    totals = np.array([one.abundance.estimate for one in found])
    assert totals.mean() == pytest.approx(17)
    assert np.mean([one.abundance.se**2 for one in found]) == pytest.approx(totals.var())
    assert all(one.abundance.lower >= one.seen for one in found)


@pytest.mark.parametrize(("region", "room"), [("area,plots\n24,10", 10), ("area\n24", 12)])
def test_jollys_second_method(region, room):
    found = estimated(counts(STRIPS, {"region": region}, **KM2))
    variance = room * (room - 3) * ((2**2 + 4**2 + 2**2) / 2) / 3
    assert (48, variance) == pair(found.individuals.total.abundance)
    assert (2, variance / 24**2) == pair(found.individuals.total.density)
    assert ("stratum-plots-derived" in codes(found)) == (room == 12)


def test_without_a_region_there_is_only_a_density():
    found = estimated(counts(STRIPS, **KM2))
    assert found.individuals.total.abundance is None and "region-size-unknown" in codes(found)
    assert pair(found.individuals.total.density) == (2, 12 / 3 / 2**2)


def test_a_few_gaps_in_a_sample_do_not_pass_unnoticed_for_the_rest_of_the_region():
    assert "total-of-listed-plots" in codes(estimated(counts(YEARS), by=("year",)))
    assert "total-of-listed-plots" not in codes(estimated(counts(YEARS, {"region": "plots\n40"}), by=("year",)))


def test_a_census_has_no_error():
    total = estimated(counts(STRIPS, {"region": "area,plots\n6,3"}, **KM2)).individuals.total.abundance
    assert (total.estimate, total.se, total.lower, total.upper) == (12, 0, 12, 12)


def test_a_stratum_with_one_plot_is_refused_and_one_with_none_is_named():
    text = "stratum,plot,count\na,1,0\na,2,3\na,3,\nb,4,{}\nb,5,"
    with refused("one-plot-in-stratum", row=5, subject="b"):
        estimated(counts(text.format(2)))
    assert estimated(counts(text.format(2)), filter={"stratum": "a"}).individuals.total.abundance.estimate == 4.5
    assert "stratum-uncounted" in codes(estimated(counts(text.format(""))))


def test_parts_of_the_region_add_up_by_column_and_by_zone():
    rows = [
        f"{at},{at * 100},0,{'wet' if at < 4 else 'dry'},{y}"
        for at, y in enumerate([2, "", 6, "", 0, 1, "", 3, "", ""])
    ]
    survey = counts("plot,x,y,habitat,count\n" + "\n".join(rows), crs="local")
    wet = Source("zones.csv", b'name,wkt\nwet,"POLYGON ((-50 -9, 350 -9, 350 9, -50 9, -50 -9))"')
    found = estimated(survey, Zones(read_layer(wet, LayerOptions(crs="local")), "name"), by=("habitat",))
    parts = {name: level.individuals.total for name, level in found.by.items()}
    assert (16, 10 * 5 * np.var([2, 6, 0, 0, 0], ddof=1) / 5) == pair(parts["wet"].abundance)
    assert found.individuals.zones["wet"].abundance == parts["wet"].abundance
    assert (parts["wet"].density.estimate, parts["dry"].abundance.estimate) == (4, 8)
    assert found.individuals.total.abundance.estimate == 24


def test_visits_are_averaged_unless_they_are_asked_for_apart():
    def run(inputs):
        return summary("plot-abundance", inputs, s=counts(YEARS))

    assert run({"survey": "s"})["individuals"]["total"]["abundance"]["estimate"] == 18
    apart = mended("visits-averaged", run, {"survey": "s"})
    assert [level["individuals"]["total"]["abundance"]["estimate"] for level in apart["by"].values()] == [16, 20]
    assert apart["individuals"] == apart["by"]["2020"]["individuals"]


def test_strata_that_are_drawn_anew_each_year_are_not_mixed():
    rows = {2019: "aaabbb", 2020: "aabbbb"}
    text = "\n".join(
        f"{year},{name},{at},{'' if at == 2 else at}" for year in rows for at, name in enumerate(rows[year])
    )
    survey = counts("year,stratum,plot,count\n" + text)
    found = mended("visits-unlike", lambda inputs: summary("plot-abundance", inputs, s=survey), {"survey": "s"})
    assert [level["individuals"]["total"]["abundance"]["estimate"] for level in found["by"].values()] == [13.5, 17]


def test_years_on_the_same_plots_covary_as_their_counts_do():
    found = PlotAnalysis(counts(YEARS), PlotEstimation(by=("year",))).stratum_totals()
    np.testing.assert_allclose(found.covariance, 4 * 1 / 3 * np.cov([[4, 0, 8], [5, 2, 8]]))


def test_species_are_not_pooled_unnoticed_and_one_that_was_not_counted_loses_only_its_own_plot():
    survey = counts(
        "plot,geese,swans\nA,3,0\nB,0,\nC,0,1",
        {"region": "plots\n6"},
        counts_by_species=["geese", "swans"],
        empty_counts="not-counted",
    )
    found = estimated(survey, by=("species",))
    assert [level.individuals.total.abundance.estimate for level in found.by.values()] == [6, 3]
    assert "species-pooled" in codes(estimated(survey))


def test_a_multiplier_adds_its_relative_variance():
    survey = counts(STRIPS, {"region": "area,plots\n24,10"}, **KM2)
    found = estimated(survey, multipliers=(Multiplier(name="dung a day", estimate=4, se=1),))
    assert pair(found.individuals.total.abundance) == (12, 280 / 16 + 12**2 / 16)
