"""Inputs for the tests of density surfaces."""

from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import gammaincinv, pdtrik

from benchmarks.landscapes import DETECTION, Landscape
from transecta.geometry.frames import LOCAL
from transecta.layers import Layer
from transecta.surface import SegmentSettings, SurfaceSettings, fit_density_surface
from transecta.tables import Table

LAND = Landscape()
halved = LAND.halved


def counts_table():
    """Overdispersed counts on a lattice, made without a random generator; the peers' figures are for these rows."""
    i = np.arange(150)
    table = pd.DataFrame({"x": 1000.0 * (i // 15), "y": 700.0 * (i % 15), "area": 1 + 0.5 * np.sin(i)})
    table["depth"] = 50 + 40 * np.sin(i / 7.0)
    table["soil"] = np.array(["clay", "peat", "sand"])[i * i % 7 % 3]
    patch = np.sin(table.x / 1300) * np.cos(table.y / 1500)
    mean = table.area * np.exp(-0.5 + 0.02 * table.depth + 0.5 * (table.soil == "peat") + patch)
    luck = gammaincinv(4, (i**3 % 151 + 0.5) / 151) / 4
    table["count"] = np.ceil(pdtrik((i**2 * 37 % 149 + 0.5) / 149, mean * luck) - 1e-9).clip(0) + 0.0
    table["weight"] = table["count"] * gammaincinv(2, (i * 61 % 157 + 0.5) / 157)
    return table


def clustered_survey(seed=0, lines=8, clusters=100, spread=600, size=3000):
    """A survey, and the animals that it was a sample of."""
    rng = np.random.default_rng(seed)
    animals = LAND.animals(rng, size, clusters, spread)
    return LAND.survey(rng, animals, LAND.lines(rng, lines)), animals


def fit(survey, *, detection=DETECTION, covariates=None, cell_size=1000, segments=1000, options=None, **settings):
    """With the covariate `cover`, segments of 1 km and cells of 1 km unless told otherwise."""
    settings = SurfaceSettings(segments=SegmentSettings(length=segments) if segments else None, **settings)
    covariates = [LAND.covariate()] if covariates is None else covariates
    return fit_density_surface(survey, detection, settings, covariates=covariates, cell_size=cell_size, **options or {})


def features(shapes, **columns):
    """A layer in plot coordinates."""
    return Layer("features", Table(pd.DataFrame(columns, index=range(len(shapes))), np.array(shapes), LOCAL))


def with_columns(survey, *, of_transects=None, size=None):
    """The survey with columns of the transects, or with group sizes."""
    if of_transects:
        survey = replace(survey, transects=replace(survey.transects, attributes=pd.DataFrame(of_transects)))
    return survey if size is None else replace(survey, sightings=replace(survey.sightings, size=size))


def warns(surface, code, fact=""):
    """Whether there is a warning of this kind, which also states this name or figure."""
    return any(warning.code == code and fact in warning for warning in surface.warnings)
