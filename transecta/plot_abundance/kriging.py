"""Block kriging of a finite population (Ver Hoef 2008): counted plots keep their counts, and the others are kriged."""

import numpy as np

from transecta.arrays import Floats
from transecta.errors import AnalysisError
from transecta.geostat.covariance import CovarianceSummary
from transecta.geostat.parameters import CovarianceSettings
from transecta.geostat.reml import fit_reml
from transecta.notices import Fix, Notice
from transecta.plot_abundance.expansion import Expansion
from transecta.plot_abundance.frame import FramePrediction, ModelFrame
from transecta.plot_abundance.results import FrameModel
from transecta.plot_abundance.sightability import named
from transecta.progress import Progress


def krige_frame(
    frame: ModelFrame, counted: Expansion, sums: Floats, level: float, progress: Progress
) -> FramePrediction:
    """The prediction. `sums` has a row of weights over the frame's plots for each total that is wanted."""
    known, unknown, area = frame.counted, frame.is_open, frame.area[frame.is_open]
    density, matrix = counted.corrected / frame.area[known], frame.matrix[known]
    fit = fit_reml(frame.xy[known], density, matrix, CovarianceSettings(), progress=progress)
    # Without correlation the likelihood is level along a ridge, and every point of it gives the same prediction.
    if not fit.converged and all(one.code != "no-spatial-correlation" for one in fit.warnings):
        message, remedy = "The covariance of block kriging did not converge.", "Set `method` to latent or ratio."
        raise AnalysisError(message, remedy, field="method", code="not-converged")
    animals, se, variances = np.zeros(len(unknown)), np.zeros(len(unknown)), np.zeros((len(sums), 3))
    animals[known] = counted.corrected
    if unknown.any():
        targets, nugget = frame.xy[unknown], fit.covariance.nugget
        kriged, own = fit.system.predict(targets, np.column_stack([density - matrix @ fit.coefficients, matrix]))
        gap, weights = frame.matrix[unknown] - kriged[:, 1:], sums[:, unknown] * area
        animals[unknown] = area * (frame.matrix[unknown] @ fit.coefficients + kriged[:, 0])
        se[unknown] = area * np.sqrt(own + nugget + np.sum(gap @ fit.coefficient_covariance * gap, axis=1))
        variances[:, 0] = np.diag(fit.system.sum_covariance(targets, weights)) + nugget * np.sum(weights**2, axis=1)
        variances[:, 0] += np.sum(weights @ gap @ fit.coefficient_covariance * (weights @ gap), axis=1)
    negative, warnings = int((animals < 0).sum()), [one.moved("", {"method": "method"}) for one in fit.warnings]
    if negative:
        warnings.append(
            Notice(
                "negative-plots",
                f"Block kriging predicts fewer than no animals in {negative:,} of the {unknown.sum():,} plots that "
                f"were not counted, which takes {-animals[animals < 0].sum():,.0f} from the total. It treats counts as "
                "if they varied alike everywhere. The latent field does not.",
                fix=Fix("Use the latent field", {"method": "latent"}),
            )
        )
    model = FrameModel(
        formula=frame.design.formula.text,
        coefficients=named(
            frame.design.names, *frame.design.named(fit.coefficients, fit.coefficient_covariance), level
        ),
        covariance=CovarianceSummary.of(fit.covariance),
        negative_plots=negative,
    )
    return FramePrediction(animals=animals, se=se, variances=variances, model=model, warnings=tuple(warnings))
