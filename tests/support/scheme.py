"""A small monitoring scheme: point counts of four species, with a file of visits and one of sightings for each year."""

import numpy as np
import pandas as pd

OPTIONS = {"transect_type": "point", "units": {"distance": "m", "area": "ha"}, "crs": "EPSG:32618"}
OPTIONS |= {"columns": {"visit": "year"}, "transect_columns": {"visit": "year"}}
DETECTION = {"truncation": 100, "candidates": [{"key": "half-normal"}]}
SEEN_PER_VISIT = {"wren": 2.5, "=robin": 1.5, "owl": 0.2, "kite": 0.02}


def year_of(year, points=30):
    """That year's sightings and visits. Wrens fall by a fifth each year."""
    random = np.random.default_rng(year)
    labels = [f"P{at}" for at in range(points)]
    visits = pd.DataFrame({"point": labels, "year": year, "x": 727000 + 500 * np.arange(points), "y": 4700000})
    rows = [
        (label, year, species, round(40 * random.rayleigh(), 1), 1)
        for label in labels
        for species, rate in SEEN_PER_VISIT.items()
        for _ in range(random.poisson(rate * (0.8 ** (year - 2020) if species == "wren" else 1)))
    ]
    return pd.DataFrame(rows, columns=["point", "year", "species", "distance", "size"]), visits


def as_file(name, table, **options):
    return name, table.to_csv(index=False, **options).encode()


def files_of(*years, name=""):
    """The files `observations` and `transects` of these years together."""
    tables = (pd.concat(some) for some in zip(*map(year_of, years), strict=True))
    return [as_file(f"{kind}{name}.csv", table) for kind, table in zip(("obs", "visits"), tables, strict=True)]


def upload_scheme(api, *years):
    return api.upload_survey(*files_of(*years), **OPTIONS)["id"]


def append_year(api, survey, year, **more):
    observations, transects = files_of(year, name=year)
    return api.add_survey_version(
        survey, observations, transects=transects, change="append", reason=f"The season of {year}", **more
    )


def analysis(process="trend", name="Trend", **more):
    inputs = {"detection": DETECTION} | ({"time": "year"} if process == "trend" else {})
    return {"name": name, "process": process, "inputs": inputs, "each": {"column": "species"}} | more
