"""`terrain-abundance` and the terrain scenario through the service."""

import io

import pandas as pd
import pyproj
import pytest
import shapely

from transecta.client import ServiceError
from transecta.examples import terrain_abundance as example
from transecta_models import jobs


def upload(api, **replaced):
    files = example.files() | replaced
    survey = example.REQUEST["uploads"]["survey"]
    return api.upload_survey(
        **{role: (name, files[name]) for role, name in survey["files"].items()}, **survey["options"]
    )["id"]


@pytest.fixture
def terrain(api):
    layer = api.upload_layer(("elevation.tif", example.files()["elevation.tif"]))["id"]
    return example.REQUEST["inputs"]["terrain"] | {"layer": layer}


def test_the_example_finds_its_herds_and_maps_the_ground_covered(api, terrain):
    job = api.run("terrain-abundance", example.REQUEST["inputs"] | {"survey": upload(api), "terrain": terrain})
    summary = job.summary
    for found in (summary, summary["bootstrap"]):
        herds = found["groups"]["total"]["abundance"]
        assert herds["lower"] < example.HERDS < herds["upper"]
    assert job.table("estimators").estimator.tolist()[:3] == ["terrain", "conventional", "staircase-frequency"]
    surface = summary["surface"]["total"]
    assert surface["groups"]["estimate"] * surface["surface_area"] == pytest.approx(herds["estimate"])

    strips, earth = job.features("strips")["features"], pyproj.Geod(ellps="WGS84")
    drawn = sum(
        abs(earth.geometry_area_perimeter(shapely.orient_polygons(shapely.geometry.shape(one["geometry"])))[0])
        for one in strips
    )
    assert drawn / 1e6 == pytest.approx(summary["encounters"]["total"]["covered_area"], rel=0.02)


def test_recorded_widths_serve_without_a_raster(api):
    paths = pd.read_csv(io.BytesIO(example.files()["paths.csv"])).assign(left_width=170, right_width=200)
    survey = upload(api, **{"paths.csv": paths.to_csv(index=False).encode()})
    summary = api.run("terrain-abundance", {"survey": survey, "detection": {"truncation": 200}}).summary
    assert len(summary["estimators"]) == 6
    assert summary["surface"] is None


def test_unfit_requests_are_refused_at_submission(api, terrain):
    survey = upload(api)
    by_size = {"truncation": 200, "candidates": [{"covariates": ["size"]}]}
    for inputs, words in [
        ({}, "left_width"),
        ({"terrain": terrain | {"eye_height": 0}}, "eye on the ground"),
        ({"terrain": terrain, "detection": by_size, "group_size": "mean"}, "already allows for group size"),
    ]:
        with pytest.raises(ServiceError, match=words) as refusal:
            api.run("terrain-abundance", {"survey": survey} | inputs)
        assert refusal.value.status == 422


def test_a_raster_is_the_terrain_of_a_simulation(api, terrain):
    survey = upload(api)
    scenario = {
        "region": {"survey": survey, "edges": "mirror"},
        "population": {"process": "uniform", "size": 3000},
        "design": {"type": "uploaded", "survey": survey},
        "detection": {"scale": 100, "truncation": 200},
        "terrain": terrain,
    }
    found = api.run("simulation", {"scenarios": [scenario], "replicates": 50, "seed": 1}).summary["scenarios"][0]
    assert abs(found["estimators"]["terrain"]["bias_percent"]) < 2
    assert found["estimators"]["conventional"]["bias_percent"] < -10


def test_a_bootstrap_split_among_workers_is_that_of_one_piece(service, api, terrain):
    survey = upload(api)

    def bootstrap(candidates):
        inputs = {
            "detection": {"truncation": 200, "candidates": candidates},
            "bootstrap": {"replicates": 700, "seed": 1},
        }
        job = api.run("terrain-abundance", {"survey": survey, "terrain": terrain} | inputs)
        with service.backend.database.reading() as connection:
            return job.summary["bootstrap"], jobs.get(connection, "default", job.id).pieces

    # The pieces are sized for the dearest candidate, even one that loses.
    whole, no_pieces = bootstrap([{"key": "half-normal"}])
    split, pieces = bootstrap(
        [{"key": "half-normal"}, {"key": "hazard-rate", "adjustment": "cosine", "orders": [2, 3, 4]}]
    )
    assert no_pieces == 0 < pieces
    assert split["models"] == whole["models"] and split["replicates"] == 700
    assert split["groups"]["total"]["density"] == pytest.approx(whole["groups"]["total"]["density"])
