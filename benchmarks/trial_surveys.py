"""The simulated surveys of `map_trial.py` in the reference folder, mapped by Transecta and by dsm."""

import subprocess
import sys
from pathlib import Path

from benchmarks.workload import DATA
from transecta.detection import Candidate, Detection
from transecta.layers import Layer
from transecta.readers import LayerOptions, SurveyOptions, read_layer, read_survey
from transecta.surface import CorrelationSettings, DensitySurface, SurfaceSettings, fit_density_surface
from transecta.survey import Survey
from transecta.units import Units

GENERATOR = DATA.parent / "map_trial.py"
KINDS = ("field", "clusters", "hotspots", "sparse")
CELL_SIZE = 2000
_CRS = "EPSG:32633"

DSM = """
suppressMessages({library(Distance); library(dsm)})
map <- function(folder) {
  read <- function(name) read.csv(file.path(folder, name))
  seen <- read("sightings.csv"); grid <- read("grid.csv")
  segments <- transform(read("segments.csv"), x = (start_x + end_x) / 2, y = (start_y + end_y) / 2)
  detection <- suppressMessages(ds(seen[c("object", "distance", "size")], 350, key = "hn", adjustment = NULL))
  started <- proc.time()
  fit <- dsm(count ~ s(x, y, k = 100) + s(depth), detection, segments, seen, family = tw(), method = "REML")
  link <- predict(fit, grid, off.set = 4e6, type = "link", se.fit = TRUE)
  animals <- as.vector(predict(fit, grid, off.set = 4e6))
  spent <- proc.time() - started
  p <- summary(detection)$ds
  shared <- as.numeric(p$average.p.se / p$average.p)^2
  reach <- exp(1.96 * sqrt(as.vector(link$se.fit)^2 + shared))
  list(seconds = spent[["user.self"]] + spent[["sys.self"]],
       cells = data.frame(abundance = animals, lower = animals / reach, upper = animals * reach))
}
"""
"""Defines `map(folder)`: dsm's animals in each cell, with intervals, and its CPU time from the fit to the errors."""


def write_surveys(folder: Path, kind: str, count: int, seed: int) -> list[Path]:
    """The folder of each survey."""
    folders = [folder / f"{number:03}" for number in range(count)]
    if not (folders[-1] / "truth.csv").exists():
        subprocess.run([sys.executable, GENERATOR, folder, kind, str(count), str(seed)], check=True)
    return folders


def read_trial(folder: Path) -> tuple[Survey, Layer]:
    """A survey and the centres of its cells."""
    options = SurveyOptions(transect_type="line", crs=_CRS, units=Units(distance="m", effort="m", area="km2"))
    survey = read_survey(folder / "sightings.csv", options, transects=folder / "segments.csv")
    return survey, read_layer(folder / "grid.csv", LayerOptions(crs=_CRS))


def latent_map(survey: Survey, cells: Layer) -> DensitySurface:
    """With a smooth of depth, and otherwise the defaults."""
    detection = Detection(truncation=350, candidates=(Candidate(key="half-normal", adjustment="none"),))
    settings = SurfaceSettings(formula="s(depth)", correlation=CorrelationSettings(method="latent"))
    return fit_density_surface(survey, detection, settings, cell_layer=cells, cell_size=CELL_SIZE)
