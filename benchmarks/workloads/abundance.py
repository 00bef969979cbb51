"""Detection functions, abundance and the bootstrap, beside R's Distance package."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.workload import DATA, Answer, Peer, Workload, r_has, run_r
from transecta.abundance import Bootstrap, estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.detection.known import known_curve
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.survey import Survey
from transecta.units import Units

MINKE, AMAKIHI = DATA / "flat" / "minke.csv", DATA / "flat" / "amakihi.csv"
MINKE_MODEL = Detection(truncation=1.5, candidates=(Candidate(key="hazard-rate"),))
AMAKIHI_MODEL = Detection(truncation=82.5, candidates=(Candidate(key="hazard-rate", covariates=("OBs", "MAS")),))
REPLICATES, PEER_REPLICATES = 999, 10

R_MINKE = 'ds(flat, 1.5, key = "hr", adjustment = NULL)'
R_AMAKIHI = 'ds(flat, 82.5, transect = "point", key = "hr", formula = ~ OBs + MAS, convert_units = 0.01)'
R_FIT = """
suppressMessages(library(Distance))
flat <- read.csv("{path}")
seconds <- system.time(fit <- suppressMessages({call}))[["elapsed"]]
total <- tail(fit$dht$individuals$D, 1)
"""
R_REPORT = "report(seconds = seconds, density = total$Estimate, se = total$se, aic = fit$ddf$criterion)"
R_BOOTSTRAP = f"""
set.seed(1)
seconds <- system.time(suppressMessages(bootdht(fit, flat, nboot = {PEER_REPLICATES}, progress_bar = "none")))
report(seconds = seconds[["elapsed"]] * {REPLICATES / PEER_REPLICATES}, density = total$Estimate)
"""


def _minke() -> Survey:
    options = SurveyOptions(transect_type="line", units=Units(distance="nmi", effort="nmi", area="nmi2"))
    return read_survey(Source(MINKE.name, MINKE.read_bytes()), options)


def _amakihi() -> Survey:
    options = SurveyOptions(transect_type="point", units=Units(distance="m", area="ha"), missing_distances="drop")
    return read_survey(Source(AMAKIHI.name, AMAKIHI.read_bytes()), options)


def _large() -> Survey:
    """Ten times the amakihi survey: 12,400 sightings on 2,700 points, with two covariates."""
    random = np.random.default_rng(1)
    point, distance = random.integers(0, 2700, 60_000), 82.5 * np.sqrt(random.random(60_000))
    observer, minutes = random.integers(0, 3, 2700)[point], random.integers(0, 300, 2700)[point]
    scale = 25 * np.exp(0.25 * observer - 0.001 * minutes)
    seen = random.random(len(point)) < known_curve("hazard-rate", distance, scale, 2.4)
    columns = {"stratum": point % 7, "transect": point, "effort": 1, "distance": distance.round(1)}
    rows = pd.DataFrame(columns | {"OBs": np.array(list("ABC"))[observer], "MAS": minutes})[seen][:12_400]
    options = SurveyOptions(transect_type="point", units=Units(distance="m", area="ha"))
    return read_survey(Source("points.csv", rows.to_csv(index=False).encode()), options)


def _prepare(
    read: Callable[[], Survey], detection: Detection | None, bootstrap: Bootstrap | None, folder: Path
) -> Callable[[], Answer]:
    survey = read()

    def run() -> Answer:
        found = estimate_abundance(survey, detection, bootstrap=bootstrap)
        density = found.individuals.total.density
        return {"density": density.estimate, "se": density.se or 0.0, "aic": found.detection.summary.aic}

    return run


def _peer(name: str, path: Path, call: str, ending: str, target: float) -> Peer:
    script = R_FIT.format(path=path, call=call) + ending
    return Peer(name, partial(r_has, "Distance"), partial(run_r, script), target, tolerance=1e-3)


WORKLOADS = [
    Workload(
        name="abundance-lines",
        title="Hazard-rate fit and abundance, minke whales",
        prepare=partial(_prepare, _minke, MINKE_MODEL, None),
        peer=_peer("R Distance", MINKE, R_MINKE, R_REPORT, 300),
        needs=(MINKE,),
    ),
    Workload(
        name="abundance-points",
        title="Hazard-rate points with two covariates, amakihi",
        prepare=partial(_prepare, _amakihi, AMAKIHI_MODEL, None),
        peer=_peer("R Distance", AMAKIHI, R_AMAKIHI, R_REPORT, 300),
        needs=(AMAKIHI,),
    ),
    Workload(
        name="abundance-bootstrap",
        title=f"Bootstrap of the minke fit, {REPLICATES} replicates",
        prepare=partial(_prepare, _minke, MINKE_MODEL, Bootstrap(replicates=REPLICATES, seed=1)),
        peer=_peer(f"R Distance bootdht ({PEER_REPLICATES} replicates, scaled)", MINKE, R_MINKE, R_BOOTSTRAP, 1000),
        needs=(MINKE,),
    ),
    Workload(
        name="abundance-tenfold",
        title="Hazard-rate points with two covariates, 12,400 sightings",
        prepare=partial(_prepare, _large, AMAKIHI_MODEL, None),
    ),
]
