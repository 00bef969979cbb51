"""Effort by transect and visit, in each of the ways that files give it."""

import numpy as np
import pytest

from tests.support.readers import UTM, geojson, line, problem, problems, survey, warned
from transecta.errors import InputError
from transecta.filters import Between, filter_sightings, filter_warnings
from transecta_models.archive import pack, unpack

DATED = """transect,effort,date,distance
A,2,2031-03-04,5
A,2,2031-03-04,9
B,3,2031-03-04,7
A,2,2031-04-20,11
B,3,2031-04-20,
A,2,2032-03-02,4
B,3,2032-03-02,20
"""
BY_DATE = {"columns": {"visit": "date"}}
LINES = "transect,effort\nA,2\nB,3\nC,1\n"
ROUNDS = "transect,round,distance\nA,1,5\nA,2,6\nB,1,7\nB,2,8\nA,1,9\nB,2,3\n"


def effort(read):
    """Kilometres, or visits to a point, for each transect and visit."""
    rows, per_unit = read.transects, 1000 if read.transect_type == "line" else 1
    return {(label, visit): made / per_unit for label, visit, made in zip(rows.label, rows.visit, rows.effort)}  # noqa: B905


def total(read):
    return read.transects.effort.sum() / (1000 if read.transect_type == "line" else 1)


def test_dates_that_vary_within_a_transect_are_asked_about():
    found = problem(survey, DATED)
    assert (found.column, found.field) == ("date", "columns.visit")
    assert "3 times" in found.message
    assert total(survey(DATED, effort_per="transect")) == total(survey(DATED, columns={"visit": None})) == 5
    assert total(survey(DATED, effort_per="visit")) == 15


@pytest.mark.parametrize("header", ["Round", "flight_no", "Year", "SurveyDate", "occasion"])
def test_other_names_for_a_visit_are_asked_about(header):
    assert problem(survey, ROUNDS.replace("round", header), LINES).column == header


def test_rare_animals_do_not_hide_the_rounds():
    """Few points have sightings in both seasons, but about as many as chance would give if all had both."""
    random = np.random.default_rng(4)
    seen = "".join(f"P{point},{random.choice(['fall', 'spring'])},9\n" for point in random.integers(0, 300, 200))
    files = ("point,season,distance\n" + seen, "point,effort\n" + "".join(f"P{point},1\n" for point in range(300)))
    assert "probably 2 times" in problem(survey, *files, transect_type="point").message
    assert survey(*files, transect_type="point", columns={"visit": "season"}).transects.effort.sum() == 600


def test_sparse_sightings_from_rounds_that_each_cover_a_part_are_not_taken_for_complete():
    seen = "".join(f"L{line},{line % 3},9\n" * (1 + (line % 4 == 0)) for line in range(60)) + "L0,1,9\n"
    files = ("transect,round,distance\n" + seen, "transect,effort\n" + "".join(f"L{line},1\n" for line in range(60)))
    assert problem(survey, *files, columns={"visit": "round"}).field == "visit_coverage"
    assert warned(survey(*files, columns={"visit": "round"}, visit_coverage="listed"), "empty-visits-missing")


def test_a_filter_on_an_observer_whom_empty_visits_do_not_name_is_warned_of():
    rows = "".join(f"L{line},1,1,{'AB'[line % 2]},{kind},5\nL{line},1,2,,,\n" for line in range(12) for kind in "xy")
    read = survey("transect,effort,round,counter,kind,distance\n" + rows, columns={"visit": "round"})
    assert "never varies within a visit" in filter_warnings(read, {"counter": "A"})[0]
    assert not filter_warnings(read, {"kind": "x"})


@pytest.mark.parametrize("days", [(47931, 47970), (20310324, 20310502)])
def test_dates_that_are_numbers_stay_numbers_and_are_dates_too(days):
    read = survey(f"transect,effort,date,distance\nA,2,{days[0]},5\nB,3,{days[1]},7\n")
    assert read.sighting_column("date").tolist() == list(days)
    assert read.sighting_column("month(date)").tolist() == [3, 5]
    for condition in ("2031-05-02", Between(min="2031-04-01"), Between(min=days[0] + 1)):
        assert filter_sightings(read, {"date": condition}).sightings.distance.tolist() == [7]


def test_an_empty_cell_in_a_list_of_visits_is_pointed_out():
    seen, listed = "transect,round,distance\nA,1,5\nA,2,7\n", "transect,round,effort\nA,1,2\nA,2,2\nB,1,3\nB,2,3\n"
    read = survey(seen, listed.replace("B,2,3", "B,2,"))
    assert total(read) == 10 and warned(read, "effort-assumed", "transects.csv, row 5")
    assert not survey(seen, listed).warnings
    found = problem(survey, seen, listed.replace("B,2,3", "B,,3"))
    assert (found.row, found.column) == (5, "round")


def test_one_line_that_took_two_days_gets_a_warning_only():
    rows = "".join(f"L{i},2,2031-03-{i + 10},5\n" for i in range(10))
    read = survey(f"transect,effort,date,distance\n{rows}L9,2,2031-03-20,6\n")
    assert total(read) == 20 and warned(read, "visits-uncounted", "1.1 times")


