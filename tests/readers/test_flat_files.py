"""The structure of a survey in one table."""

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.readers import FLAT, problem, problems, survey, warned
from transecta.errors import InputError
from transecta.readers import SurveyOptions
from transecta.units import Units


def test_labels_restart_in_each_stratum_and_empty_transects_stay():
    read = survey(FLAT)
    assert list(zip(read.transects.stratum, read.transects.label, strict=True)) == [
        (0, "1"),
        (0, "2"),
        (1, "1"),
        (1, "2"),
    ]
    assert np.bincount(read.sightings.transect).tolist() == [2, 0, 1, 1]
    assert read.columns["transect"] == "Sample.Label"


def test_units_become_metres():
    read = survey("area,transect,effort,distance\n2,A,3,10", units=Units(distance="ft", effort="nmi", area="acre"))
    found = (read.strata.area[0], read.transects.length[0], read.sightings.distance[0])
    assert found == pytest.approx((8093.7128448, 5556, 3.048))


def test_the_unit_of_effort_is_never_guessed():
    assert problem(survey, FLAT, units=Units(distance="m", area="ha")).field == "units.effort"


def test_two_efforts_and_two_areas_are_refused_with_rows_and_values():
    effort, area = problems(survey, "stratum,area,transect,effort,distance\nN,5,A,2,1\nN,5,A,2.5,1\nN,6,B,1,1")
    assert (effort.row, effort.column, area.row, area.column) == (3, "effort", 4, "area")
    assert "2.5 here, and 2 in row 2" in effort.message
    assert "6 here, and 5 in row 2" in area.message


def test_effort_and_area_may_be_written_once():
    read = survey("area,transect,effort,distance\n5,A,2,1\n,A,,3\n,B,1,")
    assert (read.strata.area.tolist(), read.transects.length.tolist()) == ([50_000], [2000, 1000])


@pytest.mark.parametrize("text", ["area,transect,effort,distance\n0,A,2,1", "transect,effort,distance\nA,2,1"])
def test_an_area_of_zero_or_none_is_unknown(text):
    assert np.isnan(survey(text).strata.area).tolist() == [True]


def test_a_stratum_without_an_area_among_others_is_pointed_out():
    assert warned(survey("stratum,area,transect,effort,distance\nN,0,A,2,1\nS,4,A,2,1"), "stratum-incomplete", "'N'")


def test_every_problem_is_listed_at_once_with_its_place():
    text = "area,transect,effort,distance,size\n5,A,2,far,1\n5,A,2,-3,1\n5,B,0,4,1\n5,,1,4,1\n5,C,,4,0\n-5,D,1,,2\n"
    found = problems(survey, text)
    places = {(2, "distance"), (3, "distance"), (4, "effort"), (5, "transect"), (6, "effort"), (6, "size")}
    assert {(p.row, p.column) for p in found} == places | {(7, "area"), (7, "distance")}
    assert all(p.file == "sightings.csv" and p.remedy for p in found)


def test_problems_of_one_kind_are_capped():
    found = problems(survey, "transect,effort,distance\n" + "A,2,x\n" * 500)
    assert len(found) == 11
    assert "490 more" in found[-1].message


def test_problems_of_all_three_files_come_together():
    found = problems(survey, "transect,distance\nA,x", "transect,effort\nA,-1", "stratum,area\nN,big")
    assert {p.file for p in found} == {"sightings.csv", "transects.csv", "region.csv"}


@pytest.mark.parametrize(
    ("text", "role"),
    [("effort,distance\n2,1", "transect"), ("transect,distance\nA,1", "effort"), ("transect,effort\nA,1", "distance")],
)
def test_a_missing_role_names_its_option(text, role):
    assert problem(survey, text).field == f"columns.{role}"


def test_a_named_column_must_exist():
    found = problem(survey, FLAT, columns={"distance": "Abstand"})
    assert found.field == "columns.distance"
    assert "'Sample.Label'" in found.remedy


@pytest.mark.parametrize("row", ["A,2,9,,3", "B,2,9,,3", "A,2,9,,", "B,2,,Not recorded,"])
def test_a_sighting_without_a_distance_is_not_taken_for_an_empty_transect(row):
    text = f"transect,effort,object,distance,size\nA,2,1,5,1\n{row}"
    assert problem(survey, text).row == 3
    dropped = survey(text, missing_distances="drop")
    assert len(dropped.sightings) == 1
    assert warned(dropped, "sightings-dropped", "50.0%")


def test_an_empty_transect_may_have_a_running_number_and_a_size_of_zero():
    read = survey("transect,effort,object,distance,size\nA,2,1,5,1\nB,2,2,,0")
    assert (len(read.transects), len(read.sightings)) == (2, 1)
    assert warned(read, "rows-not-sightings", "row 3")


