"""How sightings and areas are corrected for the animals that were missed."""

from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, Self

import numpy as np
from scipy import sparse
from scipy.linalg import block_diag

from transecta.arrays import Floats, Ints

BlockSource = Literal["detection", "identification", "multipliers"]


class Block(NamedTuple):
    """Neighbouring parameters that were estimated independently of the others."""

    size: int
    df: Floats | float
    source: BlockSource = "detection"


@dataclass(frozen=True, eq=False, kw_only=True)
class Correction:
    """The correction of one survey, or of many replicates laid end to end. Density is Σ size·weight/Σ area.

    Detection may enter through the weights (1/p, with covered areas) or through the areas (effective areas, with
    weights of 1). Whichever depends on fitted parameters comes with its gradient by those parameters. Where the
    doubt about the model is included, the parameters are those of all the models (see `averaging`).
    """

    area: Floats
    """For each transect or segment, over all its visits. A fitted detection gives it in square metres."""
    weight: Floats
    """For each sighting, the number of groups that it stands for."""
    g: Floats | None = None
    """For each sighting, the detection curve at its distance. Only the regression of group size needs it."""
    weight_gradient: Floats | None = None
    """A row for each sighting. With very many detection functions it is a sparse array: see `dense`."""
    area_gradient: Floats | None = None
    """A row for each transect or segment."""
    covariance: Floats | None = None
    """The covariance of the parameters, or one for each replicate. It is None where detection is taken as known."""
    df: Floats | float = np.inf
    """The degrees of freedom of the covariance, or those of each replicate's."""
    blocks: tuple[Block, ...] = ()
    """The independent blocks of the parameters, in their order, where there are several."""

    @property
    def independent_blocks(self) -> tuple[Block, ...]:
        """`blocks`, or else all the parameters as one."""
        return self.blocks or (() if self.covariance is None else (Block(self.covariance.shape[-1], self.df),))

    def block_columns(self) -> list[tuple[Block, slice]]:
        """Each block that has parameters, with their columns in the gradients."""
        ends = np.cumsum([block.size for block in self.independent_blocks]).tolist()
        pairs = zip(self.independent_blocks, ends, strict=True)
        return [(block, slice(end - block.size, end)) for block, end in pairs if block.size]

    def of_sightings(self, rows: Ints) -> Self:
        """The correction of the sightings at these positions, on the same areas."""
        names = ("weight", "g", "weight_gradient")
        return replace(self, **{name: values[rows] for name in names if (values := getattr(self, name)) is not None})

    def without_idle_blocks(self) -> Self:
        """The correction of one survey without the parameters that no weight or area depends on."""
        if self.covariance is None or len(self.blocks) < 2:
            return self
        gradients = {
            name: one for name in ("weight_gradient", "area_gradient") if (one := getattr(self, name)) is not None
        }
        moves = sum((abs(one).sum(axis=0) for one in gradients.values()), np.zeros(len(self.covariance))) != 0
        used = [(block, own) for block, own in self.block_columns() if moves[own].any()] or self.block_columns()[:1]
        columns = np.r_[tuple(own for _, own in used)] if used else np.zeros(0, int)
        changes: dict[str, Any] = {name: dense(one[:, columns]) for name, one in gradients.items()}
        blocks = tuple(block for block, _ in used)
        return replace(self, **changes, covariance=self.covariance[np.ix_(columns, columns)], blocks=blocks)

    def times(self, factor: Floats) -> Self:
        """The correction with each sighting's weight multiplied by a constant."""
        gradient = self.weight_gradient
        if gradient is not None:
            gradient = (
                sparse.diags_array(factor).tocsr() @ gradient
                if sparse.issparse(gradient)
                else gradient * factor[:, None]
            )
        return replace(self, weight=self.weight * factor, weight_gradient=gradient)

    def with_block(self, gradient: Floats, covariance: Floats, df: float, source: BlockSource) -> Self:
        """The correction of one survey with further parameters, by which its weights have this gradient."""
        earlier = np.zeros((0, 0)) if self.covariance is None else self.covariance
        own = np.zeros((len(gradient), len(earlier))) if self.weight_gradient is None else self.weight_gradient
        by_area = None if self.area_gradient is None else np.pad(self.area_gradient, ((0, 0), (0, len(covariance))))
        return replace(
            self,
            weight_gradient=sparse.hstack([own, sparse.csr_array(gradient)], "csr")
            if sparse.issparse(own)
            else np.hstack([own, gradient]),
            area_gradient=by_area,
            covariance=block_diag(earlier, covariance),
            blocks=(*self.independent_blocks, Block(len(covariance), df, source)),
        )

    def over(self, p: Floats, gradient: Floats) -> Self:
        """The correction with each sighting's weight divided by a probability p, which has this gradient."""
        own = 0.0 if self.weight_gradient is None else self.weight_gradient
        weight, slopes = divided(self.weight, own, p, gradient)
        return replace(self, weight=weight, weight_gradient=slopes)

    def on_effective_areas(self, area: Floats, gradient: Floats) -> Self:
        """The same detection as effective areas with this gradient, on which each sighting counts once."""
        return replace(self, area=area, area_gradient=gradient, weight=np.ones(len(self.weight)), weight_gradient=None)


def dense(gradient: Any) -> Floats:
    """A gradient as an ordinary array."""
    return np.asarray(gradient.toarray() if sparse.issparse(gradient) else gradient)


def divided(weight: Floats, weight_gradient: Floats | float, p: Floats, p_gradient: Floats) -> tuple[Floats, Floats]:
    """weight/p for each sighting, and its gradient by the quotient rule."""
    ratio = weight / p
    return ratio, (weight_gradient - ratio[:, None] * p_gradient) / p[:, None]
