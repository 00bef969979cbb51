"""The forms that are made from schemas, and the API's reference page."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.figures import ROUNDED_COLUMNS, ROUNDED_ESTIMATES
from tests.support.page import drawn_map, field, job_id, press, shown_inputs
from transecta.examples import example_request
from transecta_workers.processes import all_processes

SCHEMA = {
    "type": "object",
    "properties": {
        "size": {"type": "integer", "minimum": 1},
        "limit": {"anyOf": [{"type": "number"}, {"type": "null"}], "default": 5},
        "edges": {"type": "array", "items": {"type": "number"}},
        "code": {"anyOf": [{"type": "number"}, {"type": "string"}]},
        "extra": {"anyOf": [{"type": "object", "properties": {"n": {"type": "integer"}}}, {"type": "null"}]},
        "shapes": {
            "type": "array",
            "items": {
                "oneOf": [
                    {"type": "object", "properties": {"type": {"const": "circle"}, "radius": {"type": "number"}}},
                    {"type": "object", "properties": {"type": {"const": "square"}, "side": {"type": "number"}}},
                ]
            },
        },
    },
}


@pytest.fixture
def read_form(page, embedded):
    """Shows a form for `SCHEMA`, and gives a function that reads its value and its mistakes."""
    page.goto(embedded.url)
    expect(page.get_by_role("heading", level=1)).to_be_visible()
    page.evaluate(
        """async (schema) => {
            const { objectBody } = await import("./static/form/fields.js");
            const common = Object.keys(schema.properties);
            window.form = objectBody(schema, {}, { required: true, context: {}, common });
            document.querySelector("main").replaceChildren(form.element);
        }""",
        SCHEMA,
    )
    return lambda: page.evaluate("() => { const found = []; return [JSON.stringify(form.read('', found)), found]; }")


def test_a_form_sends_what_was_typed_and_nothing_else(page, read_form):
    assert read_form() == ["{}", []]
    for name, text in {"Size": "3", "Limit": "", "Edges": "0, 2.5 1e2", "Code": "007"}.items():
        field(page, name).fill(text)
    page.get_by_role("checkbox", name="Extra").check()
    for _ in range(2):
        press(page, "Add shape")
    page.get_by_role("combobox", name="Shape").last.select_option(label="square")
    field(page, "Side").fill("4")
    page.get_by_role("button", name="Remove this shape").first.click()
    shapes = [{"type": "square", "side": 4}]
    expected = {"size": 3, "limit": None, "edges": [0, 2.5, 100], "code": "007", "extra": {}, "shapes": shapes}
    assert json.loads(read_form()[0]) == expected


def test_a_number_that_could_be_misread_is_refused(page, read_form):
    cases = [
        ("Limit", "1,5"),
        ("Limit", "0x10"),
        ("Size", "2.5"),
        ("Size", "0"),
        ("Edges", "0 1,500"),
        ("Edges", "1 000"),
    ]
    for name, text in cases:
        field(page, name).fill(text)
        assert [mistake["field"] for mistake in read_form()[1]] == [name.lower()], text
        field(page, name).fill("")


def test_every_form_holds_its_example_and_all_of_its_defaults(page, embedded):
    """Inputs put into a form and read back mean the same to the service, sparse or with every default filled in."""
    page.goto(embedded.url)
    for id, process in all_processes().items():
        sparse = example_request(id)["inputs"]
        meant = process.inputs.model_validate_json(json.dumps(sparse)).model_dump(mode="json")
        for name, inputs in (("sparse", sparse), ("full", meant)):
            page.goto(f"{embedded.url}/#/analyses/{id}?visit={name}")
            press(page, "Edit as JSON")
            field(page, "Inputs").fill(json.dumps(inputs))
            press(page, "Back to the form")
            read = process.inputs.model_validate_json(json.dumps(shown_inputs(page))).model_dump(mode="json")
            assert _unseeded(read) == _unseeded(meant) if name == "sparse" else read == meant, id


def _unseeded(value):
    return {k: _unseeded(v) for k, v in value.items() if k != "seed"} if isinstance(value, dict) else value


def test_a_refusal_is_shown_at_its_field_and_a_variogram_leads_on_to_its_kriging(page, embedded):
    page.goto(f"{embedded.url}/#/analyses/variogram")
    press(page, "Fill in the example")
    expect(field(page, "Value").first).not_to_be_empty()
    field(page, "Trend").fill("x +* y")
    press(page, "Run")
    expect(page.get_by_role("alert")).to_contain_text("Trend")
    expect(field(page, "Trend")).to_be_focused()
    expect(field(page, "Trend")).to_have_attribute("aria-invalid", "true")

    field(page, "Trend").fill("")
    field(page, "Transform").select_option(label="log")
    press(page, "Run")
    fitted = embedded.client.job(job_id(page)).wait().summary["variogram"]
    page.get_by_role("link", name="Krige with this variogram").click()
    expect(field(page, "Grid > Outline")).to_be_checked()
    press(page, "Run")
    kriged = embedded.client.job(job_id(page)).wait().summary
    assert kriged["variogram"]["scale"] == pytest.approx(fitted["scale"])
    expect(page.get_by_role("region", name=re.compile("validation", re.IGNORECASE))).to_contain_text("RMSE")
    drawn_map(page).click()
    expect(page.locator(".leaflet-popup")).to_contain_text(kriged["units"]["cross_validation"])


def test_the_page_rounds_as_the_report_does(page, embedded):
    page.goto(embedded.url)
    estimates, columns = page.evaluate(
        """async ([estimates, columns]) => {
            const { estimateCells, numberCells } = await import("./static/format.js");
            const cells = ([estimate, se, cv, lower, upper]) => estimateCells({ estimate, se, cv, lower, upper });
            return [estimates.map((row) => Object.values(cells(row))), columns.map(numberCells)];
        }""",
        [[list(row) for row, _ in ROUNDED_ESTIMATES], [column for column, _ in ROUNDED_COLUMNS]],
    )
    assert estimates == [list(shown) for _, shown in ROUNDED_ESTIMATES]
    assert columns == [shown for _, shown in ROUNDED_COLUMNS]


def test_a_form_starts_with_what_its_process_suggests_and_offers_columns_where_they_are_wanted(page, embedded):
    page.goto(f"{embedded.url}/#/analyses/density-surface")
    expect(field(page, "Time").first).to_have_attribute("list", re.compile("."))
    expect(page.locator("[data-path=stratification] code", has_text="replicates")).to_have_count(1)
    assert field(page, "Formula").first.get_attribute("list") is None
    suggested = all_processes()["density-surface"].suggested
    assert suggested and shown_inputs(page).items() >= suggested.items()
