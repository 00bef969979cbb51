import io
import json

import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely

from tests.support.reference import reference_file
from tests.support.surface import LAND
from transecta.client import ServiceError
from transecta.examples import density_surface as example
from transecta.examples import terrain_abundance

FIGURES = ("density_map", "cv_map", "effects_plot", "residuals_plot", "residual_map", "variogram_plot")
HALF_NORMAL = [{"key": "half-normal", "adjustment": "none"}]


def csv(name, columns):
    return f"{name}.csv", pd.DataFrame(columns).to_csv(index=False).encode()


@pytest.fixture
def reserve(api):
    """The example's inputs, with its files uploaded."""
    files = {name: (name, content) for name, content in example.files().items()}
    options = example.REQUEST["uploads"]["survey"]["options"]
    ids = {
        "survey": api.upload_survey(
            files["sightings.csv"], transects=files["transects.geojson"], region=files["reserve.geojson"], **options
        ),
        "greenness": api.upload_layer(files["greenness.tif"]),
        "waterholes": api.upload_layer(files["waterholes.geojson"]),
    }
    text = json.dumps(example.REQUEST["inputs"])
    for name, upload in ids.items():
        text = text.replace(f"${name}", upload["id"])
    return json.loads(text) | {"grid": {"cell_size": 1500}}


def test_the_example_finds_its_truth_in_strata_and_zones(api, reserve):
    outlines = api.upload_layer(("units.geojson", example.files()["reserve.geojson"]))["id"]
    job = api.run("density-surface", reserve | {"zones": {"layer": outlines, "label": "stratum"}})
    kriged = job.summary["kriged"]
    for label, truth in example.truth().items():
        found = kriged["strata"][label]["abundance"]
        assert found["lower"] < truth < found["upper"]
        assert kriged["zones"][label]["abundance"] == pytest.approx(found, rel=1e-4)
    assert set(job.table("estimates").method) == {"kriged", "trend", "design-based"}
    cells = job.features("grid")["features"]
    assert len(cells) == job.summary["grid"]["n_cells"]
    assert all(shapely.geometry.shape(cell["geometry"]).is_valid for cell in cells)
    assert sum(cell["properties"]["abundance"] for cell in cells) == pytest.approx(
        kriged["total"]["abundance"]["estimate"]
    )
    with rasterio.open(io.BytesIO(job.download("grid", "tif"))) as raster:
        assert np.nanmax(raster.read(1)) == pytest.approx(max(cell["properties"]["density"] for cell in cells))
    assert job.table("segments").sightings.sum() == job.summary["detection"]["n"]
    for name in FIGURES:
        assert b"<svg" in job.download(name, "svg")


def test_every_way_of_attaching_with_candidates_and_a_multiplier(api, reserve):
    outlines = api.upload_layer(("units.geojson", example.files()["reserve.geojson"]))["id"]
    greenness, water = reserve["covariates"]
    covariates = [
        greenness | {"method": "area-mean"},
        water,
        {"name": "density", "layer": outlines, "method": "area-majority", "column": "stratum"},
    ]
    inputs = reserve | {"covariates": covariates, "formula": None, "correlation": None, "family": "tweedie"}
    inputs |= {"candidates": ["stratum", "density + spline(greenness, 2) + log(water)"]}
    plain = api.run("density-surface", inputs)
    doubled = api.run("density-surface", inputs | {"multipliers": [{"name": "g(0)", "estimate": 0.5}]})
    assert plain.summary["kriged"] is None
    assert plain.summary["model"]["formula"].startswith("density + ")
    assert set(plain.table("grid").density_covariate) == set(example.truth())
    totals = [job.summary["trend"]["total"]["abundance"]["estimate"] for job in (plain, doubled)]
    assert totals == pytest.approx([sum(example.truth().values()), 2 * totals[0]], rel=0.15)
    assert totals[1] == pytest.approx(2 * totals[0], rel=1e-4)


