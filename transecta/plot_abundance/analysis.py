"""Totals and densities from counts on plots: the checks, the estimates of each level, and the table of plots."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.counts import Counts, require_counts
from transecta.covariates.attachment import Covariate
from transecta.errors import InputError, Refusal
from transecta.notices import Fix, Notice
from transecta.plot_abundance import notes
from transecta.plot_abundance.design import DesignBased, Scaling, StratumTotals, is_per_plot
from transecta.plot_abundance.frame import ModelFrame, plot_variables
from transecta.plot_abundance.modelled import Modelled, model_totals
from transecta.plot_abundance.parts import Part, zone_shares
from transecta.plot_abundance.results import PlotAbundance, PlotLevel
from transecta.plot_abundance.sample import Sample
from transecta.plot_abundance.selection import Selection
from transecta.plot_abundance.settings import PlotEstimation
from transecta.plot_abundance.sightability import Corrections, SightabilityModel, fit_sightability
from transecta.plot_abundance.tables import plots_table
from transecta.progress import Progress, silent, within
from transecta.species import pooled_species_warnings
from transecta.survey import Survey
from transecta.tables import numbers
from transecta.zones import Zones

_FEWEST_OCCUPIED = 3


def estimate_plot_abundance(
    survey: Survey,
    estimation: PlotEstimation | None = None,
    *,
    zones: Zones | None = None,
    covariates: Sequence[Covariate] = (),
    progress: Progress = silent,
) -> PlotAbundance:
    """Estimate totals and densities from counts on plots or strips that were searched whole.

    Parameters
    ----------
    survey : Survey
        A survey of counts without distances, as `read_survey` gives it.
    estimation : PlotEstimation | None, optional
        The method, the correction for sightability, and what to give estimates for. By default, the ratio estimator.
    zones : Zones | None, optional
        Polygons to give totals for.
    covariates : Sequence[Covariate], optional
        Variables from map layers, for the formula of `latent` or `block-kriging`.
    progress : Progress, optional
        A function that is told how far the work has come.

    Returns
    -------
    PlotAbundance
        The estimates overall, by stratum and by zone, with the design-based ones beside those of a model.

    References
    ----------
    Steinhorst, R. K. and Samuel, M. D. (1989). Sightability adjustment methods for aerial surveys of wildlife
    populations. Biometrics 45, 415–425.

    Ver Hoef, J. M. (2008). Spatial methods for plot-based sampling of wildlife populations. Environmental and
    Ecological Statistics 15, 3–13.

    Examples
    --------
    >>> from transecta.readers import Source, SurveyOptions, read_survey
    >>> sheet, region = Source("geese.csv", b"plot,count\\nA,4\\nB,0\\nC,8"), Source("region.csv", b"plots\\n12")
    >>> survey = read_survey(sheet, SurveyOptions(transect_type="plot"), region=region)
    >>> total = estimate_plot_abundance(survey).individuals.total.abundance
    >>> total.estimate, round(total.se, 1)
    (48.0, 24.0)
    """
    return PlotAnalysis(require_counts(survey), estimation or PlotEstimation(), zones, covariates).run(progress)


@dataclass(frozen=True, eq=False)
class PlotAnalysis:
    """A survey of counts with its settings."""

    counts: Counts
    settings: PlotEstimation = field(default_factory=PlotEstimation)
    zones: Zones | None = None
    covariates: Sequence[Covariate] = ()

    @cached_property
    def selection(self) -> Selection:
        """What the filter keeps."""
        return Selection.of(self.counts, self.settings.filter)

    @cached_property
    def sightability(self) -> SightabilityModel | None:
        """The correction for groups that were missed, which all levels share."""
        chosen, sightings = self.selection, self.counts.sightings
        rows = chosen.animals & chosen.visits[sightings.transect] & (sightings.size > 0)
        return fit_sightability(self.counts, self.settings.sightability, rows, self.settings.confidence_level)

    @cached_property
    def levels(self) -> dict[str, DesignBased]:
        """The ratio estimator for each value of the `by` columns."""
        found = {}
        for name, selection in self.selection.levels(self.settings.by).items():
            try:
                found[name] = self.estimator(selection)
            except Refusal as error:
                raise error.about(f"For '{name}': ") from None
        return found

    @cached_property
    def leading(self) -> tuple[str | None, DesignBased]:
        """What the result leads with: all that the filter keeps or, where `by` parts the visits, the last of those."""
        whole = self.selection
        parts = (one.sample.selection for one in self.levels.values())
        if any((one.visits != whole.visits & one.strata[self.counts.transects.stratum]).any() for one in parts):
            return next(reversed(self.levels.items()))
        return None, self.estimator(self.selection)

    def estimator(self, selection: Selection) -> DesignBased:
        """The ratio estimator for a part of what the filter keeps."""
        sample = Sample.of(selection)
        sample.require_two_plots()
        return DesignBased(sample, self._corrections, self._scaling, self.settings.confidence_level)

    def stratum_totals(self) -> StratumTotals:
        """The design-based totals of each of `levels` and each stratum, with all their covariances."""
        return StratumTotals.of(list(self.levels.values()) or [self.leading[1]])

    def check(self) -> None:
        """Refuse what can be refused without fitting a model of the plots."""
        settings, (_, leading) = self.settings, self.leading
        _ = self._classes, self._zone_shares
        if settings.method == "ratio":
            if self.covariates:
                message, remedy = (
                    "The ratio estimator uses no covariates.",
                    "Leave them out, or set `method` to latent.",
                )
                raise InputError(message, remedy, field="covariates", code="settings-conflict")
            return
        latent, smooths = Fix("Use the latent field", {"method": "latent"}), self._frame(leading).design.smooths
        if settings.method == "block-kriging" and (self.sightability or smooths):
            message = (
                f"Block kriging cannot take {'a penalised smooth' if smooths else 'a correction for sightability'}."
            )
            raise InputError(message, "Set `method` to latent.", field="method", code="latent-field-needed", fix=latent)

    def run(self, progress: Progress = silent) -> PlotAbundance:
        """The estimates."""
        self.check()
        name, leading = self.leading
        every = self.levels if name else {"": leading, **self.levels}
        found, predicted, warnings = {}, {}, list[Notice]()
        for done, (label, estimator) in enumerate(every.items()):
            step, context = (
                within(progress, done / len(every), (done + 1) / len(every)),
                f"For '{label}': " * bool(label),
            )
            step(0, "Estimating the totals")
            try:
                found[label], predicted[label], own = self._level(estimator, step)
            except Refusal as error:
                raise error.about(context) from None
            of_sample = list(notes.sample_warnings(estimator.sample, is_modelled=self.settings.method != "ratio"))
            if not done:  # What the levels have in common is said once.
                warnings += of_sample
            own += [one for one in of_sample if one not in warnings]
            warnings += [one.about(context, label) if label else one for one in own]
        first, area = found[name or ""], self.counts.units.area
        formula = first.model.formula if first.model else None
        return PlotAbundance(
            **vars(first),
            by={label: level for label, level in found.items() if label},
            sightability=self.sightability.summary if self.sightability else None,
            plots=plots_table(every, predicted, name or ""),
            units={"area": area, "density": "per plot" if is_per_plot(leading.sample) else f"per {area}"},
            warnings=tuple(dict.fromkeys([*self._warnings(name), *warnings])),
            methods=notes.methods(self.settings, leading.sample, self.sightability, self._scaling, formula),
        )

    def _level(self, estimator: DesignBased, progress: Progress) -> tuple[PlotLevel, Modelled | None, list[Notice]]:
        design = estimator.amounts(self._zone_shares)
        occupied = int(np.count_nonzero(estimator.expansion(Part.of(estimator.sample)).corrected))
        ratios = {name: estimator.ratio(*columns) for name, columns in self._classes.items()}
        level = PlotLevel(individuals=design, design_based=None, ratios=ratios, model=None)
        warnings = list(notes.estimate_warnings(estimator, occupied, design))
        if self.settings.method == "ratio":
            return level, None, warnings
        if occupied < _FEWEST_OCCUPIED:
            text = "Too few plots had animals to fit a model, so these estimates are those of the ratio estimator."
            return replace(level, design_based=design), None, [*warnings, Notice("model-not-fitted", text)]
        modelled = model_totals(estimator, self._frame(estimator), self.settings.method, self._zone_shares, progress)
        level = replace(level, individuals=modelled.amounts, design_based=design, model=modelled.prediction.model)
        return level, modelled, [*warnings, *notes.model_warnings(modelled, design)]

    def _warnings(self, leading: str | None) -> list[Notice]:
        counts, settings = self.counts, self.settings
        found = list(
            pooled_species_warnings(
                counts.with_sightings(self.selection.animals & (counts.sightings.size > 0)), settings.by
            )
        )
        found += notes.sightability_warnings(counts, self.sightability) if self.sightability else ()
        found += self.zones.warnings(counts.frame) if self.zones and counts.frame else ()
        if leading:
            text = f"Visits are not added up, so the result leads with the last value of `by`, '{leading}'."
            found.append(Notice("last-visit-leads", text, subject=leading))
        return found

    def _frame(self, estimator: DesignBased) -> ModelFrame:
        if estimator.sample.selection.listed is None:
            message = "A column that chooses plots is empty for some that were not counted."
            raise InputError(
                message, "Fill it in for every plot.", file=self.counts.plots.file, code="covariate-missing"
            )
        if estimator not in self._frames:
            names = [one.name for one in self.covariates]
            self._frames[estimator] = ModelFrame.of(estimator.sample, self._variables, self.settings.formula, names)
        return self._frames[estimator]

    @cached_property
    def _frames(self) -> dict[DesignBased, ModelFrame]:
        return {}

    @cached_property
    def _variables(self) -> pd.DataFrame:
        return plot_variables(self.counts, self.covariates)

    @cached_property
    def _zone_shares(self) -> dict[str, Floats]:
        return zone_shares(self.counts, self.zones)

    @cached_property
    def _scaling(self) -> Scaling:
        return Scaling.of(self.counts, self.settings.multipliers)

    @cached_property
    def _corrections(self) -> Corrections:
        return self.sightability.corrections if self.sightability else Corrections.none(len(self.counts.sightings))

    @cached_property
    def _classes(self) -> dict[str, tuple[Floats, Floats]]:
        return {one.name: (self._class(one.numerator), self._class(one.denominator)) for one in self.settings.ratios}

    def _class(self, text: str) -> Floats:
        """The animals of a class in each sighting. An empty cell has none."""
        counts, total = self.counts, np.zeros(len(self.counts.sightings))
        for name in [text] if text in counts.sightings.attributes else text.split("+"):
            try:
                values = counts.sighting_column(name.strip())
            except InputError as error:
                raise error.about(field="ratios") from None
            own = np.nan_to_num(numbers(values, file=counts.file))
            if (wrong := (own < 0) | ((own > 0) & (counts.sightings.size == 0))).any():
                message = (
                    f"A row of {counts.sightings.size[wrong][0]:g} animals cannot have {own[wrong][0]:g} of this class."
                )
                row = values.index[wrong.argmax()]
                raise InputError(
                    message, "Correct it.", file=counts.file, row=row, column=name.strip(), code="value-impossible"
                )
            total += own
        return total
