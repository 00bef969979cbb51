"""The page from end to end, as people use it."""

import base64
import io
import json
import re

import numpy as np
import pyogrio.raw
import pytest
import shapely
from matplotlib import colormaps
from matplotlib.colors import to_rgb
from matplotlib.image import imread
from playwright.sync_api import expect

from tests.support.figures import svg_texts
from tests.support.page import (
    NORTH,
    SURVEY,
    choose_units,
    download,
    drawn_map,
    drop,
    field,
    field_sheet,
    fits_the_screen,
    job_id,
    press,
)
from tests.support.service import start_service


@pytest.fixture(scope="module")
def survey(embedded):
    return embedded.client.upload_survey(("sheet.csv", field_sheet()), crs="local", name=NORTH, **SURVEY)["id"]


def test_from_a_dropped_csv_to_a_downloaded_report(page, embedded, tmp_path):
    page.goto(embedded.url)
    drop(page, {"sheet.csv": field_sheet(distance="How far")})
    expect(field(page, "Role of the column Effort")).to_have_value("effort")
    choose_units(page)
    expect(page.get_by_role("alert")).to_contain_text("distance")
    field(page, "Role of the column How far").select_option("distance")
    expect(page.get_by_role("img", name="Histogram of distances")).to_be_visible()
    assert sum(int(count or 0) for count in page.locator(".bars span").all_inner_texts()) == 120

    press(page, "Save the survey")
    drawn_map(page)
    page.get_by_role("link", name="Choose an analysis").click()
    page.locator("a[href^='#/analyses/abundance']").click()
    expect(page.get_by_text("120 sightings on 12 transects. Distances are in m")).to_be_visible()
    field(page, "Detection > Truncation").fill("70")
    press(page, "Run")

    job = embedded.client.job(job_id(page)).wait()
    assert job.summary["provenance"]["inputs"]["detection"]["truncation"] == 70
    total = f"{job.summary['individuals']['total']['abundance']['estimate']:,.0f}"
    expect(page.get_by_role("cell", name=total, exact=True).first).to_be_visible()
    shown = page.get_by_role("region", name="Estimates").locator("th, td").all_text_contents()
    by_stratum = page.get_by_role("region", name="By stratum").locator("th, td")
    expect(by_stratum.first).to_be_visible()
    strata = by_stratum.all_text_contents()
    for button, ending in {"Report for Word": "report.docx", "Tables for Excel": "tables.xlsx"}.items():
        assert download(page, button).suggested_filename.endswith(f"-abundance-{job_id(page)[:6]}-{ending}")
    download(page, "Download the report").save_as(tmp_path / "report.html")
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("table").first.locator("th, td").all_text_contents() == shown
    assert page.locator("table").nth(1).locator("th, td").all_text_contents() == strata
    assert page.evaluate("document.images.length > 1 && [...document.images].every((image) => image.naturalWidth)")


def test_a_label_shows_as_typed_in_page_plot_and_report(page, embedded, survey):
    detection = {"truncation": 70, "candidates": [{"key": "half-normal", "covariates": ["Stratum"]}]}
    job = embedded.client.run("abundance", {"survey": survey, "detection": detection})
    page.goto(f"{embedded.url}/#/surveys/{survey}")
    expect(page.get_by_role("heading", level=1)).to_have_text(NORTH)
    drawn_map(page)
    field(page, "Colour by").select_option(label="Stratum")
    expect(page.locator(".legend")).to_contain_text(NORTH)
    assert page.locator("b:text-is('North')").count() == 0

    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    expect(page.get_by_role("cell", name=NORTH, exact=True).first).to_be_visible()
    assert page.locator("b:text-is('North')").count() == 0

    page.goto(f"{embedded.url}/jobs/{job.id}/results/report")
    expect(page.get_by_role("cell", name=NORTH, exact=True).first).to_be_visible()
    assert page.locator("b:text-is('North')").count() == 0
    plots = [base64.b64decode(image.get_attribute("src").partition(",")[2]) for image in page.locator("img").all()]
    assert any(NORTH in text for plot in plots for text in svg_texts(plot))


