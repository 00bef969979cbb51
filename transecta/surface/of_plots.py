"""What a density surface needs of counts on plots: the chosen counts, and the ratio estimator to set beside the map."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import pandas as pd
import shapely

from transecta.abundance.design import design_estimates
from transecta.abundance.results import Amount, Amounts, DesignEstimates
from transecta.abundance.settings import Estimation
from transecta.counts import Counts
from transecta.detection.correction import Correction
from transecta.errors import Refusal
from transecta.filters import with_strata
from transecta.notices import Notice
from transecta.plot_abundance import notes
from transecta.plot_abundance.analysis import PlotAnalysis
from transecta.plot_abundance.parts import require_positions
from transecta.plot_abundance.results import PlotAmount
from transecta.plot_abundance.sample import Sample
from transecta.plot_abundance.searched import COUNT_ROW
from transecta.plot_abundance.selection import Selection
from transecta.plot_abundance.settings import PlotEstimation
from transecta.surface.plot_frame import frame_rows, is_frame, with_areas
from transecta.survey import Survey
from transecta.tables import labels, match_column

_LARGE_SHARE, _UNEQUAL = 0.2, 1.5


@dataclass(frozen=True, eq=False)
class MappedPlots:
    """Counts with a filter and a correction for sightability. All their plots have areas."""

    analysis: PlotAnalysis
    of_groups: bool
    """Whether groups are mapped, and not animals."""
    notices: Sequence[Notice] = ()

    @classmethod
    def of(cls, counts: Counts, settings: PlotEstimation, *, of_groups: bool) -> Self:
        """Refuse plots whose places or areas are unknown."""
        require_positions(counts, "A density surface", "survey")
        lengths = np.nan_to_num(counts.transects.length, nan=1.0)
        counts = replace(counts, transects=replace(counts.transects, length=lengths))
        counts, said = with_areas(cls(PlotAnalysis(counts, settings), of_groups).sample)
        return cls(PlotAnalysis(counts, settings), of_groups, said)

    @cached_property
    def strata_are_redrawn(self) -> bool:
        """Whether the strata differ between the chosen visits."""
        try:
            Sample.of(self.analysis.selection)
        except Refusal as error:
            if error.problems[0].code != "visits-unlike":
                raise
            return True
        return False

    @cached_property
    def sample(self) -> Sample:
        """That of all the chosen visits or, where the strata were redrawn, that of the last."""
        chosen, visit = self.analysis.selection, self.analysis.counts.transects.visit
        if self.strata_are_redrawn and visit is not None:
            chosen = replace(chosen, visits=chosen.visits & (visit == max(visit[chosen.visits])))
        return Sample.of(chosen)

    def survey(self, *, on_frame: bool) -> Survey:
        """The chosen visits with their counts above 0. `on_frame`, each stratum is the listed plots that are chosen."""
        counts, chosen = self.analysis.counts, self.analysis.selection
        sightings, transects, strata = counts.sightings, counts.transects, counts.strata
        visits = chosen.visits & chosen.inside
        visits[sightings.transect[chosen.animals & np.isnan(sightings.size)]] = False
        own = transects.attributes if len(transects.attributes) else pd.DataFrame(index=range(len(transects)))
        own = own.assign(
            **{match_column(own, "stratum") or "stratum": pd.array(strata.label[transects.stratum], "str")}
        )
        strata = replace(strata, area=self.sample.extent)
        if on_frame and not self.strata_are_redrawn:
            rows, plots = frame_rows(self.sample), counts.plots
            each = [rows[plots.stratum[rows] == label] for label in strata.label]
            strata = replace(strata, area=np.array([plots.area[one].sum() for one in each]))
            if plots.geometry is not None and shapely.get_dimensions(plots.geometry[rows[0]]) == 2:
                strata = replace(strata, geometry=np.array([shapely.union_all(plots.geometry[one]) for one in each]))
        marked = replace(sightings, measures={**sightings.measures, COUNT_ROW: np.arange(len(sightings), dtype=float)})
        survey = replace(counts, sightings=marked, transects=replace(transects, attributes=own), strata=strata)
        kept = chosen.strata & ~(strata.area == 0)
        return with_strata(survey.with_sightings(chosen.animals & (sightings.size > 0)).with_effort(visits), kept)

    def design_estimates(
        self, survey: Survey, correction: Correction, estimation: Estimation, *, confidence_level: float
    ) -> DesignEstimates:
        """The estimates of `plot-abundance`. Where it has none, they are those of transects with the same areas."""
        found = design_estimates(survey, correction, estimation, confidence_level=confidence_level)
        chosen, by = self.analysis.selection, dict(found.by)
        for label, level in found.by.items():
            by[label] = replace(level, individuals=self._amounts(self._part(level.levels)) or level.individuals)
        if (whole := self._amounts(chosen)) is None and not self.strata_are_redrawn:
            return replace(found, by=by)
        unsuited = ("visits-averaged", "plots-clustered")  # Their fixes are those of `plot-abundance`.
        said = [one for one in notes.sample_warnings(self.sample, is_modelled=False) if one.code not in unsuited]
        methods = notes.design_methods(self.sample)
        return replace(found, individuals=whole or found.individuals, by=by, warnings=tuple(said), methods=methods)

    def warnings(self, variables: Sequence[str], *, on_frame: bool) -> Iterator[Notice]:
        """Where the design of the sample bears on the map. `variables` are those of its formula."""
        yield from self.notices
        sample, chosen = self.sample, self.analysis.selection
        share = sample.fraction[(sample.number > 0) & (sample.fraction > 0)]
        if len(share) and share.max() > _UNEQUAL * share.min() and not match_column(variables, "stratum"):
            yield Notice(
                "strata-unmodelled",
                f"From {share.min():.0%} to {share.max():.0%} of the plots were counted in the strata, but the formula "
                "has no `stratum`. Unless its terms explain how the strata differ, the best-counted stratum has too "
                "much weight in the totals. Compare them with the design-based estimate.",
            )
        if is_frame(sample) and (counted := len(sample.first) / len(sample.frame)) > _LARGE_SHARE:
            yield Notice(
                "counted-plots-modelled",
                f"{counted:.0%} of the plots were counted, but the map gives these their expected number like any "
                "other. For the animals that were really there, with a narrower interval, use `plot-abundance` with "
                "the method `latent`, in which counted plots keep their counts.",
            )
        if not on_frame and not chosen.inside[chosen.visits].all():
            yield Notice(
                "filter-keeps-area",
                "The filter keeps only some of a stratum's plots, but the map and its totals cover the whole grid.",
            )

    def _part(self, levels: Mapping[str, str]) -> Selection:
        """One time, which is a column of the visits, or one class of the animals."""
        counts, chosen = self.analysis.counts, self.analysis.selection
        ((name, value),) = levels.items()
        if name in counts.sightings.attributes:
            return replace(chosen, animals=chosen.animals & (labels(counts.sighting_column(name)) == value).to_numpy())
        return replace(chosen, visits=chosen.visits & (labels(counts.transect_column(name)) == value).to_numpy())

    def _amounts(self, chosen: Selection) -> Amounts | None:
        if self.of_groups:
            sightings = chosen.counts.sightings
            chosen = replace(
                chosen, counts=replace(chosen.counts, sightings=replace(sightings, size=np.sign(sightings.size)))
            )
        try:
            found = self.analysis.estimator(chosen).amounts({})
        except Refusal:
            return None
        total, strata = _amount(found.total), {label: _amount(one) for label, one in found.strata.items()}
        return Amounts(total=total, strata={label: one for label, one in strata.items() if one}) if total else None


def _amount(found: PlotAmount) -> Amount | None:
    return Amount(density=found.density, abundance=found.abundance) if found.density else None
