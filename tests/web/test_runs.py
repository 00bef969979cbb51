"""Runs that are under way, cancelled or failed, and the work that must not be lost with them."""

import re

import pytest
from playwright.sync_api import expect

from tests.support.page import SURVEY, field, field_sheet, job_id, press


@pytest.fixture
def long_job(embedded):
    inputs = embedded.http.get("/examples/simulation").json()["inputs"] | {"replicates": 100_000}
    job = embedded.client.submit("simulation", inputs)
    yield job
    embedded.http.delete(f"/jobs/{job.id}")


def test_a_cancelled_run_keeps_its_settings_and_the_list_follows_it(page, embedded, long_job):
    listing = page.context.new_page()
    listing.goto(f"{embedded.url}/#/jobs")
    row = listing.locator(f"tr:has(a[href$='{long_job.id}'])")
    expect(row).to_contain_text(re.compile("Running|Waiting"))
    page.goto(f"{embedded.url}/#/jobs/{long_job.id}")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.get_by_role("status")).to_contain_text("%")
    press(page, "Cancel")
    expect(page.get_by_text("This job has no result")).to_be_visible()
    expect(row).to_have_count(0)

    page.get_by_role("link", name="Change the settings").click()
    replicates = field(page, "Replicates").first
    expect(replicates).to_have_value("100000")
    with page.expect_event("dialog") as asked:
        page.once("dialog", lambda dialog: dialog.dismiss())
        press(page, "Fill in the example")
    assert asked.value.type == "confirm"
    expect(replicates).to_have_value("100000")
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Fill in the example")
    expect(replicates).not_to_have_value("100000")


def test_a_late_cancel_keeps_the_result_which_leads_with_its_bootstrap(page, embedded):
    survey = embedded.client.upload_survey(("sheet.csv", field_sheet()), crs="local", **SURVEY)["id"]
    detection = {"candidates": [{"key": "half-normal", "adjustment": "none"}]}
    inputs = {"survey": survey, "detection": detection}
    plain, job = (embedded.client.run("abundance", inputs | more) for more in ({}, {"bootstrap": {"replicates": 49}}))
    address = f"{embedded.url}/jobs/{job.id}"
    stale = embedded.http.get(address).json() | {"status": "running", "progress": 99}
    page.route(address, lambda route: route.fulfill(json=stale))
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    with page.expect_response("**/cancellation"):
        press(page, "Cancel")
    page.unroute(address)
    found = job.summary["bootstrap"]["individuals"]["total"]["abundance"]
    interval = f"{found['lower']:,.0f} to {found['upper']:,.0f}"
    expect(page.locator(".headlines")).to_contain_text(interval)

    page.get_by_role("link", name="sheet").click()
    press(page, "Rename")
    field(page, "Name").fill("Hares <b>2031</b>")
    press(page, "Save")
    expect(page.get_by_role("heading", level=1)).to_have_text("Hares <b>2031</b>")
    page.goto(f"{embedded.url}/#/comparison?jobs={plain.id},{job.id}")
    expect(page.locator(".lead")).to_contain_text("Hares <b>2031</b>")
    expect(page.locator("tbody tr")).to_contain_text(["analytic", f"{interval}bootstrap"])


def test_a_failed_run_opens_its_own_settings(page, embedded):
    few = b"transect,effort,distance\nA,2,50\nB,2,60\n"
    survey = embedded.client.upload_survey(("few.csv", few), **SURVEY)["id"]
    embedded.client.upload_survey(("newer.csv", field_sheet()), crs="local", **SURVEY)
    page.goto(f"{embedded.url}/#/analyses/abundance?survey={survey}")
    field(page, "Detection > Truncation").fill("10")
    press(page, "Run")
    job_id(page)
    expect(page.get_by_role("alert").locator("[data-code=too-few-data]")).to_be_visible()
    page.evaluate("sessionStorage.clear()")
    page.get_by_role("link", name="Change the settings").click()
    expect(field(page, "Detection > Truncation")).to_have_value("10")
    expect(field(page, "Survey").locator("option:checked")).to_contain_text("few")
