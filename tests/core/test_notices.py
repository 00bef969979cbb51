"""Every warning has a code, and every code has a warning and a field that exists."""

import ast
import re

import pytest
from pydantic import TypeAdapter
from tests.support.warning_sites import ROOT, SOURCES, text_of, warning_sites

from transecta.notices import gravest_first, kind_of, kinds, notice, with_notices
from transecta.readers import SurveyOptions
from transecta.readers.roles import REGION_ROLES, SIGHTING_ROLES, TRANSECT_ROLES
from transecta_service.schemas import input_schemas
from transecta_workers.processes import all_processes

FEW = "The detection function rests on 12 sightings, fewer than the 60 to 80 usually advised."
POOLED = "The sightings differ in 'species': 'a', 'b'. The estimates are of them all together."
FAILED = "The candidate 'uniform' was left out. The optimiser did not converge from any start."


def test_every_warning_in_the_source_has_a_code():
    """If this fails, add a phrase of the warning to a catalogue in transecta/notices."""
    sites = [(path, line, text) for path in SOURCES for line, text in warning_sites(path.read_text())]
    assert len(sites) > 350
    lacking = [
        f"{path.relative_to(ROOT)}:{line}: {text}"
        for path, line, text in sites
        if not (kind := kind_of(text)) or kind.of_upload != path.is_relative_to(ROOT / "transecta" / "readers")
    ]
    assert lacking == []


@pytest.mark.parametrize(
    "statement",
    [
        "yield f'There are {n} new things.'",
        "findings.warn('There are new things.')",
        "text = 'There are new things.'; findings.alert(text)",
        "notes.append('There are new things.')",
        "warnings += ('There are new things.',)",
        "return Result(warnings=[*old, 'There are new things.'])",
    ],
)
def test_a_new_warning_would_be_found(statement):
    assert {kind_of(text) for _, text in warning_sites(f"def check(): {statement}")} == {None}


def test_every_phrase_is_in_the_source_and_gives_its_own_code():
    source = "".join(text_of(ast.parse(path.read_text())) for path in SOURCES)
    phrases = [(phrase, kind) for kind in kinds() for phrase in kind.phrases]
    assert [phrase for phrase, kind in phrases if phrase not in source or kind_of(phrase) is not kind] == []
    assert len({kind.code for kind in kinds()}) == len(kinds())
    assert all(re.fullmatch(r"[a-z]+(-[a-z]+)*", kind.code) for kind in kinds())
    assert {kind.severity for kind in kinds()} == {"grave", "caution", "note"}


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
    roles = {"columns": SIGHTING_ROLES, "transect_columns": TRANSECT_ROLES, "region_columns": REGION_ROLES}
    options |= {f"{option}.{role.name}" for option, some in roles.items() for role in some}
    inputs = {path for one in all_processes().values() for path in paths({"properties": input_schemas(one)}, {})}
    unknown = [path for kind in kinds() for path in kind.fields if path not in (options if kind.of_upload else inputs)]
    assert not unknown, unknown


def test_the_field_is_one_that_the_process_has():
    assert notice(FAILED, ["survey", "detection"]).field == "inputs.detection.candidates"
    assert notice(f"Point counts: {FAILED}", ["detection"]).field == "inputs.point_detection.candidates"
    assert notice(f"In the pilot survey: {FAILED}", ["design", "pilot"]).field == "inputs.pilot"


def test_a_stored_warning_in_other_words_has_the_general_code():
    found = with_notices({"warnings": ["Words of long ago.", FEW], "provenance": {"inputs": {"survey": "s"}}})
    assert [(one["code"], one["field"]) for one in found["notices"]] == [
        ("general", None),
        ("few-sightings", "inputs.survey"),
    ]


def test_the_gravest_come_first():
    assert gravest_first([FAILED, FEW, "Words of long ago.", POOLED]) == [POOLED, FEW, "Words of long ago.", FAILED]
