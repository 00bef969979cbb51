"""Tiles, their legend, the view that others frame, caching, and features by their properties."""

import io

import numpy as np
import pandas as pd
import pyproj
import pytest
import shapely
from PIL import Image, ImageColor

from tests.publishing.conftest import PORTAL
from tests.support import rasters
from transecta.exports.map_tiles import TiledMap
from transecta.geometry.frames import LOCAL, Frame
from transecta.geometry.grid import Grid
from transecta.tables import Table

HALF_EQUATOR = 20037508.342789244


def pixels(content):
    return np.array(Image.open(io.BytesIO(content)).convert("RGBA"))


def centres(zoom, row, column, crs="OGC:CRS84"):
    """Those of a tile's pixels, by way of PROJ's Web Mercator."""
    down, across = (np.indices((256, 256)) + 0.5) / 256
    x, y = ((column + across) / 2**zoom * 2 - 1) * HALF_EQUATOR, (1 - (row + down) / 2**zoom * 2) * HALF_EQUATOR
    return pyproj.Transformer.from_crs(3857, crs, always_xy=True).transform(x, y)


def colour_of(value, legend):
    found = next(one for one in legend["classes"] if one["upper"] is None or value <= one["upper"])
    return (*ImageColor.getrgb(found["colour"]), 255)


def test_each_pixel_has_the_colour_that_the_legend_gives_its_cell(keyed, job):
    grid, tile = f"/collections/{job.id}-grid", (10, 347, 540)
    assert keyed.http.get(f"{grid}/map/tiles/WebMercatorQuad/10/347/540").status_code == 401
    job.publish()
    (tile_set,) = keyed.http.get(f"{grid}/map/tiles").json()["tilesets"]
    template = next(link["href"] for link in tile_set["links"] if link["rel"] == "item")
    address = template.format(tileMatrix=10, tileRow=347, tileCol=540)
    cells = job.features("grid")["features"]
    tree = shapely.STRtree([shapely.geometry.shape(one["geometry"]) for one in cells])
    at, cell = tree.query(shapely.points(*(along.ravel() for along in centres(*tile))), "within")
    for band in ("density", "cv"):
        legend, wanted = keyed.http.get(f"{grid}/map/legend?band={band}").json(), np.zeros((256 * 256, 4))
        wanted[at] = np.array([colour_of(one["properties"][band], legend) for one in cells])[cell]
        drawn = pixels(keyed.http.get(address, params={"band": band}).content).reshape(-1, 4)
        assert len(at) > 3000 and (drawn != wanted).any(axis=1).sum() <= 5  # A centre may lie on an edge.
    assert [one["label"] for one in keyed.http.get(f"{grid}/map/legend?band=stratum").json()["classes"]] == [
        "Secret0",
        "Secret1",
    ]
    assert not pixels(keyed.http.get(f"{grid}/map/tiles/WebMercatorQuad/1/1/0").content).any()
    for wrong in ("WebMercatorQuad/1/2/0", "WebMercatorQuad/-1/0/0", "WebMercatorQuad/99/0/0", "Plot/0/0/0"):
        assert keyed.http.get(f"{grid}/map/tiles/{wrong}").status_code == 404
    assert keyed.http.get(f"/collections/{job.id}-segments/map/legend", headers=keyed.own).status_code == 404
    job.withdraw()
    assert keyed.http.get(address).status_code == 401


