"""The curves of one mark: for all pairs, within species and between them."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
import shapely

from transecta.arrays import Floats, Ints
from transecta.progress import Progress
from transecta.trees.marks.corrections import edge_weights
from transecta.trees.marks.envelopes import Envelope, global_envelope, nullable, pointwise_envelope
from transecta.trees.marks.neighbours import Neighbours
from transecta.trees.marks.settings import MarkCorrelationSettings
from transecta.trees.marks.smoothing import LANES, Smoother
from transecta.trees.marks.stand import Stand

HELD_MARKS = 52_000_000
"""Shuffled marks in memory at once. With more, the pairs are gone through again."""
_ONES, _SPECIES_MEANS, _OBSERVED = range(3)
"""The first lanes. The two denominators are sums of the same form as the numerators that follow."""


@dataclass(frozen=True, kw_only=True)
class Curve:
    """The mark correlation of one kind of pair."""

    species: list[str]
    """The species whose pairs these are: one, two, or none for `all` and `mixed`."""
    values: list[float | None]
    """k at each distance: 1 if neighbours are like any two trees, below 1 if smaller. Null where there are no pairs."""
    n_pairs: list[int]
    """The pairs within a half-width of each distance."""
    pointwise_envelope: Envelope | None
    """Holds the curve of a shuffled stand at any one distance chosen beforehand."""
    global_envelope: Envelope | None
    """Holds the curve of a shuffled stand at all the distances at once."""
    p_value: float | None
    """Of the global test that marks do not depend on where trees stand."""


@dataclass(frozen=True, kw_only=True)
class MarkCurves:
    """The curves of one mark."""

    all: Curve
    """Every pair, relative to the squared mean mark."""
    within: list[Curve]
    """The pairs of each species, relative to its squared mean."""
    between: list[Curve]
    """The pairs of each two species, relative to the product of their means."""
    mixed: Curve | None
    """Every pair of different species, relative to the products of their means. Null with one species."""

    def labelled(self) -> list[tuple[str, str, Curve]]:
        """Every curve, after its kind and a name for people."""
        return [
            ("all", "All pairs", self.all),
            *(("within", f"{curve.species[0]} with {curve.species[0]}", curve) for curve in self.within),
            *(("between", " with ".join(curve.species), curve) for curve in self.between),
            *([("mixed", "All mixed pairs", self.mixed)] if self.mixed else []),
        ]


def curves_of(stand: Stand, mark: str, settings: MarkCorrelationSettings, seed: int, progress: Progress) -> MarkCurves:
    """k(r) = Σ mᵢmⱼ·K(r − dᵢⱼ)·eᵢⱼ / Σ m̄ᵢm̄ⱼ·K(r − dᵢⱼ)·eᵢⱼ, where m̄ is the mean of all trees or of a tree's species."""
    kinds = list(combinations_with_replacement(range(len(stand.named_species)), 2))
    sums, counts = _sums(stand, mark, kinds, settings, seed, progress)

    def curve(classes: list[int], species: list[str], base: int = _SPECIES_MEANS) -> Curve:
        progress(1, f"Ranking the curves of {mark}")
        total = sums[:, classes].sum(axis=1).transpose(1, 0, 2).reshape(len(stand.distances), -1)
        defined = np.abs(total[:, base]) > 1e-18 * total[:, _ONES]
        curves = total[:, _OBSERVED : _OBSERVED + 1 + settings.permutations]
        curves = curves / np.where(defined, total[:, base], np.nan)[:, None]
        return _curve(curves, counts[classes].sum(axis=0), species, settings.confidence_level)

    names = stand.named_species
    unlike = [at for at, (a, b) in enumerate(kinds) if a != b]
    return MarkCurves(
        all=curve(list(range(len(counts))), [], _ONES),
        within=[curve([at], [names[a]]) for at, (a, b) in enumerate(kinds) if a == b],
        between=[curve([at], [names[code] for code in kinds[at]]) for at in unlike],
        mixed=curve([*unlike, len(kinds) + 1], []) if stand.species.max() > 0 else None,
    )