def test_a_map_of_50000_cells_shows_each_cell_where_it_lies(page, embedded):
    places = [(x, y) for x in range(0, 251, 25) for y in range(0, 201, 25)]
    samples = "x,y,height\n" + "".join(f"{x},{y},{x + 2 * y}\n" for x, y in places)
    plot = f'wkt\n"{shapely.box(0, 0, 250, 200)}"\n'
    layer, region = (embedded.client.upload_layer(("a.csv", t.encode()), crs="local")["id"] for t in (samples, plot))
    variogram = {"model": "exponential", "nugget": 0, "partial_sill": 1e5, "scale": 5000}
    inputs = {"layer": layer, "value": "height", "variogram": variogram, "grid": {"region": region, "cell_size": 1}}
    job = embedded.client.run("kriging", inputs)
    classes = embedded.http.get(f"/collections/{job.id}-grid/map/legend").json()["classes"]
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    view = drawn_map(page)
    expect(page.get_by_role("group", name="Layers")).to_contain_text("50,000")
    expect(view.locator(".drawn .leaflet-tile-loaded").first).to_be_attached()
    expect(view.locator(".drawn .leaflet-tile:not(.leaflet-tile-loaded)")).to_have_count(0)

    # The surface is x + 2y, from 0 to 650. Its middle is at the map's, and it fills the map's height.
    pixels = imread(io.BytesIO(view.screenshot()))[..., :3]
    middle = np.array(pixels.shape[:2]) // 2
    rows = np.flatnonzero(np.ptp(pixels[:, middle[1] + 20], axis=1) > 0.15)
    per_metre = np.ptp(rows) / 200
    for x, y in [(12, 12), (237, 12), (12, 187), (237, 187), (112, 62)]:
        row, column = np.rint(middle + per_metre * np.array([100 - y, x - 125])).astype(int)
        colour = next(one["colour"] for one in classes if x + 2 * y <= (one["upper"] or np.inf))
        np.testing.assert_allclose(pixels[row, column], to_rgb(colour), atol=0.01)

    view.click(position={"x": middle[1] + 37 * per_metre, "y": middle[0] - 37 * per_metre})
    value = page.locator(".leaflet-popup dl div").filter(has_text="Prediction").locator("dd").first
    assert float(value.inner_text()) == pytest.approx(162 + 2 * 137, abs=5)
    view.focus()
    page.keyboard.press("Enter")
    expect(page.locator(".leaflet-popup")).to_contain_text(re.compile("Samples.*325"))
    before = page.locator(".leaflet-control-scale-line").evaluate("bar => bar.outerHTML")
    press(page, "Zoom in")
    expect(page.locator(".leaflet-control-scale-line")).not_to_have_js_property("outerHTML", before)


def test_one_click_runs_the_example_on_a_narrow_screen(page, embedded):
    page.set_viewport_size({"width": 360, "height": 700})
    page.goto(embedded.url)
    expect(page.get_by_role("heading", name="Drop files here")).to_be_visible()
    assert fits_the_screen(page)
    press(page, "Run the example")
    drawn_map(page)
    expect(field(page, "Colour by").locator("option:checked")).to_contain_text("Density")
    expect(page.locator(".figures img").first).to_be_visible()
    assert fits_the_screen(page)
    page.get_by_role("link", name="Change the settings").click()
    expect(page.get_by_role("button", name="Run", exact=True)).to_be_visible()
    assert fits_the_screen(page)
    page.get_by_role("link", name="Data", exact=True).click()
    drop(page, {"sheet.csv": field_sheet()})
    choose_units(page)
    expect(page.get_by_role("img", name="Histogram of distances")).to_be_visible()
    assert fits_the_screen(page)


def test_the_keyboard_alone_is_enough(page, embedded):
    def reach(control, keys=None):
        expect(control).to_be_visible()
        for _ in range(80):
            if control.evaluate("control => control === document.activeElement"):
                return page.keyboard.type(keys) if keys else page.keyboard.press("Enter")
            page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not reach {control}")

    page.goto(embedded.url)
    with page.expect_file_chooser() as chooser:
        reach(page.get_by_role("button", name="Choose files"))
    chooser.value.set_files({"name": "sheet.csv", "mimeType": "text/csv", "buffer": field_sheet()})
    units = {"Units > Distance": "m", "Units > Area": "km2", "Units > Effort": "km"}
    for name, keys in ({"Transect type": "line", "Coordinate system": "local"} | units).items():
        reach(field(page, name), keys)
    reach(page.get_by_role("button", name="Save the survey"))
    reach(page.get_by_role("link", name="Choose an analysis"))
    reach(page.locator("a[href^='#/analyses/abundance']"))
    reach(field(page, "Detection > Truncation"), "70\n")
    with page.expect_download() as started:
        reach(page.get_by_role("button", name="Download the report"))
    assert "Estimates" in started.value.path().read_text()


