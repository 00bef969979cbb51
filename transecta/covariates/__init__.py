"""Covariates: the one way in which values of map layers reach segments, samples and cells."""

from transecta.covariates.attachment import Covariate
from transecta.covariates.over_time import CovariateOverTime

__all__ = ["Covariate", "CovariateOverTime"]
