"""Counts are read as people keep them, and an empty cell is never taken for a zero unasked."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.support.counts import counts, described
from tests.support.notices import codes, mended, refused, summary
from transecta.counts import Counts, count_table, visit_totals
from transecta.filters import filter_sightings
from transecta_models import archive

NAN = np.nan
KM2 = {"units": {"area": "km2"}}
TABLE = [[3, 0], [NAN, 5], [0, 1]]


def square(x):
    return f'"POLYGON (({x} 0, {x + 100} 0, {x + 100} 100, {x} 100, {x} 0))"'


@pytest.mark.parametrize(
    "text",
    [
        "plot,year,count\nA,2019,3\nA,2020,0\nB,2019,\nB,2020,5\nC,2019,0\nC,2020,1",
        "Site;2019;2020\nA;3;0\nB;NA;5\nC;0;1",
        "quadrat,X2019,X2020\nA,3,0\nB,,5\nC,0,1",
        "plot,year,size\nA,2019,1\nA,2019,2\nA,2020,0\nB,2020,5\nC,2019,0\nC,2020,1",
    ],
)
def test_every_layout_gives_the_same_counts_after_storing(text):
    read = archive.unpack(archive.pack(counts(text)))
    assert isinstance(read, Counts) and np.isnan(read.sightings.distance).all()
    assert_array_equal(count_table(read)[["2019", "2020"]], TABLE)
    assert visit_totals(filter_sightings(read, {"year": 2019})).tolist() == [3, 0]


def test_covariates_side_by_side_follow_their_visits():
    read = counts("site,y.1,y.2,wind.1,wind.2,forest\nA,3,0,1.5,2,7\nB,,5,,4,8")
    assert read.transect_column("wind").tolist() == [1.5, 2, 4] and read.plots.attributes["forest"].tolist() == [7, 8]


def test_species_side_by_side_are_offered_and_a_gap_among_them_is_asked_about():
    text = "plot,geese,swans\nA,3,0\nB,1,\nC,0,1"
    with refused("empty-counts-unclear", row=3):
        counts(text, counts_by_species=["geese", "swans"])
    read = mended("column-missing", lambda options: described(text, **options), {"empty_counts": "not-counted"})["read"]
    assert_array_equal(visit_totals(filter_sightings(read, {"species": "swans"})), [0, NAN, 1])
    assert_array_equal(visit_totals(filter_sightings(read, {"species": "geese"})), [3, 1, 0])


@pytest.mark.parametrize(
    ("text", "files"), [("plot,count\nA,3\nB,\nC,4", None), ("plot,size\nA,3\nC,4", {"transects": "plot\nA\nB\nC"})]
)
def test_without_any_zero_the_empty_plots_are_asked_about(text, files):
    as_zero = mended("empty-counts-unclear", lambda options: described(text, files, **options), {})["read"]
    assert sorted(visit_totals(as_zero)) == [0, 3, 4]
    unflown = counts(text, files, empty_counts="not-counted")
    assert visit_totals(unflown).tolist() == [3, 4] and len(unflown.plots) == 3


def test_the_list_of_plots_may_say_which_were_counted():
    read = counts("plot,size\nA,3\nA,1", {"transects": "plot,flown\nA,yes\nB,yes\nC,no"})
    assert dict(zip(read.transects.label, visit_totals(read), strict=True)) == {"A": 4, "B": 0}


def test_empty_plots_need_no_rows_where_the_region_counts_them_year_by_year():
    region = "year,stratum,plots,plots_counted\n2004,a,10,3\n2004,b,5,2\n2005,a,12,2\n2005,b,3,2"
    read = counts("year,stratum,plot,size\n2004,a,1,2\n2005,a,2,3\n2005,b,1,4", {"region": region})
    first = filter_sightings(read, {"year": 2004})
    assert visit_totals(first).tolist() == [2, 0, 0, 0, 0]
    assert first.transects.measures["stratum_plots"].tolist() == [10, 10, 10, 5, 5]


def test_strips_have_the_area_of_their_length_and_width():
    units = {"distance": "m", "effort": "km", "area": "km2"}
    by_columns = counts("transect,length,width,count\nA,2,200,3\nB,3,200,0", transect_type="line", units=units)
    lines = 'strip,wkt\nA,"LINESTRING (0 0, 2000 0)"\nB,"LINESTRING (0 500, 3000 500)"'
    drawn = counts("strip,count\nA,3\nB,0", {"transects": lines}, units=units, strip_width=200, crs="local")
    assert_allclose([by_columns.areas, drawn.areas], [[4e5, 6e5]] * 2)


def test_groups_go_to_the_outline_that_holds_them():
    frame = {"transects": f"plot,counted,wkt\nA,1,{square(0)}\nB,1,{square(100)}\nC,0,{square(200)}"}
    read = counts("x,y,size\n150,50,2\n160,20,3", frame, crs="local")
    assert dict(zip(read.transects.label, visit_totals(read), strict=True)) == {"A": 0, "B": 5}
    assert read.plots.area.tolist() == [1e4] * 3
    with refused("plot-outside-frame", row=3):
        counts("x,y,size\n150,50,2\n960,20,3", frame, crs="local")


@pytest.mark.parametrize(
    ("text", "files", "options", "code", "row"),
    [
        ("plot,count\nA,0\nZ,1", {"transects": "plot\nA\nB"}, {}, "plot-outside-frame", 3),
        (
            "plot,x,y,count\nA,5,5,0\nB,150,5,1",
            {"region": f"wkt\n{square(0)}"},
            {"crs": "local"},
            "plot-outside-frame",
            3,
        ),
        ("stratum,plot,count\na,1,0\nb,2,1\nb,3,1", {"region": "stratum,plots\na,4\nb,1"}, {}, "too-many-plots", 3),
        ("plot,plot_area,count\nA,3,0\nB,3,1", {"region": "area\n5"}, KM2, "too-many-plots", 2),
        ("plot,size\nA,1\nB,1", {"region": "plots,plots_counted\n9,1"}, {}, "values-conflict", 2),
        ("plot,count\nA,0\nB,2\nC,3\nTotal,5", None, {}, "value-impossible", 5),
        ("plot,count\nA,0\nB,-2", None, {}, "value-impossible", 3),
        ("plot,size\nA,0\nB,2\nB,", None, {}, "value-missing", 4),
        ("plot,plot_area,count\nA,1,0\nB,,2", None, KM2, "value-missing", 3),
        ("plot,plot_area,count\nA,1,0", None, {}, "unit-missing", None),
        ("plot,count\nA,0", {"trials": "seen,cover\n1,2\nmaybe,3"}, {}, "value-unreadable", 3),
    ],
)
def test_bad_input_is_refused_at_its_row(text, files, options, code, row):
    with refused(code, row=row):
        counts(text, files, **options)


def test_doubtful_files_are_warned_of():
    assert "counts-added" in codes(counts("plot,count\nA,3\nA,4\nB,0"))
    assert "empty-plots-missing" in codes(counts("plot,size\nA,1\nB,2\nC,1\nD,5\nE,1"))
    assert "strip-width-missing" in codes(counts("strip,length,count\nA,1,0\nB,9,3", units={"effort": "km"}))
    assert "counts-not-whole" in codes(counts("plot,count\nA,0.4\nB,0"))
    text = "stratum,area,plot,count\na,50,1,0\na,50,2,3\nb,80,3,1"
    read = mended("plot-area-doubtful", lambda options: described(text, **options), KM2)["read"]
    assert read.strata.area.tolist() == [50e6, 80e6] and np.isnan(read.areas).all()


@pytest.mark.parametrize("kind", ["line", "point"])
def test_counts_sent_as_transects_are_led_to_plots(kind):
    options = {"transect_type": kind, "units": {"distance": "m", "area": "ha"}}
    read = mended("counts-without-distances", lambda given: described("plot,count\nA,3\nB,0", **given), options)["read"]
    assert read.transect_type == "plot"


def test_an_analysis_of_distances_refuses_counts():
    with refused("distances-needed", field="survey"):
        summary("abundance", {"survey": "s"}, s=counts("plot,count\nA,3\nB,0"))


def test_points_keep_a_last_period_in_which_nothing_was_detected():
    read = counts("point,minute_from,minute_to,count\nA,0,3,2\nA,3,5,0\nB,0,3,0\nB,3,5,0", transect_type="point")
    assert read.periods.tolist() == [0, 3, 5] and visit_totals(read).tolist() == [2, 0]


def test_counts_in_bands_are_a_survey_of_distances_with_its_empty_visits():
    rows = "A,1,0,50,2\nA,1,50,100,0\nA,2,0,50,0\nA,2,50,100,0\nB,1,0,50,0\nB,1,50,100,1\nB,2,0,50,\nB,2,50,100,"
    units = {"distance": "m", "area": "ha"}
    read = counts(f"point,visit,distbegin,distend,count\n{rows}", transect_type="point", units=units)
    assert not isinstance(read, Counts) and read.sightings.distance.tolist() == [25, 25, 75]
    assert_array_equal(count_table(read), [[2, 0], [1, NAN]])


def test_gaps_in_a_series_without_zeros_are_a_question():
    text = "plot,2019,2020\nA,3,\nB,4,5"
    read = mended("empty-counts-assumed", lambda options: described(text, **options), {})["read"]
    assert visit_totals(read).tolist() == [3, 0, 4, 5] and visit_totals(counts(text)).tolist() == [3, 4, 5]


def test_a_plot_that_took_two_days_is_one_count():
    text = "plot,date,size\nA,2031-01-01,1\nA,2031-01-02,5\nB,2031-01-02,0\nC,2031-01-02,2"
    assert visit_totals(counts(text)).tolist() == [6, 0, 2]
    twice = mended("plots-over-several-days", lambda options: described(text, **options), {})["read"]
    assert visit_totals(twice).tolist() == [1, 5, 0, 2]


def test_plots_that_are_skipped_stay_in_the_list_as_not_counted():
    listed = {"transects": "plot,fog\nA,no\nB,yes\nC,no\nD,yes"}
    read = counts("plot,size\nA,1\nB,7", listed, empty_counts="zero", skip_effort={"fog": "yes"})
    assert read.transects.label.tolist() == ["A", "C"] and len(read.plots) == 4
