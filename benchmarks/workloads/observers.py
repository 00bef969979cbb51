"""Two observers, beside R's mrds package."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.workload import DATA, Answer, Peer, Workload, r_has, run_r
from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection, fit_observers
from transecta.readers import SurveyOptions, read_survey
from transecta.units import Units

SEALS = DATA / "seals" / "crabeater.csv"
SIGHTINGS, SEGMENTS = DATA / "fin_whales" / "sightings.csv", DATA / "fin_whales" / "segments.csv"

R_SEALS = f"""
suppressMessages(library(mrds))
flat <- read.csv("{SEALS}")
regions <- unique(flat[c("Region.Label", "Area")])
samples <- unique(flat[c("Region.Label", "Sample.Label", "Effort")])
seen <- unique(flat[c("object", "Region.Label", "Sample.Label")])
data <- flat[c("object", "observer", "detected", "distance", "size")]
seconds <- system.time({{
    fit <- ddf(method = "io", dsmodel = ~cds(key = "hn"), mrmodel = ~glm(link = "logit", formula = ~distance),
               data = data, meta.data = list(width = 700))
    total <- tail(dht(fit, regions, samples, seen, options = list(convert.units = 0.001))$individuals$N, 1)
}})[["elapsed"]]
report(seconds = seconds, abundance = total$Estimate, se = total$se, aic = fit$criterion)
"""
R_SHIP = f"""
suppressMessages(library(mrds))
segments <- read.csv("{SEGMENTS}")
ship <- segments[segments$platform == "ship", c("Sample.Label", "beaufort", "conditions")]
data <- merge(read.csv("{SIGHTINGS}"), ship)
data <- data[order(data$object, data$observer), ]
seconds <- system.time({{
    fit <- ddf(method = "io", dsmodel = ~mcds(key = "hr", formula = ~beaufort + conditions),
               mrmodel = ~glm(link = "logit", formula = ~distance), data = data, meta.data = list(width = 6))
}})[["elapsed"]]
report(seconds = seconds, groups = fit$Nhat, aic = fit$criterion)
"""


def _seals(folder: Path) -> Callable[[], Answer]:
    survey = read_survey(SEALS, SurveyOptions(transect_type="line", units=Units(distance="m", effort="km", area="km2")))
    detection = Detection(truncation=700, observers="independent", candidates=(Candidate(recapture=("distance",)),))

    def run() -> Answer:
        found = estimate_abundance(survey, detection)
        total = found.individuals.total.abundance
        assert total and total.se
        return {"abundance": total.estimate, "se": total.se, "aic": found.detection.summary.aic}

    return run


def _ship(folder: Path) -> Callable[[], Answer]:
    options = SurveyOptions(transect_type="line", units=Units(distance="km", effort="km", area="km2"))
    both = read_survey(SIGHTINGS, options, transects=SEGMENTS)
    survey = both.with_effort(np.asarray(both.transect_column("platform") == "ship"))
    candidate = Candidate(key="hazard-rate", covariates=("beaufort", "conditions"), recapture=("distance",))
    detection = Detection(truncation=6, observers="independent", candidates=(candidate,))

    def run() -> Answer:
        summary = fit_observers(survey, detection).summary
        return {"groups": summary.n / summary.p.estimate, "aic": summary.aic}

    return run


WORKLOADS = [
    Workload(
        name="observers-seals",
        title="Double observers, crabeater seals, half-normal, with abundance",
        prepare=_seals,
        peer=Peer("mrds", partial(r_has, "mrds"), partial(run_r, R_SEALS), 100, tolerance=1e-3),
        needs=(SEALS,),
    ),
    Workload(
        name="observers-ship",
        title="Double observers, the fin whale ship, hazard-rate with two covariates",
        prepare=_ship,
        peer=Peer("mrds", partial(r_has, "mrds"), partial(run_r, R_SHIP), 300, tolerance=1e-3),
        needs=(SIGHTINGS, SEGMENTS),
    ),
]
