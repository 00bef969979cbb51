"""The variational Gaussian posterior of a model of counts with a field, and the search for its parameters.

Laplace's approximation is centred on the mode, which is not the mean: with sparse counts its totals are far out. The
normal distribution that is nearest to the posterior (Opper and Archambeau 2009) has the same form, but takes its
weights from the likelihood averaged over itself. For Poisson counts it keeps Σ E[μ] = Σ y, as the exact posterior does.

Each round renews the weights and the mean by a Newton step. It also moves the smoothing parameters, the field's and the
family's along the gradient of the variational bound. The curvature is the average information (Gilmour et al. 1995).
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from transecta.arrays import Floats, Ints
from transecta.families import FamilyName
from transecta.gam.blocks import Regression
from transecta.gam.field.expected import Averaged, Expected, averaged, expected_counts
from transecta.gam.field.matern import FieldBlock, FieldPrecision, FieldRows
from transecta.gam.field.normal import JointCovariance, gathered, predictor
from transecta.gam.field.search import MomentSteps, ParameterSearch, log_count_change
from transecta.gam.glm import no_convergence
from transecta.gam.likelihood import Likelihood
from transecta.gam.penalised import GamFit, usual_start
from transecta.progress import Progress, silent

_MOST_ROUNDS = 300
_TOLERANCE = 1e-3
"""The search ends when a round moves the parameters and the counts by less than the root of this, in their errors."""
_REACH = 15.0
"""How far the logarithm of a smoothing parameter may go from its usual start."""
_FREE_SD = 5.0
"""The prior standard deviation of what a column without a penalty adds to log density, over the observations."""
_LEVELLINGS = 6
_STALE_RANGE = (0.3, 0.02)
"""How far log range may move before the field's rows are levelled again: during the search, and near its end."""


@dataclass(frozen=True, eq=False)
class FieldFit(GamFit):
    """A fit with a field. `coefficients` and `mean` are posterior means, and `covariance` allows for the field.

    The `parameters` are the logarithms of the smoothing parameters, of the range and of σ, and then the family's own.
    """

    block: FieldBlock
    rows: FieldRows
    nodes: Floats
    """The posterior mean of the field at the lattice's nodes."""
    joint: JointCovariance
    weights: Floats
    variances: Floats
    """Of each observation's log mean."""
    correlation: Floats
    """The prior covariance by which the field's rows are levelled."""
    parameter_errors: Floats
    """Columns E, for which E·E' is what the errors of the `parameters` add to the covariance in `joint`."""
    rounds: int

    @property
    def range(self) -> float:
        """The distance in metres at which the field's correlation is 0.14."""
        return math.exp(self.parameters[len(self.data.penalties)])

    @property
    def sd(self) -> float:
        """The field's standard deviation, on the scale of log density."""
        return math.exp(self.parameters[len(self.data.penalties) + 1])

    @property
    def smoothing_scale(self) -> float:
        """There is only one dispersion."""
        return self.scale

    @cached_property
    def df(self) -> float:
        """The residual degrees of freedom."""
        return float(len(self.mean) - self.weights @ self.variances)

    def rows_at(self, xy: Floats) -> FieldRows:
        """The rows of the field's block for other places."""
        return FieldRows.at(self.block.lattice, xy).levelled(self.correlation)

    def log_density(self, matrix: Floats, rows: FieldRows) -> tuple[Floats, Floats]:
        """The posterior mean and variance of x'β + field, for rows of the design and of the field."""
        return matrix @ self.coefficients + rows.matrix @ self.nodes, self.joint.variances(matrix, rows)

    def draws(self, count: int, random: np.random.Generator) -> tuple[Floats, Floats]:
        """Columns of errors of the coefficients and the nodes for known `parameters`, and a factor for each.

        Under a normal distribution, the sum of the observations' means varies too much: the exact posterior holds it
        to the sum of the counts. A draw's densities are multiplied by its factor to take that excess out.
        """
        errors, shares = self.joint.draws(count, random), self.weights / self.weights.sum()
        logs = predictor(self.data.matrix, self.rows, errors)
        wanted = np.exp(shares @ logs - 0.5 / self.weights.sum())
        return errors, wanted / (shares @ np.exp(np.minimum(logs - self.variances[:, None] / 2, 200)))

    def joint_shift(self, changes: Floats) -> Floats:
        """How a refit would move the coefficients and the nodes, for each column of changes in the rows' log counts."""
        return self.joint.times(gathered(self.data.matrix, self.rows, changes * self.weights[:, None]))

    def shift(self, changes: Floats) -> Floats:
        """The same for the coefficients alone."""
        return self.joint_shift(changes)[: len(self.coefficients)]


