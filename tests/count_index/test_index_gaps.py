"""Gaps, visits, species and the indicator: each fallback is stated, and each refusal names its cause."""

import numpy as np
import pytest

from tests.support.counts import counts, described
from tests.support.notices import codes, mended, notice, refused, summary, upload
from transecta.count_index import IndexSettings, estimate_count_index, tables
from transecta.readers import Source

YEARS = "2030,2031,2032,2033"


def index(text, filter=None, options=None, **settings):
    return estimate_count_index(counts(text, **options or {}), IndexSettings(resamples=50, **settings), filter=filter)


def indices(found):
    return [one.index.estimate for one in found.times]


def job(text, **options):
    survey = counts(text, **options)
    return lambda inputs: summary("count-index", {"survey": "it", "resamples": 50} | inputs, it=survey)


def test_a_year_without_counts_is_named_and_left_out():
    text = f"site,{YEARS}\nA,8,,2,\nB,16,,4,\nC,0,,0,\n"
    assert notice(described(text), "visit-without-counts")["subject"] == "2031, 2033"
    found = index(text)
    assert [one.time for one in found.times] == ["2030", "2032"]
    assert found.rate.estimate == pytest.approx(0.5) and found.direction == "uncertain"
    assert notice(index(f"site,{YEARS}\nA,8,,2,1\nB,16,,4,2\n"), "year-without-counts").subject == "2031"
    found = index(f"site,{YEARS}\nA,8,,2,1\nB,16,,4,2\nC,0,0,0,0\n")
    assert notice(found, "year-without-counts").subject == "2031" and indices(found) == pytest.approx([1, 0.25, 0.125])


def test_a_year_of_zeros_has_an_upper_limit_and_is_never_the_base():
    found = index(f"site,{YEARS}\nA,0,8,4,0\nB,0,16,8,0\nC,0,,3,\n", overdispersion=False)
    assert notice(found, "time-without-sightings").subject == "2030, 2033" and "base-year-moved" in codes(found)
    assert found.base_time == "2031" and indices(found) == pytest.approx([0, 1, 0.5, 0])
    assert found.times[0].total.upper == pytest.approx(-np.log(0.025))


def test_sites_that_never_overlap_are_named():
    found = index(f"site,{YEARS},2034\nold,50,40,,,\nA,,,8,4,2\nB,,,4,2,1\n")
    assert notice(found, "years-unlinked").subject == "2030, 2031" and "'old'" in notice(found, "years-unlinked")
    assert indices(found) == pytest.approx([1, 0.5, 0.25])
    # A link whose only count in the new years is 0 gives no finite ratio.
    assert "years-unlinked" in codes(index(f"site,{YEARS}\nA,5,4,0,\nB,,,8,4\n"))
    with refused("not-estimable", field="survey"):
        index("site,2030,2031\nA,5,\nB,,3\n")
    with refused("too-few-data"):
        index("site,2030,2031\nA,0,0\nB,0,0\n")


def test_a_class_without_counts_in_a_year_shares_the_changes_of_another():
    text = "site,soil,2030,2031,2032\nA,clay,40,20,10\nB,sand,5,10,20\nC,peat,4,,1\nD,clay,8,,2\n"
    found = index(text, classes="soil")
    assert notice(found, "classes-joined").subject == "peat" and "2031" in notice(found, "classes-joined")
    assert indices(found.by_class["sand"]) == pytest.approx([1, 2, 4])
    assert [one.total.estimate for one in found.by_class["clay + peat"].times] == pytest.approx([52, 26, 13])
    assert found.site_counts.data.groupby("time")["imputed"].sum().tolist() == pytest.approx([57, 36, 33])
    with refused("column-unsuited", subject="A"):
        index("site,year,soil,count\nA,2030,clay,1\nA,2031,sand,2\nB,2030,clay,1\n", classes="soil")


