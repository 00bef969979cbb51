"""Density surfaces with penalised smooths, beside dsm and mgcv. Our times are for the whole analysis."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import shapely

from benchmarks.landscapes import DETECTION, TRUNCATION, Landscape
from benchmarks.trial_surveys import CELL_SIZE, DSM, GENERATOR, read_trial, write_surveys
from benchmarks.workload import DATA, Answer, Peer, Workload, r_has, run_r
from transecta.abundance import Estimation, Multiplier
from transecta.detection import Candidate, Detection, OwnDetection
from transecta.geometry.frames import LOCAL
from transecta.layers import Layer
from transecta.readers import SurveyOptions, read_layer, read_survey
from transecta.surface import SurfaceSettings, fit_density_surface
from transecta.tables import Table
from transecta.units import Units

FIN_WHALES = DATA / "fin_whales"
FOUR_SMOOTHS = " + ".join(f"s({name}, bs='ts', k=5)" for name in ("isobath", "depth", "shore", "sst"))
FIVE_SMOOTHS = "s(x, y, k=200) + s(a) + s(b) + s(c) + s(d)"

DSM_FIN_WHALES = f"""
suppressMessages({{library(mrds); library(dsm)}})
read <- function(name) read.csv(file.path("{FIN_WHALES}", name))
segments <- read("segments.csv"); grid <- read("grid.csv")
seen <- merge(read("sightings.csv"), segments[c("Sample.Label", "platform", "beaufort", "conditions")])
seen <- seen[order(seen$object, seen$observer), ]
ship <- ddf(method = "io", dsmodel = ~mcds(key = "hr", formula = ~ beaufort + conditions),
            mrmodel = ~glm(link = "logit", formula = ~distance), data = seen[seen$platform == "ship", ],
            meta.data = list(width = 6))
seen <- seen[!duplicated(seen$object), ]; seen$observer <- seen$detected <- 1
plane <- ddf(dsmodel = ~mcds(key = "hr", formula = ~beaufort), data = seen[seen$platform == "plane", ],
             meta.data = list(width = 0.9))
segments$ddfobj <- 1 + (segments$platform == "plane"); seen$ddfobj <- 1 + (seen$platform == "plane")
segments <- segments[order(segments$ddfobj), ]
fin <- seen[seen$species == "fin", c("object", "Sample.Label", "size", "distance", "ddfobj", "observer")]
started <- proc.time()
fit <- dsm(count ~ {FOUR_SMOOTHS}, list(ship, plane), segments, fin, family = tw(), method = "REML",
           availability = c(1, 0.2506)[segments$ddfobj])
found <- dsm_varprop(fit, transform(grid, off.set = area))
spent <- proc.time() - started
report(seconds = spent[["user.self"]] + spent[["sys.self"]], total = sum(found$pred), se = sqrt(found$var))
"""
DSM_TRIAL = f"""{DSM.replace("tw()", "tw(a = 1.1, b = 1.9)")}
found <- map("000")
report(seconds = found$seconds, total = sum(found$cells$abundance), highest = max(found$cells$abundance))
"""
BAM = f"""
suppressMessages(library(mgcv))
d <- read.csv("segments.csv"); grid <- read.csv("grid.csv")
started <- proc.time()
fit <- bam(count ~ {FIVE_SMOOTHS} + offset(log(area)), nb(), d, discrete = TRUE)
cells <- predict(fit, grid, type = "response", se.fit = TRUE)
spent <- proc.time() - started
report(seconds = spent[["user.self"]] + spent[["sys.self"]], total = sum(cells$fit), theta = fit$family$getTheta(TRUE),
       edf = sum(fit$edf))
