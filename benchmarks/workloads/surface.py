"""The spatial count model: on the sperm whale survey beside R, and at large sizes."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from benchmarks.landscapes import DETECTION, Landscape
from benchmarks.workload import DATA, Answer, Peer, Workload, r_has, run_r
from transecta.covariates import Covariate
from transecta.detection import Candidate, Detection
from transecta.readers import LayerOptions, SurveyOptions, read_layer, read_survey
from transecta.surface import CorrelationSettings, DensitySurface, SegmentSettings, SurfaceSettings, fit_density_surface
from transecta.units import Units

WHALES = DATA / "whales"

ITERATED_GLS = """
library(nlme)
d <- read.csv("segments.csv")
started <- proc.time()
start <- glm(count ~ depth + I(depth^2) + canyon + offset(log(area)), quasipoisson, d)
X <- model.matrix(start); beta <- coef(start); value <- c(10000, 0.3)
for (round in 1:15) {
  d$mu <- as.vector(d$area * exp(X %*% beta)); d$inverse <- 1 / d$mu
  d$z <- as.vector(X %*% beta) + d$count / d$mu - 1
  fit <- gls(z ~ depth + I(depth^2) + canyon, d, corExp(value, ~ x + y, nugget = TRUE), varFixed(~ inverse))
  found <- coef(fit$modelStruct$corStruct, unconstrained = FALSE)
  value <- c(found[[1]], max(found[[2]], 0.01))
  moved <- max(abs(coef(fit) / beta - 1)); beta <- coef(fit)
  if (moved < 1e-3) break
}
report(seconds = (proc.time() - started)[["elapsed"]], scale = found[[1]], sill = fit$sigma^2,
       depth = beta[["depth"]], canyon = beta[["canyon"]], depth_se = sqrt(vcov(fit)["depth", "depth"]))
"""


def whales(folder: Path) -> Callable[[], Answer]:
    """Ours is the whole analysis with its kriged grid; R's is the fit alone, from our table of segments."""
    crs = (WHALES / "albers.prj").read_text()
    options = SurveyOptions(
        transect_type="line",
        crs=crs,
        units=Units(distance="m", area="km2"),
        columns={"transect": "Sample.Label", "x": "x", "y": "y"},
        transect_columns={"transect": "SgmntID"},
    )
    survey = read_survey(
        WHALES / "sightings.csv", options, transects=WHALES / "segments.zip", region=WHALES / "study_area.zip"
    )
    files = {"depth": "depth.img", "canyon": "canyon_distance.tif"}
    covariates = [Covariate(name=name, layer=read_layer(WHALES / file)) for name, file in files.items()]
    centres = read_layer(WHALES / "grid_centres.csv", LayerOptions(crs=crs))
    detection = Detection(truncation=6000, candidates=(Candidate(key="half-normal", adjustment="none"),))
    settings = SurfaceSettings(
        formula="depth + I(depth**2) + canyon",
        response="groups",
        correlation=CorrelationSettings(),
        missing_covariates="drop",
    )

    def analyse() -> DensitySurface:
        return fit_density_surface(
            survey, detection, settings, covariates=covariates, cell_layer=centres, cell_size=10_000
        )

    def run() -> Answer:
        model = analyse().model
        assert model.correlation is not None
        depth, canyon = model.coefficients["depth"], model.coefficients["canyon"]
        found = {"scale": model.correlation.scale, "sill": model.correlation.sill}
        return found | {"depth": depth.estimate, "canyon": canyon.estimate, "depth_se": depth.se or 0.0}

    analyse().segments.data.to_csv(folder / "segments.csv")
    return run


def simulated(lines: int, cells: int, correlation: CorrelationSettings) -> Callable[[Path], Callable[[], Answer]]:
    """A clustered population, and lines 2 km apart in segments of 1 km: 2·lines² of them."""

    def prepare(folder: Path) -> Callable[[], Answer]:
        rng, land = np.random.default_rng(1), Landscape(side=2000.0 * lines)
        animals = land.animals(rng, 30 * lines**2, clusters=lines**2 / 2, spread=1500)
        survey, covariates = land.survey(rng, animals, land.lines(rng, lines)), [land.covariate()]
        settings = SurfaceSettings(segments=SegmentSettings(length=1000), correlation=correlation)
        size = land.side / np.ceil(np.sqrt(cells))

        def run() -> Answer:
            kriged = fit_density_surface(survey, DETECTION, settings, covariates=covariates, cell_size=size).kriged
            assert kriged is not None and kriged.total.abundance is not None
            return {"total": kriged.total.abundance.estimate, "truth": len(animals)}

        return run

    return prepare


WORKLOADS = [
    Workload(
        name="surface-whales",
        title="Spatial count model, 927 whale segments, exponential with nugget",
        prepare=whales,
        peer=Peer("nlme gls, iterated", lambda: r_has("nlme"), lambda folder: run_r(ITERATED_GLS, folder), 40, 0.005),
        needs=(WHALES / "segments.zip",),
    ),
    Workload(
        name="surface-tenfold",
        title="Spatial count model at ten times the usual size: 9,800 segments to 53,000 cells",
        prepare=simulated(70, 52_900, CorrelationSettings()),
    ),
    Workload(
        name="surface-large",
        title="Spatial count model, 20,000 segments to 100,000 cells",
        prepare=simulated(100, 100_000, CorrelationSettings()),
        seconds=120,
    ),
]
