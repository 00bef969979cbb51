"""Mark correlations as tables and words."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from transecta.arrays import Floats
from transecta.citations import Methods, paragraph
from transecta.estimates import Estimate, estimates_table
from transecta.tables import Table
from transecta.trees.marks.correlation import MarkCorrelation
from transecta.trees.marks.curves import Curve
from transecta.trees.marks.envelopes import Envelope
from transecta.wording import quantity

_CORRECTIONS = {
    "translation": "the translation edge correction",
    "isotropic": "Ripley's isotropic edge correction",
    "none": "no edge correction",
}


def edges(envelope: Envelope | None, count: int) -> Floats:
    """An envelope's lower and upper edge as two rows, NaN where it has none."""
    return np.array([envelope.lower, envelope.upper], float) if envelope else np.full((2, count), np.nan)


def mean_marks(result: MarkCorrelation) -> Table:
    """The means that the curves are relative to. A stand is mapped whole, so they have no sampling error."""
    return estimates_table(
        (
            {"quantity": f"mean {name}", "species": species, "unit": result.trees.units.get(name, "")},
            None if mean is None else Estimate(mean),
        )
        for name, mark in result.marks.items()
        for species, mean in [("", mark.mean), *mark.species_means.items()]
    )


def curves_table(result: MarkCorrelation) -> Table:
    """One row for each mark, kind of pair and distance."""
    blocks, count = [], len(result.distances)
    for mark, kind, _, curve in _curves(result):
        first, second = (curve.species[0], curve.species[-1]) if curve.species else ("", "")
        block = {"mark": mark, "pairs": kind, "first_species": first, "second_species": second}
        numbers = {"distance": result.distances, "value": np.array(curve.values, float), "n_pairs": curve.n_pairs}
        for name, envelope in (("pointwise", curve.pointwise_envelope), ("global", curve.global_envelope)):
            numbers[f"{name}_lower"], numbers[f"{name}_upper"] = edges(envelope, count)
        blocks.append(pd.DataFrame(block | numbers))
    return Table(pd.concat(blocks, ignore_index=True), units={"distance": "m"})


def envelope_tests(result: MarkCorrelation) -> Table:
    """Each curve's p-value, and the distances at which it leaves its global envelope."""
    rows = []
    for mark, _, label, curve in _curves(result):
        values, (lower, upper) = np.array(curve.values, float), edges(curve.global_envelope, len(result.distances))
        below, above = (_stretches(result.distances, outside) for outside in (values < lower, values > upper))
        rows.append({"mark": mark, "pairs": label, "p_value": curve.p_value, "smaller_at": below, "larger_at": above})
    return Table(pd.DataFrame(rows).astype({"p_value": float}), units={"smaller_at": "m", "larger_at": "m"})


def describe(result: MarkCorrelation) -> Methods:
    """A methods paragraph."""
    settings, window = result.settings, result.window.data.iloc[0]
    text = (
        f"The mark correlation of {', '.join(result.marks)} was estimated for {window['n_trees']:,.0f} trees in a "
        f"window of {quantity(window['area'], 'm2')}, at distances up to {result.distances[-1]:g} m, with an "
        f"Epanechnikov kernel of half-width {result.half_width:g} m and {_CORRECTIONS[settings.correction]}."
    )
    if settings.species:
        text += " Curves within and between species are relative to those species' own mean marks."
    if settings.permutations:
        text += (
            f" The {settings.confidence_level * 100:g}% envelopes are from {settings.permutations:,} permutations of "
            f"the marks{' within species' if settings.species else ''}; the global envelopes and p-values rank whole "
            "curves by extreme rank length (Myllymäki et al. 2017), each curve tested on its own."
        )
    return paragraph(text, cites=["stoyan-1994", "myllymaki-2017"] if settings.permutations else ["stoyan-1994"])


def _curves(result: MarkCorrelation) -> Iterator[tuple[str, str, str, Curve]]:
    return ((name, *labelled) for name, mark in result.marks.items() for labelled in mark.curves.labelled())


def _stretches(distances: list[float], chosen: Floats) -> str:
    runs = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return ", ".join(" to ".join(dict.fromkeys(f"{distances[at]:g}" for at in (a, b - 1))) for a, b in runs)
