"""Abundance at sites, beside R's unmarked package. Each is one fit with its standard errors, and no check of fit."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from benchmarks.workload import DATA, Answer, Peer, Workload, r_has, run_r
from transecta.detection import Candidate, Detection
from transecta.readers import SurveyOptions, read_survey
from transecta.sites import FitCheck, SiteModel, Visits, estimate_site_abundance
from transecta.units import Units

MALLARDS = DATA / "sites" / "mallards.csv", DATA / "sites" / "mallard_plots.csv"
JAYS = DATA / "jays" / "fall.csv", DATA / "jays" / "points.csv"
WAGTAILS = DATA / "sites" / "wagtails.csv", DATA / "sites" / "wagtail_points.csv"
POINTS = {"transect_type": "point", "units": Units(distance="m", area="ha")}

R_MALLARDS = """
wide <- function(name) tapply(rows[[name]], list(factor(rows$plot, sites$plot), rows$visit), identity)
data <- unmarkedFramePCount(wide("count"), sites, list(pace = wide("pace"), season = wide("season")))
seconds <- system.time(fit <- pcount(~pace + season + I(season^2) ~route + elevation + forest, data, mixture = "NB"))
report(seconds = seconds[["elapsed"]], mean = mean(predict(fit, "state")$Predicted), log_likelihood = -fit@negLogLike)
"""
R_JAYS = """
y <- unclass(table(factor(rows$Sample.Label, sites$Sample.Label), rows$distbegin))
data <- unmarkedFrameGDS(y, sites, numPrimary = 1, survey = "point", dist.breaks = 100 * 0:3, unitsIn = "m")
seconds <- system.time(fit <- gdistsamp(~chaparral + I(chaparral^2) + elevation, ~1, ~chaparral, data,
                                        output = "density", mixture = "NB"))
report(seconds = seconds[["elapsed"]], mean = mean(predict(fit, "lambda")$Predicted),
       log_likelihood = -fit@negLogLike - sum(lfactorial(y)))
"""
R_WAGTAILS = """
y <- tapply(rows$count, list(factor(rows$point, sites$point), rows$distbegin, rows$visit), identity)
y <- matrix(y, nrow(sites))
data <- unmarkedFrameGDS(y, sites, numPrimary = 4, survey = "point", dist.breaks = c(0, sort(unique(rows$distend))),
                         unitsIn = "m")
seconds <- system.time(fit <- gdistsamp(~scale(potato) + scale(grass) + scale(landscape), ~1, ~1, data,
                                        keyfun = "hazard", output = "density"))
report(seconds = seconds[["elapsed"]], mean = mean(predict(fit, "lambda")$Predicted),
       log_likelihood = -fit@negLogLike - sum(lfactorial(y), na.rm = TRUE))
"""


def _workload(
    name: str, title: str, files: tuple[Path, Path], options: dict[str, Any], settings: Any, script: str, target: float
) -> Workload:
    def prepare(folder: Path) -> Callable[[], Answer]:
        survey = read_survey(files[0], SurveyOptions(**options), transects=files[1])

        def run() -> Answer:
            found = estimate_site_abundance(survey, *settings, fit_check=FitCheck(replicates=0))
            mean = found.means.mean_density or found.means.mean_abundance
            assert mean and mean.se and found.model.log_likelihood
            return {"mean": mean.estimate, "log_likelihood": found.model.log_likelihood}

        return run

    head = f'suppressMessages(library(unmarked))\nrows <- read.csv("{files[0]}")\nsites <- read.csv("{files[1]}")'
    peer = Peer("unmarked", partial(r_has, "unmarked"), partial(run_r, head + script), target, 0.005)
    return Workload(name=f"sites-{name}", title=title, prepare=prepare, peer=peer, needs=files)


_MALLARD = SiteModel(
    formula="route + elevation + forest",
    family="negative-binomial",
    visits=Visits(formula="pace + season + I(season^2)"),
)
_JAY = (
    SiteModel(formula="chaparral + I(chaparral^2) + elevation", family="negative-binomial"),
    Detection(candidates=(Candidate(covariates=("chaparral",)),)),
)
_WAGTAIL = (
    SiteModel(formula="potato + grass + landscape", family="poisson"),
    Detection(candidates=(Candidate(key="hazard-rate"),)),
)
WORKLOADS = [
    _workload(
        "mallards",
        "Repeated counts of mallards, negative binomial",
        MALLARDS,
        {"transect_type": "plot"},
        (_MALLARD,),
        R_MALLARDS,
        50,
    ),
    _workload(
        "jays", "Distances of jays at sites, negative binomial", JAYS, POINTS | {"crs": "EPSG:26911"}, _JAY, R_JAYS, 200
    ),
    _workload(
        "wagtails", "Distances of wagtails on four visits, hazard-rate", WAGTAILS, POINTS, _WAGTAIL, R_WAGTAILS, 200
    ),
]
