"""The bootstrap of any statistic: its random numbers, its division into pieces, its failures and its summaries.

Each replicate has a random stream of its own, so the numbers do not depend on how the replicates are divided.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from transecta.arrays import Bools, Floats, Ints
from transecta.errors import AnalysisError
from transecta.estimates import Estimate
from transecta.notices import Fix, Notice
from transecta.progress import Progress, silent
from transecta.survey import Survey

Piece = Mapping[str, NDArray[Any]]
"""Arrays with a row for each of some replicates. The first is the statistic, which starts with NaN where a replicate
failed. `empty` may mark the replicates without sightings, and `model` may name the model that each one used."""


def stream(seed: int, replicate: int) -> np.random.Generator:
    """The random numbers of one replicate."""
    return np.random.default_rng([seed, replicate])


def redrawn_weights(unit: Ints, random: np.random.Generator) -> Floats:
    """How often each row is drawn when its units, numbered from 0, are resampled whole."""
    count = int(unit.max()) + 1
    return np.bincount(random.integers(count, size=count), minlength=count)[unit].astype(float)


def split(replicates: range, size: int) -> list[range]:
    """The replicates in pieces of at most `size`."""
    return [replicates[start : start + size] for start in range(0, len(replicates), size)]


@dataclass(frozen=True, eq=False, kw_only=True)
class Resamples:
    """Resampled surveys laid end to end. Each transect that was drawn fills one slot for each of its visits."""

    transects: Ints
    """What was drawn, as positions in `Survey.transects`, by replicate. Flattened, these are the slots."""
    present: Bools
    """Shaped the same. Transects may differ in their visits, so a replicate may end in slots that count for nothing."""
    sightings: Ints
    """The sightings that come with them, as positions in the real survey."""
    slot: Ints
    """For each of those sightings, the slot that it came with."""
    replicate: Ints
    """For each of those sightings, its replicate."""

    @classmethod
    def of(cls, survey: Survey, units: Ints) -> Self:
        """Give the drawn transects, numbered as in `Transects.unit`, their visits and their sightings."""
        return cls.on_slots(survey, *_with_visits(survey, units))

    def within(self, survey: Survey, position: Ints | None = None) -> Self:
        """The same slots with the sightings of another survey, in which each transect has this `position`, or −1."""
        transects = self.transects if position is None else position[self.transects]
        return self.on_slots(survey, np.maximum(transects, 0), self.present & (transects >= 0))

    def rows_of(self, slot: Ints, sightings: Ints) -> Ints:
        """Where these sightings of the real survey, drawn with these slots, are among `sightings`."""
        count = self.sightings.max(initial=0) + 1
        return np.searchsorted(self.slot * count + self.sightings, slot * count + sightings)

    @classmethod
    def on_slots(cls, survey: Survey, transects: Ints, present: Bools) -> Self:
        """Give the survey's sightings to slots that are already drawn."""
        held, drawn = np.bincount(survey.sightings.transect, minlength=len(survey.transects)), transects.ravel()
        counts = held[drawn] * present.ravel()
        slot = np.repeat(np.arange(len(drawn)), counts)
        position = np.arange(len(slot)) + ((held.cumsum() - held)[drawn] - counts.cumsum() + counts)[slot]
        sightings = np.argsort(survey.sightings.transect, kind="stable")[position]
        replicate = slot // transects.shape[1]
        return cls(transects=transects, present=present, sightings=sightings, slot=slot, replicate=replicate)

    def __len__(self) -> int:
        return len(self.transects)


def _with_visits(survey: Survey, drawn: Ints) -> tuple[Ints, Bools]:
    """For each replicate, the rows of effort of the transects drawn, and which places of the array they fill."""
    unit = survey.transects.unit
    if survey.transects.visit is None:
        return drawn, np.ones(drawn.shape, bool)
    visits = np.bincount(unit)
    counts = visits[drawn]
    present = np.arange(counts.sum(axis=1).max()) < counts.sum(axis=1, keepdims=True)
    shift = (visits.cumsum() - visits)[drawn.ravel()] - counts.cumsum() + counts.ravel()
    rows = np.zeros(present.shape, np.int64)
    rows[present] = np.argsort(unit, kind="stable")[np.arange(counts.sum()) + np.repeat(shift, counts.ravel())]
    return rows, present


