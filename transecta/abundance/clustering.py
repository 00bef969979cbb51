"""Noticing tight clusters of animals, whose distances say less about detection than as many independent ones."""

from collections.abc import Iterable, Iterator

import numpy as np
import pandas as pd
from scipy.special import fdtrc

from transecta.abundance.results import Amount
from transecta.arrays import Floats
from transecta.notices import Fix, Notice
from transecta.survey import Survey

_EVIDENCE = 0.01
_NOTABLE = 1.25
"""With a true variance this many times the reported one, a 95 % interval covers 92 %."""
_DETECTION_CLASSES = 5


def clustering_warnings(survey: Survey, weight: Floats, total: Amount) -> Iterator[Notice]:
    """Warn where the likeness of the distances on each transect makes the variance of the total clearly too small.

    Camera surveys are left out, because they have their own warning and a bootstrap by default.
    """
    share = total.variance_shares.detection if total.variance_shares else 0.0
    if survey.cameras or not share:
        return
    effect, p_value = design_effect(survey, weight)
    if p_value < _EVIDENCE and (ratio := 1 + share * (effect - 1)) > _NOTABLE:
        yield Notice(
            "distances-clustered",
            "Sightings on the same transect have much the same distances, as happens when animals are in tight "
            "clusters or the same animal is recorded often. The analytic interval takes the distances as "
            f"independent, so it is too narrow: the true standard error may be about {ratio**0.5:.1f} times as "
            "large. Report the interval of a `bootstrap`, which resamples whole transects. Record animals that "
            "keep together as one group.",
            fix=Fix("Find the intervals by bootstrap", {"bootstrap": {}}),
        )


def beside_bootstrap(warnings: Iterable[Notice]) -> list[Notice]:
    """The warnings of a result that has a bootstrap, where clustering is only a reason to report that."""
    given = map(Notice.of, warnings)
    return [Notice("bootstrap-preferred", one) if one.code == "distances-clustered" else one for one in given]


def design_effect(survey: Survey, weight: Floats) -> tuple[float, float]:
    """By what factor the likeness of the distances within transects raises the variance of their mean, and its test.

    The factor is 1 + (m − 1)·r. Here m is the mean number of sightings on a sighting's transect, and r is the
    intraclass correlation from an analysis of variance of the distances' ranks. Distances are ranked within each
    stratum and class of `weight`, so that a difference in detection which the model knows of does not count.
    """
    sightings, transects = survey.sightings, survey.transects
    kind = pd.Series(weight).rank(method="min", pct=True).to_numpy() * _DETECTION_CLASSES // 1
    classes = pd.Series(sightings.distance).groupby([transects.stratum[sightings.transect], kind])
    ranks = ((classes.rank() - 0.5) / classes.transform("count") - 0.5).to_numpy()
    known = np.isfinite(ranks)
    ranks, unit = ranks[known], pd.factorize(transects.unit[sightings.transect][known])[0]
    counts = np.bincount(unit)
    n, k = len(ranks), len(counts)
    if not 1 < k < n or not ranks.any():
        return 1.0, 1.0
    means = np.bincount(unit, ranks) / counts
    between = counts @ means**2 / (k - 1)
    within = max(np.sum((ranks - means[unit]) ** 2) / (n - k), 1e-12)
    company = counts @ counts / n
    correlation = (between - within) / (between + ((n - company) / (k - 1) - 1) * within)
    return float(1 + (company - 1) * correlation), float(fdtrc(k - 1, n - k, between / within))
