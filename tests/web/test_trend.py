"""From a trend to the power of a programme, on the page."""

from playwright.sync_api import expect

from tests.support.page import field, press


def test_a_trend_opens_with_its_conclusion_and_is_the_pilot_of_a_programme(page, embedded):
    page.goto(f"{embedded.url}/#/analyses/trend")
    press(page, "Fill in the example")
    expect(field(page, "Time").first).to_have_value("year")
    press(page, "Run")
    expect(page.locator("section.panel").first).to_contain_text("The population is declining")
    expect(page.get_by_role("img", name="Density over time")).to_be_visible()
    page.goto(f"{embedded.url}/#/analyses/power")
    field(page, "Trend").select_option(
        label=field(page, "Trend").locator("option", has_text="trend ·").first.inner_text()
    )
    press(page, "Run")
    expect(page.locator("section.panel").first).to_contain_text("With the pilot's 28 transects")
    expect(page.get_by_role("img", name="Power", exact=True)).to_be_visible()
