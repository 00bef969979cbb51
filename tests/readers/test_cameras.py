"""Deployments, Camtrap DP, times of triggering and marked signs."""

import zipfile

import numpy as np
import pytest

from tests.support.cameras import PACKAGE, UNITS, read_cameras, simulated_tables
from tests.support.notices import codes, notice, refused
from tests.support.reference import reference_file
from transecta import InputError, Units
from transecta.abundance import estimate_abundance
from transecta.readers import CameraOptions, Source, SurveyOptions, read_survey
from transecta.readers.previews import preview

SEEN = "station,timestamp,distance\nA,2031-03-14 07:00:00,3\nA,2031-03-14 22:00:00,5\n"
RUNNING = "station,start,end\nA,2031-03-13 12:00,2031-03-15 18:00\nB,2031-03-13 20:00,2031-03-14 08:00\n"
OPTIONS = SurveyOptions(
    transect_type="point", units=UNITS, cameras=CameraOptions(snapshot_interval=2, field_of_view=40)
)


def hours(survey):
    return (survey.transects.effort * 2 / 3600).tolist()


@pytest.mark.parametrize(
    ("cameras", "expected", "distances"),
    [
        ({}, [54, 12], [3, 5]),
        ({"daily_period": "06:30-18:00"}, [6 + 11.5 + 11.5, 1.5], [3]),
        ({"daily_period": "19:00-05:00"}, [20, 9], [5]),
        ({"hours_per_day": 12}, [27, 6], [3, 5]),
    ],
)
def test_effort_is_the_surveyed_time_over_the_interval(cameras, expected, distances):
    survey = read_cameras(SEEN, RUNNING, cameras)
    assert hours(survey) == pytest.approx(expected)
    assert survey.sightings.distance.tolist() == distances
    assert survey.cameras.triggers.hour.tolist() == [7, 22]


@pytest.mark.parametrize(
    "running",
    [
        "Camera;Start date;Start time;End date;End time\nA;13.03.2031;12:00;15.03.2031;18:00",
        "site,start,end\nA,3/13/2031 12:00 PM,3/15/2031 6:00 PM",
        "site,start,end\nA,47920.5,47922.75",
        "site,start,end\nA,2031:03:13 12:00:00,2031:03:15 18:00:00",
        "site,start,end\nA,2031-03-13T12:00:00-03:30,2031-03-15T21:30:00Z",
    ],
)
def test_dates_and_times_are_read_as_people_write_them(running):
    assert hours(read_cameras(SEEN, running)) == pytest.approx([54])


def test_deployments_at_one_place_are_one_point_with_their_own_views():
    running = "station,start,end,fov\nA,2031-03-14 12:00,2031-03-15 12:00,\nA,2031-03-13 00:00,2031-03-14 12:00,55\n"
    survey = read_cameras(SEEN, running)
    assert (survey.transects.count, hours(survey), survey.sightings.transect.tolist()) == (1, [24, 36], [1, 0])
    assert survey.transects.measures["field_of_view"].tolist() == [40, 55]
    undated = read_cameras("station,distance\nA,3\n", running)
    assert hours(undated) == pytest.approx([60])
    assert undated.transects.measures["field_of_view"] == pytest.approx([(24 * 40 + 36 * 55) / 60])


def test_a_deployment_without_an_end_can_be_skipped():
    running = RUNNING + "C,2031-03-13 20:00,\n"
    with refused("value-missing"):
        read_cameras(SEEN, running)
    assert hours(read_cameras(SEEN, running, skip_effort={"end": "NA"})) == [54, 12]


@pytest.mark.parametrize(
    ("seen", "running", "cameras", "code"),
    [
        (SEEN, RUNNING, {"snapshot_interval": None}, "setting-missing"),
        (SEEN, RUNNING, {"field_of_view": None}, "setting-missing"),
        (SEEN, RUNNING, {"field_of_view": 0.73}, "setting-invalid"),
        (SEEN, RUNNING, {"daily_period": "dawn to dusk"}, "setting-invalid"),
        (SEEN, RUNNING.replace("03-15", "03-12"), {}, "value-impossible"),
        (SEEN, RUNNING.replace("18:00", "28:00"), {}, "value-unreadable"),
        (SEEN.replace("03-14", "04-14"), RUNNING, {}, "values-conflict"),
        (SEEN.replace("A,", "Z,"), RUNNING, {}, "label-unknown"),
        ("station,distance\nA,3", "station,start,end\nA,1/3/2031,2/4/2031", {}, "value-unclear"),
        ("station,distance\nA,3", None, {}, "column-missing"),
        ("station,effort,timestamp,distance\nA,900,2031-03-14 07:00,3", None, {}, "setting-missing"),
    ],
)
def test_what_would_mislead_is_refused(seen, running, cameras, code):
    with refused(code):
        read_cameras(seen, running, cameras)


def test_a_stray_sighting_is_left_out_with_a_warning():
    survey = read_cameras(SEEN + "A,2031-03-15 07:00:00,4\n" * 10 + "A,2030-01-01 00:00:00,9\n", RUNNING)
    assert (len(survey.sightings), survey.sightings.distance.max()) == (12, 5)
    assert "row 14" in notice(survey, "dates-doubtful")


def test_trap_days_are_not_taken_for_snapshots():
    running = "station,start,end,effort\nA,2031-03-13 12:00,2031-03-15 12:00,2\n"
    assert hours(read_cameras(SEEN, running)) == [48]
    assert "camera-effort-doubtful" in codes(read_cameras("station,effort,distance\nA,30,3"))


