"""The process through the HTTP API."""

from dataclasses import asdict

import numpy as np
import pytest

from tests.support.abundance import distances, seen_at, survey
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.abundance.bootstrap import piece_size
from transecta.client import JobFailed, ServiceError
from transecta.detection import Candidate, Detection
from transecta.examples import abundance as example

OPTIONS = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}}
ROWS = seen_at(
    distances(150).round(2),
    size=np.arange(150) % 5 + 1,
    species=["x", "y", "y", "z", "y"] * 30,
    year=[2023, 2024] * 75,
)


def upload(api):
    return api.upload_survey(("sightings.csv", ROWS.to_csv(index=False).encode()), **OPTIONS)["id"]


def test_the_example_finds_its_truth_and_maps_it(api):
    request, files = example.REQUEST["uploads"]["survey"], example.files()
    uploaded = api.upload_survey(*((name, files[name]) for name in request["files"].values()), **request["options"])
    job = api.run("abundance", example.REQUEST["inputs"] | {"survey": uploaded["id"], "bootstrap": None})
    summary = job.summary
    assert summary["detection"]["model"] == "half-normal ~ log(size)"
    for name, herds in example.HERDS.items():
        found = summary["groups"]["strata"][name]["abundance"]
        assert found["lower"] < herds < found["upper"]
    strata, transects, sightings = (job.features(name)["features"] for name in ("strata", "transects", "sightings"))
    assert [part[0]["geometry"]["type"] for part in (strata, transects, sightings)] == [
        "Polygon",
        "LineString",
        "Point",
    ]
    assert len(sightings) == summary["detection"]["n"] == sum(one["properties"]["sightings"] for one in transects)
    plain = job.table("transects").query("stratum == 'Plain'")
    assert np.average(plain.density, weights=plain.covered_area) == pytest.approx(strata[0]["properties"]["density"])
    assert job.table("estimates").estimate[0] == pytest.approx(summary["individuals"]["total"]["abundance"]["estimate"])
    assert job.download("survey_map", "png").startswith(b"\x89PNG")


def test_every_setting_reaches_the_library_and_a_split_bootstrap_matches_it(api):
    candidates = [{"key": "hazard-rate", "covariates": ["factor(year)"]}, {"key": "uniform", "adjustment": "cosine"}]
    detection = {"cutpoints": [5, 20, 35, 50, 70, 100], "criterion": "aicc"}
    multiplier = {"name": "g(0)", "estimate": 0.8, "se": 0.05, "df": 20}
    estimation = {
        "encounter_variance": "S2",
        "transect_order": "transect",
        "group_size": "regression",
        "pool_group_size": True,
        "sampled_fraction": 0.5,
        "by": ["species", "year"],
    }
    bootstrap = {"replicates": 250, "seed": 4, "choose_model": True}
    shared = {"filter": {"species": ["x", "y"]}, "confidence_level": 0.9}
    inputs = {"detection": detection | {"candidates": candidates}, "multipliers": [multiplier], "bootstrap": bootstrap}
    job = api.run("abundance", {"survey": upload(api)} | inputs | estimation | shared)

    settings = Detection(candidates=[Candidate(**one) for one in candidates], **detection)
    steps = {
        "estimation": Estimation(multipliers=[Multiplier(**multiplier)], **estimation),
        "bootstrap": Bootstrap(**bootstrap),
    }
    expected = estimate_abundance(survey(ROWS), settings, **steps, **shared)
    assert piece_size(expected.detection.survey, settings, *steps.values()) < expected.bootstrap.replicates
    for found, wanted in ((job.summary, expected), (job.summary["bootstrap"], expected.bootstrap)):
        density = found["by"]["y / 2024"]["individuals"]["total"]["density"]
        assert density == pytest.approx(asdict(wanted.by["y / 2024"].individuals.total.density), rel=1e-9)
    assert job.summary["provenance"]["seed"] == 4
    assert job.table("variance").drop(columns="interval").iloc[0, -4:].sum() == pytest.approx(100)
    assert list(job.table("estimates").method.unique()) == ["bootstrap", "analytic"]


