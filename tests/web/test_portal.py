"""From sign-in to the manual's portal page on another origin, and the maps that our own page draws as tiles."""

import io
import re
import threading
from contextlib import contextmanager
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

from PIL import Image, ImageColor
from playwright.sync_api import expect

from tests.support import rasters
from tests.support.page import drawn_map, field, press
from tests.support.provider import service_with_provider, sign_in
from tests.support.reserve import SURFACE, map_of_each_species, upload_reserve
from tests.support.service import ROOT

TITLE = "Birds <img src=x onerror=alert(1)> & 'co'"


@contextmanager
def site(folder):
    with ThreadingHTTPServer(("127.0.0.1", 0), partial(SimpleHTTPRequestHandler, directory=folder)) as server:
        threading.Thread(target=server.serve_forever, args=[0.05], daemon=True).start()
        yield f"127.0.0.1:{server.server_port}"
        server.shutdown()


def assert_drawn_in_its_legend(within):
    """Most colours of the legend are on the screen, inside the map. Rounded limits can leave a class empty."""
    expect(within.locator(".drawn .leaflet-tile-loaded").first).to_be_attached()
    expect(within.locator(".drawn .leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0)
    styles = within.locator(".legend i").evaluate_all("all => all.map((one) => one.style.getPropertyValue('--colour'))")
    shown = Image.open(io.BytesIO(within.locator(".map").screenshot())).convert("RGB").getcolors(1 << 24)
    assert len({ImageColor.getrgb(one) for one in styles} & {colour for _, colour in shown}) > len(styles) / 2


def test_an_edition_is_published_and_a_portal_finds_it_and_shows_its_map(page, request, tmp_path):
    with (
        site(tmp_path) as portal,
        site(tmp_path) as unlisted,
        service_with_provider(request, "embedded", embed_origins=f"http://{portal}") as service,
    ):
        api = service.client_of("analyst")
        programme = api.create_programme("Reserve", upload_reserve(api), [map_of_each_species()])
        sign_in(page, service, "analyst", f"/programmes/{programme.id}")
        press(page, "Run a new edition")
        expect(page.locator(".lead .badge")).to_have_text("draft")

        sign_in(page, service, "reviewer", page.url.partition("#")[2])
        press(page, "Approve…")
        press(page, "Approve")
        press(page, "Publish…")
        field(page, "Title").fill(TITLE)
        field(page, "Creator").fill("The agency")
        page.get_by_text("The finest cell of single species").click()
        field(page, "kite (m)").fill("2000")
        press(page, "Publish")
        expect(field(page, "Cite it as")).to_have_value(re.compile("^The agency"))

        (example,) = re.findall(r"(?ms)^```html\n(.*?)^```", (ROOT / "docs/publishing.md").read_text())
        (tmp_path / "index.html").write_text(example.replace("http://127.0.0.1:8000", service.url))
        page.other_origins |= {portal, unlisted}
        page.goto(f"http://{portal}/")
        page.get_by_label("Species or place").fill("kite")
        press(page, "Search")
        expect(page.get_by_role("listitem")).to_have_text([f"{TITLE}: kite, Map"])
        page.get_by_role("listitem").get_by_role("button").click()
        frame = page.frame_locator("iframe")
        expect(frame.get_by_role("heading")).to_have_text(f"{TITLE}: kite, Map")
        assert_drawn_in_its_legend(frame)
        frame.locator(".map").click()
        # The reviewer is still signed in, and the frame shows the coarse cells all the same.
        expect(frame.locator(".leaflet-popup")).to_contain_text("Pooled")

        (tmp_path / "framing.html").write_text(page.locator("iframe").evaluate("one => one.outerHTML"))
        with page.context.new_page() as other, other.expect_console_message(lambda one: "frame-ancestors" in one.text):
            other.goto(f"http://{unlisted}/framing.html")

        result = frame.get_by_role("link", name="The estimates and their warnings").get_attribute("href")
        page.context.clear_cookies()
        page.goto(result)
        expect(drawn_map(page)).to_be_visible()
        expect(page.locator("main")).to_contain_text("Outsiders see only the totals")
        assert "Secret" not in page.content()


def test_a_large_grid_and_a_raster_are_tiles_and_a_job_is_published_from_its_page(page, embedded):
    api = embedded.client
    job = api.run("density-surface", SURFACE | {"survey": upload_reserve(api), "grid": {"cell_size": 80}})
    asked = []
    page.on("request", lambda request: asked.append(request.url))
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    drawn_map(page).click(position={"x": 420, "y": 300})
    expect(page.locator(".leaflet-popup")).to_contain_text("Density grid")
    assert_drawn_in_its_legend(page.locator(".explorer"))
    assert all("limit=1&" in url for url in asked if "-grid/items" in url)

    press(page, "Publish…")
    field(page, "Title").fill(TITLE)
    press(page, "Publish")
    snippet = field(page, "Density grid, for another site").input_value()
    title = page.evaluate("text => Document.parseHTMLUnsafe(text).querySelector('iframe').title", snippet)
    assert title == TITLE and f"{embedded.url}/collections/{job.id}-grid/map/view" in snippet
    press(page, "Withdraw")
    expect(page.get_by_role("button", name="Publish…")).to_be_visible()

    page.goto(f"{embedded.url}/#/layers/{api.upload_layer(rasters.geotiff(rasters.numbers()))['id']}")
    expect(page.get_by_role("heading", level=1)).to_contain_text("heights")
    assert_drawn_in_its_legend(page.locator(".explorer"))
