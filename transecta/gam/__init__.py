"""Log-linear models of counts with Gaussian blocks of coefficients: smooths, random effects and propagated errors."""

from transecta.gam.blocks import Block as Block
from transecta.gam.blocks import Regression as Regression
from transecta.gam.glm import GlmFit as GlmFit
from transecta.gam.penalised import GamFit as GamFit
from transecta.gam.penalised import fit_counts as fit_counts