def test_a_missing_size_stays_missing():
    read = survey("transect,effort,distance,size\nA,2,5,3\nA,2,6,")
    np.testing.assert_array_equal(read.sightings.size, [3, np.nan])
    assert survey("transect,effort,distance\nA,2,5").sightings.size.tolist() == [1]


def test_an_object_twice_on_a_transect_is_refused():
    text = "transect,effort,object,observer,distance\nA,2,1,1,5\nB,2,1,1,5\nA,2,1,2,5"
    assert "is in row 2 too" in problem(survey, text).message
    assert len(survey(text, columns={"object": None}).sightings) == 3


def test_labels_are_not_corrupted():
    read = survey("transect,effort,distance\n007,1,5\n7,2,5\n1.1,3,5\n1.10,4,5\n2.0,5,5\n2,5,6")
    assert read.transects.label.tolist() == ["007", "7", "1.1", "1.10", "2"]
    assert read.sightings.attributes["transect"].tolist()[:4] == ["007", "7", "1.1", "1.10"]


def test_no_name_has_a_hidden_meaning():
    text = "stratum,transect,effort,distance,observer,detected,visit,side,band\n"
    text += "Total,A,2,5,2,1,3,N,red\nAll,A,1,6,1,1,1,S,blue"
    read = survey(text)
    assert read.strata.label.tolist() == ["Total", "All"]
    assert (read.transects.effort.tolist(), read.sightings.distance.tolist()) == ([2000, 1000], [5, 6])
    assert (set(read.columns), read.warnings) == ({"stratum", "transect", "effort", "distance"}, ())


def test_visits_multiply_the_effort():
    text = "transect,effort,repeats,distance\nA,2,3,5"
    assert warned(survey(text), "column-unused", "`columns.visits`")
    lines = survey(text, columns={"visits": "repeats"}).transects
    points = survey(text, columns={"visits": "repeats"}, transect_type="point").transects
    assert (lines.length[0], lines.visits[0], points.length[0], points.visits[0]) == (2000, 3, 1, 6)


def test_columns_that_are_constant_in_each_transect_describe_the_transects_too():
    read = survey(
        "stratum,transect,effort,order,year,wind,distance\nN,A,2,2,2020,1,5\nN,A,2,2,2020,3,6\nN,B,1,1,2020,2,"
    )
    assert read.transect_column("order").to_dict() == {2: 2, 4: 1}
    assert read.strata.attributes["year"].tolist() == [2020]
    assert {"wind", "distance"}.isdisjoint(read.transects.attributes)
    assert read.sighting_column("wind").tolist() == [1, 3]


def test_the_coordinates_of_a_point_are_not_its_animals():
    read = survey("point,effort,x,y,distance\nA,1,0,0,5\nA,1,0,0,9\nB,1,300,0,", transect_type="point", crs="local")
    assert shapely.get_x(read.transects.geometry).tolist() == [0, 300]
    assert read.sightings.position is None


def test_shuffled_rows_give_the_same_survey():
    rng = np.random.default_rng(1)
    transect = rng.integers(0, 30, 200)
    table = pd.DataFrame({"stratum": transect % 3, "transect": transect // 3, "effort": 1 + transect / 7})
    table["distance"] = np.where(transect % 5 == 0, np.nan, rng.uniform(0, 50, 200))

    def by_label(rows):
        read = survey(rows.to_csv(index=False))
        t, s = read.transects, read.sightings
        return {
            (read.strata.label[t.stratum[i]], t.label[i]): (t.effort[i], sorted(s.distance[s.transect == i]))
            for i in range(len(t))
        }

    found = by_label(table)
    assert len(found) == 30
    assert found == by_label(table.sample(frac=1, random_state=2))


@pytest.mark.parametrize(
    "wrong",
    [
        {"columns": {"Sample.Label": "transect"}},
        {"transect_columns": {"size": "n"}},
        {"bands": {"A": (0, 60), "B": (50, 100)}},
        {"bands": {"A": (10, 10)}},
        {"encoding": "base64"},
        {"decimal_mark": ","},
    ],
)
def test_options_are_checked(wrong):
    with pytest.raises(InputError) as caught:
        SurveyOptions(transect_type="line", units=Units(distance="m", area="ha"), **wrong)
    assert caught.value.problems[0].field in wrong


def test_a_size_with_a_unit_is_no_group_size():
    flat = "transect,effort,distance,Size (cm)\nA,1,5,23"
    assert problem(survey, flat).field == "columns.size"
    assert survey(flat, columns={"size": None}).sightings.size.tolist() == [1]


def test_visits_that_are_given_twice_are_pointed_out():
    twice = survey("transect,effort,visits,distance\nA,2,2,5\nB,1,1,7", transect_type="point")
    assert warned(twice, "effort-counted-twice")
    minutes = survey("transect,effort,visits,distance\nA,5,2,5\nB,5,1,7", transect_type="point")
    assert (minutes.transects.effort.tolist(), minutes.warnings) == ([10, 5], ())
