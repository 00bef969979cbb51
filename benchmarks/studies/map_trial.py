"""How well the latent field maps surveys of known density: `python -m benchmarks.studies.map_trial SEED SURVEYS`.

With `--dsm`, R's dsm maps the same surveys. With `--keep FOLDER`, the surveys and dsm's maps are kept for the next run.
"""

import argparse
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from benchmarks.trial_surveys import CELL_SIZE, DSM, KINDS, latent_map, read_trial, write_surveys
from benchmarks.workload import run_r


def cell_scores(cells: pd.DataFrame, truth: pd.DataFrame) -> list[float]:
    """The root mean square error over the mean density, and the share of intervals that hold the expected number."""
    expected = truth["expected"]
    error = np.sqrt(np.mean((cells["abundance"] - expected) ** 2)) / expected.mean()
    return [error, np.mean((cells["lower"] <= expected) & (expected <= cells["upper"]))]


def latent_scores(folder: Path) -> list[float]:
    """Those of the cells; whether the total's interval holds the expected number; and the total's relative error."""
    surface, truth = latent_map(*read_trial(folder)), pd.read_csv(folder / "truth.csv")
    assert surface.kriged is not None
    total = surface.kriged.total.abundance
    assert total is not None
    cells, area, animals = surface.grid.data, (CELL_SIZE / 1000) ** 2, truth["expected"].sum()
    cells = cells.assign(lower=cells["lower"] * area, upper=cells["upper"] * area)
    return [*cell_scores(cells, truth), total.lower <= animals <= total.upper, total.estimate / animals - 1]


def dsm_scores(folders: list[Path]) -> np.ndarray:
    """The means of the cells' scores."""
    if waiting := [f'"{folder.name}"' for folder in folders if not (folder / "dsm.csv").exists()]:
        loop = f'for (one in c({", ".join(waiting)})) write.csv(map(one)$cells, file.path(one, "dsm.csv"))'
        run_r(f"{DSM}\n{loop}\nreport(seconds = 0, done = 1)", folders[0].parent)
    scores = [cell_scores(pd.read_csv(one / "dsm.csv"), pd.read_csv(one / "truth.csv")) for one in folders]
    return np.mean(scores, axis=0)


def main(seed: int, surveys: int, dsm: bool, keep: Path) -> None:
    """Print a Markdown table."""
    headers = ["Kind", "Error of the map", "Cells covered", "Totals covered", "Bias of the total"]
    headers += ["dsm's error", "dsm's cells covered", "Our error against dsm's"] * dsm
    print("|", " | ".join(headers), "|\n" + "|---" * len(headers) + "|")
    for kind in KINDS:
        folders = write_surveys(keep / f"{kind}-{seed}", kind, surveys, seed)
        error, cells, totals, bias = np.mean([latent_scores(folder) for folder in folders], axis=0)
        row = [kind, f"{error:.3f}", f"{cells:.1%}", f"{totals:.1%}", f"{bias:+.1%}"]
        if dsm:
            theirs, covered = dsm_scores(folders)
            row += [f"{theirs:.3f}", f"{covered:.1%}", f"{error / theirs - 1:+.1%}"]
        print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("surveys", type=int)
    parser.add_argument("--dsm", action="store_true")
    parser.add_argument("--keep", type=Path)
    given = parser.parse_args()
    with threadpool_limits(1), tempfile.TemporaryDirectory() as scratch:
        main(given.seed, given.surveys, given.dsm, given.keep or Path(scratch))
