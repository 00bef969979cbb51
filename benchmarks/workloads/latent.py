"""Density surfaces with the latent field. Our times are for the whole analysis."""

from collections.abc import Callable
from pathlib import Path

from benchmarks.trial_surveys import DSM, GENERATOR, latent_map, read_trial, write_surveys
from benchmarks.workload import Answer, Peer, Workload, r_has, run_r
from benchmarks.workloads.surface import WHALES, simulated
from transecta.covariates import Covariate
from transecta.detection import Detection
from transecta.readers import SurveyOptions, read_layer, read_survey
from transecta.surface import CorrelationSettings, SegmentSettings, SurfaceSettings, fit_density_surface
from transecta.units import Units

LATENT = CorrelationSettings(method="latent")
DSM_TRIAL = f'{DSM}\nfound <- map("000")\nreport(seconds = found$seconds, total = sum(found$cells$abundance))'


def trial(folder: Path) -> Callable[[], Answer]:
    """300 segments and 600 cells. The two models differ, so their totals agree only roughly."""
    survey, cells = read_trial(write_surveys(folder, "field", 1, 1)[0])
    return lambda: {"total": latent_map(survey, cells).grid.data["abundance"].sum()}


def whales(folder: Path) -> Callable[[], Answer]:
    """The raw tracklines, with a truncation, a segment length and two covariates."""
    options = SurveyOptions(
        transect_type="line",
        crs="EPSG:4326",
        units=Units(distance="m", effort="km", area="km2"),
        columns={"transect": None, "x": "long", "y": "lat"},
    )
    survey = read_survey(
        WHALES / "sightings.csv", options, transects=WHALES / "tracklines.zip", region=WHALES / "study_area.zip"
    )
    files = {"depth": "depth.img", "canyon": "canyon_distance.tif"}
    covariates = [Covariate(name=name, layer=read_layer(WHALES / file)) for name, file in files.items()]
    settings = SurfaceSettings(segments=SegmentSettings(length=10_000), correlation=LATENT)

    def run() -> Answer:
        surface = fit_density_surface(survey, Detection(truncation=6000), settings, covariates=covariates)
        return {"total": surface.grid.data["abundance"].sum()}

    return run


WORKLOADS = [
    Workload(
        name="latent-trial",
        title="Latent field with `s(depth)`, 300 simulated segments to 600 cells",
        prepare=trial,
        peer=Peer("dsm", lambda: r_has("dsm", "Distance"), lambda folder: run_r(DSM_TRIAL, folder), 5, 0.1),
        needs=(GENERATOR,),
    ),
    Workload(
        name="latent-whales",
        title="Latent field on the raw whale files, 1,584 segments to 5,582 cells",
        prepare=whales,
        needs=(WHALES / "tracklines.zip",),
        seconds=5,
    ),
    Workload(
        name="latent-large",
        title="Latent field, 20,000 segments to 100,000 cells",
        prepare=simulated(100, 100_000, LATENT),
        seconds=120,
    ),
]