def test_each_visit_has_its_effort_and_an_empty_one_keeps_it():
    read = survey(DATED, **BY_DATE)
    assert (total(read), read.transects.count, len(read.transects), read.warnings) == (15, 2, 6, ())
    assert effort(read)["B", "2031-04-20"] == 3
    assert read.transects.visit[read.sightings.transect].tolist() == read.sighting_column("date").tolist()
    assert effort(unpack(pack(read))) == effort(read)


def test_a_visit_may_have_its_own_effort():
    assert total(survey(DATED.replace("A,2,2031-04", "A,0.5,2031-04"), **BY_DATE)) == 13.5


def test_a_total_is_shared_among_the_visits():
    assert set(effort(survey(DATED, effort_per="transect", **BY_DATE)).values()) == {2 / 3, 1}


@pytest.mark.parametrize(
    ("conditions", "kilometres", "distances"),
    [
        ({"date": "2031-04-20"}, 5, [11]),
        ({"date": "20 April 2031"}, 5, [11]),
        ({"visit": "2031-04-20"}, 5, [11]),
        ({"year(date)": 2031}, 10, [5, 9, 7, 11]),
        ({"month(date)": 3, "year(date)": 2032}, 5, [4, 20]),
        ({"date": Between(min="2031-04-01")}, 10, [11, 4, 20]),
    ],
)
def test_a_filter_on_the_visits_takes_their_effort_along(conditions, kilometres, distances):
    read = survey(DATED, **BY_DATE)
    chosen = filter_sightings(read, conditions)
    assert (total(chosen), chosen.sightings.distance.tolist()) == (kilometres, distances)
    assert filter_warnings(read, conditions) == []


def test_a_filter_on_the_animals_keeps_every_visit():
    flat = "transect,effort,round,distance,species\nA,2,1,5,hare\nA,2,2,6,fox\nB,3,1,7,fox\nB,3,2,8,hare\n"
    assert total(filter_sightings(survey(flat, columns={"visit": "round"}), {"species": "fox"})) == 10


def test_a_filter_on_visits_that_the_effort_does_not_know_says_so():
    read = survey(DATED, effort_per="transect")
    assert "columns.visit" in filter_warnings(read, {"year(date)": 2031})[0]
    with pytest.raises(InputError, match="No visit meets"):
        filter_sightings(survey(DATED, **BY_DATE), {"year(date)": 2032, "month(date)": 4})


def test_a_flat_file_without_empty_visits_is_doubted_and_can_be_completed():
    flat = DATED.replace("B,3,2031-04-20,\n", "")
    assert total(survey(flat, **BY_DATE)) == 12 and warned(survey(flat, **BY_DATE), "empty-visits-missing")
    completed = survey(flat, visit_coverage="complete", **BY_DATE)
    assert effort(completed) == effort(survey(DATED, **BY_DATE))
    assert total(filter_sightings(completed, {"month(date)": 4})) == 5


def test_rounds_share_a_file_of_transects():
    read = survey(ROUNDS, LINES, columns={"visit": "round"})
    assert total(read) == 12 and warned(read, "visits-assumed", "adds 2 visit(s)")
    assert total(filter_sightings(read, {"round": 2})) == 6


def test_dates_on_a_shared_file_of_transects_need_to_be_listed():
    seen = "transect,date,distance\nA,2031-03-04,5\nB,2031-03-05,7\nA,2031-04-04,3\nC,2031-03-04,2\n"
    assert problem(survey, seen, LINES, **BY_DATE).field == "visit_coverage"
    assert total(survey(seen, LINES, visit_coverage="listed", **BY_DATE)) == 8
    assert total(survey(seen, LINES, visit_coverage="complete", **BY_DATE)) == 18


def test_flights_that_each_cover_a_part_are_not_taken_for_complete():
    lines = "transect,effort\n" + "".join(f"L{i},1\n" for i in range(12))
    rows = "".join(f"L{i},{flight},5\n" * 4 for flight in range(6) for i in range(flight % 3, 12, 3))
    found = problem(survey, f"transect,flight,distance\n{rows}", lines, columns={"visit": "flight"})
    assert "show 24 visits" in found.message and "72" in found.message


@pytest.mark.parametrize("options", [{}, {"repeat_visits": True}, {"transect_columns": {"visit": "round"}}])
def test_a_file_of_transects_lists_the_visits(options):
    visits = "transect,round,effort,wind\nA,1,2,calm\nB,1,3,gale\nA,2,1.5,gale\nB,2,3,calm\nB,3,3,calm\n"
    read = survey(ROUNDS, visits, **options)
    assert (total(read), read.transects.count, read.warnings) == (12.5, 2, ())
    assert read.sighting_column("wind").tolist() == ["calm", "gale", "gale", "calm", "calm", "calm"]
    assert total(filter_sightings(read, {"wind": "gale"})) == 4.5
    assert "no visit '3' to transect 'A'" in problem(survey, ROUNDS + "A,3,1\n", visits, **options).message


