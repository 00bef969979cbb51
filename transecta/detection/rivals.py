"""What the candidates that were not chosen do to the estimates, and what the analyst can do about it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from transecta.detection.model import FittedModel
from transecta.detection.summary import DetectionSummary, ModelRow
from transecta.estimates import Estimate
from transecta.notices import Notice

_NOTABLE_CHANGE = 0.15
_WIDE_CV = 0.25
"""A rival is blamed for wide intervals if it alone adds this cv, and at least the chosen model's own."""
_REMEDY = (
    "give `detection.candidates` without it, and set `detection.model_uncertainty` to '{}' so that "
    "the doubt among the others is kept."
)


@dataclass(frozen=True)
class Rival:
    """A distinct candidate that could be fitted, with its row of the ranking."""

    model: FittedModel
    row: ModelRow

    @property
    def p(self) -> float:
        """Its mean probability of detection."""
        return self.row.p or 1.0

    def doubt(self, reported: float) -> float:
        """Its term of the variance of log p about the reported p: w·[var + (log p − log reported)²]."""
        return (self.row.weight or 0) * (math.log1p((self.row.p_cv or 0) ** 2) + math.log(self.p / reported) ** 2)


def rivals_of(models: Sequence[FittedModel], rows: Sequence[ModelRow]) -> list[Rival]:
    """The distinct models, the chosen one first."""
    distinct: dict[str, Rival] = {}
    for model, row in zip(models, rows, strict=True):
        if not row.failure:
            distinct.setdefault(row.model, Rival(model, row))
    return list(distinct.values())


def probability_across(rivals: Sequence[Rival], average: bool, level: float) -> Estimate:
    """The mean probability of detection that density rests on, with the doubt about the model in its error."""
    p = _averaged(rivals) if average else rivals[0].p
    spread = math.expm1(min(sum(one.doubt(p) for one in rivals), 50.0))
    found = Estimate.lognormal(p, p**2 * spread, level, rivals[0].model.df)
    return Estimate.between(found.estimate, found.se, found.lower, min(found.upper or 1.0, 1.0))


def rival_warnings(rivals: Sequence[Rival], summary: DetectionSummary) -> Iterator[Notice]:
    """Name the rival that makes the intervals wide, or else a close one that would change the estimates."""
    chosen, uncertainty = rivals[0], summary.model_uncertainty
    if len(rivals) < 2:
        return
    worst = max(rivals[1:], key=lambda one: one.doubt(chosen.p))
    if uncertainty != "ignore" and worst.doubt(chosen.p) > math.log1p(max(_WIDE_CV, chosen.row.p_cv or 0) ** 2):
        yield _wide(rivals, worst, summary)
        return
    close = [one for one in rivals if (one.row.delta or 0) < 2]
    rival = max(close, key=lambda one: abs(math.log(one.p / chosen.p)))
    if abs(change := chosen.p / rival.p - 1) > _NOTABLE_CHANGE:
        doubt = f"The intervals include that doubt. If it is not plausible, {_REMEDY.format(uncertainty)}"
        if uncertainty == "ignore":
            doubt = "The intervals leave that doubt out: set `detection.model_uncertainty` to 'include'."
        yield Notice(
            "rival-model",
            f"The model '{rival.row.model}' fits almost as well as the chosen one but would change the estimates "
            f"by {change:+.0%}. {doubt}",
        )


def _wide(rivals: Sequence[Rival], worst: Rival, summary: DetectionSummary) -> Notice:
    chosen, row, uncertainty = rivals[0], worst.row, summary.model_uncertainty
    text = (
        f"The intervals are much wider than the chosen model's own, above all because of the rival '{row.model}'. It "
        f"has {row.weight or 0:.2g} of the Akaike weight, would change the estimates by {chosen.p / worst.p - 1:+.0%}, "
        f"and gives the detection probability a cv of {row.p_cv or 0:.0%}."
    )
    if uncertainty == "average":
        text += f" Averaging has moved the estimates by {chosen.p / _averaged(rivals) - 1:+.0%}."
    if _has_no_shoulder(worst.model):
        text += (
            " Its curve has no shoulder: it says that many animals are missed even very close to the transect, which "
            "the distances alone cannot rule out. If you know from the field that such animals are nearly always seen,"
        )
    else:
        text += " Look at its curve in the figure of the candidates. If it is not plausible,"
    return Notice("rival-model", f"{text} {_REMEDY.format(uncertainty)} Otherwise report these intervals.")


def _averaged(rivals: Sequence[Rival]) -> float:
    """Densities are averaged, and they go as 1/p."""
    return 1 / sum((one.row.weight or 0) / one.p for one in rivals)


def _has_no_shoulder(model: FittedModel) -> bool:
    """Whether the curve has lost a third of its height within a twentieth of the truncation distance."""
    profile = model.data.profile
    near = model.curve(np.full(len(profile), model.window.truncation / 20), profile)[0]
    return model.candidate.key != "gamma" and bool(near.mean() < 2 / 3)
