"""Maps over time, on the page."""

import pandas as pd
import shapely
from playwright.sync_api import expect

from benchmarks.changing import LAND
from tests.support.page import drawn_map, field
from tests.support.repeated import CORNER, CRS, upload_repeated_survey


def test_a_map_of_change_is_marked_is_read_by_a_click_and_outlasts_its_survey(page, embedded):
    inputs, middle = upload_repeated_survey(embedded.client)[1], CORNER + LAND.side / 2
    farm = pd.DataFrame({"wkt": [shapely.box(*middle - 1500, *middle + 1500).wkt]}).to_csv(index=False).encode()
    zones = {"layer": embedded.client.upload_layer(("farm.csv", farm), crs=CRS)["id"], "rings": [2000]}
    job = embedded.client.run("density-surface", inputs | {"zones": zones})
    embedded.http.delete(f"/surveys/{inputs['survey']}").raise_for_status()
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    expect(page.locator("section.panel").first).to_contain_text("From 2030 to 2032 the map's total changed by")
    expect(page.locator("section.panel > h2").nth(2)).to_have_text("Change")
    expect(page.get_by_role("img", name="Chance of decline", exact=True)).to_be_visible()
    drawn_map(page)
    for layer in ("Sightings", "Region", "Footprint"):
        expect(page.get_by_role("checkbox", name=layer)).to_be_checked()

    field(page, "Colour by").select_option(label="Chance of decline")
    view, cells = drawn_map(page), job.table("change_grid")
    changed = cells["direction"].isin(["declining", "increasing"]).sum()
    expect(page.locator(".map-side")).to_contain_text(f"significant change: {changed} cell")
    view.click()
    popup = page.locator(".leaflet-popup")
    expect(popup.locator("strong")).to_have_text("Change grid")
    expect(popup.locator("dt:visible").first).to_have_text("Chance of decline")
    expect(popup.get_by_text("Zones: footprint")).to_be_visible()

    downloads = page.locator(".downloads li").filter(has_text="Change grid")
    downloads.get_by_text("One column alone").click()
    downloads.get_by_label("Column", exact=True).select_option("ratio")
    with page.expect_download() as started:
        downloads.get_by_role("button", name="One column of Change grid as GeoTIFF").click()
    assert started.value.suggested_filename.endswith("-change_grid-ratio.tif")
    assert started.value.path().read_bytes() == job.download("change_grid", "tif", band="ratio")