@dataclass(frozen=True, eq=False, kw_only=True)
class BootstrapReplicates:
    """A statistic in every replicate."""

    values: Floats
    """A row for each replicate, failed or not."""
    usable: Floats
    """The rows of the replicates that did not fail."""
    empty: int
    """How many replicates had no sightings."""
    models: dict[str, int]
    """How often each model was used, the commonest first."""

    @property
    def failed(self) -> int:
        """How many replicates gave no value."""
        return len(self.values) - len(self.usable)

    def warnings(self, main: Estimate, level: float, failure: str) -> Iterator[Notice]:
        """What weakens the bootstrap, given its main result and a clause that says why a replicate fails."""
        count, used = len(self.values), len(self.usable)
        if self.failed:
            effect = " With so many the intervals may mislead; try a simpler model." if self.failed > used / 20 else ""
            yield Notice(
                "resamples-failed",
                f"In {self.failed} of the {count} resamples {failure}; they were left out.{effect}",
            )
        if main.lower is not None and main.upper is not None and (main.se or 0) > main.upper - main.lower > 0:
            yield Notice(
                "resamples-failed",
                "A few resamples gave extreme estimates, and they dominate the bootstrap's standard error. Rely "
                "on its interval instead, and try a simpler model.",
            )
        if self.empty:
            yield Notice("resamples-failed", f"{self.empty} of the {count} resamples had no sightings, and count as 0.")
        if (used + 1) * (1 - level) / 2 < 4.999:
            yield Notice(
                "few-resamples",
                f"{used} resamples are too few for steady {100 * level:g}% percentiles. Ask for more.",
                fix=Fix("Draw more resamples", {"bootstrap": {"replicates": max(999, round(20 / (1 - level)))}}),
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class Resampling:
    """A bootstrap that is ready to run, here or in pieces on several workers."""

    statistic: Callable[[Sequence[np.random.Generator]], Piece]
    """Draws one resample from each random stream, and computes the statistic for it."""
    replicates: int
    seed: int
    at_once: int
    """The most replicates to give `statistic` in one call."""

    def run(self, replicates: range, progress: Progress = silent) -> Piece:
        """Compute these replicates."""
        pieces = []
        for some in split(replicates, self.at_once):
            progress((some.start - replicates.start) / len(replicates), "Resampling transects")
            pieces.append(self.statistic([stream(self.seed, replicate) for replicate in some]))
        return {name: np.concatenate([piece[name] for piece in pieces]) for name in pieces[0]}

    def finish(self, pieces: Iterable[Piece] = (), progress: Progress = silent) -> BootstrapReplicates:
        """Gather the first `pieces`, which were run elsewhere, and run the replicates that are left."""
        gathered = list(pieces)
        if rest := range(sum(len(next(iter(piece.values()))) for piece in gathered), self.replicates):
            gathered.append(self.run(rest, progress))
        values = np.concatenate([next(iter(piece.values())) for piece in gathered])
        usable = values[np.isfinite(values.reshape(len(values), -1)[:, 0])]
        if len(usable) < 2:
            raise AnalysisError(
                f"The model could be fitted to only {len(usable)} of the {len(values)} resamples. "
                "Use a simpler model, or leave `bootstrap` out.",
                code="not-estimable",
            )
        names = Counter(str(name) for piece in gathered for name in piece.get("model", ()) if name)
        return BootstrapReplicates(
            values=values,
            usable=usable,
            empty=sum(int(np.sum(piece.get("empty", 0))) for piece in gathered),
            models=dict(sorted(names.items(), key=lambda item: (-item[1], item[0]))),
        )


def percentile_estimate(estimate: float, values: Floats, level: float) -> Estimate:
    """An estimate with the standard deviation and the percentile interval of its bootstrap values.

    The interval's ends are the (B + 1)α-th and the (B + 1)(1 − α)-th of the B ordered values.

    >>> found = percentile_estimate(500.0, np.arange(1.0, 1000), 0.95)
    >>> round(found.lower), round(found.upper)
    (25, 975)
    """
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return Estimate(estimate)
    lower, upper = np.quantile(values, [0.5 - level / 2, 0.5 + level / 2], method="weibull")
    return Estimate.between(estimate, float(values.std(ddof=1)), lower, upper)
