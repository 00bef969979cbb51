"""Counts on plots, beside R's sptotal and SightabilityModel packages."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.workload import DATA, Answer, Peer, Workload, r_has, run_r
from transecta.plot_abundance import ClassRatio, PlotEstimation, Sightability, estimate_plot_abundance
from transecta.readers import SurveyOptions, read_survey
from transecta.survey import Survey

ALASKA = DATA / "plots" / "alaska.csv"
GROUPS, STRATA, TRIALS = (DATA / "plots" / f"minnesota_{name}.csv" for name in ("2004", "2004_strata", "trials"))

R_KRIGING = f"""
suppressMessages(library(sptotal))
plots <- read.csv("{ALASKA}", stringsAsFactors = TRUE)
seconds <- system.time({{
    found <- predict(slmfit(count ~ stratum, data = plots, xcoordcol = "x", ycoordcol = "y"))
}})[["elapsed"]]
report(seconds = seconds, abundance = found$FPBK_Prediction, se = sqrt(found$PredVar))
"""
R_SIGHTABILITY = f"""
suppressMessages(library(SightabilityModel))
groups <- transform(read.csv("{GROUPS}"), subunit = plot, total = size)
strata <- with(read.csv("{STRATA}"), data.frame(stratum = stratum, Nh = plots, nh = plots_counted))
trials <- read.csv("{TRIALS}")
ratio <- function(above) Sight.Est.Ratio(seen ~ obstruction, sdat = trials, sampinfo = strata,
                                         odat = transform(groups, numerator = above, denominator = cows))
seconds <- system.time({{
    total <- Sight.Est(seen ~ obstruction, sdat = trials, odat = groups, sampinfo = strata)$est
    calves <- ratio(groups$calves)$est
    bulls <- ratio(groups$bulls)$est
}})[["elapsed"]]
report(seconds = seconds, abundance = total[1], se = sqrt(total[2]), calves = calves[1], calves_se = sqrt(calves[2]),
       bulls = bulls[1], bulls_se = sqrt(bulls[2]))
"""


def _timed(survey: Survey, estimation: PlotEstimation) -> Callable[[], Answer]:
    def run() -> Answer:
        found = estimate_plot_abundance(survey, estimation)
        total = found.individuals.total.abundance
        answer = {"abundance": total.estimate, "se": total.se}
        for name, ratio in found.ratios.items():
            answer |= {name: ratio.estimate, f"{name}_se": ratio.se}
        return answer

    return run


def _alaska(method: str, folder: Path) -> Callable[[], Answer]:
    return _timed(read_survey(ALASKA, SurveyOptions(transect_type="plot", crs="local")), PlotEstimation(method=method))


def _minnesota(folder: Path) -> Callable[[], Answer]:
    survey = read_survey(GROUPS, SurveyOptions(transect_type="plot"), region=STRATA, trials=TRIALS)
    ratios = tuple(ClassRatio(name=name, numerator=name, denominator="cows") for name in ("calves", "bulls"))
    return _timed(survey, PlotEstimation(sightability=Sightability(formula="obstruction"), ratios=ratios))


def _large(method: str, folder: Path) -> Callable[[], Answer]:
    random, (x, y) = np.random.default_rng(1), np.divmod(np.arange(8600), 100)
    count = random.poisson(np.exp(np.sin(x / 8) + np.cos(y / 11)) * random.gamma(2, 0.5, len(x)))
    table = pd.DataFrame({"x": 4000 * x, "y": 4000 * y, "count": np.where(random.random(len(x)) < 0.25, count, np.nan)})
    table.to_csv(path := folder / "plots.csv", index=False)
    return _timed(read_survey(path, SurveyOptions(transect_type="plot", crs="local")), PlotEstimation(method=method))


WORKLOADS = [
    Workload(
        name="plots-kriging",
        title="Block kriging of Alaska's moose, 218 of 860 plots",
        prepare=partial(_alaska, "block-kriging"),
        peer=Peer("sptotal", partial(r_has, "sptotal"), partial(run_r, R_KRIGING), 10, tolerance=2e-3),
        needs=(ALASKA,),
    ),
    Workload(
        name="plots-sightability",
        title="Sightability with two ratios, 260 groups of Minnesota's moose",
        prepare=_minnesota,
        peer=Peer(
            "SightabilityModel",
            partial(r_has, "SightabilityModel"),
            partial(run_r, R_SIGHTABILITY),
            100,
            tolerance=1e-4,
        ),
        needs=(GROUPS, STRATA, TRIALS),
    ),
    Workload(
        name="plots-latent", title="Latent field on Alaska's moose", prepare=partial(_alaska, "latent"), needs=(ALASKA,)
    ),
    Workload(
        name="plots-large-kriging",
        title="Block kriging, a quarter of 8,600 plots",
        prepare=partial(_large, "block-kriging"),
    ),
    Workload(
        name="plots-large-latent", title="Latent field, a quarter of 8,600 plots", prepare=partial(_large, "latent")
    ),
]