def test_a_package_may_have_its_headers_in_capitals():
    head, rows = PACKAGE["observations.csv"].split("\n", 1)
    survey = read_cameras(f"{head.upper()}\n{rows}", PACKAGE["deployments.csv"])
    assert survey.sightings.distance.tolist() == [3.5, 4.5, 6]


def test_the_interval_is_checked_against_the_times():
    tables = simulated_tables(0, cameras=5)
    assert "snapshot-interval-doubtful" not in codes(read_cameras(*tables))
    assert "snapshot-interval-doubtful" in codes(read_cameras(*tables, {"snapshot_interval": 0.5}))
    with refused("snapshot-interval-doubtful"):
        read_cameras(*tables, {"snapshot_interval": 4})


@pytest.mark.parametrize(
    "triggers",
    ["hour,minute\n6,30\n23,15", "Date,Time\n4/3/2031,6:30 AM\n5/3/2031,11:15 PM", "time\n0.2708333\n0.96875"],
)
def test_a_file_of_triggers_replaces_the_times_of_the_sightings(triggers):
    assert read_cameras(SEEN, RUNNING, triggers=triggers).cameras.triggers.hour == pytest.approx([6.5, 23.25])


@pytest.mark.parametrize("header", ["timestamp", "Date Time"])
def test_the_space_within_a_date_and_time_loses_no_trigger(header):
    triggers = "\r\n".join([header, *(f"2031-03-10 {hour:02}:30:00" for hour in range(24))])
    assert read_cameras(SEEN, RUNNING, triggers=triggers).cameras.triggers.hour == pytest.approx(np.arange(24) + 0.5)


def test_a_package_gives_snapshots_of_animals_on_the_cameras_own_clocks(tmp_path):
    for name, text in PACKAGE.items():
        (tmp_path / name).write_text(text)
    survey = read_survey(tmp_path / "datapackage.json", OPTIONS)
    assert (survey.transects.label.tolist(), hours(survey)) == (["oak", "oak", "ash"], [48, 24, 72])
    assert (survey.sightings.distance.tolist(), survey.sightings.size.tolist()) == ([3.5, 4.5, 6], [1, 1, 2])
    assert survey.sightings.transect.tolist() == [0, 0, 1]
    triggers = survey.cameras.triggers
    assert triggers.hour[triggers.species == "Vulpes vulpes"].tolist() == [21, 1.5]
    assert "Ardea cinerea" in notice(survey, "sightings-dropped")
    assert preview(tmp_path).holds == "camtrap-dp"
    with refused("setting-missing"):
        read_survey(tmp_path, SurveyOptions(transect_type="point", units=UNITS))


def test_baited_cameras_are_pointed_out_and_can_be_left_out():
    tables = PACKAGE["observations.csv"], PACKAGE["deployments.csv"].replace("false", "true", 1)
    assert "cameras-baited" in codes(read_cameras(*tables))
    survey = read_cameras(*tables, skip_effort={"baitUse": "true"})
    assert (hours(survey), survey.sightings.distance.tolist()) == ([24, 72], [6])
    assert "cameras-baited" not in codes(survey)


def test_the_example_of_the_standard_has_effort_but_no_density():
    survey = read_survey(reference_file("cameras"), OPTIONS)
    assert survey.transects.effort[0] * 2 == ((32 * 24 + 6) * 60 + 44) * 60 + 4
    assert (survey.transects.count, len(survey.sightings)) == (4, 337)
    assert "no-distances" in codes(survey)
    with pytest.raises(InputError):
        estimate_abundance(survey)


@pytest.mark.parametrize(
    ("name", "holds"),
    [
        ("duikers/DaytimeDistances.txt", None),
        ("duikers/VideoStartTimes_FullDays.txt", "triggers"),
        ("dung/persistence.csv", "signs"),
        ("cameras/observations.csv", "camtrap-dp"),
        ("cameras/deployments.csv", "deployments"),
    ],
)
def test_real_files_are_recognised(name, holds):
    assert preview(reference_file(name)).holds == holds


def test_a_zipped_package_may_hold_a_folder_and_other_files(tmp_path):
    with zipfile.ZipFile(tmp_path / "export.zip", "w") as archive:
        for name, text in PACKAGE.items():
            archive.writestr(f"export/{name}", text)
    assert hours(read_survey(tmp_path / "export.zip", OPTIONS)) == [48, 24, 72]


def test_snapshots_read_as_plain_visits_are_pointed_out():
    flat = Source("flat.csv", b"point,effort,distance\nA,900000,3\nB,800000,4")
    assert "cameras-undeclared" in codes(read_survey(flat, SurveyOptions(transect_type="point", units=UNITS)))


def read_signs(text):
    options = SurveyOptions(transect_type="line", units=Units(distance="m", effort="km", area="km2"))
    flat = Source("flat.csv", b"transect,effort,distance\nA,1,1")
    return read_survey(flat, options, signs=Source("signs.csv", text.encode())).signs


def test_signs_have_ages_or_dates():
    dated = "marked,revisited,present\n" + "".join(
        f"{day}/01/2031,31/01/2031,{state}\n"
        for day, state in ((21, "yes"), (16, "no"), (11, "Yes"), (1, "no"), (2, ""))
    )
    signs = read_signs(dated)
    assert (signs.age.tolist(), signs.present.tolist()) == ([10, 15, 20, 30], [True, False, True, False])


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("10,1\n20,1", "not-estimable"),
        ("10,0\n15,1\n20,0\n30,1", "not-estimable"),
        ("10,1\n20,0", "not-estimable"),
        ("10,1\n20,3", "value-unreadable"),
    ],
)
def test_signs_that_give_no_mean_life_are_refused(rows, code):
    with refused(code):
        read_signs(f"days,state\n{rows}")
