"""Figures of variograms and kriging."""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtri

from transecta.arrays import Floats
from transecta.errors import InputError
from transecta.geostat.covariance import Covariance
from transecta.geostat.empirical import Bin
from transecta.geostat.kriging import Kriging
from transecta.geostat.least_squares import BinnedValues
from transecta.plots.figures import Chart, Map, MapLayer, Mark, Panel
from transecta.tables import Table

__all__ = ["prediction_map", "standard_error_map", "validation_chart", "variogram_chart"]

_MOST_POINTS = 5_000


def variogram_chart(bins: Sequence[Bin], covariance: Covariance | None = None, *, label: str = "the values") -> Chart:
    """Plot an empirical variogram and the curve of its model, with one panel for each direction.

    Parameters
    ----------
    bins : Sequence[Bin]
        The bins of the empirical variogram.
    covariance : Covariance | None, optional
        The model whose curve is drawn. Without it, only the bins are shown.
    label : str, optional
        What the variogram is of, such as "log(zinc)", for the text of the chart.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    reach = max(one.upper for one in bins)
    unit, metres = ("km", 1000.0) if reach >= 10_000 else ("m", 1.0)
    distance = np.linspace(reach / 1000, reach, 200)
    panels = []
    for direction in dict.fromkeys(one.direction for one in bins):
        data = BinnedValues([one for one in bins if one.direction == direction])
        marks = [Mark("points", data.distance / metres, data.semivariance, "Pairs of samples", weights=data.pairs)]
        if covariance is not None:
            angles = np.arange(5.0, 180, 10) if direction is None else [direction]
            curve = np.mean([covariance.semivariance(distance, angle) for angle in angles], axis=0)
            name = "Matérn" if covariance.model == "matern" else covariance.model.capitalize()
            marks.append(Mark("line", distance / metres, curve, f"{name} model"))
        title = None if direction is None else f"{direction:g}° from north"
        panels.append(Panel(f"Distance ({unit})", "Semivariance", marks, title, y_from_zero=True))
    caption = (
        "How much two samples differ, by their distance apart; larger points rest on more pairs. Where the curve "
        "levels off, samples no longer resemble each other."
    )
    return Chart(f"Variogram of {label}", panels, caption)


def prediction_map(result: Kriging, *, group: str | None = None) -> Map:
    """Map the kriged values, with the samples.

    Parameters
    ----------
    result : Kriging
        The result of `krige`.
    group : str | None, optional
        The group to map, if the samples have groups. By default it is the first.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    caption = "The kriged value at each cell's centre. Kriging smooths: real highs and lows are more extreme."
    return _map(result, group, "prediction", f"Kriged {result.label}", result.label, caption)


def standard_error_map(result: Kriging, *, group: str | None = None) -> Map:
    """Map the standard errors of the kriged values, with the samples.

    Parameters
    ----------
    result : Kriging
        The result of `krige`.
    group : str | None, optional
        The group to map, if the samples have groups. By default it is the first.

    Returns
    -------
    Map
        The map, which `draw`, `render` and `save` turn into a picture.
    """
    caption = "How far a new sample at a cell's centre would typically be from the prediction."
    return _map(result, group, "se", f"Standard error of kriged {result.label}", f"SE of {result.label}", caption)


def validation_chart(result: Kriging) -> Chart:
    """Plot the leave-one-out cross-validation of a kriging.

    The first panel shows each sample against its prediction from the others. The second is a normal Q–Q plot of the
    standardised errors.

    Parameters
    ----------
    result : Kriging
        The result of `krige`.

    Returns
    -------
    Chart
        The chart, which `draw`, `render` and `save` turn into a picture.
    """
    data = result.samples.data.dropna(subset="z")
    z = np.sort(data["z"].to_numpy())
    stride = len(z) // _MOST_POINTS + 1
    ranks = np.unique(np.concatenate([np.arange(0, len(z), stride), np.arange(len(z))[-1:]]))
    expected = ndtri((ranks + 0.5) / max(1, len(z)))
    predicted, observed = (data[name].to_numpy()[::stride] for name in ("predicted", "observed"))
    panels = [
        Panel(f"Predicted {result.modelled}", f"Observed {result.modelled}", _against(predicted, observed)),
        Panel("Quantile of the normal curve", "Error / its standard error", _against(expected, z[ranks])),
    ]
    caption = (
        "Each sample is predicted from the others. First panel: the nearer the points lie to the line, the better. "
        "Second: they follow the line if the standard errors are right, and are steeper if those are too small."
    )
    return Chart(
        "Leave-one-out validation", panels, f"{caption} One sample in {stride} is shown." if stride > 1 else caption
    )


def _against(x: Floats, y: Floats) -> list[Mark]:
    ends = [float(x.min()), float(x.max())] if len(x) else [0.0, 1.0]
    return [Mark("points", x, y, "Samples", series=0), Mark("reference", ends, ends, "Perfect agreement")]


def _map(result: Kriging, group: str | None, column: str, title: str, legend: str, caption: str) -> Map:
    samples, labels = result.samples, [one.group for one in result.groups]
    if group is not None and group not in labels:
        raise InputError(f"There is no map of the group '{group}'.", field="group", code="label-unknown")
    if labels:
        group = labels[0] if group is None else group
        column, title = f"{column}_{group}", f"{title}, {group}"
    if len(labels) > 1:
        own = (samples.data["group"] == group).to_numpy()
        samples = Table(samples.data[own], samples.geometries()[own], samples.frame)
        caption += f" This is one of {len(labels)} groups; the grid holds them all."
    layers = [MapLayer(result.cells, legend, colour_by=column)]
    if len(samples) <= _MOST_POINTS:
        layers.append(MapLayer(samples, "Samples", sensitive=True))
    else:
        caption += " The samples are too many to show."
    return Map(title, layers, caption)
