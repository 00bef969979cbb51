"""Counts in bands, one length for all lines, distances alone, and rows that are left out."""

import numpy as np
import pytest

from tests.support import readers
from tests.support.readers import problem, problems, survey, warned
from transecta.filters import Between

WIDE = "point,0-25,25-50,50-100\nP,2,0,1\nQ,0,0,0\nR,0,1,0\n"
LONG = "point,band\nP,0-25\nP,0-25\nP,50-100\nQ,\nR,25-50\n"
MESSY = "transect,effort,distance,size,sure\nA,2,5,1,y\nA,2,9,0,y\nB,3,7,0,y\nC,,4,2,y\nD,1,x,2,n\n"


def essence(read):
    """Without the strata, which have no area."""
    return readers.essence(read)[2:]


def points(*files, **options):
    return survey(*files, transect_type="point", **options)


@pytest.mark.parametrize(
    "headers", ["0-25,25-50,50-100", "<25 m,25–50 m,50-100 m", "d0_25,d25_50,d50_100", "X0.25,X25.50,X50.100"]
)
def test_counts_in_bands_read_like_a_row_for_each_sighting(headers):
    read = points(WIDE.replace("0-25,25-50,50-100", headers))
    assert essence(read) == essence(points(LONG))
    assert read.sightings.attributes.index.tolist() == [2, 2, 2, 4]


def test_bands_with_names_take_their_limits_from_the_option():
    bands = {"near": (0, 25), "middle": (25, 50), "far": (50, 100)}
    assert essence(points(WIDE.replace("0-25,25-50,50-100", "near,middle,far"), bands=bands)) == essence(points(LONG))


@pytest.mark.parametrize("cell", ["1.5", "-1", "few"])
def test_what_is_no_count_is_named(cell):
    found = problem(points, WIDE.replace("R,0,1", f"R,0,{cell}"))
    assert (found.row, found.column) == (4, "25-50")


def test_further_rows_of_counts_are_visits():
    assert "tells this row from row 2" in problem(points, WIDE + "P,1,1,1\n").message
    rounds = "point,round,0-25,25-50\nP,1,2,0\nP,2,0,0\nQ,1,0,0\nQ,2,1,1\n"
    assert problem(points, rounds).field == "columns.visit"
    assert points(rounds, columns={"visit": "round"}).transects.effort.sum() == 4


def test_one_length_for_all_lines():
    seen = "transect,distance\nA,5\nB,\n"
    assert "line_length" in problem(survey, seen).remedy
    assert survey(seen, line_length=0.5).transects.effort.tolist() == [500, 500]
    assert survey(seen, "transect\nA\nB\nC\n", line_length=0.5).transects.effort.tolist() == [500, 500, 500]
    assert problem(survey, "transect,effort,distance\nA,1,5\n", line_length=0.5).field == "line_length"


def test_distances_alone_have_no_effort():
    read = survey("distance,sea\n5,1\n12,2\n")
    assert read.sightings.distance.tolist() == [5, 12]
    assert not read.has_effort and warned(read, "no-effort")
    assert problem(survey, "route,effort,distance\nA,2,5\n").field == "columns.transect"


def test_skipped_sightings_leave_their_effort_and_skipped_effort_takes_its_sightings():
    assert len(problems(survey, MESSY)) == 4
    read = survey(MESSY, skip_sightings={"size": 0, "sure": "n"}, skip_effort={"effort": "NA"})
    assert dict(zip(read.transects.label, read.transects.effort, strict=True)) == {"A": 2000, "B": 3000, "D": 1000}
    assert read.sightings.distance.tolist() == [5]
    assert [warning[:8] for warning in read.warnings] == ["1 row(s)", "3 row(s)"]
    alike = survey(MESSY, skip_sightings={"size": Between(max=0), "sure": ["n"], "effort": ""})
    assert essence(alike) == essence(read)


def test_effort_is_not_skipped_in_part():
    assert (
        "not the others"
        in problem(survey, "transect,effort,distance\nA,2,5\nA,2,9\n", skip_effort={"distance": 9}).message
    )


def test_skipping_in_a_file_of_transects():
    seen, lines = "transect,distance\nA,5\nB,7\nB,8\nferry,3\n", "transect,effort,sea\nA,2,1\nB,3,6\nC,1,2\n"
    read = survey(seen, lines, skip_effort={"sea": Between(min=5)}, skip_sightings={"transect": "ferry"})
    assert (read.transects.effort.sum(), read.sightings.distance.tolist()) == (3000, [5])
    assert warned(read, "effort-skipped", "2 row(s)")


def test_a_skipped_visit_is_not_added_again():
    flat = "transect,effort,round,rain,distance\nA,2,1,no,5\nA,2,2,yes,6\nB,3,2,no,7\n"
    read = survey(flat, columns={"visit": "round"}, skip_effort={"rain": "yes"}, visit_coverage="complete")
    np.testing.assert_array_equal(read.transects.effort, [2000, 3000, 3000])


def test_a_condition_that_no_row_meets_is_pointed_out():
    assert warned(survey("transect,effort,distance\nA,2,5\n", skip_sightings={"distance": 7}), "skip-unmatched")
    assert (
        problem(survey, "transect,effort,distance\nA,2,5\n", skip_sightings={"sise": 0}).field == "skip_sightings.sise"
    )
