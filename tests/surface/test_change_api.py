"""Maps over time through the service."""

import io

import httpx
import numpy as np
import pytest
import rasterio

from tests.support.reference import reference_file
from tests.support.repeated import upload_repeated_survey
from transecta.client import ServiceError

FIGURES = ("time_maps", "change_map", "decline_map", "times_plot")


@pytest.fixture(scope="module")
def uploaded(embedded):
    return upload_repeated_survey(embedded.client)


def test_rasters_by_year_give_maps_downloads_collections_and_a_report(embedded, uploaded):
    population, inputs = uploaded
    job = embedded.client.run("density-surface", inputs)
    found, cells = job.summary["over_time"], job.table("change_grid")
    assert job.summary["conclusions"] == [found["conclusion"]]
    for one, truth in zip(found["times"], population.totals, strict=True):
        assert one["total"]["abundance"]["estimate"] == pytest.approx(truth, rel=0.2)
    assert job.table("change").ratio[0] == pytest.approx(found["change"]["ratio"]["estimate"])
    assert len(job.table("changes")) == 3
    assert set(job.table("times").method) == {"map", "design-based"}
    assert set(cells.direction) == {"declining", "uncertain", "increasing"}
    for name, column in (("change_grid", "chance_of_decline"), ("time_grid", "density_2030")):
        with rasterio.open(io.BytesIO(job.download(name, "tif"))) as raster:
            assert np.nanmean(raster.read(1)) == pytest.approx(job.table(name)[column].mean(), rel=1e-5)
        assert job.download(name, "gpkg").startswith(b"SQLite")
        page = httpx.get(f"{embedded.url}/collections/{job.id}-{name}/items", params={"limit": 5}).json()
        assert page["numberMatched"] == len(cells)
        assert column in page["features"][0]["properties"]
    for name in FIGURES:
        assert b"<svg" in job.download(name, "svg")
    report = job.download("report", "html").decode()
    assert "Chance of decline" in report
    assert "Totals at each time" in report


@pytest.mark.parametrize(
    ("changed", "words"),
    [
        ({"time": None}, "times are not named"),
        ({"time": "transect"}, "cannot be put in order"),
        ({"filter": {"year": 2031}}, "at one time"),
        ({"covariates": [{"name": "warmth"}]}, "either `layer` or `layers`"),
        ({"covariates": [{"name": "warmth", "layers": {"2030": "none"}}]}, "no layer"),
    ],
)
def test_bad_requests_are_refused_at_once(embedded, uploaded, changed, words):
    with pytest.raises(ServiceError, match=words):
        embedded.client.submit("density-surface", uploaded[1] | changed)


def test_the_jays_of_two_seasons(embedded):
    api, options = embedded.client, {"transect_type": "point", "units": {"distance": "m", "area": "ha"}}
    fall, spring, points, grid = (reference_file(f"jays/{name}.csv") for name in ("fall", "spring", "points", "grid"))
    first, second = (api.upload_survey(one, transects=points, crs="EPSG:26911", **options) for one in (fall, spring))
    inputs = {
        "survey": first["id"],
        "more_surveys": [second["id"]],
        "survey_times": [2008.8, 2009.3],
        "formula": "s(chaparral) + s(elevation)",
        "correlation": {"method": "latent"},
        "grid": {"layer": api.upload_layer(grid, crs="EPSG:26911")["id"], "cell_size": 300},
    }
    found = api.run("density-surface", inputs).summary["over_time"]
    assert found["design_based_change"]["estimate"] == pytest.approx(145 / 159)
    assert found["change"]["ratio"]["estimate"] == pytest.approx(145 / 159, rel=0.1)
    assert found["share_declining"] == found["share_increasing"] == 0
