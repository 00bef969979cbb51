"""Map tiles of a grid of a million cells, through the service: `python -m benchmarks.map_tiles [MODE]`."""

import math
import sys
import time
from collections.abc import Sequence

import numpy as np
import psutil

from benchmarks.services import MODES, running
from tests.support import samples
from tests.support.service import Service

CELL_SIZE = 8.9
"""Metres. The sample survey's region then has just over a million cells."""


def tiles_over_region() -> list[tuple[int, int, int]]:
    """From the zoom at which one tile holds the whole grid, to that at which a cell is a dozen pixels wide."""
    places = [(10 + east, 50 + north) for east in (0.001, 0.05, 0.099) for north in (0.001, 0.05, 0.099)]
    down = {lat: (1 - math.asinh(math.tan(math.radians(lat))) / math.pi) / 2 for _, lat in places}
    return sorted(
        {(z, int(down[lat] * 2**z), int((lon + 180) / 360 * 2**z)) for z in range(10, 18) for lon, lat in places}
    )


def fetched(service: Service, addresses: Sequence[str]) -> tuple[list[float], float]:
    """The milliseconds that each reply took, and the API's mean processor time for one."""
    api, times = psutil.Process(service.processes[0].pid), []
    before = sum(api.cpu_times()[:2])
    for address in addresses:
        started = time.perf_counter()
        service.http.get(address).raise_for_status()
        times.append(1000 * (time.perf_counter() - started))
    return times, 1000 * (sum(api.cpu_times()[:2]) - before) / len(addresses)


def measure(mode: str) -> str:
    """One row of the table. No tile is asked for twice."""
    with running(mode, workers=1) as service:
        job = service.client.run("density-surface", samples.surface(samples.upload_mapped(service.client), CELL_SIZE))
        grid = f"/collections/{job.id}-grid"
        cells = service.http.get(grid).json()["n_features"]
        first, *others = (f"{grid}/map/tiles/WebMercatorQuad/{z}/{row}/{at}" for z, row, at in tiles_over_region())
        ((cold,), _), (warm, processor) = fetched(service, [first]), fetched(service, others)
    figures = (f"{one:,.0f} ms" for one in (cold, np.median(warm), max(warm), processor))
    return f"| {mode} | {cells:,} | {' | '.join(figures)} |"


if __name__ == "__main__":
    print("| Mode | Cells | First tile | Later tiles, median | Slowest | Processor time of one |")
    print("|---" * 6 + "|")
    for mode in sys.argv[1:] or MODES:
        print(measure(mode))