def test_more_visits_or_a_larger_plot_are_no_increase():
    rows = "site,year,round,count\nA,2030,1,6\nA,2031,1,4\nA,2031,2,8\nB,2030,1,3\nB,2031,1,3\n"
    assert indices(found := index(rows)) == pytest.approx([1, 1]) and "visits-unequal" in codes(found)
    assert indices(index(rows, combine_visits="maximum")) == pytest.approx([1, 11 / 9])
    mended("maximum-of-unequal-visits", job(rows), {"combine_visits": "maximum"})
    assert indices(index(rows, season="round")) == pytest.approx([1, 7 / 9])
    attempt = job("site,year,plot_area,count\nA,2030,1,5\nA,2031,2,10\nB,2030,1,5\nB,2031,1,5\n", units={"area": "ha"})
    assert attempt({})["rate"]["estimate"] == pytest.approx(1)
    assert mended("effort-adjusted", attempt, {})["rate"]["estimate"] == pytest.approx(1.5)


def test_weights_that_were_not_used_are_offered():
    attempt = job("site,weight,2030,2031\nA,1,10,20\nB,9,10,0\n")
    assert mended("sites-unweighted", attempt, {})["times"][1]["index"]["estimate"] == pytest.approx(0.2)
    with refused("value-impossible", field="weights"):
        index("site,weight,2030,2031\nA,0,10,20\nB,9,10,0\n", weights="weight")


def test_the_indicator_is_the_geometric_mean_and_a_late_species_does_not_move_it():
    series = {"lark": (10, 20, 40), "pipit": (80, 40, 20), "owl": ("", 90, 180), "kite": (1, 0, 1), "auk": (0, 0, 0)}
    rows = [
        f"{site},{2030 + at},{name},{n}" for site in "AB" for name, own in series.items() for at, n in enumerate(own)
    ]
    text, options = "\n".join(["site,year,species,count", *rows]), {"empty_counts": "not-counted"}
    found = index(text, None, options, by=["species"], overdispersion=False)
    assert found.indicator_species == ("lark", "owl", "pipit") and "indicator-partial" in codes(found)
    assert indices(found) == pytest.approx([1, 1, 2 ** (1 / 3)])
    assert found.times[1].index.se == pytest.approx((1 / 20 + 1 / 40 + 1 / 160 + 1 / 80) ** 0.5 / 2)
    alone = index(text, {"species": "kite"}, options, overdispersion=False)
    assert (
        found.by["kite"].wide_rate == alone.wide_rate
        and codes(found.warnings_by["kite"]) == codes(alone)[-len(found.warnings_by["kite"]) :]
    )
    assert notice(found, "index-not-estimated").subject == "auk"
    verdicts = tables.verdicts_table(found).data.set_index("by")
    assert list(verdicts.index) == ["indicator", "kite", "lark", "owl", "pipit", "auk"]
    assert verdicts.loc["lark", "rate"] == pytest.approx(100) and verdicts.loc["auk", "class"] == "not estimated"
    assert mended("species-pooled", job(text, **options), {})["indicator_species"]


def test_by_a_column_of_the_sites_gives_each_its_own_sites_and_the_sum():
    found = index("site,county,2030,2031\nA,north,10,20\nB,south,30,0\nC,south,10,10\n", by=["county"])
    assert not found.indicator_species and indices(found) == pytest.approx([1, 0.6])
    assert indices(found.by["south"]) == pytest.approx([1, 0.25])


def test_a_species_without_a_row_on_some_visits_is_asked_about():
    rows = "A,2030,lark,4\nA,2031,lark,4\nB,2030,lark,4\nC,2030,lark,0\nB,2031,owl,1\nA,2030,owl,1\n"
    attempt = job(f"site,year,species,count\n{rows}")
    assert attempt({"filter": {"species": "lark"}})["rate"]["estimate"] == pytest.approx(0.5)
    assert mended("absent-rows-unclear", attempt, {"filter": {"species": "lark"}})["rate"]["estimate"] == pytest.approx(
        1
    )


def test_a_survey_of_distances_is_counted_by_its_dates_and_lengths():
    rows = "A,2030-05-01,1,5,4\nA,2031-05-02,2,9,4\nB,2030-05-01,1,5,2\nB,2031-05-03,1,7,1\nC,2030-05-04,1,,\n"
    options = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "ha"}}
    file = Source("deer.csv", f"transect,date,effort,distance,size\n{rows}".encode())
    found = estimate_count_index(upload({"observations": file}, options | {"columns": {"visit": "date"}})["read"])
    assert indices(found) == pytest.approx([1, 0.5]) and "detection-assumed-constant" in codes(found)
