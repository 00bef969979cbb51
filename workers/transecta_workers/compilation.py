"""Compiling the numerical code ahead of the first job, by running each process's example.

numba compiles a function for the types that it is called with, so only a real call is sure to prepare the right ones.
`python -m transecta_workers.compilation LOG_LEVEL` does it at the lowest priority, unless it has been done.
"""

import hashlib
import logging
import sys
import time
from collections.abc import Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import psutil

from transecta.progress import Progress, silent
from transecta_workers import compiled_cache, lifeline, logs

_FIRST = ("abundance", "density-surface")
"""The analyses that most users start with."""
_GREENNESS = {"name": "greenness", "layer": "$greenness", "method": "area-mean"}
_VARIANTS: tuple[tuple[str, dict[str, Any]], ...] = (
    ("density-surface", {"covariates": [_GREENNESS], "grid": {"cell_size": 3000}}),
    ("kriging", {"neighbours": 16}),
)
"""Changes to an example's inputs, to reach compiled functions that the example itself does not."""
log = logging.getLogger("transecta_workers.compilation")


def compile_all(progress: Progress = silent) -> None:
    """Compile whatever is not in numba's cache yet, and note that it is complete."""
    from transecta_workers.processes import all_processes

    runs = [*((process, {}) for process in dict.fromkeys([*_FIRST, *all_processes()])), *_VARIANTS]
    for at, (process, changes) in enumerate(runs):
        progress(at / (len(runs) + 1), f"Compiling for {process}")
        _run_example(process, changes)
    _call_the_rest()
    _receipt().touch()


def _run_example(process: str, changes: Mapping[str, Any]) -> None:
    from transecta.client.requests import with_ids
    from transecta.examples import example_files, example_request
    from transecta.limits import Limits
    from transecta.readers import Source
    from transecta_workers.local import LocalContext, LocalJob

    request, content, context = example_request(process), example_files(process), LocalContext()
    ids = {name: f"{at:024x}" for at, name in enumerate(request["uploads"])}
    for name, upload in request["uploads"].items():
        files = {field: Source(file, content[file]) for field, file in upload["files"].items()}
        context.add(ids[name], upload["route"].removesuffix("s"), files, upload["options"])
    LocalJob.checked(process, with_ids(request["inputs"] | changes, ids), context).run(silent, Limits(), workers=1)


def _call_the_rest() -> None:
    """What only other data than the examples' would reach: a plot that is no rectangle, or a large kriging."""
    import numpy as np
    import shapely

    from transecta.design.scatter import Triangulation
    from transecta.geostat.covariance import Covariance
    from transecta.geostat.exact import ExactSystem
    from transecta.geostat.vecchia import VecchiaSystem
    from transecta.trees.marks.corrections import edge_weights

    plot, rng = shapely.Polygon([(0, 0), (100, 0), (0, 100)]), np.random.default_rng(0)
    ground = Triangulation.of(np.array([plot]))
    ground.inhibit(np.array([2]), 1.0, False, rng)
    xy = np.column_stack(ground.scatter(11_000, rng))
    for correction in ("isotropic", "translation"):
        weights = edge_weights(correction, plot, xy[:2], reach=100.0, pairs=1, progress=silent)
        weights(np.array([0]), np.array([1]), np.array([50.0]))
    covariance = Covariance(model="exponential", nugget=0.1, partial_sill=1.0, scale=30.0)
    ExactSystem(xy[:1000], covariance).predict(xy, np.ones((1000, 1)))
    VecchiaSystem(xy[:200], covariance).predict(xy[-10:], np.ones((200, 1)))


def _receipt() -> Path:
    """The file that says that all is compiled. Its name changes with whatever makes numba compile again."""
    from llvmlite import binding

    from transecta.compiled import fingerprint

    setting = (sys.version, metadata.version("numba"), binding.get_host_cpu_name(), str(compiled_cache.LIBRARY))
    digest = hashlib.sha256(repr((*setting, fingerprint())).encode())
    return compiled_cache.folder() / f"transecta-compiled-{digest.hexdigest()[:16]}"


def _compile_if_needed() -> None:
    psutil.Process().nice(psutil.IDLE_PRIORITY_CLASS if sys.platform == "win32" else 19)
    if not _receipt().exists():
        started = time.monotonic()
        log.info("compiling the numerical code")
        compile_all()
        log.info("the numerical code is compiled", extra={"fields": {"seconds": round(time.monotonic() - started, 1)}})


if __name__ == "__main__":
    lifeline.watch(lifeline.take())
    logs.configure(sys.argv[1])
    try:
        _compile_if_needed()
    except Exception:
        log.exception("the numerical code was not compiled ahead, so each job compiles what it needs")