def test_files_find_their_uses_and_lettered_bands_ask_for_their_limits(page, embedded):
    def line(**properties):
        shape = {"type": "LineString", "coordinates": [[10, 50], [10, 50.1]]}
        return json.dumps({"type": "Feature", "properties": properties, "geometry": shape}).encode()

    page.goto(embedded.url)
    sightings = b"Transect,Band\nT1,A\nT1,A\nT1,A\nT1,B\nT1,C\n"
    drop(page, {"river.geojson": line(), "lines.geojson": line(Transect="T1"), "seen.csv": sightings})
    expect(page.get_by_role("form", name="New layer")).to_contain_text("river.geojson")
    form = page.get_by_role("form", name="New survey")
    choose_units(form)
    field(form, "Numbers").nth(0).fill("0 50")
    field(form, "Numbers").nth(1).fill("50 150")
    press(form, "Save the survey")
    expect(field(form, "Numbers").nth(2)).to_be_focused()
    form.get_by_role("combobox", name="Value").nth(2).select_option(label="left out")
    form.locator(".questions [data-code=crs-doubtful] .fix").click()
    expect(field(form, "Coordinate system")).to_have_value("EPSG:4326")
    press(form, "Save the survey")
    saved = page.locator(".notice.done a").get_attribute("href").removeprefix("#")
    assert embedded.http.get(saved).json()["distances"] == {"edges": [0, 50, 150], "counts": [3, 1]}


def test_cells_on_both_sides_of_the_antimeridian_are_drawn_side_by_side(page, embedded):
    cells = f'n,wkt\n1,"{shapely.box(179, 0, 180, 1)}"\n2,"{shapely.box(-180, 0, -179, 1)}"\n'
    layer = embedded.client.upload_layer(("cells.csv", cells.encode()), crs="EPSG:4326")
    page.goto(f"{embedded.url}/#/layers/{layer['id']}")
    field(page, "Colour by").select_option(label="n")
    pixels = imread(io.BytesIO(drawn_map(page).screenshot()))
    row, column = np.array(pixels.shape[:2]) // 2
    np.testing.assert_allclose(
        pixels[row, [column - 99, column + 99], :3], colormaps["viridis"]([0.0, 1.0])[:, :3], atol=0.01
    )


def test_the_parts_of_a_shapefile_are_one_layer(page, embedded, tmp_path):
    shape = shapely.to_wkb([shapely.box(10, 50, 11, 51)])
    pyogrio.raw.write(tmp_path / "forêt.shp", shape, [np.array([7])], ["n"], geometry_type="Polygon", crs="EPSG:4326")
    page.goto(embedded.url)
    drop(page, {file.name: file.read_bytes() for file in tmp_path.iterdir()})
    press(page, "Save the layer")
    drawn_map(page)
    items = embedded.http.get(f"/collections/{page.url.rpartition('/')[2]}-features/items").json()
    assert [feature["properties"] for feature in items["features"]] == [{"n": 7}]


def test_with_an_api_key_under_a_path_prefix(page, request):
    with start_service(request, "embedded", root_path="/wildlife") as service:
        key = service.make_key()
        page.goto(f"{service.url}/wildlife/")
        field(page, "Your API key").fill("wrong")
        press(page, "Use this key")
        expect(page.get_by_text("This key is not known, or has been revoked.")).to_be_visible()
        field(page, "Your API key").fill(key)
        press(page, "Use this key")
        expect(page.get_by_role("dialog")).to_be_hidden()

        asked = []
        page.on("request", lambda request: asked.append(request.url))
        page.goto(f"{service.url}/wildlife/#/analyses/kriging")
        press(page, "Fill in the example")
        expect(field(page, "Value").first).not_to_be_empty()
        press(page, "Run")
        drawn_map(page)
        expect(page.locator(".figures img").first).not_to_have_js_property("naturalWidth", 0)
        assert json.loads(download(page, "Summary as JSON").path().read_text())["provenance"]["process"] == "kriging"
        assert all(re.match(f"blob:|data:|{service.url}/wildlife/", url) and key not in url for url in asked)

        service.http.put(f"/jobs/{job_id(page)}/publication", auth=("", key)).raise_for_status()
        published = page.url
        page.get_by_role("link", name="Data", exact=True).click()
        drop(page, {"secret.csv": field_sheet()})
        choose_units(page)
        page.goto(published)
        page.locator("#key").click()
        press(page, "Forget the key")
        assert page.evaluate("Object.values(sessionStorage)") == ["[]"]
        page.reload()
        drawn_map(page)
        expect(page.get_by_role("dialog")).to_be_hidden()