def test_points_with_detection_covariates_and_a_column_held_for_the_map(api):
    rng = np.random.default_rng(0)
    animals, places = LAND.animals(rng, 15_000), np.indices((12, 12)).reshape(2, -1).T * 1600.0 + 1200
    size = 1.0 + rng.poisson(1, len(animals))
    seen = LAND.survey(rng, animals, shapely.points(places), 70 * size**0.5).sightings
    sightings = {"transect": seen.transect, "distance": seen.distance, "size": size[seen.attributes.animal]}
    points = {"transect": range(144), "x": places[:, 0], "y": places[:, 1], "wind": np.arange(144) % 5}
    survey = api.upload_survey(
        csv("sightings", sightings),
        transects=csv("points", points),
        transect_type="point",
        crs="local",
        units={"distance": "m", "area": "ha"},
    )
    x, y = np.indices((20, 20)).reshape(2, -1) * 1000.0 + 500
    inputs = {
        "survey": survey["id"],
        "detection": {"truncation": 250, "candidates": [HALF_NORMAL[0] | {"covariates": ["log(size)"]}]},
        "formula": "wind + poly(x, y, 3)",
        "predict_at": {"wind": 2},
        "grid": {"layer": api.upload_layer(csv("cells", {"x": x, "y": y}), crs="local")["id"]},
    }
    summary = api.run("density-surface", inputs).summary
    total = summary["trend"]["total"]["abundance"]
    assert summary["model"]["offset"] == "covered-area"
    assert total["lower"] < size.sum() < total["upper"] and total["cv"] < 0.12


def test_terrain_gives_the_effective_areas(api):
    request, files = terrain_abundance.REQUEST, terrain_abundance.files()
    text = json.dumps(request["inputs"])
    for name, upload in request["uploads"].items():
        send = api.upload_survey if upload["route"] == "surveys" else api.upload_layer
        given = {role: (file, files[file]) for role, file in upload["files"].items()}
        text = text.replace(f"${name}", send(**given, **upload["options"])["id"])
    inputs = {name: json.loads(text)[name] for name in ("survey", "detection", "terrain")}
    summary = api.run("density-surface", inputs | {"segments": {"length": 1000}}).summary
    totals = [summary[name]["total"]["abundance"]["estimate"] for name in ("trend", "design_based")]
    assert "slant distance" in summary["methods"]
    assert totals[0] == pytest.approx(totals[1], rel=0.01)


def test_what_can_be_known_without_a_fit_is_refused_at_submission(api, reserve):
    greenness, water = reserve["covariates"]
    for change, reason in (
        ({"formula": "greenness + depth"}, "no variable 'depth'"),
        ({"formula": "greenness +"}, "formula ends"),
        ({"candidates": ["water^2"]}, "inside I()"),
        ({"formula": "log(greenness - 1)"}, "undefined"),
        ({"formula": "transect"}, "not for the cells"),
        ({"formula": "stratum", "predict_at": {"stratum": "Moon"}}, "never sampled"),
        ({"covariates": [greenness, water | {"method": "point"}]}, "holds points"),
        ({"zones": {"layer": water["layer"]}}, "needs polygons"),
        ({"segments": {"length": 0.1}}, "TRANSECTA_MAX_SEGMENTS"),
        ({"segments": {"length": 50}, "correlation": {"algebra": "exact"}}, "Exact algebra"),
        ({"grid": {"cell_size": 1}}, "TRANSECTA_MAX_GRID_CELLS"),
        ({"tweedie_power": 1.5}, "Only the Tweedie"),
    ):
        with pytest.raises(ServiceError) as refusal:
            api.run("density-surface", reserve | change)
        assert 400 <= refusal.value.status < 500
        assert reason in json.dumps(refusal.value.problem)


