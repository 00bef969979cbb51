"""What the times of a survey change in the latent field."""

from dataclasses import replace

import numpy as np
import pandas as pd

from transecta.arrays import Floats, Ints
from transecta.gam.field.posterior import FieldFit, fit_field
from transecta.gam.field.resolution import FieldLayout
from transecta.gam.field.timed import TimedBlock
from transecta.progress import Progress
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.segment_data import SegmentData


def field_places(inputs: SurfaceInputs, xy: Floats, variables: pd.DataFrame, rows: Ints | None = None) -> Floats:
    """With their time, where the field changes. `rows` has each place's row of `variables`, unless they go together."""
    times = inputs.times
    if times is None or not times.is_free:
        return xy
    elapsed = times.elapsed[times.positions(variables)]
    return np.column_stack([xy, elapsed if rows is None else elapsed[rows]])


def with_changing_field(lasting: FieldFit, data: SegmentData, layout: FieldLayout, progress: Progress) -> FieldFit:
    """Fit again from a field without times, unless that is what was asked for."""
    times, settings = data.inputs.times, data.inputs.settings
    if times is None or not times.is_free:
        return lasting
    block = TimedBlock.of(lasting, layout, times.elapsed[times.positions(data.variables)], times.elapsed)
    fit = fit_field(
        lasting.data,
        block,
        settings.family,
        power=settings.tweedie_power,
        sightings=data.counts.groups,
        start=block.started_from(lasting),
        progress=progress,
    )
    return with_counts_kept(fit, data)


def with_counts_kept(fit: FieldFit, data: SegmentData) -> FieldFit:
    """Move the level of each time so that its share of the expected counts is its share of the observed ones.

    The quasi-Poisson family has one dispersion, and its likelihood takes a time with larger flocks for one with fewer
    animals. The sums of the counts assume nothing of the kind. Levels that the formula does not free stay as they are.
    """
    times = data.inputs.times
    if times is None or data.inputs.settings.family != "quasipoisson":
        return fit
    time, y, free = times.positions(data.variables), fit.data.y, fit.data.free
    seen, expected = np.bincount(time, y), np.bincount(time, fit.mean) * y.sum() / fit.mean.sum()
    changes = np.log(np.divide(seen, expected, out=np.ones(len(seen)), where=seen > 0))[time]
    step = np.zeros(len(free))
    step[free] = np.linalg.lstsq(fit.data.matrix[:, free], changes)[0]
    if not np.allclose(fit.data.matrix @ step, changes, atol=1e-6):
        return fit
    return replace(fit, coefficients=fit.coefficients + step, mean=fit.mean * np.exp(changes))
