"""How the analyst treats each simulated survey."""

from dataclasses import dataclass, field, fields
from typing import Annotated, Literal

from annotated_types import Ge, Len, MaxLen

from transecta.design.settings import Length
from transecta.detection.known import TrueDetection
from transecta.detection.observers.known import TrueObservers
from transecta.detection.settings import MAX_FUNCTIONS, Candidate, Detection, ModelUncertainty, OwnDetection
from transecta.errors import InputError


@dataclass(frozen=True, kw_only=True)
class Analysis:
    """The detection function is fitted afresh in each replicate, as for a real survey."""

    candidates: Annotated[tuple[Candidate, ...], Len(1, 20)] | None = (Candidate(),)
    """The models to choose among; null for the standard three of a real survey. The only covariate is `size`."""
    criterion: Literal["aic", "aicc"] = "aic"
    """What terms and candidates are chosen by."""
    truncation: Length | None = None
    """Sightings beyond this distance, in metres, are left out. By default the last cutpoint, or the true truncation."""
    left_truncation: Annotated[float, Ge(0)] = 0.0
    """Sightings nearer than this, in metres, are left out."""
    cutpoints: Annotated[tuple[Annotated[float, Ge(0)], ...], MaxLen(201)] | None = None
    """The limits of bins (lower, upper] to analyse the distances in, from the left truncation to the right."""
    model_uncertainty: ModelUncertainty | None = None
    """Whether to `include` the doubt about the model in the intervals, to `average` over the models too, or to `ignore`
    it. By default it is included for the standard candidates only, as for a real survey."""
    by: Literal["stratum"] | None = None
    """With `stratum`, each stratum has a detection function of its own."""
    each: Annotated[dict[str, OwnDetection], MaxLen(MAX_FUNCTIONS)] | None = field(default=None, hash=False)
    """With `by`: the truncation, bins and candidates of strata that differ from these outer settings."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "candidates", self.candidates and tuple(self.candidates))
        if any(candidate.covariates not in ((), ("size",)) for candidate in self.candidates or ()):
            raise InputError(
                "Simulated sightings have only one covariate, `size`.", "Leave the others out.", code="formula-invalid"
            )
        if self.each and self.by is None:
            raise InputError("`each` needs `by`.", "Set it to 'stratum'.", code="setting-missing")
        for label, own in (self.each or {}).items():
            if own.truncation_percent or own.observers or own.overdispersion or own.criterion == "qaic":
                message = "A simulated stratum takes no `truncation_percent`, `observers` or QAIC."
                raise InputError(message, "Leave them out.", field=f"each.{label}", code="settings-conflict")

    def of(self, stratum: str) -> "Analysis":
        """The analysis of one stratum alone."""
        names = [one.name for one in fields(self)]
        own = Detection(**{name: getattr(self, name) for name in names}).of(stratum)
        return Analysis(**{name: getattr(own, name) for name in names})

    def settings(self, truth: TrueDetection, observers: TrueObservers | None = None) -> Detection:
        """The same as the `detection` of a real survey's analysis."""
        cutpoints = self.cutpoints
        truncation = self.truncation or (cutpoints[-1] if cutpoints else truth.truncation)
        if truncation > truth.truncation:
            raise InputError(
                f"The analysis reaches to {truncation:g}, but nothing is recorded beyond {truth.truncation:g}.",
                "Shorten it, or raise `detection.truncation`.",
                field="analysis.truncation",
                code="settings-conflict",
            )
        if cutpoints and (cutpoints[0], cutpoints[-1]) != (self.left_truncation, truncation):
            raise InputError(
                "`cutpoints` must run from `left_truncation` to `truncation`.",
                field="analysis.cutpoints",
                code="settings-conflict",
            )
        if not observers and any(
            one.recapture is not None or one.independence == "full" for one in self.candidates or ()
        ):
            remedy = "Give the scenario `observers`, or leave them out."
            raise InputError(
                "`recapture` and `independence` need two observers.",
                remedy,
                field="analysis.candidates",
                code="settings-conflict",
            )
        return Detection(
            observers=observers.configuration if observers else None,
            truncation=truncation,
            left_truncation=self.left_truncation,
            cutpoints=cutpoints,
            candidates=self.candidates,
            criterion=self.criterion,
            model_uncertainty=self.model_uncertainty,
        )
