"""Warnings on the page: the gravest first, each leading to its control."""

from playwright.sync_api import expect

from tests.support.page import choose_units, drop, job_id, press

SPECIES = "transect,effort,distance,species\n" + "".join(
    f"L{line},2,{(line + 1) * at**1.5:.1f},{'hare' if at % 2 else 'deer'}\n" for line in range(4) for at in range(1, 9)
)
EMPTY = "L0,2,3.3,Nothing observed\n"


def test_a_warning_leads_to_its_control(page, embedded):
    page.goto(embedded.url)
    drop(page, {"two.csv": (SPECIES + EMPTY).encode()})
    choose_units(page)
    page.locator("[data-code=empty-sightings-counted]").get_by_role("button", name="Skip sightings").click()
    expect(page.locator("[data-path=skip_sightings] .advice")).to_be_in_viewport()
    press(page, "Save the survey")
    expect(page.get_by_role("link", name="Choose an analysis")).to_be_visible()
    expect(page.locator(".ranked li.grave")).to_contain_text("Rows that may be no sighting were counted")
    page.get_by_role("link", name="Choose an analysis").click()
    page.locator("a[href^='#/analyses/abundance']").click()
    press(page, "Run")

    pooled = page.locator("[data-code=species-pooled]")
    expect(pooled).to_contain_text("Serious Several species are counted together.")
    job = embedded.client.job(job_id(page))
    notices = job.summary["notices"]
    assert "general" not in {notice["code"] for notice in notices}
    shown = page.locator(".ranked li").evaluate_all("items => items.map((item) => item.className)")
    assert shown == sorted((notice["severity"] for notice in notices), key=["grave", "caution", "note"].index)
    expect(page.locator(".ranked li:visible")).to_have_count(4)
    report = job.download("report").decode()
    assert report.index("so they count as sightings") < report.index("usually advised")

    pooled.get_by_role("link", name="Filter").click()
    advice = page.locator("[data-path=filter] .advice")
    expect(advice).to_contain_text("For one species")
    expect(advice).to_be_in_viewport()
