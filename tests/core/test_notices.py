"""Warnings, refusals and citations are data: each has a known code, and each kind of fix is applied in a test."""

import ast
import pickle
import re
import tomllib
from functools import cache
from importlib.resources import files
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import TypeAdapter

from transecta.citations import Methods, paragraph, references, works
from transecta.errors import AnalysisError, InputError, LimitError
from transecta.notices import GENERAL, Fix, Notice, gravest_first, kinds, merged
from transecta.readers import SurveyOptions
from transecta.readers.roles import PLOT_REGION_ROLES, SIGHTING_ROLES, TRANSECT_ROLES
from transecta_models.earlier_wording import with_notices, with_references
from transecta_service.schemas import input_schemas
from transecta_workers.processes import all_processes

ROOT = Path(__file__).parents[2]
WARNING, REFUSAL = {"Notice", "warn", "alert"}, {"InputError", "AnalysisError", "Problem", "refuse"}


@cache
def calls():
    """The place, the name and the node of every call in the source."""
    return [
        (f"{path.relative_to(ROOT)}:{node.lineno}", getattr(node.func, "attr", getattr(node.func, "id", "")), node)
        for folder in ("transecta", "workers", "service", "models")
        for path in sorted((ROOT / folder).rglob("*.py"))
        for node in ast.walk(ast.parse(path.read_text()))
        if isinstance(node, ast.Call)
    ]


def texts(node):
    """What an expression can be, as far as it is written out."""
    if isinstance(node, ast.IfExp):
        return texts(node.body) | texts(node.orelse)
    return {node.value} if isinstance(node, ast.Constant) and isinstance(node.value, str) else set()


def given_as(call, name):
    return next((one.value for one in call.keywords if one.arg == name), None)


def codes_of(name, call):
    return texts(call.args[0] if name in WARNING and call.args else given_as(call, "code"))


def test_every_code_in_the_source_is_in_its_catalogue():
    found = [(place, name, code) for place, name, call in calls() for code in codes_of(name, call)]
    assert len(found) > 900
    unknown = [(place, code) for place, _, code in found if code not in kinds()]
    assert unknown == []
    assert [one for one in found if one[1] in WARNING and kinds()[one[2]].catalogue == "refusals"] == []


def test_every_refusal_has_a_code():
    lacking = [
        place
        for place, name, call in calls()
        if name in REFUSAL
        and not any(one.arg in ("code", None) for one in call.keywords)
        and not place.startswith("transecta/errors.py")
    ]
    assert lacking == []


def test_every_released_code_is_still_given():
    frozen = tomllib.loads((files("transecta_models") / "earlier_wording.toml").read_text())
    written = {text for _, _, call in calls() for node in ast.walk(call) for text in texts(node)}
    assert set(frozen["phrases"]) <= set(kinds()) and set(frozen["patterns"]) <= set(works())
    assert {code for code, kind in kinds().items() if kind.catalogue in ("uploads", "analyses")} - written == set()
    source = "".join(path.read_text() for name in ("transecta", "workers") for path in (ROOT / name).rglob("*.py"))
    assert [work for work in works() if f'"{work}"' not in source] == []
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)*", code) for code in kinds())


def test_every_kind_of_fix_is_applied_in_a_test():
    """If this fails, apply the fix with `mended` from tests/support/notices.py."""
    offered = {code for _, name, call in calls() if given_as(call, "fix") for code in codes_of(name, call)}
    sources = (path.read_text() for path in (ROOT / "tests").rglob("test_*.py"))
    applied = {text for source in sources if "mended(" in source for text in re.findall(r'"([a-z-]+)"', source)}
    assert len(offered) > 40 and offered - applied == set()


def paths(schema, definitions, prefix=""):
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    for option in (*schema.get("anyOf", ()), *schema.get("oneOf", ())):
        yield from paths(option, definitions, prefix)
    for name, part in schema.get("properties", {}).items():
        yield prefix + name
        yield from paths(part, definitions, f"{prefix}{name}.")


def test_every_field_exists():
    schema = TypeAdapter(SurveyOptions).json_schema()
    options = set(paths(schema, schema["$defs"]))
    roles = {"columns": SIGHTING_ROLES, "transect_columns": TRANSECT_ROLES, "region_columns": PLOT_REGION_ROLES}
    options |= {f"{option}.{role.name}" for option, some in roles.items() for role in some}
    inputs = {path for one in all_processes().values() for path in paths({"properties": input_schemas(one)}, {})}
    known = {"uploads": options, "analyses": inputs}
    assert [path for kind in kinds().values() for path in kind.fields if path not in known[kind.catalogue]] == []


