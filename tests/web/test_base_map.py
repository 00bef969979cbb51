"""What lies under the page's map. The tile server is the test's own."""

import io
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import shapely
from PIL import Image
from playwright.sync_api import expect
from pydantic import ValidationError

from tests.support.page import drawn_map
from tests.support.service import start_service
from transecta_workers.settings import Settings

PORTS = ("ports.csv", b"longitude,latitude\n-5.35,36.14\n-9.14,38.71\n-5.81,35.78\n")


class Tiles(BaseHTTPRequestHandler):
    def do_GET(self):
        tile = io.BytesIO()
        Image.new("RGB", (256, 256), "#cfe8cf").save(tile, "png")
        self.send_response(200)
        self.send_header("Content-Type", "image/png")
        self.end_headers()
        self.wfile.write(tile.getvalue())


def open_ports(page, service):
    layer = service.client.upload_layer(PORTS, crs="EPSG:4326")["id"]
    page.goto(f"{service.url}/#/layers/{layer}")
    return drawn_map(page)


def test_the_map_has_coasts_borders_degrees_and_north_and_asks_no_other_server(page, embedded):
    shown = open_ports(page, embedded)
    expect(shown.locator(".meridian", has_text="8°W")).to_be_visible()
    expect(shown.locator(".parallel", has_text="37")).not_to_have_count(0)
    expect(shown.get_by_role("img", name="North is up")).to_be_visible()
    expect(shown.locator("path.border")).to_be_visible()
    expect(shown.locator("path.shore")).to_be_visible()
    expect(shown.locator(".credit")).to_contain_text("GSHHG")
    assert shown.locator("img.leaflet-tile").count() == 0


def test_tiles_come_from_the_server_that_the_operator_sets(request, browser):
    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as tiles:
        threading.Thread(target=tiles.serve_forever, daemon=True).start()
        request.addfinalizer(tiles.shutdown)
        url = f"http://127.0.0.1:{tiles.server_port}/{{z}}/{{x}}/{{y}}.png"
        settings = {"tile_url": url, "tile_attribution": "<b>Our</b> tiles", "workers": 0}
        with start_service(request, "embedded", **settings) as service, browser.new_context() as context:
            shown = open_ports(context.new_page(), service)
            expect(shown.locator("img.leaflet-tile-loaded").first).to_be_visible()
            expect(shown.locator(".credit")).to_contain_text("<b>Our</b> tiles")


@pytest.mark.parametrize(
    "url", ["tiles.example.org/{z}/{x}/{y}", "https://{s}.example.org/{z}/{x}/{y}", "https://example.org/{z}/{x}"]
)
def test_a_tile_address_that_cannot_work_is_refused(url):
    with pytest.raises(ValidationError, match="TRANSECTA_TILE_URL"):
        Settings(tile_url=url)


def test_coastlines_run_on_across_the_antimeridian(embedded):
    fiji = embedded.http.get("/base-map/coastlines", params={"bbox": "176,-20,183,-15"}).json()["features"]
    land = [shapely.geometry.shape(one["geometry"]) for one in fiji if one["properties"]["kind"] == "land"]
    assert shapely.contains_xy(land, 178, -17.8).any() and shapely.total_bounds(land)[2] > 181
    for box in ("1,2,3", "5,0,4,1", "nan,0,1,1", "0,-95,1,1"):
        refusal = embedded.http.get("/base-map/coastlines", params={"bbox": box})
        assert refusal.status_code == 400 and refusal.json()["errors"][0]["field"] == "bbox"