def _curve(curves: Floats, counts: Ints, species: list[str], level: float) -> Curve:
    curves = np.round(curves, 10)  # Equal sums that were added in another order must tie.
    tested = curves.shape[1] > 1 and not np.isnan(curves[:, 0]).all()
    envelope, p_value = global_envelope(curves, level) if tested else (None, None)
    return Curve(
        species=species,
        values=nullable(curves[:, 0]),
        n_pairs=counts.tolist(),
        pointwise_envelope=pointwise_envelope(curves, level) if tested else None,
        global_envelope=envelope,
        p_value=p_value,
    )


def _sums(
    stand: Stand,
    mark: str,
    kinds: list[tuple[int, int]],
    settings: MarkCorrelationSettings,
    seed: int,
    progress: Progress,
) -> tuple[Floats, Ints]:
    """Kernel sums by (block, class of pair, distance, lane), and pairs by (class, distance)."""
    trees = np.flatnonzero(~np.isnan(stand.marks[mark]))
    neighbours = Neighbours(stand.xy[trees], stand.reach, stand.marks[mark][trees], stand.species[trees])
    trees = trees[neighbours.order]
    marks, species = stand.marks[mark][trees], stand.species[trees]
    weights = edge_weights(
        settings.correction,
        stand.window,
        stand.xy[trees],
        reach=stand.reach,
        pairs=neighbours.candidates / 2,
        progress=progress,
    )
    smoother = Smoother(stand.distances, stand.half_width)
    shuffler = _Shuffler(marks / marks.mean(), species, seed)
    blocks = -(-(_OBSERVED + 1 + settings.permutations) // LANES)
    classes = len(kinds) + 2 if stand.species.max() > 0 else 1
    sums, counts = (
        np.zeros((blocks, classes, len(stand.distances), LANES)),
        np.zeros((classes, len(stand.distances)), int),
    )
    chunk = min(1_000_000, 20_000_000 // shapely.get_num_coordinates(stand.window))
    batch, message = max(1, HELD_MARKS // (len(trees) * LANES)), f"Summing over pairs for {mark}"
    for start in range(0, blocks, batch):
        held = []
        for block in range(start, min(start + batch, blocks)):
            progress(start / blocks, f"Shuffling {mark}")
            held.append(shuffler.block(block))
        for before, after, first, second, distance in neighbours.chunks(chunk):
            kind = _classes(species[first], species[second], kinds) if classes > 1 else np.zeros(len(first), int)
            pairs = smoother.sort(first, second, distance, weights(first, second, distance), kind)
            if start == 0:
                smoother.count(pairs, counts)
            for at, lanes in enumerate(held):
                progress((start + before * len(held) + (after - before) * at) / blocks, message)
                smoother.add(pairs, lanes, sums[start + at])
    return sums, counts


def _classes(first: Ints, second: Ints, kinds: list[tuple[int, int]]) -> Ints:
    """Each pair's place in `kinds`. The pairs of other species follow: those of one species, then those of two."""
    other = kinds[-1][1] + 1
    table = np.full((other + 1, other + 1), len(kinds))
    for at, (a, b) in enumerate(kinds):
        table[a, b] = table[b, a] = at
    classes = table[np.minimum(first, other), np.minimum(second, other)]
    return classes + ((classes == len(kinds)) & (first != second))


class _Shuffler:
    """Blocks of marks permuted within species. A block depends only on the seed and its number."""

    def __init__(self, marks: Floats, species: Ints, seed: int) -> None:
        order = np.argsort(species, kind="stable")
        self._groups = np.split(order, np.flatnonzero(np.diff(species[order])) + 1)
        self._marks, self._seed = marks, seed

    def block(self, number: int) -> Floats:
        """Marks by (tree, lane)."""
        generator = np.random.default_rng([self._seed, number])
        lanes = np.empty((len(self._marks), LANES))
        for trees in self._groups:
            marks = self._marks[trees]
            copies = np.tile(marks, (LANES, 1))
            lanes[trees] = generator.permuted(copies, axis=1, out=copies).T
            if number == 0:
                lanes[trees, _ONES], lanes[trees, _SPECIES_MEANS], lanes[trees, _OBSERVED] = 1, marks.mean(), marks
        return lanes
