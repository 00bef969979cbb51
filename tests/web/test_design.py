"""From a pilot survey to a design and its simulation, on the page."""

import pytest
from playwright.sync_api import expect

from tests.support.page import drawn_map, job_id, press


def test_a_design_and_its_simulation_foresee_the_same(page, embedded):
    page.goto(f"{embedded.url}/#/analyses/survey-design")
    press(page, "Fill in the example")
    expect(page.locator(".chosen").first).to_contain_text("It holds")
    press(page, "Run")
    opening = page.locator("section.panel").first
    expect(opening).to_contain_text("Expected CV")
    precision = embedded.client.job(job_id(page)).summary["precision"]
    cv, sightings = precision["expected_cv"], precision["expected_detections"]
    expect(opening.locator("strong")).to_have_text([f"{cv:.0%}", f"{sightings:.0f}"])
    expect(drawn_map(page).locator(".meridian").first).to_contain_text("°E")

    page.get_by_role("link", name="Simulate this design").click()
    expect(page.get_by_role("heading", name="Simulation study")).to_be_visible()
    assert page.locator(".rows").first.evaluate("rows => getComputedStyle(rows).counterReset") == "row -1"
    press(page, "Run")
    expect(page.get_by_role("img", name="Estimates against the truth")).to_be_visible()
    job = embedded.client.job(job_id(page))
    (scenario,) = job.summary["scenarios"]
    assert job.table("performance")["scenario"][0] == 0
    assert scenario["mean_detections"] == pytest.approx(sightings, rel=0.06)
    assert next(iter(scenario["estimators"].values()))["cv_percent"] == pytest.approx(100 * cv, rel=0.15)
    assert not any("foresaw" in warning for warning in job.summary["warnings"])


def test_a_sample_of_plots_is_drawn_from_the_form(page, embedded):
    rows = "lon,lat,stratum\n" + "".join(f"-150.{x},63.{y},{'AB'[x % 2]}\n" for x in range(10) for y in range(10))
    layer = embedded.client.upload_layer(("blocks.csv", rows.encode()))["id"]
    page.goto(f"{embedded.url}/#/analyses/survey-design")
    chooser = page.locator('.field[data-path="region.layer"] select')
    chooser.select_option(chooser.locator(f'[data-id="{layer}"]').get_attribute("value"))
    kind = page.get_by_role("group", name="Design", exact=True).locator("select").first
    kind.select_option(kind.locator("option", has_text="plot").get_attribute("value"))
    page.locator('.field[data-path="design.count"] input').fill("30")
    press(page, "Run")
    expect(page.get_by_text("Count 30 of the 100 plots")).to_be_visible()
    expect(page.get_by_role("button", name="Waypoints as GPX")).to_be_visible()