"""


def fin_whales(folder: Path) -> Callable[[], Answer]:
    """A ship with two teams and an aeroplane, with the error of detection propagated."""
    units, columns = Units(distance="km", effort="km", area="km2"), {"observer": "observer", "detected": "detected"}
    options = SurveyOptions(transect_type="line", units=units, columns=columns)
    survey = read_survey(FIN_WHALES / "sightings.csv", options, transects=FIN_WHALES / "segments.csv")
    cells = read_layer(FIN_WHALES / "grid.csv")
    ship = Candidate(key="hazard-rate", covariates=("beaufort", "conditions"), recapture=("distance",))
    each = {
        "ship": OwnDetection(truncation=6, observers="independent", candidates=(ship,)),
        "plane": OwnDetection(truncation=0.9, candidates=(Candidate(key="hazard-rate", covariates=("beaufort",)),)),
    }
    availability = Multiplier(name="availability", estimate=0.2506, where={"platform": "plane"})

    def run() -> Answer:
        total = fit_density_surface(
            survey,
            Detection(by="platform", each=each),
            SurfaceSettings(formula=FOUR_SMOOTHS, family="tweedie", detection_variance="propagate"),
            cell_layer=cells,
            cell_size=10_000,
            area_column="area",
            estimation=Estimation(multipliers=(availability,)),
            target={"species": "fin"},
        ).trend.total.abundance
        assert total is not None
        return {"total": total.estimate, "se": total.se or 0.0}

    return run


def trial(folder: Path) -> Callable[[], Answer]:
    """300 segments and 600 cells. The Tweedie power ends on its lower bound, so dsm is given our bounds."""
    survey, cells = read_trial(write_surveys(folder, "field", 1, 1)[0])
    detection = replace(DETECTION, truncation=350)
    settings = SurfaceSettings(formula="s(x, y, k=100) + s(depth)", family="tweedie")

    def run() -> Answer:
        animals = fit_density_surface(survey, detection, settings, cell_layer=cells, cell_size=CELL_SIZE).grid.data
        return {"total": animals["abundance"].sum(), "highest": animals["abundance"].max()}

    return run


def many_segments(folder: Path) -> Callable[[], Answer]:
    """100,000 segments of 1 km at random places, with negative binomial counts, and 10,000 cells."""
    rng, land, count = np.random.default_rng(1), Landscape(side=1e6), 100_000
    middles = rng.uniform(1000, land.side - 1000, (count, 2))
    columns, of_cells = (pd.DataFrame(rng.random((rows, 4)), columns=list("abcd")) for rows in (count, 10_000))
    (x, y), (a, b, c, _) = middles.T / land.side, columns.to_numpy().T
    logs = np.sin(15 * x) * np.cos(11 * y) + 0.5 * np.sin(6 * a) - 3 * (b - 0.4) ** 2 + 0.5 * c
    near = np.repeat(middles, rng.negative_binomial(2, 2 / (2 + 0.7 * np.exp(logs))), axis=0)
    animals = near + rng.uniform([-TRUNCATION, -500], [TRUNCATION, 500], near.shape)
    survey = land.survey(rng, animals, np.asarray(shapely.linestrings(middles[:, None] + [[0, -500], [0, 500]])))
    survey = replace(survey, transects=replace(survey.transects, attributes=columns))
    centres = (np.indices((100, 100)).reshape(2, -1).T + 0.5) * land.side / 100
    cells = Layer("cells", Table(of_cells, shapely.points(centres), LOCAL))
    settings = SurfaceSettings(formula=FIVE_SMOOTHS, family="negative-binomial")

    def run() -> Answer:
        surface = fit_density_surface(survey, DETECTION, settings, cell_layer=cells, cell_size=land.side / 100)
        return {
            "total": surface.grid.data["abundance"].sum(),
            "theta": surface.model.theta or 0,
            "edf": surface.model.edf,
        }

    plain = fit_density_surface(
        survey, DETECTION, SurfaceSettings(formula="a + b + c + d"), cell_layer=cells, cell_size=land.side / 100
    )
    plain.segments.data.to_csv(folder / "segments.csv")
    plain.grid.data.to_csv(folder / "grid.csv")
    return run


WORKLOADS = [
    Workload(
        name="smooths-fin-whales",
        title="Four smooths, Tweedie, propagated variance: 3,776 fin whale segments",
        prepare=fin_whales,
        peer=Peer("dsm", lambda: r_has("dsm"), lambda folder: run_r(DSM_FIN_WHALES, folder), 20, 0.01),
        needs=(FIN_WHALES / "segments.csv",),
    ),
    Workload(
        name="smooths-trial",
        title="`s(x, y, k=100) + s(depth)`, Tweedie, 300 simulated segments to 600 cells",
        prepare=trial,
        peer=Peer("dsm", lambda: r_has("dsm", "Distance"), lambda folder: run_r(DSM_TRIAL, folder), 10, 0.02),
        needs=(GENERATOR,),
    ),
    Workload(
        name="smooths-large",
        title="`s(x, y, k=200)` and four smooths, negative binomial, 100,000 segments",
        prepare=many_segments,
        peer=Peer("mgcv bam, discrete", lambda: r_has("mgcv"), lambda folder: run_r(BAM, folder), 2, 0.02),
    ),
]
