"""Each change that a warning or a refusal of a density surface offers is applied, and mends what it says."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
import shapely

from benchmarks.landscapes import TRUNCATION
from tests.support.notices import mended, summary
from tests.support.surface import LAND, clustered_survey, features, with_columns
from transecta.layers import Layer
from transecta.survey import Strata

SURVEY = clustered_survey()[0]
LATENT = {"correlation": {"method": "latent"}}
USUAL = {
    "survey": "survey",
    "detection": {"truncation": TRUNCATION, "candidates": [{"key": "half-normal", "adjustment": "none"}]},
    "segments": {"length": 2000},
    "grid": {"cell_size": 2000},
}
COVER = {"covariates": [{"name": "cover", "layer": "cover"}], "formula": "cover"}


def mapping(survey=SURVEY, **layers):
    return lambda inputs: summary("density-surface", inputs, survey=survey, **layers)


def cover_from(column):
    raster = LAND.covariate().layer.raster()
    return Layer("cover", replace(raster, values=np.where(np.arange(220) < column, np.nan, raster.values)))


def in_years(scales):
    rng = np.random.default_rng(3)
    lines, animals = LAND.lines(rng, 10), rng.uniform(0, LAND.side, (4000, 2))
    first, second = (LAND.survey(rng, animals, lines, scale) for scale in scales)
    return mapping(first, later=second), USUAL | {"more_surveys": ["later"], "survey_times": [2030, 2031]}


@pytest.mark.parametrize(
    ("code", "inputs"),
    [
        ("residuals-correlated", {"segments": {"length": 500}}),
        ("map-follows-formula", {"segments": None}),
        ("counts-overdispersed", {"family": "poisson"}),
        ("exceedance-too-sure", {"threshold": 5}),
        ("segments-unsuited", {"segments": {"length": 10_000}, "correlation": {"method": "latent", "scale": 1500}}),
        ("cells-too-large", COVER | {"segments": {"length": 1000}, "grid": {"cell_size": 5000}, "correlation": {}}),
        ("latent-field-needed", {"formula": "s(x)", "correlation": {}}),
    ],
)
def test_the_model_is_mended(code, inputs):
    mended(code, mapping(cover=cover_from(0)), USUAL | inputs)


def test_a_response_that_is_no_count_gets_the_quasi_poisson_family():
    sized = with_columns(SURVEY, size=1.0 + np.arange(len(SURVEY.sightings)) % 4)
    detection = USUAL["detection"] | {"candidates": [{"key": "half-normal", "covariates": ["size"]}]}
    mended("family-unsuited", mapping(sized), USUAL | {"family": "poisson", "detection": detection})


def test_a_trend_that_the_correlation_took_over_gets_the_latent_field(monkeypatch):
    monkeypatch.setattr("transecta.surface.map_notes._TREND_AGREES", (0.0, 0.0))
    mended("trend-unlike-kriging", mapping(), USUAL | {"correlation": {}})


def test_places_without_a_covariate_are_dropped():
    assert mended("covariate-missing", mapping(cover=cover_from(45)), USUAL | COVER)["grid"]["n_dropped"] == 20
    assert mended("covariate-filled", mapping(cover=cover_from(21)), USUAL | COVER | LATENT)["grid"]["n_dropped"] == 10


def test_a_grid_s_own_spacing_and_columns_are_taken_up():
    x, y = (np.indices((10, 10)).reshape(2, -1) + 0.5) * 2000
    deep = with_columns(clustered_survey(lines=16)[0], of_transects={"depth": np.arange(16.0)})
    attempt = mapping(deep, cells=features(shapely.points(x, y), depth=x / 2000))
    found = mended("grid-area-mismatch", attempt, USUAL | {"grid": {"layer": "cells", "cell_size": 2}})
    assert found["grid"]["cell_size"] == 2000
    assert mended("columns-unmodelled", attempt, USUAL | {"grid": {"layer": "cells"}})["model"]["formula"] == "s(depth)"


def test_surveys_that_cannot_be_mapped_as_asked():
    unplaced = replace(SURVEY, sightings=replace(SURVEY.sightings, position=None))
    assert mended("lines-uncuttable", mapping(unplaced), USUAL)["model"]["n_segments"] == 8
    unsized = with_columns(SURVEY, size=np.r_[np.nan, np.ones(len(SURVEY.sightings) - 1)])
    assert mended("sizes-needed", mapping(unsized), USUAL)["model"]["response"] == "groups"
    twice = Strata(
        label=np.array(["a", "b"], object),
        area=np.repeat(SURVEY.strata.area, 2),
        geometry=np.repeat(SURVEY.strata.geometry, 2),
        attributes=pd.DataFrame(index=range(2)),
    )
    repeated = replace(SURVEY, strata=twice, transects=replace(SURVEY.transects, stratum=np.arange(8) % 2))
    mended("strata-not-places", mapping(repeated), USUAL)


def test_the_model_of_change_is_mended():
    mended("change-restricted", *in_years((100, 100)))
    mended("detection-changed", *in_years((140, 70)))


def test_rings_in_kilometres_are_converted():
    farm = features([shapely.box(8000, 8000, 11_000, 11_000)])
    found = mended("rings-narrow", mapping(farm=farm), USUAL | {"zones": {"layer": "farm", "rings": [2, 4]}})
    assert "2 to 4 km" in found["trend"]["zones"]
