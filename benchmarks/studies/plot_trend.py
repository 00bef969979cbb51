"""The coverage of a trend of counts on plots with shared trials, and whether its power is as promised.

Run as `python -m benchmarks.studies.plot_trend [SERIES]`. The results are in docs/validation/plot-trend.md.
"""

import sys
from dataclasses import replace

import numpy as np
import pandas as pd
from scipy.special import expit

from transecta.arrays import Bools, Floats
from transecta.plot_abundance import Sightability
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.survey import Survey
from transecta.trend import Decline, Programme, TrendSettings, Variation, estimate_power, estimate_trend

ROOM, FLOWN, GROUPS = {"low": 200, "high": 60}, {"low": 30, "high": 30}, {"low": 2.0, "high": 8.0}
YEARS, RATE, YEAR_CV, TRIALS = 8, 0.94, 0.08, 150


def is_seen(cover: Floats, random: np.random.Generator) -> Bools:
    """By a curve like that of Minnesota's moose."""
    return random.random(len(cover)) < expit(1.8 - 0.035 * cover)


def simulate(random: np.random.Generator, same_plots: bool) -> tuple[Survey, Floats]:
    """A survey, and the animals that were there in each year. Plots keep their differences, and cover is uniform."""
    rows, truth = [], np.zeros(YEARS)
    level = RATE ** np.arange(YEARS) * np.exp(random.normal(0, YEAR_CV, YEARS))
    for stratum, room in ROOM.items():
        rich = GROUPS[stratum] * random.gamma(2, 0.5, room)
        for year in range(YEARS):
            plot = np.repeat(np.arange(room), random.poisson(rich * level[year]))
            size, cover = 1 + random.poisson(1, len(plot)), random.uniform(0, 90, len(plot)).round()
            flown = np.arange(FLOWN[stratum]) if same_plots else random.choice(room, FLOWN[stratum], replace=False)
            seen, truth[year] = np.isin(plot, flown) & is_seen(cover, random), truth[year] + size.sum()
            empty = np.setdiff1d(flown, plot[seen])
            columns = {"plot": np.r_[plot[seen], empty], "size": np.r_[size[seen], 0 * empty]}
            own = pd.DataFrame(columns | {"cover": np.r_[cover[seen], np.nan * empty]})
            rows.append(own.assign(plot=stratum + own["plot"].astype(str), stratum=stratum, year=2030 + year))
    cover = random.uniform(0, 90, TRIALS).round()
    tables = {
        "groups": pd.concat(rows),
        "region": pd.DataFrame({"stratum": list(ROOM), "plots": list(ROOM.values())}),
        "trials": pd.DataFrame({"seen": 1 * is_seen(cover, random), "cover": cover}),
    }
    files = {name: Source(f"{name}.csv", table.to_csv(index=False).encode()) for name, table in tables.items()}
    options = SurveyOptions(transect_type="plot", columns={"visit": "year"})
    return read_survey(files.pop("groups"), options, **files), truth


def study(series: int, same_plots: bool) -> dict[str, float]:
    """The share of intervals that hold the truth, and the power that was found and promised."""
    rows, variations = [], []
    for seed in range(series):
        survey, truth = simulate(np.random.default_rng([seed, same_plots]), same_plots)
        found = estimate_trend(survey, TrendSettings(time="year"), sightability=Sightability(formula="cover"))
        wanted = {"total": (found.times[0].abundance, truth[0]), "change": (found.change, truth[-1] / truth[0])}
        wanted["rate"] = found.rate, RATE
        rows.append({name: one.lower < true < one.upper for name, (one, true) in wanted.items()})
        rows[-1]["detected"] = found.direction == "declining"
        variations.append({name: value for name, value in vars(found.variation).items() if name.endswith("_cv")})
    usual = Variation(**vars(found.variation) | dict(np.sqrt((pd.DataFrame(variations) ** 2).mean())))
    # Power starts from the pilot's mean density, and these series start above their mean.
    start = np.sqrt(np.mean(RATE ** np.arange(YEARS)))
    usual = replace(usual, visit_cv=usual.visit_cv * start, sightability_cv=usual.sightability_cv * start)
    decline, flown = Decline(percent=100 * (1 - RATE), years=1), (sum(FLOWN.values()),)
    plan = Programme(decline=decline, years=(YEARS,), transects=flown, year_cv=YEAR_CV, same_transects=same_plots)
    return pd.DataFrame(rows).mean().to_dict() | {"promised": estimate_power(usual, plan).programmes[0].power}


if __name__ == "__main__":
    for name, same in (("the same plots", True), ("new plots", False)):
        print(name, study(int(sys.argv[1]) if sys.argv[1:] else 200, same), flush=True)
