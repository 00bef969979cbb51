"""Trends and power of counts on plots, against sums written out and against a peer's figures."""

import numpy as np
import pandas as pd
import pytest

from tests.support.counts import counts
from tests.support.notices import codes, mended, refused, summary
from tests.support.reference import reference_file
from transecta.abundance import Estimation
from transecta.plot_abundance import PlotEstimation, Sightability, estimate_plot_abundance
from transecta.trend import Decline, Programme, TrendSettings, Variation, estimate_power, estimate_trend

BY_YEAR, ROOM = TrendSettings(time="year"), {"north": 40, "south": 100}
REGION = {"region": "stratum,plots\nnorth,40\nsouth,100"}


def revisited(years=4):
    """Twelve plots in each stratum, which keep their differences while the population falls."""
    random = np.random.default_rng(1)
    rich = random.gamma(2, 5, 24)
    return pd.concat(
        pd.DataFrame({"stratum": np.repeat(list(ROOM), 12), "plot": range(24), "year": 2030 + at}).assign(
            count=random.poisson(rich * 0.8**at)
        )
        for at in range(years)
    )


def survey_of(table, files=REGION, **options):
    return counts(table.to_csv(index=False), files, **options)


def test_years_covary_as_the_plots_that_were_counted_again():
    table = revisited()
    found = estimate_trend(survey := survey_of(table), BY_YEAR)
    wide = {name: own.pivot(index="plot", columns="year", values="count") for name, own in table.groupby("stratum")}
    totals = sum(ROOM[name] * own.mean().to_numpy() for name, own in wide.items())
    covariance = sum(ROOM[name] * (ROOM[name] - 12) / 12 * own.cov().to_numpy() for name, own in wide.items())
    assert [one.abundance.estimate for one in found.times] == pytest.approx(totals)
    assert np.array(found.covariance) * 140**2 == pytest.approx(covariance)
    slope = np.array([-1 / totals[0], 0, 0, 1 / totals[3]])
    assert found.change.cv == pytest.approx(np.sqrt(slope @ covariance @ slope), rel=0.01)
    assert found.direction == "declining" and found.rate.lower < 0.8 < found.rate.upper
    assert found.units["density"] == "per plot" and list(found.by_stratum) == list(ROOM)
    alone = estimate_plot_abundance(survey, PlotEstimation(filter={"year": 2031})).individuals
    assert found.times[1].abundance == alone.total.abundance
    assert found.by_stratum["north"].times[1].abundance == alone.strata["north"].abundance


def test_uploads_apart_and_strata_that_are_years_give_the_same_trend():
    table = revisited(3).query("stratum == 'south' and not (year == 2031 and plot < 15)")
    whole = estimate_trend(survey_of(table, {"region": "stratum,plots\nsouth,100"}), BY_YEAR)
    each = [survey_of(own[["plot", "count"]], {"region": "plots\n100"}) for _, own in table.groupby("year")]
    apart = estimate_trend(each, TrendSettings(survey_times=(2030, 2031, 2032)))
    by_year = survey_of(
        table.drop(columns="stratum").rename(columns={"year": "stratum"}),
        {"region": "stratum,plots\n2030,100\n2031,100\n2032,100"},
    )
    for other in (apart, estimate_trend(by_year, TrendSettings(time="stratum"))):
        assert [one.abundance.estimate for one in other.times] == pytest.approx(
            100 * table.groupby("year")["count"].mean()
        )
        assert np.array(other.covariance) == pytest.approx(np.array(whole.covariance))


def test_strips_without_a_region_have_the_ratio_estimate_for_each_species():
    table = revisited(3).query("stratum == 'north'").assign(plot_area=lambda own: 1 + own["plot"] % 3)
    table = table.assign(geese=table.pop("count"), swans=lambda own: (own["plot"] % 4).where(own["year"] != 2031))
    options = {"counts_by_species": ["geese", "swans"], "units": {"area": "km2"}, "empty_counts": "not-counted"}
    found = estimate_trend(survey_of(table, {}, **options), BY_YEAR, estimation=Estimation(by=("species",)))
    first = table.query("year == 2030")
    density = first["geese"].sum() / first["plot_area"].sum()
    se = (first["geese"] - density * first["plot_area"]).std() / np.sqrt(12) / first["plot_area"].mean()
    geese = found.by["geese"].times[0]
    assert (geese.density.estimate, geese.density.se) == pytest.approx((density, se)) and geese.abundance is None
    assert [one.time for one in found.by["swans"].times] == ["2030", "2032"] and len(found.by["geese"].times) == 3


def test_years_that_share_trials_covary_by_the_variance_of_their_model():
    """SightabilityModel 1.5.5 gives Minnesota's moose of 2004 a standard error of 3,117.3, and 5,810,441 as VarMod."""
    groups, strata = (pd.read_csv(reference_file(f"plots/minnesota_2004{part}.csv")) for part in ("", "_strata"))
    again = groups.assign(year=2005, plot=groups["plot"] + 1000)
    region = pd.concat([strata.assign(year=2004), strata.assign(year=2005, plots=2 * strata["plots"])])
    files = {
        "region": region.to_csv(index=False),
        "trials": reference_file("plots/minnesota_trials.csv").read_text(),
    }
    survey = survey_of(pd.concat([groups.assign(year=2004), again]), files)
    found = estimate_trend(survey, BY_YEAR, sightability=Sightability(formula="obstruction"))
    assert (found.times[0].abundance.estimate, found.times[0].abundance.se) == pytest.approx((13096.309, 3117.3126))
    assert found.covariance[0][1] * 672**2 == pytest.approx(2 * 5810440.7, rel=1e-3)
    assert found.change.estimate == pytest.approx(2) and not found.by_stratum
    assert {"strata-redrawn", "region-changed", "sightability-shared"} <= set(codes(found))


def test_the_power_of_plots_has_the_finite_population_correction():
    table = revisited(1).query("stratum == 'north'")
    pilot = survey_of(table, {"region": "stratum,plots\nnorth,40"})
    found = estimate_power(pilot, Programme(years=(10,), year_cv=0))
    of_one_plot = np.hypot(found.variation.visit_cv, found.variation.transect_year_cv)
    assert of_one_plot == pytest.approx(table["count"].std() / table["count"].mean())
    assert found.variation.plots == 40 and [one.transects for one in found.programmes] == [6, 12, 24]
    with refused("setting-unsuited", field="transects"):
        estimate_power(pilot, Programme(transects=(41,)))

    # Counting three quarters of the plots leaves a quarter of the variance, and counting all leaves none.
    steady = Variation(transects=300, visit_cv=0, transect_year_cv=2, sampling_unit="plot", plots=400)
    plan = Programme(decline=Decline(percent=5), years=(15,), transects=(300, 400), year_cv=0)
    most, every = (one.power for one in estimate_power(steady, plan).programmes)
    endless = estimate_power(Variation(transects=300, visit_cv=0, transect_year_cv=1), plan).programmes[0].power
    assert (most, every) == pytest.approx((endless, 1)) and most < 0.5


def test_the_processes_take_counts_and_refuse_what_needs_distances():
    survey = survey_of(revisited())
    inputs = {"survey": "s", "time": "year", "detection": {"truncation": 100}}
    found = mended("settings-conflict", lambda given: summary("trend", given, s=survey), inputs)
    assert found["detection"] is None and Variation(**found["variation"]).plots == 140
    assert summary("power", {"survey": "s", "filter": {"year": 2030}}, s=survey)["variation"]["transects"] == 24
    with refused("reference-unsuited", field="survey"):
        summary("power", {"survey": "s"}, s=survey)
