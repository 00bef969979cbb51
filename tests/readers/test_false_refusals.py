"""Files that are right as they stand are read, and a remedy works when it is followed."""

import pytest

from tests.support.readers import problem, survey, warned

ONE_SHIP = """transect,effort,date,distance
A,200,2031-03-04,5
A,200,2031-03-05,9
B,300,2031-03-05,7
B,300,2031-03-07,3
C,100,2031-03-09,11
C,100,2031-03-10,4
"""
TWICE = "transect,effort,{},distance\nA,2,{one},5\nA,2,{other},9\nB,3,{one},7\nB,3,{other},3\n"


def with_column(header, one=1, other=2):
    return TWICE.format(header, one=one, other=other)


def test_lines_that_one_ship_covered_in_turn_are_read_with_a_warning():
    read = survey(ONE_SHIP)
    assert read.transects.effort.tolist() == [200_000, 300_000, 100_000]
    assert warned(read, "visits-uncounted", "`columns.visit` to 'date'")


@pytest.mark.parametrize(("day", "other"), [("03-10", "04-10"), ("03-09", "03-04")])
def test_lines_that_were_come_back_to_are_still_asked_about(day, other):
    back = ONE_SHIP.replace(day, other).replace("03-10", "03-06")
    assert problem(survey, back).field == "columns.visit"


def test_points_on_running_days_are_still_asked_about():
    points = "\n".join(",".join(cells[:1] + cells[2:]) for cells in (row.split(",") for row in ONE_SHIP.splitlines()))
    assert problem(survey, points, transect_type="point").field == "columns.visit"


def test_the_effort_of_a_file_for_distance_is_taken_as_the_total_with_a_warning():
    read = survey(with_column("visit").replace("transect", "Sample.Label"))
    assert read.transects.effort.tolist() == [2000, 3000]
    assert "2 times" in read.warnings[0]


@pytest.mark.parametrize("header", ["Run", "lap_no"])
def test_a_header_that_may_name_visits_gets_a_warning_whose_remedy_works(header):
    assert warned(survey(with_column(header)), "visits-uncounted", f"`columns.visit` to '{header}'")
    assert survey(with_column(header), columns={"visit": header}).transects.effort.sum() == 10_000


@pytest.mark.parametrize(
    "column", [("Flight", "Yes", "no"), ("flight", 0, 1), ("run", "T", "F"), ("hatch date", "2031-03-04", "2031-04-20")]
)
def test_what_describes_the_animal_is_no_visit(column):
    assert survey(with_column(*column)).warnings == ()


def test_a_column_of_sizes_that_is_wholly_empty_is_pointed_out():
    file = with_column("size", "", "NA")
    assert survey(file).sightings.size.tolist() == [1] * 4
    assert warned(survey(file), "group-size-unread")
    assert survey(file, columns={"size": None}).warnings == ()
    assert not warned(survey("transect,effort,distance,size\nA,2,,\nB,3,,\n"), "group-size-unread")


def test_a_column_called_flock_seems_to_count_animals():
    assert warned(survey(with_column("Flock", 7, 1)), "group-size-unread", "4 times")


@pytest.mark.parametrize(
    ("role", "options", "more", "effort"),
    [
        ("stratum", {}, {}, 5000),
        ("visits", {}, {}, 5000),
        ("visit", {"columns": {"visit": "visit"}}, {}, 5000),
        ("effort", {}, {"line_length": 4}, 8000),
        ("effort", {"transect_type": "point"}, {}, 2),
    ],
)
def test_a_wholly_empty_column_is_refused_once_with_a_remedy_that_works(role, options, more, effort):
    file = with_column(role, "", "")
    file = file.replace("effort,effort", "note,effort")
    found = problem(survey, file, **options)
    assert (found.column, found.field) == (role, f"columns.{role}")
    assert survey(file, **options | more | {"columns": {role: None}}).transects.effort.sum() == effort


COUNTS = "transect,effort,0-25,25-50,Total\nA,2,2,1,3\nB,3,0,0,0\nC,1,4,1,5\n"


@pytest.mark.parametrize(
    ("file", "columns"),
    [
        (COUNTS, {}),
        (COUNTS.replace(",5\n", ",9\n"), {}),
        (COUNTS, {"size": "Total"}),
        (COUNTS.replace("Total", "size"), {}),
    ],
)
def test_the_total_of_the_bands_is_no_group_size(file, columns):
    read = survey(file, columns=columns)
    assert read.sightings.size.tolist() == [1] * 8
    assert not warned(read, "group-size-unread")


def test_the_total_of_the_bands_does_not_tell_two_visits_apart():
    assert problem(survey, COUNTS + "A,2,1,1,2\n").code == "label-repeated"


def test_the_number_of_sightings_on_a_transect_is_no_group_size():
    assert survey(with_column("n", 2, 2)).warnings == ()
    assert warned(survey(with_column("n", 3, 3)), "group-size-unread")
