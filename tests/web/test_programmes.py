"""The forest birds, from a first edition to a published one that can be reproduced."""

import pandas as pd
from playwright.sync_api import expect

from tests.support.page import download, field, press
from tests.support.reference import reference_file
from tests.support.scheme import DETECTION, as_file
from transecta_service.cli.reproducing import reproduce_archive

OPTIONS = {"transect_type": "point", "units": {"distance": "m", "area": "ha"}, "crs": "EPSG:32618"}
OPTIONS |= {"missing_distances": "drop", "columns": {"visit": "date"}, "transect_columns": {"visit": "date"}}


def follow(page, name):
    page.get_by_role("link", name=name, exact=True).click()


def run_edition(page, programme):
    """Each species' cell under "Since edition …"."""
    page.goto(programme)
    press(page, "Run a new edition")
    rows = page.get_by_role("region", name="Results").locator("tbody tr")
    expect(rows.first).to_be_visible()
    return {row.get_by_role("link").inner_text(): row.locator("td").nth(3).inner_text() for row in rows.all()}


def save_version(page, reason, shown):
    field(page, "Reason").fill(reason)
    press(page, "Check the change")
    expect(page.locator("form .changes")).to_contain_text(shown)
    press(page, "Save the new version")
    expect(page.locator(".record")).to_contain_text(reason)


def test_a_year_is_appended_a_sighting_corrected_and_the_edition_published(page, embedded):
    tables = {name: pd.read_csv(reference_file(f"forest_birds/{name}.csv")) for name in ("sightings", "visits")}
    api, until_2022 = embedded.client, [as_file(f"{name}.csv", one[one.year <= 2022]) for name, one in tables.items()]
    survey = api.upload_survey(*until_2022, reference_file("forest_birds/region.csv"), **OPTIONS)["id"]
    job = api.run("trend", {"survey": survey, "time": "year", "detection": DETECTION, "filter": {"species": "OVEN"}})
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    follow(page, "Use in a programme")
    expect(field(page, "Runs")).to_have_value("species")
    field(page, "Fewest sightings").fill("600")
    press(page, "Save the programme")
    page.wait_for_url("**/#/programmes/*")
    programme = page.url
    species = run_edition(page, programme).keys()
    counts = tables["sightings"].query("year <= 2022").species.value_counts()
    assert species == set(counts.index[counts >= 600]) and len(species) >= 3

    page.goto(programme)
    follow(page, "Add or correct data")
    press(page, "Append files…")
    for label, (name, one) in zip(("Sightings or counts", "Transects"), tables.items(), strict=True):
        file, content = as_file(f"{name} 2023.csv", one[one.year == 2023])
        field(page, label).set_input_files({"name": file, "mimeType": "text/csv", "buffer": content})
    new = tables["sightings"].query("year == 2023").reset_index(drop=True)
    save_version(page, "The season of 2023", f"{new.distance.count():,} sightings added")
    survey_page = page.url
    assert not any("unchanged" in since for since in run_edition(page, programme).values())

    page.goto(survey_page)
    press(page, "Correct cells…")
    field(page, "File").select_option(label="sightings 2023.csv")
    field(page, "Row").fill(str(new.query("species == 'OVEN' and distance < 50").index[0] + 2))
    field(page, "Column").fill("distance")
    field(page, "New value").fill("77")
    save_version(page, "<b>Misread</b>", "1 sighting changed")
    changed = {name for name, since in run_edition(page, programme).items() if since != "unchanged"}
    assert changed == {"OVEN"}

    offered = page.get_by_role("region", name="Results").locator("tr", has_text="OVEN").get_by_role("button")
    offered.first.click()
    press(page, "Keep them for later editions")
    expect(page.get_by_role("button", name="Keep them for later editions")).to_have_count(0)
    assert list(api.programme(programme.rpartition("/")[2]).describe()["analyses"][0]["overrides"]) == ["OVEN"]

    press(page, "Approve…")
    press(page, "Approve")
    press(page, "Publish…")
    field(page, "Title").fill("Birds <i>2023</i>")
    press(page, "Publish")
    expect(page.get_by_role("heading", level=1)).to_have_text("Birds <i>2023</i>")
    expect(page.locator(".lead .badge")).to_have_text("published")
    assert reproduce_archive(download(page, "Archive").path())
