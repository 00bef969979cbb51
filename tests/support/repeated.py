"""A survey of three years with a raster for each, as files."""

import numpy as np
import pandas as pd
import shapely
from rasterio import Affine, MemoryFile

from benchmarks.changing import FIRST_YEAR, LAND, PIXELS, Population

CRS, CORNER = "EPSG:32633", np.array([490_000, 5_000_000])


def upload_repeated_survey(api):
    """The population, and the inputs of a latent density surface over time."""
    rng = np.random.default_rng(0)
    population, sightings, effort = Population.of(rng, "front", 3), [], []
    for year, one in enumerate(population.surveys(rng), FIRST_YEAR):
        x, y = (one.sightings.position + CORNER).T
        names = np.array([f"line {letter}" for letter in "abcdefghij"])
        seen = {"transect": names[one.sightings.transect], "distance": one.sightings.distance, "x": x, "y": y}
        sightings.append(pd.DataFrame(seen).assign(year=year))
        lines = shapely.transform(one.transects.geometry, lambda xy: xy + CORNER)
        effort.append(pd.DataFrame({"transect": names, "year": year, "wkt": shapely.to_wkt(lines)}))
    region = pd.DataFrame({"wkt": [shapely.box(*CORNER, *CORNER + LAND.side).wkt]})
    survey = api.upload_survey(
        _csv("sightings", pd.concat(sightings)),
        transects=_csv("effort", pd.concat(effort)),
        region=_csv("region", region),
        transect_type="line",
        crs=CRS,
        units={"distance": "m", "effort": "km", "area": "km2"},
        columns={"visit": "year"},
    )
    layers = {
        str(year): api.upload_layer((f"warmth {year}.tif", _tif(values)))["id"]
        for year, values in enumerate(population.warmth, FIRST_YEAR)
    }
    return population, {
        "survey": survey["id"],
        "time": "year",
        "detection": {"truncation": 250},
        "covariates": [{"name": "warmth", "layers": layers}],
        "correlation": {"method": "latent"},
        "grid": {"cell_size": 1000},
    }


def _csv(name, table):
    return f"{name}.csv", table.to_csv(index=False).encode()


def _tif(values):
    step = LAND.side / PIXELS
    transform = Affine(step, 0, CORNER[0], 0, -step, CORNER[1] + LAND.side)
    with MemoryFile() as file:
        with file.open("GTiff", PIXELS, PIXELS, 1, CRS, transform, "float64") as raster:
            raster.write(values[::-1], 1)
        return file.read()
