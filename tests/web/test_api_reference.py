"""Swagger UI at /docs. The `page` fixture also fails on a breach of the security policy."""

import json

from playwright.sync_api import expect

from tests.support.page import SURVEY, field_sheet, press


def test_the_reference_shows_every_operation_and_can_send_one(page, embedded):
    paths = embedded.http.get("/openapi.json").json()["paths"]
    page.add_init_script("sessionStorage.setItem('transecta-key:/', 'from-the-page')")
    policy = page.goto(f"{embedded.url}/docs").headers["content-security-policy"]
    assert "default-src 'none'" in policy and "unsafe" not in policy
    expect(page.locator(".opblock")).to_have_count(sum(map(len, paths.values())))

    def try_out(name):
        operation = page.locator(f"#operations-{name}")
        operation.locator(".opblock-summary-control").click()
        press(operation, "Try it out")
        return operation

    def reply(operation):
        press(operation, "Execute")
        return operation.locator(".live-responses-table")

    upload = try_out("Surveys-upload_survey")
    sheet = {"name": "sheet.csv", "mimeType": "text/csv", "buffer": field_sheet()}
    upload.locator("[data-property-name=observations] input[type=file]").set_input_files(sheet)
    options = upload.locator("[data-property-name=options] textarea")
    assert json.loads(options.input_value()) == SURVEY
    options.fill(json.dumps(SURVEY | {"crs": "local"}))
    expect(reply(upload)).to_contain_text('"n_sightings": 120')

    with page.expect_request("**/execution") as sent:
        expect(reply(try_out("Processes-execute_abundance"))).to_contain_text("reference-unknown")
    assert sent.value.headers["authorization"] == "Bearer from-the-page"
    expect(page.locator(".errors-wrapper")).to_have_count(0)