def test_a_seed_is_drawn_once_and_reported(api):
    inputs = {"survey": upload(api), "bootstrap": {"replicates": 50}}
    first = api.run("abundance", inputs).summary
    inputs["bootstrap"]["seed"] = first["provenance"]["seed"]
    assert api.run("abundance", inputs).summary["bootstrap"] == first["bootstrap"]


def test_what_can_be_known_without_fitting_is_refused_at_submission(api):
    identifier = upload(api)
    for inputs, words in (
        ({"detection": {"cutpoints": [0, 30, 60], "truncation": 50}}, "not a cutpoint"),
        ({"detection": {"candidates": [{"covariates": ["wind"]}]}}, "no column 'wind'"),
        ({"detection": {"candidates": [{"covariates": ["__import__('os')"]}]}}, "__import__"),
        ({"detection": {"candidates": [{"adjustment": "cosine", "orders": [1]}]}}, "from 2 up"),
        ({"filter": {"species": "w"}}, "The values are: x, y, z"),
        ({"detection": {"candidates": [{"covariates": ["size"]}]}, "group_size": "mean"}, "already allows for"),
        ({"by": ["sex"]}, "no column 'sex'"),
        ({"pool_group_size": True}, "nothing to pool"),
        ({"stratification": "replicates"}, "two or more"),
        ({"sampled_fraction": 2}, "sampled_fraction"),
        ({"bootstrap": {"replicates": 10**9}}, "TRANSECTA_MAX_REPLICATES"),
    ):
        with pytest.raises(ServiceError) as refusal:
            api.run("abundance", {"survey": identifier} | inputs)
        assert 400 <= refusal.value.status < 500
        assert words in str(refusal.value.problem)


def test_a_job_that_cannot_be_computed_says_why(api):
    with pytest.raises(JobFailed, match="No sighting lies within the truncation"):
        api.run("abundance", {"survey": upload(api), "detection": {"truncation": 0.001}})


def test_several_functions_a_target_and_unidentified_sightings_reach_every_output(api):
    inputs = {
        "survey": upload(api),
        "detection": {"truncation": 100, "by": "year", "each": {"2024": {"truncation": 80}}},
        "target": {"species": "x"},
        "unidentified": {"classes": {"z": ["x", "y"]}},
        "multipliers": [{"name": "g(0)", "estimate": 0.8, "se": 0.05, "where": {"year": 2024}}],
        "bootstrap": {"replicates": 30, "seed": 1},
    }
    job = api.run("abundance", inputs)
    each, total = job.summary["detection"]["each"], job.summary["individuals"]["total"]
    assert [each[year]["truncation"] for year in ("2023", "2024")] == [100, 80]
    assert all(total["variance_shares"][source] > 0 for source in ("detection", "identification", "multipliers"))
    sightings, transects, models = (job.table(name) for name in ("sightings", "transects", "models"))
    assert sorted(set(sightings.detection_probability)) == pytest.approx(
        sorted(one["p"]["estimate"] for one in each.values())
    )
    assert 0 < sightings.share.min() < sightings.share.max() == 1
    assert np.average(transects.density, weights=transects.covered_area) == pytest.approx(total["density"]["estimate"])
    assert models.function.tolist() == ["2023"] * 3 + ["2024"] * 3
    assert models.density.notna().all() and models.density[models.chosen].nunique() == 1
    with pytest.raises(ServiceError, match="no value '2025'"):
        api.run("abundance", inputs | {"detection": {"by": "year", "each": {"2025": {}}}})


def test_the_candidates_and_other_truncations_are_given_side_by_side(api):
    inputs = {"survey": upload(api), "detection": {"truncation": 100}, "truncation_scan": {"truncations": [80, 100]}}
    job = api.run("abundance", inputs)
    summary, models, scan = job.summary, job.table("models"), job.table("truncation_scan")
    reported, own = (one["individuals"]["total"]["density"] for one in (summary, summary["chosen_model"]))
    assert models.loc[0, ["density", "density_upper"]].tolist() == pytest.approx([own["estimate"], own["upper"]])
    assert scan.loc[1, ["density", "density_upper"]].tolist() == pytest.approx([own["estimate"], reported["upper"]])
    assert list(summary["each_model"]) == models.model.tolist()
    assert all(job.download(name, "png").startswith(b"\x89PNG") for name in ("models_plot", "truncation_plot"))
