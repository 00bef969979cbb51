"""Files shaped like real studies' that an earlier release misread: each is read rightly, or one fix makes it so."""

import json

import pytest

from tests.support.notices import codes
from tests.support.reference import reference_file
from transecta.limits import Limits
from transecta.notices import merged
from transecta.progress import silent
from transecta.readers import Source
from transecta_workers.local import LocalContext, LocalJob


def run(folder, request="request.json", patch=None):
    def content(name):
        return reference_file(f"../field/{folder}/{name}").read_bytes()

    asked, context = json.loads(content(request)), LocalContext()
    sent = asked["uploads"]["s"]
    files = {field: Source(name, content(name)) for field, name in sent["files"].items()}
    context.add("s", "survey", files, merged(sent["options"], patch or {}))
    found = LocalJob.checked(asked["process"], asked["inputs"] | {"survey": "s"}, context).run(silent, Limits(), 1)[0]
    assert found["reading"] == {"s": list(context.uploads["s"].reading)}
    return found


def grave(found):
    return [one for one in found["notices"] if one["severity"] == "grave" and one["origin"]]


def density(found):
    return found["individuals"]["total"]["density"]["estimate"]


@pytest.mark.parametrize(
    ("folder", "asked", "right"),
    [
        ("rounds-under-sample-id", {"visits-uncounted"}, 4.164),
        ("route-taken-for-point", set(), 2.927),
        ("cue-rate-column-unused", {"rate-unused", "fraction-unused"}, 0.4828),
        ("effort-of-other-platform", {"effort-without-sightings"}, 0.5391),
        ("all-sightings-on-one-side", {"one-side-only"}, 3.059),
        ("one-visit-two-dates", set(), 2.526),
    ],
)
def test_the_fixes_give_the_right_density(folder, asked, right):
    notices = grave(run(folder))
    assert {one["code"] for one in notices} == asked
    patch = {name: value for one in notices for name, value in one["fix"]["patch"].items()}
    for found in (run(folder, patch=patch), run(folder, "right.json"), run(folder, "right.json", patch)):
        assert density(found) == pytest.approx(right, rel=1e-3) and grave(found) == []


def test_a_trend_runs_in_spite_of_a_stray_date():
    found, right = (run("one-visit-two-dates", request) for request in ("request_trend.json", "right_trend.json"))
    assert found["conclusions"] == right["conclusions"] != []


def test_rows_of_empty_transects_are_not_called_sightings():
    assert "empty-sightings-counted" not in codes(run("empty-rows-called-sightings"))


@pytest.mark.parametrize(
    ("folder", "code", "answer"),
    [
        ("camera-days-active-unused", "working-time-unused", None),
        ("grid-cells-block-upload", "grid-unused", None),
        ("images-classified-twice", "classified-twice", {}),
        ("r-times-without-zone", "time-zone-missing", {"time_zone": "Asia/Bangkok"}),
    ],
)
def test_a_notice_names_the_cause_and_its_answer_gives_the_right_density(folder, code, answer):
    found = run(folder)
    asked = next(one for one in found["notices"] if one["code"] == code)
    found = found if answer == {} else run(folder, patch=answer or asked["fix"]["patch"])
    assert density(found) == pytest.approx(density(run(folder, "right.json")))