@pytest.mark.parametrize("tile", [(8, 140, 255), (8, 140, 0), (3, 4, 7)])
@pytest.mark.parametrize("jitter", [0, 300])
def test_a_grid_is_drawn_across_the_antimeridian_on_a_lattice_or_off_it(tile, jitter):
    row, column = (along.ravel() for along in np.indices((60, 60)))
    x, y = 670_000 + 5000.0 * column + jitter * (row % 2), 7_950_000 + 5000.0 * row
    table = Table(pd.DataFrame({"stripe": (row // 3 % 5).astype(float)}), Grid(x, y, 5000), Frame("EPSG:32760"))
    drawn = TiledMap.of_grid(table, "stripe")
    east, north = centres(*tile, crs=32760)
    own_row = np.round((north - 7_950_000) / 5000)
    inside = (abs(own_row - 29.5) < 30) & (abs(east - jitter * (own_row % 2) - 817_500) < 150_000)
    colours = np.array([(*ImageColor.getrgb(one), 255) for one in drawn.legend.colours])
    wanted = colours[(own_row // 3 % 5).astype(int)] * inside[..., None]
    assert (pixels(drawn.tile(*tile)) != wanted).any(axis=2).sum() <= 0.002 * inside.sum() + 1 < inside.sum()


def test_a_plot_has_tiles_in_metres():
    table = Table(pd.DataFrame({"density": [1.0, np.nan]}), Grid(np.array([5.0, 15]), np.array([5.0, 5]), 10), LOCAL)
    drawn = pixels(TiledMap.of_grid(table, "density").tile(1, -1, 0))
    assert drawn[-20:, :40, 3].all() and drawn[..., 3].sum() == 255 * 800 and (drawn[-1, 19] != drawn[-1, 20]).any()


def test_a_raster_layer_has_tiles_for_its_own_workspace(keyed):
    layer = keyed.api.upload_layer(rasters.geotiff(rasters.numbers()))["id"]
    tile = f"/layers/{layer}/map/tiles/WebMercatorQuad/10/347/540"
    legend = keyed.http.get(f"/layers/{layer}/map/legend", headers=keyed.own).json()
    drawn, (lon, lat) = pixels(keyed.http.get(tile, headers=keyed.own).content), centres(10, 347, 540)
    west, south, east, north = legend["bbox"]
    assert drawn[..., 3].any() and not drawn[(lon < west) | (lon > east) | (lat < south) | (lat > north)].any()
    assert {tuple(one) for one in drawn[drawn[..., 3] > 0]} <= {
        colour_of(one["upper"] or np.inf, legend) for one in legend["classes"]
    }
    assert [keyed.http.get(tile, headers=one).status_code for one in ({}, keyed.other)] == [401, 404]


def test_only_what_anyone_may_have_is_cached_or_open_to_the_listed_portal(keyed, job):
    grid = f"/collections/{job.id}-grid"
    assert keyed.http.get(f"{grid}/map/view", headers=keyed.own).status_code == 404
    assert keyed.http.get(grid).headers["Cache-Control"] == "private, no-cache"
    job.publish()
    for path in (f"{grid}/items", f"{grid}/map/legend", f"/jobs/{job.id}/results/grid.tif"):
        headers = keyed.http.get(path, headers={"Origin": PORTAL}).headers
        assert headers["Cache-Control"].startswith("public, max-age=45") and "Authorization" in headers["Vary"]
        assert headers["Access-Control-Allow-Origin"] == PORTAL
        assert (
            "Access-Control-Allow-Origin"
            not in keyed.http.get(path, headers={"Origin": "https://else.example"}).headers
        )
        assert keyed.http.get(path, headers=keyed.own).headers["Cache-Control"] == "private, no-cache"
    policy = keyed.http.get(f"{grid}/map/view").headers["Content-Security-Policy"]
    assert policy.endswith(f"frame-ancestors 'self' {PORTAL}") and policy.count("frame-ancestors") == 1


def test_features_are_filtered_by_their_properties(keyed, job):
    cells, items = job.table("grid"), f"/collections/{job.id}-grid/items"
    middle = round(cells.density.median(), 3)

    def ids(**asked):
        return [one["id"] - 1 for one in keyed.http.get(items, params=asked, headers=keyed.own).json()["features"]]

    wanted = cells.index[(cells.density > middle) & (cells.stratum == "Secret1") & ~cells.extrapolated].tolist()
    text = f"density > {middle} and \"stratum\" = 'Secret1'"
    assert wanted and ids(filter=text, extrapolated="false") == wanted
    assert ids(filter=text, extrapolated="false", bbox="9,49,11,51", limit=3, offset=2) == wanted[2:5]
    assert ids(stratum="Secret0") == cells.index[cells.stratum == "Secret0"].tolist() and not ids(
        filter="stratum = 'it''s'"
    )
    for wrong in ("depth=1", "density=many", "filter=density>1 OR cv<1", "filter=density>1 AND ", "filter=depth>1"):
        assert keyed.http.get(f"{items}?{wrong}", headers=keyed.own).status_code == 400, wrong
