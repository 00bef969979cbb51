"""The latent field through the service, on the public surveys as they are."""

import numpy as np
import pytest

from tests.support.reference import reference_file

LATENT = {"method": "latent"}
RAW = {"transect_type": "line", "crs": "EPSG:4326", "units": {"distance": "m", "effort": "km", "area": "km2"}}


def assert_is_sound(job):
    summary, cells = job.summary, job.table("grid")
    mapped, conventional = (summary[name]["total"]["density"]["estimate"] for name in ("kriged", "design_based"))
    assert summary["model"]["correlation"]["method"] == "latent"
    assert mapped == pytest.approx(conventional, rel=0.15)
    assert ((cells.lower > 0) & (cells.lower < cells.density) & (cells.density < cells.upper)).all()
    assert np.isfinite(cells.cv).all() and cells.cv.max() < 20


def test_the_raw_whale_files(embedded):
    api = embedded.client
    sightings, tracklines, region, depth, canyon = (
        reference_file(f"whales/{name}")
        for name in ("sightings.csv", "tracklines.zip", "study_area.zip", "depth.img", "canyon_distance.tif")
    )
    columns = {"transect": None, "x": "long", "y": "lat"}
    survey = api.upload_survey(sightings, transects=tracklines, region=region, columns=columns, **RAW)
    layers = {"depth": api.upload_layer(depth), "canyon": api.upload_layer(canyon)}
    inputs = {
        "survey": survey["id"],
        "detection": {"truncation": 6000},
        "segments": {"length": 10_000},
        "covariates": [{"name": name, "layer": layer["id"]} for name, layer in layers.items()],
        "correlation": LATENT,
    }
    job = api.run("density-surface", inputs)
    assert_is_sound(job)
    assert list(job.summary["model"]["smooths"]) == ["s(depth)", "s(canyon)"]
    assert job.summary["model"]["n_dropped"] == job.summary["grid"]["n_dropped"] == 0


def test_the_loons_with_their_coast(embedded):
    api = embedded.client
    sightings, transects, coast = (
        reference_file(f"loons/{name}") for name in ("sightings.csv", "transects.zip", "coast.zip")
    )
    bands = {"A": (44, 164), "B": (164, 433), "C": (433, 1000)}
    options = RAW | {"bands": bands, "missing_distances": "drop", "effort_per": "transect"}
    survey = api.upload_survey(sightings, transects=transects, **options)
    inputs = {"survey": survey["id"], "correlation": LATENT, "barrier": api.upload_layer(coast)["id"]}
    job = api.run("density-surface", inputs)
    assert_is_sound(job)
    assert job.summary["model"]["latent_field"]["has_barrier"]
