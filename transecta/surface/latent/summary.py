"""What is reported of a latent field."""

import math
from dataclasses import dataclass
from typing import Self

from transecta.estimates import Estimate
from transecta.gam.field.posterior import FieldFit
from transecta.geostat.covariance import Covariance
from transecta.surface.latent.calibration import Calibration


@dataclass(frozen=True, kw_only=True)
class FieldSummary:
    """The latent field."""

    range: Estimate
    """The distance in metres at which its correlation has fallen to 0.14: about the width of a patch."""
    standard_deviation: Estimate
    """On the scale of log density."""
    edf: float
    """Its effective degrees of freedom."""
    n_nodes: int
    """The nodes of the lattice that carries it."""
    node_spacing: float
    """The metres between those. The map shows no pattern that is finer than this."""
    distant_factor: float
    """What multiplies density far from the transects, so that it agrees with the counts. It is at most 1."""
    has_barrier: bool
    """Whether a barrier was in its way."""
    group_size: Estimate | None
    """The expected size that the groups were multiplied by; null where groups were mapped, or all have size 1."""

    @classmethod
    def of(cls, fit: FieldFit, group_size: Estimate | None, level: float) -> Self:
        """With intervals at this level."""
        variances, lattice = fit.parameter_covariance.diagonal()[len(fit.data.penalties) :], fit.block.lattice
        reach, spread = (
            Estimate.lognormal(value, value**2 * math.expm1(variance), level)
            for value, variance in zip((fit.range, fit.sd), variances, strict=False)
        )
        return cls(
            range=reach,
            standard_deviation=spread,
            edf=max(float(len(fit.mean) - fit.df - fit.edf.sum()), 0.0),
            n_nodes=len(lattice),
            node_spacing=lattice.spacing,
            distant_factor=Calibration.of(fit).factor,
            has_barrier=lattice.shore is not None,
            group_size=group_size,
        )

    def covariance(self) -> Covariance:
        """As a model of geostatistics."""
        variance, scale = self.standard_deviation.estimate**2, self.range.estimate / math.sqrt(8)
        return Covariance(model="matern", nugget=0.0, partial_sill=variance, scale=scale, smoothness=1.0)
