"""How often the intervals of `count-index` hold the truth, where its model is right and where it is wrong.

Run with `python -m benchmarks.studies.index_coverage [REPLICATES]`.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd

from benchmarks.schemes import Scheme, as_rows, as_survey
from transecta.count_index import IndexSettings, estimate_count_index
from transecta.estimates import Estimate
from transecta.survey import Survey

RESAMPLES = 100
SCHEMES = {
    "Poisson counts": Scheme(overdispersion=1, correlation=0),
    "Overdispersion 2, serial correlation 0.3": Scheme(),
    "The same at 20 sites": Scheme(sites=20),
    "The same with a median count of 0.5": Scheme(count=0.5),
    "Each site has its own trend (SD 0.05)": Scheme(trend_sd=0.05),
    "Flocks: counts vary by a factor (SD 0.6)": Scheme(flock_sd=0.6),
    "Good and bad years (SD 0.15)": Scheme(year_sd=0.15),
    "Good and bad years in runs (correlation 0.6)": Scheme(year_sd=0.15, year_memory=0.6),
    "Half of the low counts are not sent in": Scheme(dropped_when_low=0.5, rate=0.93),
}
INDICATOR, SPECIES = Scheme(trend_sd=0.03), 4


def _holds(found: Estimate, truth: float) -> bool:
    return found.lower is not None and found.upper is not None and found.lower <= truth <= found.upper


def _with_counts(complete: Survey, counts: np.ndarray) -> Survey:
    """The survey with other counts, which saves reading a file for each replicate."""
    return replace(complete, sightings=replace(complete.sightings, size=counts.ravel()))


def study(scheme: Scheme, replicates: int, species: int = 1) -> str:
    """One row of the table."""
    table = as_rows(np.ones((scheme.sites, scheme.years)))
    complete, rows = as_survey(pd.concat([table.assign(species=f"S{at}") for at in range(species)])), []
    for replicate in range(replicates):
        random = np.random.default_rng(replicate)
        counts, indices = map(np.array, zip(*(scheme.draw(random) for _ in range(species)), strict=True))
        settings = IndexSettings(by=("species",) * (species > 1), resamples=RESAMPLES, seed=replicate)
        found = estimate_count_index(_with_counts(complete, counts), settings)
        last, truth = found.times[-1], float(np.exp(np.log(indices[:, -1]).mean()))
        held = [_holds(one, truth) for one in (last.index, last.wide_index)]
        held += [_holds(one, scheme.rate) for one in (found.rate, found.wide_rate)]
        rows.append([*held, found.wide_rate.estimate - scheme.rate])
    *coverage, bias = 100 * np.mean(rows, axis=0)
    return " | ".join(f"{one:.1f}" for one in coverage) + f" | {bias:+.1f}"


def main(replicates: int = 400) -> None:
    print("| Counts | TRIM's index | Wider index | TRIM's rate | Wider rate | Bias of the rate |\n" + "|---" * 6 + "|")
    for name, scheme in SCHEMES.items():
        print(f"| {name} | {study(scheme, replicates)} |", flush=True)
    print(f"| An indicator of {SPECIES} species, with site trends | {study(INDICATOR, replicates // 2, SPECIES)} |")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
