"""The error and the coverage of each method of `plot-abundance`, for clumped animals on the frame of Alaska's moose.

python -m benchmarks.studies.plot_coverage [SURVEYS [POPULATION ...]]
"""

import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist
from scipy.special import expit

from benchmarks.workload import DATA
from transecta.arrays import Floats, Ints
from transecta.errors import Refusal
from transecta.plot_abundance import PlotEstimation, Sightability, estimate_plot_abundance
from transecta.readers import Source, SurveyOptions, read_survey

FRAME = pd.read_csv(DATA / "plots" / "alaska.csv")
XY, IS_HIGH = FRAME[["x", "y"]].to_numpy(), (FRAME["stratum"] == "M").to_numpy()
APART, FLOWN = cdist(XY, XY), FRAME["count"].notna().to_numpy()
FIELD = np.linalg.cholesky(np.exp(-APART / 20_000))
GROUPS, MORE_IN_A_GROUP, TRIALS = 1000, 1.0, 150
POPULATIONS = ("field", "clusters", "herds", "as-flown", "missed")


def groups(kind: str, random: np.random.Generator) -> Ints:
    """The plot of each group. The high stratum is three times as dense as the low one."""
    if kind == "clusters":
        centres = random.choice(len(XY), 25)
        patches = 0.05 + np.exp(-0.5 * (APART[:, centres] / 5000) ** 2) @ random.exponential(1, len(centres))
    elif kind == "herds":
        patches = random.gamma(0.4, 1, len(XY))
    else:
        patches = np.exp(FIELD @ random.standard_normal(len(XY))) * random.gamma(3, 1, len(XY))
    density = patches * np.where(IS_HIGH, 3, 1)
    return np.repeat(np.arange(len(XY)), random.poisson(GROUPS * density / density.sum()))


def survey_files(kind: str, random: np.random.Generator) -> tuple[float, dict[str, pd.DataFrame]]:
    """The true total, and the files of a survey with as many plots in each stratum as Alaska's."""
    plot, counted = groups(kind, random), FLOWN.copy()
    size = 1 + random.poisson(MORE_IN_A_GROUP, len(plot))
    for stratum in (IS_HIGH, ~IS_HIGH) if kind != "as-flown" else ():
        counted[stratum] = random.permutation(FLOWN[stratum])
    if kind != "missed":
        totals = np.where(counted, np.bincount(plot, size, len(XY)), np.nan)
        return size.sum(), {"observations": FRAME.assign(count=totals)}
    cover = random.integers(0, 10, len(plot) + TRIALS) * 10
    seen = random.random(len(cover)) < expit(1.76 - 0.03 * cover)
    every = pd.DataFrame({"plot": FRAME["plot"].to_numpy()[plot], "size": size, "cover": cover[TRIALS:]})
    return size.sum(), {
        "observations": every[seen[TRIALS:] & counted[plot]],
        "transects": FRAME.drop(columns="count").assign(counted=counted.astype(int)),
        "trials": pd.DataFrame({"seen": seen[:TRIALS].astype(int), "cover": cover[:TRIALS]}),
    }


def results(kind: str, number: int) -> Iterator[tuple[str, Floats]]:
    """For each method: its relative error and standard error, and whether the truth is below and above its interval."""
    truth, tables = survey_files(kind, np.random.default_rng([POPULATIONS.index(kind), number]))
    files = {name: Source(f"{name}.csv", table.to_csv(index=False).encode()) for name, table in tables.items()}
    survey = read_survey(files.pop("observations"), SurveyOptions(transect_type="plot", crs="local"), **files)
    sightability = Sightability(formula="cover") if kind == "missed" else None
    for method in ("ratio", "latent") if sightability else ("ratio", "block-kriging", "latent"):
        try:
            found = estimate_plot_abundance(survey, PlotEstimation(method=method, sightability=sightability))
        except Refusal:
            yield method, np.full(4, np.nan)
            continue
        total = found.individuals.total.abundance
        yield method, np.array([total.estimate / truth - 1, total.se / truth, truth < total.lower, truth > total.upper])


def main(surveys: int, kinds: list[str]) -> None:
    print("| Population | Method | Bias (%) | RMSE (%) | Mean SE (%) | Coverage (%) | Truth above (%) | Failed |")
    print("|---" * 8 + "|")
    for kind in kinds:
        found: dict[str, list[Floats]] = {}
        for number in range(surveys):
            for method, row in results(kind, number):
                found.setdefault(method, []).append(row)
        for method, rows in found.items():
            (bias, se, below, above), error = 100 * np.nanmean(rows, axis=0), np.array(rows)[:, 0]
            figures = f"{bias:+.1f} | {100 * np.sqrt(np.nanmean(error**2)):.1f} | {se:.1f} | {100 - below - above:.1f}"
            print(f"| {kind} | `{method}` | {figures} | {above:.1f} | {np.isnan(error).sum()} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200, sys.argv[2:] or list(POPULATIONS))
