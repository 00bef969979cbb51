"""Mark correlation of a mapped stand, from layer to result."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from transecta.layers import Layer
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent, within
from transecta.tables import Table
from transecta.trees.marks.curves import MarkCurves, curves_of
from transecta.trees.marks.envelopes import tail
from transecta.trees.marks.settings import MarkCorrelationSettings
from transecta.trees.marks.stand import Stand, read_stand

FEW_PAIRS = 10


@dataclass(frozen=True, kw_only=True)
class MarkResult:
    """What was found for one mark."""

    n_trees: int
    """The trees in the window that have the mark."""
    mean: float
    """Their mean mark, in the column's own unit."""
    species_means: dict[str, float | None]
    """The mean mark of each species that has curves."""
    curves: MarkCurves
    """The mark correlation of each kind of pair."""


@dataclass(frozen=True, eq=False, kw_only=True)
class MarkCorrelation:
    """The mark correlations of a stand."""

    distances: list[float]
    """The distances of every curve, in metres."""
    half_width: float
    """Half the kernel's width, in metres."""
    marks: dict[str, MarkResult]
    """Each mark, in the order asked for."""
    trees: Table
    """The layer's trees, with `in_window`."""
    window: Table
    """The window as one feature, with its `area`, `n_trees` and the trees outside it, `n_outside`."""
    settings: MarkCorrelationSettings
    """What was asked for."""
    warnings: list[Notice]
    """What should be known before relying on the curves."""

    @property
    def curves(self) -> MarkCurves:
        """The curves of the first mark."""
        return next(iter(self.marks.values())).curves


def mark_correlation(
    layer: Layer,
    settings: MarkCorrelationSettings | None = None,
    *,
    region: Layer | None = None,
    seed: int | None = None,
    progress: Progress = silent,
) -> MarkCorrelation:
    """Estimate how the marks of trees, such as their diameters, depend on the distance between the trees.

    The mark correlation is the mean product of the marks of two trees at a given distance, relative to that of any two
    trees. Below 1, neighbours are smaller than average, as under competition.

    Parameters
    ----------
    layer : Layer
        A layer with a point for each tree, and a column for each mark.
    settings : MarkCorrelationSettings | None, optional
        The marks, the distances, the edge correction and the number of permutations.
    region : Layer | None, optional
        The polygons within which every tree was mapped, to use in place of `settings.window`.
    seed : int | None, optional
        The seed of the random numbers for the permutations. By default a new one is drawn.
    progress : Progress, optional
        A function that is called now and then with the fraction done and a message.

    Returns
    -------
    MarkCorrelation
        The curves of each mark, with their envelopes and p-values from permutations of the marks.

    References
    ----------
    Myllymäki, M., Mrkvička, T., Grabarnik, P., Seijo, H. and Hahn, U. (2017). Global envelope tests for spatial
    processes. Journal of the Royal Statistical Society, Series B 79, 381-404.

    Stoyan, D. and Stoyan, H. (1994). Fractals, Random Shapes and Point Fields: Methods of Geometrical Statistics.
    Wiley, Chichester.
    """
    settings = settings or MarkCorrelationSettings()
    stand = read_stand(layer, settings, region)
    seed = int(np.random.default_rng().integers(2**53)) if seed is None else seed
    marks = {}
    for at, name in enumerate(stand.marks):
        step = within(progress, at / len(stand.marks), (at + 1) / len(stand.marks))
        marks[name] = _result(stand, name, curves_of(stand, name, settings, seed, step))
    trees = layer.table()
    counts = {"n_trees": [int(stand.inside.sum())], "n_outside": [int((~stand.inside).sum())]}
    window = pd.DataFrame({"area": [stand.window.area], **counts})
    return MarkCorrelation(
        distances=stand.distances.tolist(),
        half_width=stand.half_width,
        marks=marks,
        trees=Table(trees.data.assign(in_window=stand.inside), trees.geometry, trees.frame, trees.units),
        window=Table(window, np.array([stand.window]), layer.frame, {"area": "m2"}),
        settings=settings,
        warnings=[*stand.warnings, *_warnings(stand, marks, settings)],
    )


def _result(stand: Stand, name: str, curves: MarkCurves) -> MarkResult:
    marks = pd.Series(stand.marks[name]).dropna()
    means = marks.groupby(stand.species[marks.index]).mean().to_dict()
    return MarkResult(
        n_trees=len(marks),
        mean=float(marks.mean()),
        species_means={species: means.get(code) for code, species in enumerate(stand.named_species)},
        curves=curves,
    )


def _warnings(stand: Stand, marks: dict[str, MarkResult], settings: MarkCorrelationSettings) -> Iterator[Notice]:
    pairs = np.min([result.curves.all.n_pairs for result in marks.values()], axis=0)
    if empty := (pairs == 0).sum():
        yield Notice(
            "few-pairs",
            f"{empty} of the {len(pairs)} distances have no pair of trees within the half-width of "
            f"{stand.half_width:g} m, so the curves are null there.",
        )
    if thin := ((pairs > 0) & (pairs < FEW_PAIRS)).sum():
        yield Notice(
            "few-pairs",
            f"{thin} of the {len(pairs)} distances rest on fewer than {FEW_PAIRS} pairs of trees, so the curves "
            "are noisy there. A larger `half_width` steadies them.",
        )
    if settings.permutations and not tail((1 - settings.confidence_level) / 2, settings.permutations):
        least = int(np.ceil(2 / (1 - settings.confidence_level) - 1.001))
        yield Notice(
            "few-permutations",
            f"{settings.permutations} permutations are too few for both envelopes at the level "
            f"{settings.confidence_level:g}. Use at least {least:,}.",
            fix=Fix(f"Use {max(least, 999):,} permutations", {"permutations": max(least, 999)}),
        )
    if repeated := pd.DataFrame(stand.xy[stand.inside]).duplicated().sum():
        yield Notice(
            "trees-doubtful",
            f"{repeated:,} trees share their coordinates with another and count as pairs at distance zero. "
            "If they are stems of one tree or repeated rows, merge them.",
        )
