"""Files of two observers, in the layouts that people keep."""

import numpy as np
import pandas as pd
import pytest

from tests.support.observers import paired_rows, read
from transecta.errors import InputError

ROWS = paired_rows(animals=60).drop(columns="skill")
HEAD = "transect,effort,object,observer,detected,distance,size\n"


def wide(rows, first="detected_1", second="detected_2", answers=(0, 1)):
    one, two = (rows[rows.observer == number].reset_index(drop=True) for number in (1, 2))
    marks = {first: np.array(answers)[one.detected], second: np.array(answers)[two.detected]}
    return one.drop(columns=["observer", "detected"]).assign(**marks)


def assert_same(found, expected):
    order = np.argsort(found.sightings.attributes["object"].to_numpy(), kind="stable")
    for name in ("seen", "distance", "size"):
        assert getattr(found.sightings, name)[order].tolist() == getattr(expected.sightings, name).tolist()
    assert found.sightings.attributes["wind"].iloc[order].tolist() == expected.sightings.attributes["wind"].tolist()


def test_a_pair_of_rows_is_one_sighting():
    survey = read(ROWS)
    assert survey.observers == ("1", "2")
    assert survey.warnings == ()
    assert survey.sightings.seen.tolist() == ROWS.detected.to_numpy().reshape(-1, 2).tolist()
    assert survey.sightings.distance.tolist() == ROWS.distance[::2].tolist()
    assert set(survey.sighting_column("seen_by")) == {"1", "2", "both"}


@pytest.mark.parametrize(
    ("rows", "options"),
    [
        (ROWS.sample(frac=1, random_state=1), {}),
        (ROWS.assign(detected=ROWS.detected.map({0: "No", 1: "Yes"})), {}),
        (ROWS.assign(detected=ROWS.detected.astype(bool)), {}),
        (ROWS.assign(detected=ROWS.detected.map({0: "", 1: "x"})), {}),
        (ROWS.assign(**{name: ROWS[name].where(ROWS.detected == 1) for name in ("distance", "size", "wind")}), {}),
        (ROWS[ROWS.detected == 1], {}),
        (ROWS[ROWS.detected == 1].drop(columns="detected"), {"columns": {"observer": "observer"}}),
        (
            ROWS.rename(columns={"observer": "team", "detected": "saw"}),
            {"columns": {"observer": "team", "detected": "saw"}},
        ),
        (ROWS.assign(observer=ROWS.observer.map({1: "upper", 2: "lower"})), {"first_observer": "upper"}),
        (wide(ROWS), {}),
        (wide(ROWS, "Observer 1", "Observer 2", ("N", "Y")), {}),
        (wide(ROWS, "front", "rear", ("", "x")), {"columns": {"detected_1": "front", "detected_2": "rear"}}),
    ],
)
def test_every_layout_reads_like_the_usual_one(rows, options):
    assert_same(read(rows, **options), read(ROWS))


def test_a_column_that_differs_is_kept_for_each_observer():
    rows = paired_rows(animals=60)
    sightings = read(rows).sightings
    assert sightings.first_attributes.to_dict("list") == {"skill": rows.skill[::2].tolist()}
    assert sightings.second_attributes.to_dict("list") == {"skill": rows.skill[1::2].tolist()}
    assert sightings.select(np.arange(3)).second_attributes["skill"].tolist() == rows.skill[1:6:2].tolist()


def test_rows_that_disagree_are_reported_and_an_observer_who_saw_the_group_is_believed():
    survey = read(HEAD + "A,9,1,1,1,10,2\nA,9,1,2,1,14,2\nA,9,2,1,0,99,1\nA,9,2,2,1,30,4\n")
    assert (survey.sightings.distance.tolist(), survey.sightings.size.tolist()) == ([10, 30], [2, 4])
    assert survey.sighting_column("size").tolist() == [2, 4]
    distance, size = (text for text in survey.warnings if "disagree" in text)
    assert "2 object(s) disagree on the distance" in distance
    assert "1 object(s) disagree on the size (pairs.csv, rows 4" in size


def test_an_object_whose_rows_are_on_two_transects_is_reported():
    survey = read(HEAD + "A,9,1,1,1,10,1\nA,9,1,2,1,10,1\nA,9,2,1,1,30,1\nB,5,2,2,1,30,1\n")
    assert any("1 object(s) are on different transects" in text for text in survey.warnings)
    numbered_afresh = read(HEAD + "A,9,1,1,1,10,1\nA,9,1,2,1,10,1\nB,5,1,1,0,30,1\nB,5,1,2,1,30,1\n")
    assert (len(numbered_afresh.sightings), numbered_afresh.warnings) == (2, ())


def test_groups_that_neither_saw_are_left_out_and_empty_transects_kept():
    survey = read(HEAD + "A,9,1,1,1,10,1\nA,9,1,2,0,10,1\nB,5,2,1,0,30,1\nB,5,2,2,0,30,1\nC,4,,,,,\n")
    assert (len(survey.sightings), survey.transects.length.tolist()) == (1, [9, 5, 4])
    assert any("1 group(s) were seen by neither" in text for text in survey.warnings)


def test_the_order_of_named_observers_is_stated():
    survey = read(ROWS.assign(observer=ROWS.observer.map({1: "upper", 2: "lower"})))
    assert survey.observers == ("lower", "upper")
    assert any("'lower' was taken as the first" in text for text in survey.warnings)


def test_columns_that_mark_who_was_on_duty_are_not_two_observers():
    survey = read("transect,effort,distance,observer1,observer2\nA,9,5,1,0\nB,9,7,0,1\nC,9,7,0,0\n")
    assert (survey.observers, len(survey.sightings)) == (None, 3)


def test_a_column_of_who_surveyed_stays_a_covariate():
    names = pd.DataFrame({"observer": ["Ann", "Bo"], "observer1": ["Ann", "Bo"], "observer2": ["Cy", "Di"]})
    survey = read(names.assign(transect="A", effort=9, object=[1, 2], distance=[5, 7], detected=1))
    assert survey.observers is None
    assert survey.sighting_column("observer").tolist() == ["Ann", "Bo"]


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,2,1,10,1\nA,9,1,3,0,10,1\n", {}, "must be two observers"),
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,1,0,10,1\n", {}, "for the same observer"),
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,2,maybe,10,1\n", {}, "'maybe' does not say whether"),
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,2,,10,1\nA,9,2,1,0,10,1\nA,9,2,2,1,10,1\n", {}, "does not say whether this"),
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,2,1,10,1\nA,9,,1,1,10,1\n", {}, "no object label"),
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,,1,10,1\n", {}, "no observer label"),
        (HEAD + "A,9,1,1,1,10,1\nA,9,1,2,1,10,1\n", {"first_observer": "front"}, "no observer 'front'"),
        ("transect,effort,observer,distance\nA,9,1,10\n", {"columns": {"observer": "observer"}}, "are one group"),
        ("transect,effort,front,distance\nA,9,1,10\n", {"columns": {"detected_1": "front"}}, "the other has none"),
        ("transect,effort,object,observer,distance\nA,9,1,1,10\nA,9,1,2,10\n", {}, "set `columns.observer`"),
    ],
)
def test_what_cannot_be_matched_is_refused(text, options, words):
    with pytest.raises(InputError) as refusal:
        read(text, **options)
    assert words in " ".join(f"{one.message} {one.remedy}" for one in refusal.value.problems)
