"""A job carries the warnings of the jobs that it builds on, once each and with their origin."""

from transecta.notices import Fix, Notice
from transecta_models.earlier_wording import with_notices
from transecta_workers import outcome
from transecta_workers.contract import JobId, Model, Result, Summary, SurveyId

FEW = Notice("few-sightings", "There are few sightings.")
POOLED = Notice(
    "species-pooled", "The sightings differ in 'species': 'a', 'b'. The estimates are of them all together."
)
OLD = "Words of long ago."


class Inputs(Model):
    jobs: list[JobId]
    survey: SurveyId | None = None


def finished(process, own, earlier=None, of_upload=()):
    inputs = Inputs(jobs=[*(earlier or ())] * 2, survey="s")
    result = Result(Summary(warnings=own, units={}, methods=""))
    uploads = {"s": {"files": [], "options": {}, "notices": [Notice.of(one).document() for one in of_upload]}}
    return outcome.summary(process, inputs, result, uploads, earlier or {})


def test_a_warning_keeps_its_code_and_points_to_the_input_that_names_its_job():
    stored = finished("trend", [POOLED, OLD])
    del stored["notices"]  # As release 1.0.0 stored it.
    found = finished("power", [FEW], {"a": finished("trend", []), "b": with_notices(stored)})
    assert found["warnings"] == [FEW, *(f"From the earlier trend job b: {text}" for text in (POOLED, OLD))]
    assert [one["text"] for one in found["notices"]] == found["warnings"]
    assert [(one["code"], one["severity"], one["field"]) for one in found["notices"][1:]] == [
        ("species-pooled", "grave", "inputs.jobs.1"),
        ("general", "caution", "inputs.jobs.1"),
    ]


def test_no_warning_is_given_twice():
    earlier = {id: finished("survey-design", [FEW, POOLED, OLD]) for id in "abc"}
    found = finished("simulation", [FEW.about("Scenario 1: ")] * 2, earlier, of_upload=[OLD])
    assert found["warnings"] == [
        f"Scenario 1: {FEW}",
        OLD,
        f"From the earlier survey-design job a and 2 more: {POOLED}",
    ]


def test_along_a_chain_of_jobs_a_warning_names_the_one_in_which_it_arose():
    first = finished("survey-design", [FEW])
    second = finished("simulation", [], {"a": first})
    for earlier in ({"b": second}, {"b": second, "a": first}):
        assert finished("simulation", [], earlier)["warnings"] == [f"From the earlier survey-design job a: {FEW}"]


def test_a_fix_stays_only_where_it_can_be_applied():
    patches = {"a": {"survey": "t"}, "b": {"survey": "s"}, "c": {"no_such_input": 1}}
    own = [Notice("few-sightings", text, fix=Fix("Mend it", patch)) for text, patch in patches.items()]
    first = finished("trend", own, of_upload=[Notice("no-effort", "d", fix=Fix("Mend it", {"crs": "local"}))])
    assert [bool(one["fix"]) for one in first["notices"]] == [True, False, False, True]
    assert first["notices"][-1]["origin"] == {"kind": "survey", "id": "s", "process": None}
    assert [one["fix"] for one in finished("power", [], {"a": first})["notices"]] == [None] * 4
