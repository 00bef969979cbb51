"""Maps over time, on the page."""

from playwright.sync_api import expect

from tests.support.page import drawn_map
from tests.support.repeated import upload_repeated_survey


def test_a_map_over_time_opens_with_its_conclusion_and_shows_the_change(page, embedded):
    job = embedded.client.run("density-surface", upload_repeated_survey(embedded.client)[1])
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    expect(page.locator("section.panel").first).to_contain_text("From 2030 to 2032 the map's total changed by")
    expect(page.get_by_role("img", name="Chance of decline", exact=True)).to_be_visible()
    drawn_map(page)
    page.get_by_label("Colour by").select_option(label="Chance of decline")
    drawn_map(page)
    expect(page.get_by_role("checkbox", name="Change grid")).to_be_checked()
