"""Uploading a Distance project on the page."""

from playwright.sync_api import expect

from tests.support.databases import distance_database
from tests.support.page import drop


def test_a_project_needs_no_options(page, embedded):
    layers = {
        "Study area": {"ID": [1], "Label": ["Forest"]},
        "Region": {"ID": [1], "ParentID": [1], "Label": ["North"], "Area": [400.0]},
        "Line transect": {"ID": [1, 2], "ParentID": [1, 1], "Label": ["a", "b"], "Line length": [2.0, 1.5]},
        "Observation": {"ID": [1, 2], "ParentID": [1, 1], "Perp distance": [7.5, 12.0]},
    }
    units = {"Area": "Hectare", "Line length": "Kilometer", "Perp distance": "Meter"}
    page.goto(embedded.url)
    drop(page, {"DistData.mdb": distance_database(layers, units).content})
    expect(page.locator(".facts dt:text-is('Effort') + dd")).to_have_text("3.50 km", timeout=60_000)