def test_a_warning_is_a_string_that_keeps_its_facts():
    fix = Fix("Use one", {"detection": {"candidates": [{"key": "uniform"}]}})
    warning = Notice("candidate-failed", "Any words.", subject=["north", "south"], fix=fix)
    whole = pickle.loads(pickle.dumps(warning.about("For wren: ", "wren")))
    assert whole == "For wren: Any words." and (whole.subject, whole.fix) == ("wren / north, south", fix)
    document = whole.document(["survey", "detection"])
    assert (document["severity"], document["field"]) == ("note", "inputs.detection.candidates")
    assert Notice.of(document).document(["survey", "detection"]) == document | {"context": ""}
    assert warning.document(["design", "pilot"])["field"] == "inputs.pilot"
    assert Notice.of("A program's own sentence.").code == GENERAL


def test_the_field_and_the_fix_of_a_part_move_with_its_inputs():
    places = {"survey": "pilot.survey", "detection": "pilot.detection"}
    fix, foreign = Fix("Bin", {"detection": {"cutpoints": None}}), Fix("Resample", {"bootstrap": {}})
    warning = Notice("distances-heaped", "Words.", fix=fix).moved("Pilot: ", places)
    assert (warning.field, warning.fix.patch) == ("pilot.detection.cutpoints", {"pilot": fix.patch})
    other = Notice("distances-clustered", "Words.", fix=foreign).moved("Pilot: ", places)
    assert (other.field, other.fix) == ("pilot.survey", None)
    (problem,) = InputError("Words.", field="detection.truncation", fix=fix).moved("", places).problems
    assert (problem.field, problem.fix) == ("pilot.detection.truncation", warning.fix)


def test_a_refusal_keeps_its_facts_when_it_is_passed_on():
    fix = Fix("Use metres", {"units": {"distance": "m"}})
    error = InputError("Any words.", "Any remedy.", file="a.csv", code="unit-missing", fix=fix)
    passed = pickle.loads(pickle.dumps(error.about("In 2020: ", field="time")))
    document = passed.problems[0].document()
    assert isinstance(passed, InputError) and document["text"] == "In 2020: Any words. Any remedy."
    assert [document[name] for name in ("code", "field", "subject")] == ["unit-missing", "time", "a.csv"]
    assert document["fix"]["patch"] == fix.patch
    assert [kind("Words.").code for kind in (InputError, LimitError, AnalysisError)] == [
        "invalid-input",
        "past-limit",
        "analysis-failed",
    ]


@pytest.mark.parametrize(
    ("document", "patch", "result"),
    [  # From the appendix of RFC 7396.
        ({"a": "b", "b": "c"}, {"a": None}, {"b": "c"}),
        ({"a": ["b"]}, {"a": "c"}, {"a": "c"}),
        ({"a": {"b": "c"}}, {"a": {"b": "d", "c": None}}, {"a": {"b": "d"}}),
        ({"a": [{"b": "c"}]}, {"a": [1]}, {"a": [1]}),
        ({"e": None}, {"a": 1}, {"e": None, "a": 1}),
        ([1, 2], {"a": "b", "c": None}, {"a": "b"}),
        ({}, {"a": {"bb": {"ccc": None}}}, {"a": {"bb": {}}}),
    ],
)
def test_merge_patches_follow_the_standard(document, patch, result):
    assert merged(document, patch) == result


JSON = st.recursive(st.none() | st.integers(0, 3), lambda inner: st.dictionaries(st.sampled_from("abc"), inner))


@settings(max_examples=50, derandomize=True, deadline=None)
@given(JSON, JSON)
def test_a_fix_applied_twice_is_applied_once(document, patch):
    assert merged(merged(document, patch), patch) == merged(document, patch)


def test_what_an_earlier_release_stored_gets_its_codes_and_its_literature():
    stored = {
        "warnings": [
            "Words of long ago.",
            "The detection function rests on 12 sightings, fewer than the 60 to 80 usually advised.",
            "Point counts: The candidate 'uniform' was left out. The optimiser did not converge from any start.",
        ],
        "methods": "The variance was that of Fewster et al. (2009), in the stratum 'zigzag'.",
        "units": {},
        "provenance": {"process": "abundance", "inputs": {"survey": "s", "detection": {}}},
    }
    found = with_references(with_notices(stored))
    assert [(one["code"], one["field"], one["fix"]) for one in found["notices"]] == [
        ("general", None, None),
        ("few-sightings", "inputs.survey", None),
        ("candidate-failed", "inputs.point_detection.candidates", None),
    ]
    assert found["references"] == [works()["fewster-2009"]]


def test_a_paragraph_cites_what_its_parts_cite_whatever_their_words():
    methods = paragraph(Methods("Any words.", "wood-2011"), "Fewster is only a name here.", cites=["efron-1993"])
    assert references(methods) == [works()["efron-1993"], works()["wood-2011"]]


def test_the_gravest_come_first():
    order = ["candidate-failed", "few-sightings", GENERAL, "species-pooled"]
    ranked = gravest_first(Notice(code, "Words.").document() for code in order)
    assert [one["code"] for one in ranked] == ["species-pooled", "few-sightings", GENERAL, "candidate-failed"]