def test_sightings_without_labels_go_to_the_nearest_line_of_their_own_visit():
    shapes = [line((500_000, 5_500_000 + y), (501_000, 5_500_000 + y)) for y in (0, 100, 0)]
    tracks = geojson(shapes, transect=["A", "B", "A"], date=["2031-03-24", "2031-03-24", "2031-05-01"])
    seen = "when,x,y,distance\n24/03/2031 08:15,500500,5500080,20\n01/05/2031 09:00,500500,5500080,80\n"
    assert survey(seen, tracks, crs=UTM).sightings.transect.tolist() == [1, 2]


@pytest.mark.parametrize("columns", [{}, {"visit": "visit"}])
def test_a_number_of_visits_beside_their_labels_is_not_counted_twice(columns):
    points = "point,effort,visit,distance\nP,2,1,5\nP,2,2,6\nQ,2,2,7\n"
    read = survey(points, transect_type="point", columns=columns)
    assert effort(read) == {("P", "1"): 1, ("P", "2"): 1, ("Q", "1"): 1, ("Q", "2"): 1} and not read.warnings
    lines = "transect,effort,visits,visit,distance\nA,2,2,1,5\nA,2,2,2,6\nB,3,2,2,7\n"
    assert total(survey(lines, columns=columns)) == 10


def test_a_number_of_visits_that_the_rows_do_not_show_is_asked_about():
    flat = "transect,effort,visits,date,distance\nA,2,3,2031-03-04,5\nA,2,3,2031-03-14,6\n"
    flat += "B,3,3,2031-03-25,7\nB,3,3,2031-03-26,7\n"
    assert total(survey(flat)) == 15
    assert len(problems(survey, flat, **BY_DATE)) == 2
    assert total(survey(flat, effort_per="visit", **BY_DATE)) == 30


def test_several_columns_make_a_visit():
    flat = "transect,effort,year,round,distance\n" + "".join(f"A,2,{y},{r},5\n" for y in (2030, 2031) for r in (1, 2))
    assert "'year + round'" in problem(survey, flat).remedy
    assert warned(survey(flat, columns={"visit": "year"}), "visits-uncounted", "'year + round'")
    read = survey(flat, columns={"visit": "year + round"})
    assert (total(read), total(filter_sightings(read, {"year": 2031}))) == (8, 4)


def test_a_slip_in_a_visits_spelling_adds_no_effort():
    flat = "transect,effort,round,distance\nA,2,late,5\nA,2,Late,6\nA,2,late,1\nA,2,early,7\n"
    assert total(survey(flat, columns={"visit": "round"})) == 4


@pytest.mark.parametrize("stratum", ["year", "year(date)"])
def test_strata_that_are_years_each_have_all_of_a_shared_file_of_transects(stratum):
    rows = [("A", 2030), ("A", 2031), ("B", 2030), ("B", 2031), ("C", 2031)]
    seen = "transect,year,date,distance\n" + "".join(f"{label},{year},{year}-05-01,5\n" for label, year in rows)
    read = survey(seen, LINES, columns={"stratum": stratum})
    assert np.bincount(read.transects.stratum, read.transects.effort).tolist() == [6000, 6000]


def test_new_transects_in_each_year_are_not_shared():
    seen = "transect,year,distance\nA,2030,5\nA,2030,6\nB,2031,5\nC,2031,8\n"
    assert total(survey(seen, LINES, columns={"stratum": "year"})) == 6


@pytest.mark.parametrize(
    "spelt",
    [
        ("24/03/2031", "02/04/2031"), ("3/24/2031", "4/2/2031"), ("24.3.2031", "2.4.2031"), ("24-Mar-31", "2-Apr-31"),
        ("20310324", "20310402"), ("2031/03/24", "2031/4/2"), ("47931", "47940"), ("24. März 2031", "2. April 2031"),
        ("2031-03-24T07:10:00Z", "2031-04-02 18:00"), ('"March 24, 2031"', "2nd April 2031"), ("24/03/31", "02/04/31"),
    ],
)  # fmt: skip
def test_dates_in_their_usual_spellings(spelt):
    flat = "transect,effort,date,distance\n" + "".join(f"A,2,{date},5\n" for date in spelt)
    read = survey(flat, **BY_DATE)
    assert read.transects.visit.tolist() == ["2031-03-24", "2031-04-02"]
    assert read.sighting_column("month(date)").tolist() == [3, 4]


def test_an_order_of_day_and_month_that_nothing_shows_is_not_guessed():
    flat = "transect,effort,date,distance\nA,2,04/03/2031,5\nA,2,05/03/2031,5\n"
    read = survey(flat, **BY_DATE)
    assert read.sighting_column("year(date)").tolist() == [2031, 2031]
    with pytest.raises(InputError, match="date_order"):
        read.sighting_column("month(date)")
    assert survey(flat, date_order="month-first", **BY_DATE).sighting_column("month(date)").tolist() == [4, 5]
