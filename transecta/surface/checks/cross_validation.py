"""Models compared by how well they predict the counts of blocks or transects that they were not fitted to.

All are scored on the same counts by the Poisson deviance, which the true mean minimises whatever the counts'
distribution is. So families can be compared, and models of groups with models of individuals.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from scipy import sparse

from transecta import tables
from transecta.arrays import Floats, Ints
from transecta.errors import AnalysisError, InputError
from transecta.families import Family
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.surface.check_results import ValidatedModel, ValidationSummary
from transecta.surface.checks.settings import AlternativeModel, CrossValidation, method_of
from transecta.surface.counts import SegmentCounts, count_segments
from transecta.surface.fitting import fit, is_determined
from transecta.surface.group_sizes import by_expected_size
from transecta.surface.inputs import SurfaceInputs
from transecta.surface.interface import SurfaceModel
from transecta.surface.segment_data import SegmentData
from transecta.surface.settings import Response, SurfaceSettings
from transecta.wording import quantity

_BLOCKS = 50
_FLOOR = 0.01
"""No prediction is scored as less than this share of the mean density, for one of zero has an infinite deviance."""


def check_validation(inputs: SurfaceInputs, asked: CrossValidation) -> None:
    """Refuse a survey with nothing to leave out, and an alternative that cannot be understood."""
    _parts(inputs, np.arange(len(inputs.segments)), asked)
    for at, one in enumerate(asked.alternatives):
        try:
            settings = one.applied(inputs.settings, inputs.variables.formulas[0].text)
            variables = replace(inputs.variables, settings=settings)
            variables.names(*variables.formulas)
        except InputError as error:
            raise error.about(field=f"cross_validation.alternatives.{at}", fix=None) from None


def cross_validate(
    data: SegmentData, model: SurfaceModel, asked: CrossValidation, progress: Progress
) -> tuple[dict[str, Floats | Ints], ValidationSummary]:
    """The segments' columns, and the comparison. The detection function is that of the whole survey throughout."""
    part, size = _parts(data.inputs, data.rows, asked)
    count = min(asked.folds, int(part.max()) + 1)
    folds = _Folds(data, (np.random.default_rng(asked.seed).permutation(part.max() + 1) % count)[part])
    every, rows, predicted = _models(data, model, asked), [], {}
    for at, settings in enumerate(every):
        formula, method = str(settings.formula), method_of(settings)
        rows.append(ValidatedModel(formula=formula, family=settings.family, method=method, mapped=not at))
        try:
            report = within(progress, at / len(every), (at + 1) / len(every))
            predicted[at] = folds.predicted(settings, None if at else model, report)
        except (AnalysisError, InputError) as error:
            rows[at] = replace(rows[at], failure=str(error))
    own = predicted.get(0, np.full(len(part), np.nan))
    if folds.counts.group_size is None and data.counts.group_size:
        own = own * data.counts.area / folds.counts.area
    if not any(_is_constant(settings) for settings in every):
        predicted[len(rows)] = folds.constant
        rows.append(ValidatedModel(formula="1", family="poisson", method="independent", mapped=False))
    scored = np.isfinite([folds.constant, *predicted.values()]).all(axis=0)
    for at, scores in _scores(folds, predicted, np.flatnonzero(scored), part).items():
        rows[at] = replace(rows[at], **scores)
    return {"fold": folds.fold + 1, "predicted_left_out": own}, ValidationSummary(
        leave_out=asked.leave_out,
        block_size=size,
        n_parts=int(part.max()) + 1,
        folds=count,
        n_unscored=int(np.sum(~scored)),
        models=tuple(sorted(rows, key=lambda row: math.inf if row.deviance is None else row.deviance)),
    )


