"""An edition of a national scheme: the trends of 200 species on 2,000 points over 30 years, on two workers."""

import time

import numpy as np
import pandas as pd
import psutil

from benchmarks.services import Row, memory_of, running
from tests.support.servers import until

SPECIES, POINTS, YEARS = 200, 2000, 30


def scheme(count: int) -> list[tuple[str, bytes]]:
    """The sightings and the visits. A visit has a bird for every 20 species, and the species differ up to fiftyfold."""
    random = np.random.default_rng(1)
    point, year = (one.ravel() for one in np.meshgrid(np.arange(POINTS), np.arange(YEARS)))
    shares, richness, parts = np.geomspace(50, 1, count), random.gamma(4, 1 / 4, POINTS), []
    for species, share in enumerate(shares / shares.sum()):
        rate, scale = random.normal(0, 0.015), random.uniform(35, 65)
        visit = np.repeat(
            np.arange(len(point)), random.poisson(count / 20 * share * richness[point] * np.exp(rate * (year - 15)))
        )
        distance = (scale * random.rayleigh(size=len(visit))).round(1)
        parts.append(
            pd.DataFrame(
                {"point": point[visit], "year": 1995 + year[visit], "species": f"S{species}", "distance": distance}
            )
        )
    tables = {"sightings.csv": pd.concat(parts), "visits.csv": pd.DataFrame({"point": point, "year": 1995 + year})}
    return [(name, table.to_csv(index=False).encode()) for name, table in tables.items()]


def large_edition(mode: str, species: int = SPECIES) -> Row:
    """The default candidates are fitted."""
    with running(mode, workers=2) as service:
        visits = {"columns": {"visit": "year"}, "transect_columns": {"visit": "year"}}
        survey = service.client.upload_survey(
            *scheme(species), transect_type="point", units={"distance": "m", "area": "ha"}, **visits
        )
        inputs = {"time": "year", "detection": {"truncation": 120}}
        analysis = {"name": "Trend", "process": "trend", "inputs": inputs, "each": {"column": "species"}}
        programme = service.client.create_programme("Birds", survey["id"], [analysis])
        until(lambda: len(service.worker_processes()) == 2)
        processes = [psutil.Process(service.processes[0].pid), *service.worker_processes()]
        with memory_of(processes) as memory:
            started = time.perf_counter()
            counts = programme.start_edition().wait().describe()["counts"]
            seconds = time.perf_counter() - started
    assert counts == {"successful": species}, counts
    measure = (
        f"An edition of {species} trends, {POINTS:,} points over {YEARS} years, {survey['n_sightings']:,} sightings"
    )
    return (
        measure,
        "under 180 s and 2 GB",
        f"{seconds:.0f} s, {max(memory):,.0f} MB",
        seconds < 180 and max(memory) < 2048,
    )