def fit_field(
    data: Regression,
    block: FieldBlock,
    name: FamilyName,
    *,
    power: float | None = None,
    sightings: Ints | None = None,
    start: FieldFit | None = None,
    progress: Progress = silent,
) -> FieldFit:
    """Fit log E[y] = offset + matrix·β + field.

    `power` holds the Tweedie's power. `sightings` has the plain counts where `y` is weighted. `start` is a fit
    of the same model to similar rows, which saves some rounds.
    """
    likelihood, smooths = averaged(data.y, name, power, sightings), len(data.penalties)
    coefficients, usual = usual_start(data, Likelihood(data.y, name, power))
    bounds = np.vstack([usual[:smooths, None] + np.array([-_REACH, _REACH]), np.log(block.bounds), likelihood.bounds])
    first = np.log([max(2 * block.usual_range, 4 * block.lattice.spacing), 0.8])
    parameters = np.insert(usual, smooths, first) if start is None else start.parameters
    if start is None and name == "quasipoisson":
        parameters[-1] = -1.5
    search, moments = ParameterSearch(parameters, bounds), MomentSteps()
    free = data.free * np.var(data.matrix, axis=0) / _FREE_SD**2
    plain, levelled_at, levellings, gain = FieldRows.at(block.lattice, block.xy), np.inf, 0, math.inf
    mean = data.log_mean(coefficients)
    variance = np.zeros_like(mean)
    if start is not None:
        mean, variance = start.log_density(data.matrix, start.rows_at(block.xy))
        mean += data.offset
    for done in range(_MOST_ROUNDS):
        progress(1 - 0.93**done, "Fitting the latent field")
        log_smoothing, of_field, own = np.split(search.parameters, [smooths, smooths + len(block.bounds)])
        if (
            relevel := abs(of_field[0] - levelled_at) > _STALE_RANGE[gain < 0.1]
            and levellings < _LEVELLINGS + done // 10
        ):
            levelled_at, levellings = of_field[0], levellings + 1
            correlation = block.correlation(levelled_at)
            rows = plain.levelled(correlation)
        before = likelihood.expected(own, mean, variance)
        now = _Round.after(
            before, likelihood, own, data, rows, data.precision(log_smoothing) + free, block.precision(of_field)
        )
        change = log_count_change(before, now.expected)
        unsettled = float(np.maximum(before.weight, now.expected.weight) @ change**2)
        gradient, information, slopes = now.derivatives(data.penalties * np.exp(log_smoothing)[:, None], of_field)
        if not np.isfinite(unsettled + information.sum() + gradient.sum()):
            break
        step = search.newton(gradient, information)
        gain = float(-step @ gradient)
        if gain < _TOLERANCE and unsettled < 10 * _TOLERANCE and not relevel:
            return now.fit(likelihood, search, information, slopes, correlation, done + 1)
        if unsettled < max(0.2 * data.y.sum(), 1) or done > 20:
            search.move(step)
        mean, variance = moments.move(before, now.expected)
    raise no_convergence()


@dataclass(frozen=True, eq=False)
class _Round:
    """The posterior for one set of parameters and weights."""

    data: Regression
    rows: FieldRows
    precision: Floats
    field: FieldPrecision
    weights: Floats
    joint: JointCovariance
    both: Floats
    """The mean of the coefficients and the nodes."""
    expected: Expected

    @classmethod
    def after(
        cls,
        before: Expected,
        likelihood: Averaged,
        own: Floats,
        data: Regression,
        rows: FieldRows,
        precision: Floats,
        field: FieldPrecision,
    ) -> "_Round":
        joint = JointCovariance.of(data.matrix, rows, before.weight, precision, field)
        variance = joint.variances(data.matrix, rows)
        slope = before.slope + before.third * (variance - before.variance) / 2
        both = joint.times(gathered(data.matrix, rows, before.weight * (before.mean - data.offset) - slope))
        mean = data.offset + predictor(data.matrix, rows, both)
        expected = likelihood.expected(own, mean, variance)
        return cls(data, rows, precision, field, before.weight, joint, both, expected)

    def derivatives(self, penalties: Floats, of_field: Floats) -> tuple[Floats, Floats, Floats]:
        """By the parameters: the gradient of the negative bound with their priors, its curvature, and ∂`both`."""
        joint, (smooths, width) = self.joint, penalties.shape
        coefficients, nodes = np.split(self.both, [width])
        by_smooths = penalties @ (coefficients**2 + np.square(joint.root).sum(axis=0) - 1 / self.precision) / 2
        by_field, pull, solved = self.field.derivatives(nodes, joint.field.inverse, joint.spread)
        by_own, own_curvature, of_slope = self.expected.by_own
        dense = (penalties * coefficients).T
        pulls = np.hstack([block_diag(dense, pull), gathered(self.data.matrix, self.rows, of_slope)])
        direct = block_diag(dense.T @ (dense / self.precision[:, None]), pull.T @ solved, 2 * own_curvature)
        slopes = -joint.times(pulls)
        information = (direct + pulls.T @ slopes) / 2
        by_prior, prior_curvature = self.field.block.prior(of_field)
        at = smooths + np.arange(len(of_field))
        information[at, at] += prior_curvature
        return np.concatenate([by_smooths, by_field + by_prior, by_own]), information, slopes

    def fit(
        self,
        likelihood: Averaged,
        search: ParameterSearch,
        information: Floats,
        slopes: Floats,
        correlation: Floats,
        rounds: int,
    ) -> FieldFit:
        expected, width = self.expected, len(self.precision)
        own = search.parameters[len(self.data.penalties) + len(self.field.block.bounds) :]
        family, inverse = likelihood.family(own), np.linalg.inv(self.joint.root)
        root = search.error_root(information)
        return FieldFit(
            *(
                self.data,
                family,
                self.both[:width],
                expected_counts(expected.mean, expected.variance),
                np.zeros(len(self.weights), bool),
            ),
            parameters=search.parameters,
            parameter_covariance=root @ root.T,
            slopes=slopes[:width].T,
            precision=self.precision,
            information=inverse @ inverse.T - np.diag(self.precision),
            scale=likelihood.scale(own),
            reml=math.nan,
            likelihood=Likelihood(self.data.y, family.name),
            block=self.field.block,
            rows=self.rows,
            nodes=self.both[width:],
            joint=self.joint,
            weights=self.weights,
            variances=expected.variance,
            correlation=correlation,
            parameter_errors=slopes @ root,
            rounds=rounds,
        )
