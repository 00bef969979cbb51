"""The series of the whole survey and of each value of `by`, each with every check that it would get alone."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from transecta.abundance.alone import Alone, without_covariates
from transecta.abundance.covariance import JointDensities
from transecta.detection.interface import FittedDetection
from transecta.errors import TransectaError
from transecta.notices import Notice
from transecta.trend import detectability
from transecta.trend.choices import Choices, overdispersion
from transecta.trend.layout import Layout
from transecta.trend.results import DetectionChoice, StratifiedSeries
from transecta.trend.series import SeriesFit
from transecta.trend.settings import DetectionOverTime, TrendSettings


@dataclass(frozen=True, eq=False, kw_only=True)
class Reporting:
    """How the series of one analysis are reported."""

    settings: TrendSettings
    level: float
    every_pair: bool
    """Whether the change is given between every two times."""

    def series(self, layout: Layout, joint: JointDensities) -> StratifiedSeries | None:
        """That of a population and of its strata; None if no two of its times can be compared."""
        if (extent := layout.extent) is None:
            return None
        surveyed, labels = layout.surveyed, layout.plan.survey.strata.label
        fits: dict[str | None, SeriesFit] = {None: layout.fit(joint, *extent, self.level)}
        for h in np.flatnonzero(surveyed.sum(axis=0) > 1) if len(labels) > 1 else ():
            fits[labels[h]] = layout.fit(joint, surveyed[:, h], np.arange(len(labels)) == h, self.level)
        threshold, unit = self.settings.threshold, layout.timed.unit
        found = {h: fit.series(threshold, unit, layout.visits(fit), self.every_pair) for h, fit in fits.items()}
        return StratifiedSeries(**vars(found[None]), by_stratum={h: one for h, one in found.items() if h is not None})


def doubted(series: StratifiedSeries, choices: Sequence[DetectionChoice]) -> StratifiedSeries:
    """The series with a conclusion that says if another way of fitting detection gives another answer."""
    if not (rival := detectability.decisive_rival(choices)):
        return series
    what = "The size of the change" if rival.direction == series.direction else "This verdict"
    doubt = f" {what} depends on how detection changed over time: see the warnings."
    return replace(series, conclusion=series.conclusion + doubt)


def choice_warnings(choices: Sequence[DetectionChoice], fitted: FittedDetection | None, unit: str) -> Iterable[Notice]:
    """What the comparison shows, if one was made."""
    if not choices:
        return ()
    return detectability.choice_warnings(choices, unit, "QAIC" if fitted and overdispersion(fitted) else "AIC")


def choices_alone(whole: Choices, alone: Alone, detection_of: DetectionOverTime) -> Iterator[DetectionChoice]:
    """The comparison for one value of `by`. If it cannot be made, there is only a row for the way that was used."""
    detection = whole.detection.of(alone.value) if alone.value is not None else whole.detection
    own = replace(
        whole,
        timed=whole.timed.of_part(alone.survey),
        detection=without_covariates(detection, list(alone.subset.levels)),
    )
    try:
        if alone.fitted:
            yield from replace(own, target=replace(whole.target, unidentified=None)).compared(
                detection_of, alone.fitted
            )
            return
    except TransectaError:
        pass
    yield DetectionChoice(detection_over_time=detection_of, used=True, delta_aic=0.0)
