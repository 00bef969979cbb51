"""What a seed dispersal analysis gives."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from transecta import limits
from transecta.arrays import Floats
from transecta.estimates import Estimate
from transecta.geometry.grid import Grid
from transecta.notices import Notice
from transecta.progress import Progress, silent
from transecta.tables import Table
from transecta.trees.seeds.data import paths_to
from transecta.trees.seeds.fitting import Fit
from transecta.trees.seeds.kernels import KernelName
from transecta.trees.seeds.model import DRIFT, LOCATION, SHAPE
from transecta.trees.seeds.settings import CountFamily, SeedDispersalSettings

POSTERIOR_MAPS = 40
"""The draws that the posterior's map of seed rain is the mean of."""


@dataclass(frozen=True, kw_only=True)
class DispersalModel:
    """One of the models that were compared."""

    kernel: KernelName
    """Its dispersal kernel."""
    family: CountFamily
    """Its distribution of counts."""
    chosen: bool
    """Whether it has the lowest AIC, and so gives the estimates."""
    n_parameters: int
    """How many parameters were estimated."""
    log_likelihood: float
    """The maximum, with the factorials."""
    aic: float
    """Akaike's information criterion."""
    delta: float
    """Its AIC less the lowest."""
    weight: float
    """Its Akaike weight."""
    mean_distance: float | None
    """Its mean distance in metres; null if infinite."""
    median_distance: float
    """Its median distance in metres."""
    converged: bool
    """Whether the search ended at a maximum."""


@dataclass(frozen=True, kw_only=True)
class Posterior:
    """The chosen model's posterior. Each estimate is a median, with a standard deviation and a credible interval."""

    parameters: dict[str, Estimate]
    """The parameters, by name."""
    mean_distance: Estimate | None
    """How far a seed travels on average, in metres; null if infinite."""
    median_distance: Estimate
    """The distance within which half the seed lands, in metres."""
    modal_distance: Estimate
    """Where a tree's seed lies thickest, in metres."""
    means: dict[str, float | None]
    """The posterior mean of each parameter and distance; null if infinite."""
    explained_variance: float | None
    """1 − Σ(count − fitted)²/Σ(count − mean count)², for the posterior mean of the fitted counts."""
    correlation: float | None
    """Pearson's, between the counts and those fitted counts."""
    draws: int
    """How many draws were weighted."""
    effective_sample_size: float
    """How many independent draws they are worth."""
    prior: dict[str, list[float]]
    """The prior's ranges, defaults included."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Dispersal:
    """The model of lowest AIC at the maximum of its likelihood, with profile intervals."""

    kernel: KernelName
    """The chosen kernel."""
    family: CountFamily
    """The chosen distribution of counts."""
    log_likelihood: float
    """The maximum, with the factorials."""
    aic: float
    """Akaike's information criterion."""
    parameters: dict[str, Estimate]
    """The parameters, by name. An interval's end is null where the data set none; a held parameter has no error."""
    mean_distance: Estimate | None
    """How far a seed travels on average, in metres; null if infinite."""
    median_distance: Estimate
    """The distance within which half the seed lands, in metres."""
    modal_distance: Estimate
    """Where a tree's seed lies thickest, in metres: 0 for the Ribbens and 2Dt kernels."""
    explained_variance: float | None
    """1 − Σ(count − fitted)²/Σ(count − mean count)²."""
    correlation: float | None
    """Pearson's, between the counts and the fitted counts."""
    overdispersion: float
    """Pearson's χ² over its degrees of freedom; about 1 if the family suits the counts."""
    models: list[DispersalModel]
    """Every model that was fitted, best first."""
    posterior: Posterior | None
    """With importance sampling: the posterior."""
    mean_dbh: float | None
    """The size of the tree whose seeds `fecundity` counts, in the column's unit; null where size plays no part."""
    n_trees: int
    """How many trees shed seed."""
    n_traps: int
    """How many traps have a count."""
    n_seeds: int
    """The seeds in them."""
    reach: float
    """The longest distance from a tree to a trap, in metres. The kernel beyond it is extrapolated."""


@dataclass(frozen=True, eq=False, kw_only=True)
class SeedDispersal(Dispersal):
    """The estimates, with the fitted trees and traps, and the means to predict."""

    warnings: list[Notice]
    """What should be known before relying on the numbers."""
    trees: Table
    """The trees, with the `fitted_seeds` that each sheds."""
    traps: Table
    """The traps in the trees' frame, with `fitted` counts, Pearson's `residual` and any `fitted_posterior`."""
    settings: SeedDispersalSettings
    """What was asked for."""
    _fits: list[Fit] = field(repr=False)
    _draws: list[Floats] = field(repr=False)

    def kernel_density(self, distance: Floats, *, model: int = 0) -> Floats:
        """The chance per m² that a seed lands at each distance in metres, averaged over directions.

        `model` is a position in `models`.
        """
        fit = self._fits[model]
        z = np.log(distance) - fit.x[LOCATION]
        return fit.model.kernel.drifted_density(z, np.exp(fit.x[SHAPE]), fit.x[DRIFT]) / np.exp(2 * fit.x[LOCATION])

    def share_within(self, distance: Floats, *, model: int = 0) -> Floats:
        """The share of a tree's seed that lands within each distance in metres."""
        fit = self._fits[model]
        return fit.model.kernel.drifted_within(np.log(distance) - fit.x[LOCATION], np.exp(fit.x[SHAPE]), fit.x[DRIFT])

    def seed_rain(self, grid: Grid, *, progress: Progress = silent) -> Table:
        """Predict the seeds per m² that a trap would catch at the centre of each cell of a grid.

        Parameters
        ----------
        grid : Grid
            The cells, in the coordinate system of the trees.
        progress : Progress, optional
            A function that is called now and then with the fraction done and a message.

        Returns
        -------
        Table
            The cells, with the columns `density`, its `cv` by the delta method and, if there is a posterior,
            `density_posterior`.
        """
        fit, draws = self._fits[0], self._draws
        model, area = fit.model, float(np.median(fit.model.study.area))
        require_rain_size(len(grid), self.n_trees, posterior=bool(draws))
        step = max(1, 100_000 // self.n_trees)
        columns = np.empty((len(grid), 3))
        for start in range(0, len(grid), step):
            progress(start / len(grid), "Mapping the seed rain")
            paths = list(paths_to(grid.centres[start : start + step], area, model.study.trees))
            log_rain, slopes = model.log_rain_slopes(fit.x, paths)
            rows = columns[start : start + step]
            rows[:, 0], rows[:, 1] = np.exp(log_rain), np.sqrt(np.abs(np.vecdot(slopes @ fit.covariance, slopes)))
            if draws:
                rows[:, 2] = np.exp([model.log_rain(x, paths) for x in draws]).mean(axis=0)
        data = pd.DataFrame(columns, columns=["density", "cv", "density_posterior"]).iloc[:, : 3 if draws else 2]
        units = {name: "seeds/m2" for name in data.columns if name != "cv"}
        return Table(data, grid, self.trees.frame, units)


def require_rain_size(cells: int, trees: int, *, posterior: bool) -> None:
    """Refuse a map of seed rain that would take too long."""
    what = "Grid cells times trees" + (", times ten for a posterior" if posterior else "")
    limits.require("tree_pairs", cells * trees * (10 if posterior else 1), what, "Use a larger `grid.cell_size`.")
