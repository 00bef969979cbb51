"""The second stage of a density surface: the model of the segments' counts."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.spatial import KDTree

from transecta.arrays import Floats
from transecta.citations import Methods
from transecta.formula import Design
from transecta.gam import GamFit, GlmFit
from transecta.geometry.grid import Grid
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.surface.correlation import USE_LATENT, fit_spatial
from transecta.surface.count_model import CountModel
from transecta.surface.interface import Prediction, SurfaceModel
from transecta.surface.latent.model import LatentModel
from transecta.surface.prediction import predict
from transecta.surface.segment_data import SegmentData
from transecta.surface.selection import Choice, FormulaRow, choose_formula, deviance_explained, fit_design, fit_formula
from transecta.surface.settings import USE_QUASIPOISSON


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
    field: None = None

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
    def warnings(self) -> tuple[Notice, ...]:
        """Those of the spatial fit, or else whether one is needed."""
        spatial = self.count_model.spatial
        return (
            spatial.warnings
            if spatial
            else (_dependence_warning(self.fitted, self.data), *_family_warnings(self.fitted))
        )

    @property
    def methods(self) -> Methods:
        """How the correlation was fitted and used."""
        spatial, asked = self.count_model.spatial, self.data.inputs.settings.correlation
        if spatial is None or asked is None:
            return Methods("Segments were taken as independent.")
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

    def design_rows(self, variables: pd.DataFrame) -> Floats:
        """The design's own."""
        return self.count_model.design.matrix(variables)

    def log_change(
        self, rows: Floats, before: pd.DataFrame, after: pd.DataFrame, centres: Floats
    ) -> tuple[Floats, Floats]:
        """That of the trend, for the residuals at a place are the same at all times."""
        model = self.count_model
        variance = np.einsum("ij,ij->i", rows @ (model.covariance + model.shared_covariance), rows)
        return rows @ model.trend.coefficients[: model.design.width], variance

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


def _dependence_warning(fit: GlmFit, data: SegmentData) -> Notice:
    remedy, settings = "set `correlation.method` to 'latent'.", data.inputs.settings
    places = np.column_stack([data.centres, 1e9 * data.classes])  # A segment's neighbour is of its own class.
    if (likeness := _neighbour_correlation(fit.residuals[~fit.vanished], places[~fit.vanished])) is not None:
        return Notice(
            "residuals-correlated",
            f"The residuals of neighbouring segments are correlated ({likeness:.2f}), so this model's errors and tests "
            f"are too optimistic. To allow for that, {remedy}",
            fix=USE_LATENT,
        )
    text = "The map follows the formula alone. To follow as well any patches that the formula misses"
    if settings.formula is None and not settings.candidates:
        shape = "a straight line in each covariate" if data.inputs.covariates else "the same everywhere"
        text = f"No model was chosen, so log density is {shape}. For a map that also follows the sightings"
    return Notice("map-follows-formula", f"{text}, {remedy}", fix=USE_LATENT)


def _family_warnings(fit: GlmFit) -> Iterator[Notice]:
    if fit.family.name == "poisson" and fit.pearson_scale > 1.25:
        yield Notice(
            "counts-overdispersed",
            f"The counts vary {fit.pearson_scale:.1f} times as much as Poisson counts would, so the errors are too "
            "small. Set `family` to 'quasipoisson' or 'negative-binomial'.",
            fix=USE_QUASIPOISSON,
        )
    if not isinstance(fit, GamFit):
        return
    tweedie = Fix("Use the Tweedie family", {"family": "tweedie"})
    if fit.likelihood.dispersion:
        yield Notice(
            "family-unsuited",
            "Most counts are zero, and with the quasi-Poisson family's own dispersion the smooths would have passed "
            f"through every sighting. Their smoothness was chosen for a dispersion of {fit.smoothing_scale:.3g} "
            "instead. The Tweedie and negative binomial families suit such counts better.",
            fix=tweedie,
        )
    elif len(fit.data.penalties) and fit.smoothing_scale < fit.scale / 2:
        yield Notice(
            "family-unsuited",
            "The counts are so uneven that the quasi-Poisson family makes the smooths too rough. Compare the result "
            "with that of the `family` 'tweedie' or 'negative-binomial'.",
            fix=tweedie,
        )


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