def validation_warnings(found: ValidationSummary) -> Iterator[Notice]:
    """Where the map's model predicts badly, or clearly worse than another."""
    own, best = next(row for row in found.models if row.mapped), found.models[0]
    if failed := sum(row.failure is not None for row in found.models):
        yield Notice(
            "cross-validation-failed",
            f"In cross-validation, {failed} of the models could not be fitted to every fold"
            f"{', among them that of the map' if own.failure else ''}. The table `cross_validation` gives the "
            "reasons.",
        )
    if own.skill is not None and own.skill < 0:
        yield Notice(
            "map-predicts-poorly",
            f"The map predicts {found.leave_out} that were left out no better than a constant density does. Do not "
            "rely on its pattern away from the transects; its total may still be sound.",
        )
    elif own.behind_best and own.behind_best > max(2 * (own.behind_best_se or 0), 0.01):
        yield Notice(
            "map-predicts-poorly",
            f"In cross-validation the formula {best.formula} ({best.family}, {best.method}) predicts clearly "
            f"better than the model of the map: its skill is {best.skill:.2f} against {own.skill:.2f}.",
        )


def validation_methods(found: ValidationSummary) -> str:
    """A sentence on what was done."""
    parts = f"blocks of {quantity(found.block_size, 'm')}" if found.block_size else "transects"
    return (
        f"Models were compared by the Poisson deviance of their predictions in {found.folds}-fold cross-validation "
        f"over {found.n_parts:,} {parts}."
    )


def _parts(inputs: SurfaceInputs, rows: Ints, asked: CrossValidation) -> tuple[Ints, float | None]:
    """The block or transect of each of these segments, numbered from 0, and the side of a block."""
    keys, size = inputs.survey.transects.unit[inputs.segments.transect[rows]][:, None], None
    if asked.leave_out == "blocks":
        xy = inputs.segments.centres[rows]
        hull, span = shapely.multipoints(xy).convex_hull, float(np.ptp(xy, axis=0).max())
        size = asked.block_size or float(f"{max(math.sqrt(hull.area / _BLOCKS), span / _BLOCKS, 1):.2g}")
        keys = np.floor((xy - xy.min(axis=0)) / size)
    part = np.unique(keys, axis=0, return_inverse=True)[1].ravel()
    if part.max() < 2:
        remedy = (
            "Use a smaller `cross_validation.block_size`, or cut `segments`." if size else "Leave out 'blocks' instead."
        )
        message = f"Cross-validation needs at least three {asked.leave_out}, and the survey has {part.max() + 1}."
        raise InputError(message, remedy, field="cross_validation", code="too-few-data")
    return part, size


def _models(data: SegmentData, model: SurfaceModel, asked: CrossValidation) -> list[SurfaceSettings]:
    """Each model once, the map's first."""
    formulas = [AlternativeModel(formula=one.text) for one in data.inputs.variables.formulas]
    every = [AlternativeModel(), *formulas, AlternativeModel(method="independent"), *asked.alternatives]
    found: list[SurfaceSettings] = []
    for settings in (one.applied(data.inputs.settings, model.count_model.design.formula.text) for one in every):
        if settings not in found:
            found.append(settings)
    return found


def _is_constant(settings: SurfaceSettings) -> bool:
    return settings.formula == "1" and settings.correlation is None and "poisson" in settings.family


