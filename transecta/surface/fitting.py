"""The second stage of a density surface: the model of the segments' counts."""

from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from transecta.arrays import Floats
from transecta.formula import Design
from transecta.gam import GamFit, GlmFit
from transecta.geometry.grid import Grid
from transecta.notices import Notice
from transecta.progress import Progress, silent, within
from transecta.surface.interface import Prediction, SurfaceModel
from transecta.surface.latent.model import LatentModel
from transecta.surface.model import CountModel
from transecta.surface.prediction import predict
from transecta.surface.segment_data import SegmentData
from transecta.surface.selection import Choice, FormulaRow, choose_formula, deviance_explained, fit_design, fit_formula
from transecta.surface.spatial import fit_spatial


def fit(data: SegmentData, progress: Progress) -> tuple[SurfaceModel, Choice]:
    """Choose among the formulas, and fit the count model with any spatial correlation."""
    data.require_sightings()
    settings, formulas = data.inputs.settings, data.inputs.variables.formulas
    if settings.is_latent and len(formulas) == 1:
        model = LatentModel.of(data, fit_design(formulas[0], data.variables), progress)
        row = FormulaRow(formula=formulas[0].text, chosen=True, deviance_explained=deviance_explained(model.fitted))
        return model, Choice(model.design, model.fitted, (row,))
    share = 0.1 if settings.correlation else 1.0
    choice = choose_formula(formulas, data.variables, data.counts, settings, within(progress, 0, share))
    if settings.is_latent:
        return LatentModel.of(data, choice.design, within(progress, share, 1)), choice
    return FormulaModel.of(data, choice.design, choice.fit, within(progress, share, 1)), choice


@dataclass(frozen=True, eq=False)
class FormulaModel:
    """The `SurfaceModel` of a formula whose residuals are independent, or correlated as in Gotway and Stroup (1997)."""

    data: SegmentData
    count_model: CountModel

    @classmethod
    def of(cls, data: SegmentData, design: Design, independent: GlmFit, progress: Progress) -> Self:
        """Add any correlation to the fit of independent counts."""
        correlation = data.inputs.settings.correlation
        spatial = fit_spatial(independent, data.centres, correlation, progress) if correlation else None
        return cls(data, CountModel(design, independent, spatial, data.counts.errors))

    @property
    def fitted(self) -> GlmFit:
        """The trend."""
        return self.count_model.trend

    @property
    def warnings(self) -> tuple[str, ...]:
        """Those of the spatial fit, or else whether one is needed."""
        if self.count_model.spatial:
            return self.count_model.spatial.warnings
        fit, found = self.fitted, []
        likeness = _neighbour_correlation(fit.residuals[~fit.vanished], self.data.centres[~fit.vanished])
        if likeness is not None:
            found.append(
                Notice(
                    "residuals-correlated",
                    f"The residuals of neighbouring segments are correlated ({likeness:.2f}), so this model's errors "
                    "and tests are too optimistic. Add `correlation`, with the `method` 'latent'.",
                )
            )
        elif (settings := self.data.inputs.settings).formula is None and not settings.candidates:
            shape = "a straight line in each covariate" if self.data.inputs.covariates else "the same everywhere"
            found.append(
                Notice(
                    "map-follows-formula",
                    f"No model was chosen, so log density is {shape}. For a map that also follows the sightings, add "
                    "`correlation`, with the `method` 'latent'.",
                )
            )
        else:
            found.append(
                Notice(
                    "map-follows-formula",
                    "The map follows the formula alone. To follow as well any patches that the formula misses, add "
                    "`correlation`, with the `method` 'latent'.",
                )
            )
        if fit.family.name == "poisson" and fit.pearson_scale > 1.25:
            found.append(
                Notice(
                    "counts-overdispersed",
                    f"The counts vary {fit.pearson_scale:.1f} times as much as Poisson counts would, so the errors "
                    "are too small. Use the family `quasipoisson` or `negative-binomial`.",
                )
            )
        if isinstance(fit, GamFit) and fit.likelihood.dispersion:
            found.append(
                Notice(
                    "family-unsuited",
                    "Most counts are zero, and with the quasi-Poisson family's own dispersion the smooths would have "
                    "passed through every sighting. Their smoothness was chosen for a dispersion of "
                    f"{fit.smoothing_scale:.3g} instead. The `tweedie` and `negative-binomial` families suit such "
                    "counts better.",
                )
            )
        elif isinstance(fit, GamFit) and len(fit.data.penalties) and fit.smoothing_scale < fit.scale / 2:
            found.append(
                Notice(
                    "family-unsuited",
                    "The counts are so uneven that the quasi-Poisson family makes the smooths too rough. Compare the "
                    "result with that of the `tweedie` or `negative-binomial` family.",
                )
            )
        return tuple(found)

    @property
    def methods(self) -> str:
        """How the correlation was fitted and used."""
        spatial, asked = self.count_model.spatial, self.data.inputs.settings.correlation
        if spatial is None or asked is None:
            return "Segments were taken as independent."
        return spatial.methods(asked)

    def predict(
        self,
        variables: pd.DataFrame,
        centres: Floats,
        areas: sparse.csr_array,
        progress: Progress = silent,
        cells: Grid | None = None,
    ) -> tuple[Prediction, Prediction | None]:
        """The trend and, with a correlation, the kriged surface."""
        return predict(self.count_model, variables, centres, areas, progress)

    def refit(self, data: SegmentData, progress: Progress = silent) -> Self:
        """Fit the same design to other segments or other counts."""
        data.require_sightings()
        design, start, settings = self.count_model.design, self.count_model.independent, data.inputs.settings
        again = fit_formula(design, data.variables, data.counts, settings, within(progress, 0, 0.5), start)
        return self.of(data, design, again, within(progress, 0.5, 1))


def is_determined(design: Design, data: SegmentData) -> bool:
    """Whether `refit` can use these segments: they have sightings, and lack no level that the design needs."""
    matrix = design.matrix(data.variables)[:, : len(design.names)]
    sizes = np.linalg.svd(matrix, compute_uv=False)
    return bool(data.counts.y.any() and len(matrix) > len(design.names) and sizes[-1] > 1e-7 * sizes[0])


def _neighbour_correlation(residuals: Floats, xy: Floats) -> float | None:
    """Between each segment and its nearest, where that is clearly positive."""
    found = KDTree(xy).query(xy, 2)[1]
    own = np.arange(len(xy))
    pairs = np.unique(np.sort(np.column_stack([own, np.where(found[:, 1] == own, found[:, 0], found[:, 1])])), axis=0)
    centred = residuals - residuals.mean()
    products = centred[pairs].prod(axis=1)
    if not products.sum() > 2.5 * np.sqrt(products @ products):
        return None
    likeness = float(products.mean() / np.square(centred[pairs]).mean())
    return likeness if likeness > 0.05 else None
