"""Camera surveys and marked signs, from dropped files to the result."""

import re

from playwright.sync_api import expect

from tests.support.cameras import PACKAGE, simulated_tables
from tests.support.page import choose_units, drop, fact, field, job_id, press
from tests.web.test_visits import open_abundance


def describe_cameras(page):
    field(page, "Units > Distance").select_option(label="m")
    field(page, "Units > Area").select_option(label="km2")
    field(page, "Snapshot interval").fill("2")
    field(page, "Field of view").fill("40")
    field(page, "Field of view").blur()


def test_three_dropped_tables_give_a_density_by_the_bootstrap(page, embedded):
    sightings, deployments = simulated_tables(1, cameras=12, blind=2)
    times = sightings.timestamp.iloc[::6]
    triggers = "hour,minute\n" + "".join(f"{one.hour},{one.minute}\n" for one in times)
    files = {
        "times.csv": triggers,
        "set.csv": deployments.to_csv(index=False),
        "seen.csv": sightings.to_csv(index=False),
    }
    page.goto(embedded.url)
    drop(page, {name: text.encode() for name, text in files.items()})
    describe_cameras(page)
    expect(fact(page, "Effort")).to_contain_text("15,552,000 snapshots")
    expect(fact(page, "Activity")).to_contain_text(f"from {len(times)} triggers")
    open_abundance(page)
    expect(field(page, "Detection > Truncation")).to_have_attribute("placeholder", re.compile("."))
    handles = [page.get_by_role("slider", name=f"{end} distance kept") for end in ("Nearest", "Farthest")]
    left, right = (float(one.get_attribute("aria-valuenow")) for one in handles)
    press(page, "Run")
    used = embedded.client.job(job_id(page)).wait().summary["detection"]
    assert (used["left_truncation"], used["truncation"]) == (left, right) and left > 0
    expect(page.locator(".headlines")).to_contain_text("Density (bootstrap)", timeout=120_000)
    expect(page.get_by_role("heading", name="Multipliers", exact=True)).to_be_visible()
    page.go_back()
    expect(handles[0]).to_have_attribute("aria-valuenow", f"{left:g}")
    field(page, "Detection > Truncation").press_sequentially("11")
    expect(field(page, "Detection > Left truncation")).to_have_value(f"{left:g}")
    field(page, "Detection > Left truncation").fill("0")
    expect(handles[0]).to_have_attribute("aria-valuenow", "0")


def test_the_files_of_a_package_are_one_survey(page, embedded):
    page.goto(embedded.url)
    drop(page, {name: text.encode() for name, text in PACKAGE.items()})
    describe_cameras(page)
    expect(fact(page, "Sightings")).to_have_text("3")
    expect(fact(page, "Points")).to_have_text("2")


def test_marked_signs_are_recognised(page, embedded):
    page.goto(embedded.url)
    signs = b"DAYS,STATE\n10,1\n20,0\n30,1\n40,0"
    drop(page, {"dung.csv": b"transect,effort,distance\nA,1,1\nB,2,3", "marked.csv": signs})
    choose_units(page)
    expect(fact(page, "Signs last")).to_contain_text("days")
