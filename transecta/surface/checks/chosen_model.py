"""The totals of a map by the chosen detection function alone, without any doubt about the choice."""

from dataclasses import replace

import numpy as np

from transecta.detection.correction import Correction
from transecta.surface.interface import SumError
from transecta.surface.mapping import Mapped
from transecta.surface.results import MappedAmounts
from transecta.surface.segment_data import SegmentData


def by_chosen_model(data: SegmentData, mapped: Mapped) -> MappedAmounts | None:
    """Where all sightings have one detection probability, another model only rescales the map. Otherwise None."""
    each, best, used = data.detection.each_model(), mapped.best, data.detection.correction
    chosen = next(iter(each.values()))
    if len(each) < 2 or mapped.model.count_model.is_propagated or not (_is_common(chosen) and _is_common(used)):
        return None
    factor, relative = float(chosen.weight[0] / used.weight[0]), 0.0
    if chosen.weight_gradient is not None and chosen.covariance is not None:
        slope = chosen.weight_gradient[0] / chosen.weight[0]
        relative = float(slope @ chosen.covariance @ slope)
    errors = [error for error in best.sum_errors if error.source != "detection"]
    errors.append(SumError("detection", relative * np.outer(best.sums, best.sums), max(float(chosen.df), 1)))
    scaled = tuple(replace(error, covariance=error.covariance * factor**2) for error in errors)
    return mapped.amounts(replace(best, sums=best.sums * factor, sum_errors=scaled))


def _is_common(correction: Correction) -> bool:
    parts = [part for part in (correction.weight, correction.weight_gradient) if part is not None]
    return correction.area_gradient is None and all(np.allclose(part, part[:1], rtol=1e-9) for part in parts)
