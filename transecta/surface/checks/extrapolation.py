"""Cells whose covariates form a combination that the survey did not sample."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from transecta import tables
from transecta.arrays import Bools, Floats
from transecta.notices import Notice
from transecta.surface.check_results import Extrapolation
from transecta.surface.mapping import Mapped
from transecta.surface.segment_data import SegmentData

_LEAST_GAP = 0.1
"""A cell is near enough to a segment that is within this share of the sampled range in every covariate."""
_NOTABLE_SHARE = 0.05


def extrapolation(data: SegmentData, mapped: Mapped) -> tuple[dict[str, Floats | Bools], Extrapolation | None]:
    """The grid's columns and their summary. Coordinates, and variables that all cells share, are left out."""
    used = (tables.match_column(data.variables, name) for name in mapped.model.count_model.design.ranges)
    held = [*mapped.inputs.variables.chosen, *mapped.inputs.variables.combined]
    names = [name for name in used if name and name not in ("x", "y") and tables.match_column(held, name) is None]
    names = [name for name in names if data.variables[name].nunique() > 1]
    if len(names) < 2:
        return {}, None
    sample, cells = (table[names].apply(pd.to_numeric).to_numpy(float) for table in (data.variables, mapped.variables))
    index = exdet(sample, cells)
    novel = (index > 1 + 1e-9) | _in_gap(sample, cells, index >= 0)
    novel &= ~mapped.any_of(mapped.outside)
    animals, area = np.nan_to_num(mapped.best.density * mapped.cell_area), mapped.cell_area
    return {"exdet": index, "novel_combination": novel}, Extrapolation(
        variables=tuple(names),
        n_novel=int(novel.sum()),
        share_of_area=float(area[novel].sum() / area.sum()),
        share_of_total=float(animals[novel].sum() / animals.sum()),
    )


def extrapolation_warnings(found: Extrapolation | None) -> Iterator[Notice]:
    """Where such cells hold a notable part of the animals or of the area."""
    if found and max(found.share_of_total, found.share_of_area) > _NOTABLE_SHARE:
        yield Notice(
            "extrapolated",
            f"{found.n_novel:,} cells have a combination of {' and '.join(found.variables)} that was not sampled, "
            f"although each lies in its sampled range. They are marked `novel_combination`, and hold "
            f"{found.share_of_total:.1%} of the total. The map there rests on the form of the model alone.",
        )


def exdet(sample: Floats, cells: Floats) -> Floats:
    """The index of Mesgaran et al. (2014), for rows of covariates.

    Below zero, it is the sum of the distances beyond the sampled ranges, as shares of them. Otherwise it is the squared
    Mahalanobis distance from the sample's mean, over the greatest in the sample: above 1, the combination is new.
    """
    low, span = sample.min(axis=0), np.ptp(sample, axis=0)
    sample, cells = (sample - low) / span, (cells - low) / span
    beyond = np.minimum(np.minimum(cells, 1 - cells), 0).sum(axis=1)
    sizes, directions = np.linalg.eigh(np.cov(sample.T))
    whitening = directions / np.sqrt(np.maximum(sizes, 1e-12))
    own, theirs = (np.square((rows - sample.mean(axis=0)) @ whitening).sum(axis=1) for rows in (sample, cells))
    return np.asarray(np.where(beyond < -1e-9, beyond, theirs / own.max()))


def _in_gap(sample: Floats, cells: Floats, wanted: Bools) -> Bools:
    """Farther from every segment than nearly all segments are from their nearest.

    The Mahalanobis distance misses a hole in the sample, and the inner side of a curved one.
    """
    span, found = np.ptp(sample, axis=0), np.zeros(len(cells), bool)
    tree = KDTree(np.unique(sample / span, axis=0))
    usual = float(np.quantile(tree.query(tree.data, [2], p=np.inf)[0], 0.99))
    reach = max(usual, _LEAST_GAP) * (1 + 1e-9)
    found[wanted] = np.isinf(tree.query(cells[wanted] / span, p=np.inf, distance_upper_bound=reach)[0])
    return found