@pytest.mark.parametrize(("label", "correlation"), [(None, None), ("EffrDID", {})], ids=["pieces", "days"])
def test_the_whale_survey_from_its_raw_tracklines(api, label, correlation):
    sightings, tracklines, region, depth, canyon = (
        reference_file(f"whales/{name}")
        for name in ("sightings.csv", "tracklines.zip", "study_area.zip", "depth.img", "canyon_distance.tif")
    )
    survey = api.upload_survey(
        sightings,
        transects=tracklines,
        region=region,
        transect_type="line",
        crs="EPSG:4326",
        units={"distance": "m", "effort": "km", "area": "km2"},
        columns={"transect": None, "x": "long", "y": "lat"},
        transect_columns={"transect": label},
    )
    inputs = {
        "survey": survey["id"],
        "detection": {"truncation": 6000, "candidates": HALF_NORMAL},
        "segments": {"length": 10_000},
        "covariates": [
            {"name": "depth", "layer": api.upload_layer(depth)["id"]},
            {"name": "canyon", "layer": api.upload_layer(canyon)["id"]},
        ],
        "missing_covariates": "drop",
        "formula": "depth + I(depth**2) + canyon",
        "response": "groups",
        "correlation": correlation,
        "grid": {"cell_size": 10_000},
    }
    job = api.run("density-surface", inputs)
    segments = job.table("segments")
    assert segments.effort.max() == pytest.approx(10, rel=1e-3)
    assert segments.effort.sum() == pytest.approx(9500, rel=0.03)
    # R gives 935 groups (negative binomial) and 994 (spatial) from the same survey's ready-made segments.
    assert job.summary["trend"]["total"]["abundance"]["estimate"] == pytest.approx(
        935 if correlation is None else 994, rel=0.03
    )
    cells = job.features("grid")["features"]
    shapes = np.array([shapely.geometry.shape(cell["geometry"]) for cell in cells])
    assert len(cells) == job.summary["grid"]["n_cells"] > 5000
    assert shapely.is_valid(shapes).all() and shapely.within(shapes, shapely.box(-82, 27, -63, 43)).all()
    assert min(cell["properties"]["density"] for cell in cells) >= 0


def test_smooths_reach_the_summary_the_tables_and_the_figures(api, reserve):
    inputs = {name: value for name, value in reserve.items() if name not in ("correlation", "formula", "candidates")}
    candidates = ["greenness", "s(greenness, k=5) + s(x, y)"]
    job = api.run("density-surface", inputs | {"candidates": candidates, "family": "tweedie"})
    total = job.summary["trend"]["total"]["abundance"]
    assert total["lower"] < sum(example.truth().values()) < total["upper"]
    assert list(job.table("smooths").smooth) == list(job.summary["model"]["smooths"]) == ["s(greenness)", "s(x,y)"]
    assert job.table("formulas").n_parameters[0] == pytest.approx(job.summary["model"]["formulas"][0]["n_parameters"])
    assert b"<svg" in job.download("smooths_plot", "svg")


def test_the_checks_and_a_bootstrap_in_pieces_reach_the_tables_and_figures(api, reserve):
    asked = {
        "correlation": None,
        "formula": "greenness",
        "candidates": [],
        "threshold": 2,
        "observed_by": ["transect"],
        "cross_validation": {"folds": 3, "alternatives": [{"formula": "s(greenness)"}]},
        "bootstrap": {"replicates": 105, "seed": 1, "choose_model": False},
    }
    job = api.run("density-surface", reserve | asked)
    resampled, total = job.summary["bootstrap"], job.summary["trend"]["total"]["abundance"]
    assert (resampled["replicates"], resampled["failed"]) == (105, 0)
    assert resampled["total"]["abundance"]["lower"] < total["estimate"] < resampled["total"]["abundance"]["upper"]
    assert job.table("estimates").lower[0] == resampled["total"]["abundance"]["lower"]
    assert set(job.table("by_stratum").interval) == {"analytic"}
    assert set(job.table("cross_validation").formula) == {"greenness", "s(greenness)", "1"}
    by_transect = job.table("observed_expected").query("column == 'transect'")
    assert by_transect.observed.sum() == pytest.approx(job.table("segments")["count"].sum())
    likely = job.table("grid").query("chance_above >= 0.5")
    assert likely["area"].sum() == pytest.approx(job.summary["exceedance"]["likely_area"])
    for name in ("core_area_map", "exceedance_map", "cross_validation_plot", "observed_expected_plot"):
        assert b"<svg" in job.download(name, "svg")
    report = job.download("report").decode()
    for words in ("Area above the threshold", "Cross-validation", "Randomised quantile residuals", "Core areas"):
        assert words in report
