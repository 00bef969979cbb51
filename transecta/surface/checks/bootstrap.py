"""The bootstrap of a map: transects are resampled, and detection and the count model are fitted again."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from transecta.abundance.bootstrap import Draws, check_bootstrap, chooses_again, design_warnings
from transecta.abundance.settings import Bootstrap
from transecta.arrays import Floats
from transecta.citations import Methods
from transecta.detection.correction import Correction
from transecta.errors import AnalysisError
from transecta.notices import Notice
from transecta.progress import Progress
from transecta.resampling import Piece, Resampling, percentile_estimate
from transecta.surface.checks.sighted import Sighted
from transecta.surface.fitting import is_determined
from transecta.surface.interface import Prediction
from transecta.surface.mapping import Mapped
from transecta.surface.results import MappedAmount, MappedAmounts, SurfaceBootstrap
from transecta.surface.segment_data import SegmentData
from transecta.surface.settings import SurfaceSettings

_MOST_CELL_VALUES = 10_000_000
"""Replicates times cells. Beyond this, only the totals are kept."""


def piece_size(settings: SurfaceSettings) -> int:
    """The replicates that one worker takes at a time. Each piece first fits the whole survey, so they are not few."""
    slow = settings.correlation or any(formula.smooths for formula in settings.formulas(()))
    return 25 if slow else 100


def surface_resampling(data: SegmentData, mapped: Mapped, bootstrap: Bootstrap) -> Resampling:
    """The bootstrap whose statistic is the map's sums, followed by its cells' densities where those are kept."""
    check_bootstrap(data.plan, bootstrap)
    with_cells = mapped.kriged is None and bootstrap.replicates * len(mapped.grid) <= _MOST_CELL_VALUES
    refits = _Refits(data, mapped, chooses_again(bootstrap, data.detection.reported), with_cells)
    return Resampling(statistic=refits, replicates=bootstrap.replicates, seed=bootstrap.seed or 0, at_once=1)


@dataclass(frozen=True, eq=False, kw_only=True)
class BootstrapOfMap:
    """What a bootstrap adds to the results."""

    summary: SurfaceBootstrap
    columns: dict[str, Floats]
    """For the grid."""
    totals: Floats
    """Of each resample; NaN where it failed."""
    warnings: list[Notice]
    methods: Methods


def bootstrap_map(
    data: SegmentData, mapped: Mapped, bootstrap: Bootstrap, pieces: Iterable[Piece], progress: Progress
) -> BootstrapOfMap:
    """Run the replicates that `pieces` do not hold, and summarise all."""
    found, level = surface_resampling(data, mapped, bootstrap).finish(pieces, progress), data.inputs.confidence_level
    point, sums = mapped.amounts(mapped.best), len(mapped.best.sums)

    def amount(analytic: MappedAmount, row: int) -> MappedAmount:
        abundance = percentile_estimate(float(mapped.best.sums[row]), found.usable[:, row], level)
        return MappedAmount(density=abundance.scaled(1 / analytic.area), abundance=abundance, area=analytic.area)

    def amounts(first: int) -> MappedAmounts:
        return MappedAmounts(
            total=amount(point.total, first),
            strata={label: amount(one, first + mapped.stratum_rows[label]) for label, one in point.strata.items()},
            zones={label: amount(one, first + mapped.zone_rows[label]) for label, one in point.zones.items()},
        )

    summary = SurfaceBootstrap(
        **vars(amounts(0)),
        classes={label: amounts(row) for label, row in mapped.class_rows.items()},
        replicates=len(found.values),
        failed=found.failed,
        empty=found.empty,
        seed=bootstrap.seed or 0,
        models=found.models,
    )
    columns = {}
    if (cells := found.usable[:, sums:]).size:
        lower, upper = np.quantile(cells, [0.5 - level / 2, 0.5 + level / 2], axis=0, method="weibull")
        columns = {"bootstrap_se": cells.std(axis=0, ddof=1), "bootstrap_lower": lower, "bootstrap_upper": upper}
    failure = "the detection function or the count model could not be fitted, or a level of a factor was not drawn"
    warnings = [*found.warnings(summary.total.density, level, failure), *design_warnings(data.plan)]
    again = "choosing the detection function again" if chooses_again(bootstrap, data.detection.reported) else None
    steps = [again or "refitting the detection function"]
    if data.inputs.plots:
        steps = ["redrawing the coefficients of sightability"] * data.counts.corrected
    steps += ["redrawing the multipliers"] * bool(data.plan.scopes)
    methods = Methods(
        f"The bootstrap drew {summary.replicates:,} resamples of the {'plots' if data.inputs.plots else 'transects'} "
        f"within strata (seed {summary.seed}), {', '.join(steps)}{' and ' * bool(steps)}"
        "refitting the count model in each; its intervals are percentiles.",
        "efron-1993",
    )
    return BootstrapOfMap(
        summary=summary,
        columns=columns,
        totals=found.values[:, 0].copy(),
        warnings=[*warnings, *_map_warnings(data, mapped, summary)],
        methods=methods,
    )


def _map_warnings(data: SegmentData, mapped: Mapped, found: MappedAmounts) -> Iterable[Notice]:
    if mapped.kriged and found.zones:
        yield Notice(
            "bootstrap-limited",
            "The bootstrap only rearranges what the transects saw, and leaves out the patches that they missed. "
            "For a zone that few transects cross, prefer the model's own interval.",
        )
    if data.inputs.survey.transect_type == "line" and _are_pieces(data):
        yield Notice(
            "bootstrap-limited",
            "Most transects are short and follow one another, as pieces of longer lines do. The bootstrap takes "
            "them as independent, so its intervals are too narrow if neighbours are alike. Upload the whole "
            "lines as the transects, and cut them with `segments`.",
        )


def _are_pieces(data: SegmentData) -> bool:
    """Whether each transect is one segment, and most have another within little more than their own length."""
    transects = data.inputs.survey.transects
    if len(data.inputs.segments) > len(transects) or transects.count < 50:
        return False
    first = transects.first_rows
    centres = data.inputs.segments.centres[first]
    reach = transects.length[first]
    return bool(np.median(reach) < np.ptp(centres, axis=0).max() / 10) and bool(
        np.mean(KDTree(centres).query(centres, [2])[0][:, 0] < 1.1 * reach) > 0.5
    )


@dataclass(frozen=True, eq=False)
class _Refits:
    """The statistic of a `Resampling`."""

    data: SegmentData
    mapped: Mapped
    choose_model: bool
    with_cells: bool

    def __call__(self, streams: Sequence[np.random.Generator]) -> Piece:
        best, empty, names = self.mapped.best, np.zeros(len(streams), bool), []
        values = np.full((len(streams), len(best.sums) + self.with_cells * len(best.density)), np.nan)
        for at, random in enumerate(streams):
            draws = Draws.of(self.data.plan, [random])
            correction, name = self.data.detection.refit(draws.resamples, self.choose_model)
            names.append(name[0])
            if not np.isfinite(np.r_[correction.weight, draws.factors[0], draws.sighting_factors]).all():
                continue
            resample = self._resample(draws, correction)
            if not resample.counts.y.any():
                values[at], empty[at] = 0 * self._values(best), True
            elif is_determined(self.mapped.model.count_model.design, resample):
                with suppress(AnalysisError, np.linalg.LinAlgError):
                    values[at] = self._values(self.mapped.predicted_by(self.mapped.model.refit(resample)))
        return {"values": values, "empty": empty, "model": np.array(names, str)}

    def _values(self, surface: Prediction) -> Floats:
        return np.r_[surface.sums, surface.density] if self.with_cells else surface.sums

    def _resample(self, draws: Draws, correction: Correction) -> SegmentData:
        """The segments that were drawn, with counts and areas by the resample's own detection and multipliers.

        Each sighting's weight changes by some ratio. What the ratios share goes into the areas, so that counts stay
        whole numbers where all sightings have one detection probability.
        """
        data, sighted, drawn, before = self.data, self._sighted, draws.resamples, self._correction
        survey, slots = data.plan.survey, drawn.transects[drawn.present]
        times = np.bincount(slots, minlength=len(survey.transects)) * draws.repeats[0, survey.transects.stratum]
        ratio, grown = np.zeros(len(survey.sightings)), np.ones(len(survey.transects))
        ratio[drawn.sightings] = correction.weight * draws.sighting_factors
        ratio *= draws.factors[0, survey.transects.stratum[survey.sightings.transect]] / np.maximum(
            self._before, 1e-300
        )
        grown[slots] = correction.area[drawn.present.ravel()] / np.maximum(before.area[slots], 1e-300)
        transect = data.inputs.segments.transect[data.rows]
        copies = times[transect].astype(np.int64)
        groups, animals = (sighted.summed(sighted.weight * ratio * size) for size in (1.0, sighted.size))
        y, area = animals, data.counts.area * np.where(np.isfinite(grown) & (grown > 0), grown, 1.0)[transect]
        if data.counts.group_size and copies @ animals > 0:
            y, area = groups, area * self._size_ratio(copies * groups, copies * animals)
        after, at_first = (np.bincount(data.classes, copies * counts) for counts in (y, data.counts.y))
        shared = np.divide(after, at_first, out=np.ones(len(after)), where=after > 0)[data.classes]
        y, area = np.round(y / shared, 9), area / shared
        if not self._merges_copies:
            counts = replace(data.counts, y=y, area=area)
            return replace(data, counts=counts).select(np.repeat(np.arange(len(y)), copies))
        seen = {name: getattr(data.counts, name) * copies for name in ("groups", "individuals")}
        counts = replace(data.counts, y=y * copies, area=area * copies, **seen)
        return replace(data, counts=counts).select(np.flatnonzero(copies))

    def _size_ratio(self, groups: Floats, animals: Floats) -> Floats | float:
        """The survey's expected size of groups over the resample's, or for each segment that of its class and time."""
        sighted, time, size = self._sighted, self.data.size_groups, self.data.counts.group_size
        assert size is not None
        if time is None:
            return float(size.estimate * groups.sum() / animals.sum())
        seen, sized = (np.bincount(time, sighted.summed(sighted.weight * one)) for one in (1.0, sighted.size))
        above, below = sized * np.bincount(time, groups), seen * np.bincount(time, animals)
        return np.asarray(np.divide(above, below, out=np.ones(len(below)), where=below > 0)[time])

    @property
    def _merges_copies(self) -> bool:
        """Whether a segment that was drawn twice is one of twice the count and area.

        Two equal counts in one place would pass for a strong correlation, or for a reason to roughen a smooth. With a
        variance proportional to the mean, their sum has the same weight as they have.
        """
        return "poisson" in self.data.inputs.settings.family or self.mapped.model.count_model.spatial is not None

    @cached_property
    def _sighted(self) -> Sighted:
        return Sighted.of(self.data)

    @cached_property
    def _correction(self) -> Correction:
        return self.data.detection.correction

    @cached_property
    def _before(self) -> Floats:
        """Each sighting's weight in the real survey, with all the multipliers."""
        factors = [np.where(one.sightings, one.factor, 1.0) for one in self.data.plan.scopes]
        return np.asarray(self._correction.weight * np.prod(factors, axis=0))
