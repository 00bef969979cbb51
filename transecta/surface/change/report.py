"""A density surface's result with its maps over time."""

import itertools
import math
from contextlib import suppress
from dataclasses import replace

import numpy as np

from transecta.abundance.results import Amount
from transecta.citations import paragraph
from transecta.errors import TransectaError
from transecta.estimates import Estimate
from transecta.gam.field.posterior import FieldFit
from transecta.progress import Progress, within
from transecta.surface.change import notes, tables
from transecta.surface.change.maps import TimedMaps
from transecta.surface.change.ratios import Changes
from transecta.surface.change_results import ChangeSummary, ChangingField, ClassChange, MapAtTime, MapsOverTime
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.mapping import Mapped
from transecta.surface.results import DensitySurface
from transecta.surface.segment_data import SegmentData
from transecta.surface.times import MapTimes
from transecta.trend.results import Trend


def with_times(surface: DensitySurface, data: SegmentData, last: Mapped, progress: Progress) -> DensitySurface:
    """Add the map of each time and the change. A surface without times is returned as it is."""
    inputs, times = data.inputs, data.inputs.times
    if times is None:
        return surface
    maps = TimedMaps.of(last, times, within(progress, 0, 0.6))
    changes, trend = Changes(maps, data, last, times), _design_based(inputs, times, within(progress, 0.6, 0.9))
    progress(0.9, "Mapping the change")
    cells, each, count = changes.of_cells(), _each_time(changes), len(times.labels)
    grid, area = tables.change_grid(maps, cells), maps.each[0].predicted_area[0]
    shares = grid.data.groupby("direction")["area"].sum() / area

    def first_to_last(first: int) -> ClassChange:
        strata, zones = (
            {label: changes.of_sum(first + rows[label], 0, count - 1) for label in labels}
            for rows, labels in ((last.stratum_rows, each[0].strata), (last.zone_rows, each[0].zones))
        )
        return ClassChange(change=changes.of_sum(first, 0, count - 1), strata=strata, zones=zones)

    summary = ChangeSummary(
        conclusion="",
        time_unit=times.timed.unit,
        times=each,
        covariance=tuple(map(tuple, np.sum([part for part, _ in maps.covariances(0)], axis=0).tolist())),
        **vars(first_to_last(0)),
        classes={label: first_to_last(row) for label, row in last.class_rows.items()},
        changes=tuple(changes.of_sum(0, *pair) for pair in itertools.combinations(range(count), 2)),
        design_based_change=trend.change if trend else None,
        share_declining=float(shares.get("declining", 0)),
        share_increasing=float(shares.get("increasing", 0)),
        changing_field=_changing_field(last.model.field, times, inputs.confidence_level),
    )
    ratios = cells.ratio[np.isfinite(cells.ratio)]
    is_local = bool(len(ratios) and np.ptp(ratios) > 1e-6 * ratios.max())
    summary = replace(
        summary, conclusion=notes.conclusion(summary, inputs.confidence_level, is_local, times.timed.in_words)
    )
    warnings = (
        *(() if inputs.plots else notes.detection_warnings(trend)),
        *notes.change_warnings(changes, summary, is_local),
    )
    by_time, columns = tables.time_grid(maps, times.labels)
    return replace(
        surface,
        over_time=MapsOverTime(
            summary=summary,
            grid=by_time,
            density_columns=columns,
            change_grid=grid,
            change_areas=tables.change_areas(grid),
        ),
        warnings=tuple(dict.fromkeys([*times.timed.warnings, *warnings, *surface.warnings])),
        methods=paragraph(surface.methods, notes.change_methods(changes, summary)),
    )


def _each_time(changes: Changes) -> tuple[MapAtTime, ...]:
    data, times, inputs = changes.data, changes.times, changes.data.inputs
    time = times.positions(data.variables)
    detection, counted = data.conventional
    design = inputs.design_estimates(counted, detection.correction)
    amounts, found = [mapped.amounts(mapped.best) for mapped in changes.maps.each], []
    for at, (label, mapped) in enumerate(zip(times.labels, changes.maps.each, strict=True)):
        other, most = changes.most_unseen(at) if changes.vanished[at] else (at, None)
        found.append(
            MapAtTime(
                time=label,
                value=float(times.timed.values[at]),
                n_segments=int(np.sum((time == at) & (data.classes == 0))),
                n_sightings=int(data.counts.groups[time == at].sum()),
                n_extrapolated=int(mapped.any_of(mapped.outside).sum()),
                total=_at_most(amounts[other].total, most),
                strata={name: _at_most(one, most) for name, one in amounts[other].strata.items()},
                zones={name: _at_most(one, most) for name, one in amounts[other].zones.items()},
                design_based=design.by[label].individuals.total,
            )
        )
    return tuple(found)


def _at_most(amount: Amount, ratio: float | None) -> Amount:
    """Zero, with this multiple of another time's amount as its upper limit. Without a ratio, the amount itself."""
    if ratio is None:
        return amount
    assert amount.abundance is not None
    density, abundance = (
        Estimate.between(0, None, 0, ratio * one.estimate) for one in (amount.density, amount.abundance)
    )
    return replace(amount, density=density, abundance=abundance, df=None, variance_shares=None)


def _design_based(inputs: SurfaceInputs, times: MapTimes, progress: Progress) -> Trend | None:
    """The trend of the same survey, which also tests whether detection changed; None where there is none."""
    if times.trend and inputs.terrain is None:
        with suppress(TransectaError):
            return (times.trend.checked() if inputs.plots else times.trend).run(progress=progress)
    return None


def _changing_field(fit: FieldFit | None, times: MapTimes, level: float) -> ChangingField | None:
    if fit is None or not times.is_free:
        return None
    own = slice(len(fit.data.penalties) + 2, len(fit.data.penalties) + len(fit.block.bounds))
    scales = (1, float(fit.rows.weights.sum(axis=1).mean()), float(np.ptp(times.timed.values)))
    reach, spread, *duration = (
        Estimate.lognormal(1, math.expm1(variance), level).scaled(scale * math.exp(value))
        for value, variance, scale in zip(
            fit.parameters[own], fit.parameter_covariance.diagonal()[own], scales, strict=False
        )
    )
    return ChangingField(range=reach, standard_deviation=spread, duration=duration[0] if duration else None)
