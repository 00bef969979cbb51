"""Times as people write them, and surveys that were uploaded year by year."""

import numpy as np
import pandas as pd
import pytest

from tests.support.abundance import STRIP, counted, public, survey
from tests.support.notices import codes, mended, notice, refused, summary
from tests.support.trend import monitored, random_counts, trend_of, yearly
from transecta import InputError, Units
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.trend import TrendSettings, estimate_trend

COUNTS = random_counts(3, rate=0.8)
STRIP_ONLY = {"detection": {"candidates": [{"key": "uniform"}]}}


def named(names, column="when", **settings):
    table = yearly(COUNTS)
    table[column] = table.pop("year").map(dict(zip((2020, 2021, 2022), names, strict=True)))
    return estimate_trend(monitored(table[::-1], visit=column), TrendSettings(**{"time": column} | settings), STRIP)


@pytest.mark.parametrize(
    ("names", "values"),
    [
        ([8, 9, 10], [8, 9, 10]),
        (["2009/10", "2010/11", "2011/12"], [2009, 2010, 2011]),
        (["2009-10", "2010-11", "2011-12"], [2009, 2010, 2011]),
        (["Winter 2020", "Spring 2021", "Autumn 2023"], [2020, 2021, 2023]),
        (["2020-01", "2020-07", "2021-01"], [2020, 2020.5, 2021]),
        (["31.12.2020", "2.7.2021", "1.1.2022"], [2021, 2021.5, 2022]),
    ],
)
def test_times_are_put_in_order(names, values):
    found = named(names)
    assert [one.value for one in found.times] == pytest.approx(values, abs=0.003)
    assert [one.n for one in found.times] == COUNTS.sum(axis=1).tolist()


def test_the_year_of_a_date_and_values_for_names():
    expected = pytest.approx(vars(trend_of(yearly(COUNTS)).rate))
    assert vars(named(["2020-03-01", "2021-05-02", "2022-04-03"], "date", time="year(date)").rate) == expected
    assert vars(named(["wet", "dry", "burnt"], time_values={"wet": 2020, "dry": 2021, "burnt": 2022}).rate) == expected


@pytest.mark.parametrize(
    ("names", "settings", "code"),
    [
        (["wet", "dry", "burnt"], {}, "value-unreadable"),
        (["Spring 2020", "Autumn 2020", "Spring 2021"], {}, "value-unreadable"),
        ([2020, "2O21", 2022], {}, "value-unreadable"),
        ([202011, 202012, 202101], {}, "value-unclear"),
        (["a", "b", "c"], {"time_values": {"a": 1, "b": 2}}, "setting-missing"),
        (["a", "b", "c"], {"time_values": {"a": 1, "b": 2, "c": 3, "d": 4}}, "label-unknown"),
        (["a", "b", "c"], {"time_values": {"a": 1, "b": 1, "c": 1}}, "too-few-data"),
        ([1, 2, 3], {"time": "jahr"}, "column-missing"),
        ([1, 2, 3], {"time": None}, "setting-missing"),
        ([1, 2, 3], {"time": None, "survey_times": (1, 2)}, "settings-conflict"),
    ],
)
def test_times_that_cannot_be_used(names, settings, code):
    with refused(code):
        named(names, **settings)


def test_a_trend_without_a_time_offers_the_column_of_years():
    read = monitored(yearly(COUNTS))
    found = mended("setting-missing", lambda given: summary("trend", {"survey": "s"} | given, s=read), STRIP_ONLY)
    assert [one["value"] for one in found["times"]] == [2020, 2021, 2022]


def test_a_single_time_is_refused():
    with refused("too-few-data", field="time"):
        trend_of(yearly(COUNTS[:1]))
    with refused("too-few-data", field="time"):
        trend_of(yearly(COUNTS), filter={"year": 2021})


@pytest.mark.parametrize("effort", [0, np.nan])
def test_a_year_without_effort_is_refused(effort):
    with pytest.raises(InputError, match=r"(?i)effort"):
        trend_of(yearly(COUNTS), yearly([[0] * 12], first=2023, effort=effort))


def test_years_of_the_sightings_alone_have_no_effort():
    whole = survey(yearly(COUNTS).dropna().rename(columns={"year": "when"}))
    with refused("column-unsuited", field="time"):
        estimate_trend(whole, TrendSettings(time="when"), STRIP)


def test_effort_that_may_have_been_lost_is_pointed_out():
    gap = trend_of(yearly(COUNTS), yearly(COUNTS[:1], first=2024))
    assert notice(gap, "time-partly-surveyed").subject == "2023"
    lost = trend_of(yearly([[3, 2, 1], [2, 0, 1], [1, 0, 0]]).dropna())
    assert "time-partly-surveyed" in codes(lost)


def test_uploads_and_strata_for_each_year_give_the_trend_of_one_file():
    expected = trend_of(yearly(COUNTS))
    apart = [survey(counted(row, stratum=f"Survey {at}")) for at, row in enumerate(COUNTS)]
    as_strata = survey(pd.concat(counted(row, stratum=2020 + at) for at, row in enumerate(COUNTS)))
    for found in (
        estimate_trend(apart[::-1], TrendSettings(survey_times=(2022, 2021, 2020)), STRIP),
        estimate_trend(
            [monitored(yearly(COUNTS[:2])), survey(yearly(COUNTS[2:], 2022))], TrendSettings(time="year"), STRIP
        ),
        estimate_trend(as_strata, TrendSettings(time="stratum"), STRIP),
    ):
        assert vars(found.rate) == pytest.approx(vars(expected.rate))
        assert vars(found.times[1].abundance) == pytest.approx(vars(expected.times[1].abundance))


def test_uploads_in_other_units_are_converted_and_other_kinds_refused():
    table, years = counted(COUNTS[0], effort=1000.0, area=1000.0), TrendSettings(survey_times=(2020, 2021))
    options = SurveyOptions(transect_type="line", units=Units(distance="m", effort="m", area="ha"))
    second = read_survey(Source("b.csv", table.to_csv(index=False).encode()), options)
    assert estimate_trend([survey(counted(COUNTS[0])), second], years, STRIP).change.estimate == pytest.approx(1)
    with refused("reference-unsuited", field="more_surveys"):
        estimate_trend([second, survey(counted(COUNTS[0]), "point")], years, STRIP)


def test_the_amakihi_periods_are_codes():
    with refused("value-unclear", field="time"):
        estimate_trend(public("amakihi"), TrendSettings(time="Region.Label"))


@pytest.mark.parametrize("time", ["date", "month(date)"])
def test_the_seasons_of_one_year_are_no_trend(time):
    table = yearly(random_counts(6, 20, 40, 0.6))
    table["date"] = table.pop("year").map(lambda year: f"2030-0{year - 2019}-15")
    found = estimate_trend(monitored(table, visit="date"), TrendSettings(time=time), STRIP)
    assert found.rate.upper < 1 and (found.direction, found.threshold) == ("uncertain", None)
    assert "from the seasons" in found.conclusion and found.variation.year_cv is None


@pytest.mark.parametrize(("first", "words"), [(0, "From round 0 to round 1 "), (2020, "From 2020 to 2021 ")])
def test_a_conclusion_names_the_column_of_times_that_are_no_years(first, words):
    rounds = monitored(yearly(COUNTS[:2], first).rename(columns={"year": "round"}), visit="round")
    assert words in estimate_trend(rounds, TrendSettings(time="round"), STRIP).conclusion
