"""A raster as large as a Sentinel-2 tile through the service, in both modes: `python -m benchmarks.large_raster`."""

import hashlib
import sqlite3
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager

import numpy as np
import psutil

from benchmarks.services import MODES, memory_of, running
from tests.support import rasters, samples
from tests.support.service import Service

SIDE = 10_980


def scene() -> tuple[str, bytes]:
    """An uncompressed GeoTIFF of 241 MB. Its numbers are noise, which cannot be packed."""
    return rasters.geotiff(np.random.default_rng(1).integers(1, 60_000, (SIDE, SIDE), np.uint16))


def surface(survey: str, layer: str) -> dict[str, object]:
    """A map with the raster's mean over every segment and every cell. The region covers 69 % of the raster."""
    covariates = [{"name": "height", "layer": layer, "method": "area-mean"}]
    return samples.surface(survey) | {"covariates": covariates, "formula": "height"}


@contextmanager
def measured(service: Service, found: dict[str, str], step: str) -> Iterator[None]:
    """Note the time of the enclosed block, and the memory of the API and of the worker before it and at most."""
    api, started = [psutil.Process(service.processes[0].pid)], time.perf_counter()
    with memory_of(api) as of_api, memory_of(service.worker_processes()) as of_worker:
        yield
    memory = [f"{name} {one[0]:.0f} to {max(one):.0f} MiB" for name, one in (("API", of_api), ("worker", of_worker))]
    found[step] = "; ".join([f"{time.perf_counter() - started:.1f} s", *memory])


def digest(service: Service, layer: str) -> str:
    """The SHA-256 of a layer's file as it is downloaded."""
    found = hashlib.sha256()
    with service.http.stream("GET", f"/layers/{layer}/files/file") as reply:
        for block in reply.iter_raw():
            found.update(block)
    return found.hexdigest()


def back_up(service: Service) -> int:
    """Make a backup as the manual says, and give its size."""
    if postgres := service.postgres:
        postgres.run("pg_dump", "--format=custom", "--file=backup.dump", service.settings["database_url"])
        return int((postgres.folder / "backup.dump").stat().st_size)
    with closing(sqlite3.connect(service.folder / "data" / "transecta.sqlite")) as store:
        store.execute("VACUUM INTO ?", [str(service.folder / "backup.sqlite")])
    return int((service.folder / "backup.sqlite").stat().st_size)


def measure(mode: str, file: tuple[str, bytes]) -> dict[str, str]:
    """Every step, in one mode."""
    found: dict[str, str] = {}
    with running(mode, workers=1) as service:
        api = service.client
        survey = samples.upload_mapped(api)
        api.run("density-surface", surface(survey, api.upload_layer(rasters.geotiff(rasters.numbers()))["id"]))
        with measured(service, found, "Upload"):
            layer = api.upload_layer(file)["id"]
        with measured(service, found, "A map with its area means"):
            api.run("density-surface", surface(survey, layer))
        with measured(service, found, "Download the original"):
            assert digest(service, layer) == hashlib.sha256(file[1]).hexdigest()
        started, size = time.perf_counter(), back_up(service)
        found["Back up"] = f"{time.perf_counter() - started:.1f} s for {size / 1e6:.0f} MB"
    return found


if __name__ == "__main__":
    columns = [measure(mode, scene()) for mode in MODES]
    print("| Step | Embedded | PostGIS and Redis |\n|---|---|---|")
    for step in columns[0]:
        print("|", " | ".join([step, *(column[step] for column in columns)]), "|")
