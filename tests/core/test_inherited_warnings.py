"""A job carries the warnings of the jobs that it builds on, once each and with their origin."""

from transecta_workers import outcome
from transecta_workers.contract import JobId, Model, Result, Summary, SurveyId

FEW = "The detection function rests on 12 sightings, fewer than the 60 to 80 usually advised."
POOLED = "The sightings differ in 'species': 'a', 'b'. The estimates are of them all together."
OLD = "Words of long ago."


class Inputs(Model):
    jobs: list[JobId]
    survey: SurveyId | None = None


def finished(process, own, earlier=None, of_upload=()):
    inputs = Inputs(jobs=[*(earlier or ())] * 2, survey="s")
    result = Result(Summary(warnings=own, units={}, methods=""))
    uploads = {"s": {"files": [], "options": {}, "warnings": of_upload}}
    return outcome.summary(process, inputs, result, uploads, earlier or {})


def test_a_warning_keeps_its_code_and_points_to_the_input_that_names_its_job():
    stored = finished("trend", [POOLED, OLD])
    del stored["notices"]  # As release 1.0.0 stored it.
    found = finished("power", [FEW], {"a": finished("trend", []), "b": stored})
    assert found["warnings"] == [FEW, *(f"From the earlier trend job b: {text}" for text in (POOLED, OLD))]
    assert [one["text"] for one in found["notices"]] == found["warnings"]
    assert [(one["code"], one["severity"], one["field"]) for one in found["notices"][1:]] == [
        ("species-pooled", "grave", "inputs.jobs.1"),
        ("general", "caution", "inputs.jobs.1"),
    ]


def test_no_warning_is_given_twice():
    earlier = {id: finished("survey-design", [FEW, POOLED, OLD]) for id in "abc"}
    found = finished("simulation", [f"Scenario 1: {FEW}"] * 2, earlier, of_upload=[OLD])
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
