"""What a user does on the web page, for the browser tests."""

import base64
import json

import numpy as np
import pandas as pd
from playwright.sync_api import expect

NORTH = "<b>North</b>"
SURVEY = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}}


def field_sheet(distance="Distance"):
    """120 sightings on 12 lines in two strata, as a CSV file with this header over its distances."""
    rng, line = np.random.default_rng(3), np.repeat(np.arange(12), 10)
    columns = {
        "Stratum": np.where(line < 6, NORTH, "South"),
        "Area": np.where(line < 6, 40, 60),
        "Transect": line,
        "Effort": 2 + line % 3,
        distance: np.abs(rng.normal(0, 30, 120)).round(1),
        "x": 100.0 * line,
        "y": rng.uniform(0, 900, 120).round(),
    }
    return pd.DataFrame(columns).to_csv(index=False).encode()


def drop(page, files, on=".drop"):
    """Drop files, given as their contents by name, on the drop zone or on another element."""
    transfer = page.evaluate_handle(
        """files => {
            const transfer = new DataTransfer();
            for (const [name, text] of files)
                transfer.items.add(new File([Uint8Array.from(atob(text), (letter) => letter.charCodeAt(0))], name));
            return transfer;
        }""",
        [[name, base64.b64encode(content).decode()] for name, content in files.items()],
    )
    page.locator(on).dispatch_event("drop", {"dataTransfer": transfer})


def drop_paths(page, *paths):
    """Drop files or folders from the disk in the page's margin, which takes them however far it is scrolled."""
    page.locator(".drop").wait_for()
    session = page.context.new_cdp_session(page)
    data = {"items": [], "files": list(map(str, paths)), "dragOperationsMask": 1}
    for step in ("dragEnter", "dragOver", "drop"):
        session.send("Input.dispatchDragEvent", {"type": step, "x": 9, "y": 300, "data": data})


def fact(page, name):
    return page.locator(f".facts dt:text-is('{name}') + dd")


def shown_inputs(page):
    """The inputs that the form would send."""
    press(page, "Edit as JSON")
    return json.loads(field(page, "Inputs").input_value())


def field(page, path):
    """The control with this path of labels: those of the groups that it lies in, then its own."""
    *groups, label = path.split(" > ")
    for group in groups:
        page = page.get_by_role("group", name=group, exact=True)
    return page.get_by_label(label, exact=True)


def choose_units(page):
    field(page, "Transect type").select_option(label="line")
    for name, unit in SURVEY["units"].items():
        field(page, f"Units > {name.title()}").select_option(label=unit)
    field(page, "Coordinate system").fill("local")
    field(page, "Coordinate system").blur()


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def download(page, name):
    """The file that a button gives."""
    with page.expect_download() as started:
        press(page, name)
    return started.value


def drawn_map(page):
    """The interactive map, once all of its layers are drawn."""
    expect(page.locator(".explorer")).to_have_attribute("aria-busy", "false")
    page.locator(".map").scroll_into_view_if_needed()
    return page.locator(".map")


def job_id(page):
    page.wait_for_url("**/#/jobs/*")
    return page.url.rpartition("/")[2]


def fits_the_screen(page):
    """Whether nothing sticks out sideways, and no field is squeezed."""
    return page.evaluate(
        """document.documentElement.scrollWidth <= document.documentElement.clientWidth &&
        [...document.querySelectorAll(".field")].every((one) => !one.checkVisibility() || one.offsetWidth > 150)"""
    )