@dataclass(frozen=True, eq=False)
class _Folds:
    data: SegmentData
    fold: Ints

    @cached_property
    def counts(self) -> SegmentCounts:
        """Of the request's `response`, which every model is scored on."""
        return self._counted("individuals") if self.data.counts.group_size else self.data.counts

    @cached_property
    def constant(self) -> Floats:
        """The counts that the mean density of the other folds predicts."""
        y, area = (np.bincount(self.fold, values) for values in (self.counts.y, self.counts.area))
        return np.asarray(((y.sum() - y) / (area.sum() - area))[self.fold] * self.counts.area)

    def predicted(self, settings: SurfaceSettings, model: SurfaceModel | None, progress: Progress) -> Floats:
        """Each segment's count by the fit to the other folds. `model` is the fit to all, if there is one already."""
        inputs, count = replace(self.data.inputs, settings=settings), int(self.fold.max()) + 1
        whole = self._with_columns(replace(self.data, inputs=inputs, counts=self.counts))

        def report(fraction: float, _: str = "") -> None:
            progress(fraction, "Cross-validating the models")

        model = model or fit(self._training(whole, np.arange(len(self.fold))), within(report, 0, 0))[0]
        design, found = model.count_model.design, np.empty(len(self.fold))
        for at in range(count):
            out, step = whole.select(np.flatnonzero(self.fold == at)), within(report, at / count, (at + 1) / count)
            kept = self._training(whole, np.flatnonzero(self.fold != at))
            again = model.refit(kept, step) if is_determined(design, kept) else fit(kept, step)[0]
            found[self.fold == at] = _predicted_counts(again, kept, out)
        if np.isnan(found).mean() > 0.5:
            raise AnalysisError("Most segments have a level of a factor that no other fold has.", code="not-estimable")
        return found

    def _training(self, whole: SegmentData, rows: Ints) -> SegmentData:
        """For a latent field, these are groups with their own expected size."""
        kept, settings = whole.select(rows), whole.inputs.settings
        if not settings.is_latent or (whole.plan.survey.sightings.size == 1).all():
            return kept
        return replace(
            kept,
            counts=by_expected_size(
                self._groups.select(rows), kept.counts, whole.inputs.confidence_level, kept.size_groups, kept.classes
            ),
        )

    @cached_property
    def _groups(self) -> SegmentCounts:
        return self._counted("groups")

    def _counted(self, response: Response) -> SegmentCounts:
        data = self.data
        return count_segments(data.inputs.segments, data.detection, data.plan, response, silent).select(data.rows)

    def _with_columns(self, data: SegmentData) -> SegmentData:
        """With the columns of the transects that only this model reads."""
        variables, segments = data.inputs.variables, self.data.inputs.segments.select(data.rows)
        names = variables.names(*variables.formulas)
        table = variables.with_columns(data.variables.copy(), segments)
        if lacking := [name for name in names if table[name].isna().any()]:
            raise InputError(f"'{lacking[0]}' has no value for some segments of the map's model.", code="value-missing")
        return replace(data, variables=table)


def _predicted_counts(model: SurfaceModel, kept: SegmentData, out: SegmentData) -> Floats:
    """A level of a random effect that was left out is predicted as any new one is."""
    variables, design = out.variables.copy(), model.count_model.design
    for name in (tables.match_column(variables, name) for name in design.formula.groupings):
        variables[name] = variables[name].where(variables[name].isin(kept.variables[name]))
    if np.isnan(design.matrix(variables)[:, 0]).all():
        return np.full(len(variables), np.nan)
    trend, kriged = model.predict(variables, out.centres, sparse.csr_array(out.counts.area[None]))
    return np.maximum((kriged or trend).uncut, 0) * out.counts.area


def _scores(folds: _Folds, predicted: dict[int, Floats], rows: Ints, part: Ints) -> dict[int, dict]:
    """Standard errors are those of ratios of sums over the blocks or transects."""
    y, part = folds.counts.y[rows], np.unique(part[rows], return_inverse=True)[1]
    if not (predicted and y.any() and part.any()):
        return {}
    floor = _FLOOR * folds.counts.area[rows] * y.sum() / folds.counts.area[rows].sum()

    def deviances(mean: Floats) -> Floats:
        return np.bincount(part, Family("poisson").deviances(y, np.maximum(mean[rows], floor))).astype(float)

    null, each = deviances(folds.constant) + 1e-300, {at: deviances(mean) for at, mean in predicted.items()}

    def share(values: Floats) -> tuple[float, float]:
        ratio = values.sum() / null.sum()
        error = np.std(values - ratio * null, ddof=1) * math.sqrt(len(null)) / null.sum()
        return round(float(ratio), 9) + 0.0, round(float(error), 9)

    best, found = min(each.values(), key=np.sum), {}
    for at, own in each.items():
        found[at] = {
            "deviance": float(own.sum()),
            **dict(zip(("skill", "skill_se"), share(null - own), strict=True)),
            **dict(zip(("behind_best", "behind_best_se"), share(own - best), strict=True)),
            "rmse": float(np.sqrt(np.mean(np.square(predicted[at][rows] - y)))),
            "predicted_over_observed": float(predicted[at][rows].sum() / y.sum()),
        }
    return found
