"""From a trend to the power of a programme, on the page."""

from playwright.sync_api import expect

from tests.support.page import field, job_id, press


def test_a_trend_opens_with_its_conclusion_and_is_the_pilot_of_a_programme(page, embedded):
    page.goto(f"{embedded.url}/#/analyses/trend")
    press(page, "Fill in the example")
    expect(field(page, "Time").first).to_have_value("year")
    press(page, "Run")
    expect(page.locator("section.panel").first).to_contain_text("The population is declining")
    expect(page.get_by_role("img", name="Density over time")).to_be_visible()
    trend = job_id(page)
    page.get_by_role("link", name="Plan monitoring from this trend").click()
    press(page, "Run")
    expect(page.locator("section.panel").first).to_contain_text("With the pilot's 28 transects")
    expect(page.get_by_role("img", name="Power", exact=True)).to_be_visible()
    power = job_id(page)
    expect(page.get_by_role("link", name="the trend")).to_have_attribute("href", f"#/jobs/{trend}")
    page.locator(".lead a[href^='#/surveys/']").click()
    page.get_by_role("link", name="Its results").click()
    expect(page.locator(".runs section")).to_have_count(1)
    expect(page.locator(f".runs a[href$='{power}']")).to_be_visible()
