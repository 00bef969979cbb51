"""Single replicates of a bootstrap, as surveys that can be analysed afresh."""

from transecta.abundance import Estimation
from transecta.abundance.bootstrap import Draws
from transecta.abundance.plan import EstimationPlan
from transecta.resampling import stream


def drawn_transects(survey, seed, replicate):
    """The positions of the transects that this replicate draws."""
    return Draws.of(EstimationPlan.of(survey, Estimation()), [stream(seed, replicate)]).resamples.transects[0]
