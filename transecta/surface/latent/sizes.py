"""How the expected size of groups varies over the map, where the sightings show that it does."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy import sparse
from scipy.special import fdtrc

from transecta.arrays import Floats, Ints
from transecta.gam import Regression
from transecta.gam.field.posterior import FieldFit, fit_field
from transecta.gam.field.resolution import FieldLayout
from transecta.progress import Progress
from transecta.surface.segment_data import SegmentData

_FEWEST_SEGMENTS = 20
"""With sightings."""
_LEVEL = 0.01
_NODES = 400
"""So few that the size can vary only broadly, and cannot follow a single large group."""
_USUAL_SD = 0.3


@dataclass(frozen=True, eq=False)
class SizeField:
    """A second field, fitted to the animals in the groups that were seen. It gives their size relative to the mean."""

    fit: FieldFit

    @classmethod
    def of(cls, data: SegmentData, layout: FieldLayout, progress: Progress) -> Self | None:
        """None where one expected size will do. The animals are quasi-Poisson, with Pearson's dispersion."""
        counts, seen = data.counts, np.flatnonzero((data.counts.groups > 0) & (data.counts.individuals > 0))
        if counts.group_size is None or len(seen) < _FEWEST_SEGMENTS:
            return None
        groups, animals, xy = counts.groups[seen], counts.individuals[seen], data.centres[seen]
        stratum = data.inputs.survey.transects.stratum[data.inputs.segments.transect[data.rows[seen]]]
        kind = np.unique(data.classes[seen], return_inverse=True)[1]
        usual: Floats = groups * (np.bincount(kind, animals) / np.bincount(kind, groups))[kind]
        east, north = (np.digitize(values, np.quantile(values, [1 / 3, 2 / 3])) for values in xy.T)
        if not any(_differ(animals / usual, groups, parts) for parts in (stratum, 3 * east + north)):
            return None
        coarse = replace(layout, range_limits=(None, None), sd_limits=(None, None)).block(_NODES)
        block = replace(coarse, xy=xy, usual_range=3 * coarse.usual_range, usual_sd=_USUAL_SD)
        expected, df = usual, len(seen) - 1.0
        for _ in range(2):  # The first dispersion includes the pattern itself.
            scale = max(float(np.sum((animals - expected) ** 2 / expected)) / df, 0.01)
            sizes = Regression(animals / scale, np.ones((len(seen), 1)), np.log(usual / scale))
            fit = fit_field(sizes, block, "poisson", progress=progress)
            expected, df = np.asarray(fit.mean * scale, float), max(fit.df, 1.0)
        return cls(fit)

    def at(self, xy: Floats) -> tuple[Floats, Floats, sparse.csr_array]:
        """The relative size, the variance of its logarithm, and that logarithm's gradient by the fit's coefficients."""
        rows, ones = self.fit.rows_at(xy), np.ones((len(xy), 1))
        mean, variance = self.fit.log_density(ones, rows)
        return np.exp(mean + variance / 2), variance, sparse.hstack([sparse.csr_array(ones), rows.matrix], "csr")


def _differ(sizes: Floats, groups: Ints, labels: Ints) -> bool:
    """A weighted analysis of variance of the logarithms of the segments' mean sizes."""
    logs, part = np.log(sizes), np.unique(labels, return_inverse=True)[1]
    means = (np.bincount(part, groups * logs) / np.bincount(part, groups))[part]
    between, within = groups @ (means - np.average(logs, weights=groups)) ** 2, groups @ (logs - means) ** 2
    df, residual_df = part.max(), len(part) - part.max() - 1
    return bool(df and residual_df and fdtrc(df, residual_df, between / df / max(within / residual_df, 1e-12)) < _LEVEL)
