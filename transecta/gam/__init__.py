"""Log-linear models of counts with Gaussian blocks of coefficients: smooths, random effects and propagated errors."""

from transecta.gam.blocks import Block as Block
from transecta.gam.blocks import Regression as Regression
from transecta.gam.fit import GamFit as GamFit
from transecta.gam.fit import fit_counts as fit_counts
from transecta.gam.glm import GlmFit as GlmFit
