"""The inputs of every process that makes design-based estimates."""

from typing import TYPE_CHECKING, Self

import pydantic

from transecta.abundance.settings import Estimation
from transecta_workers.contract import Model, Output
from transecta_workers.inputs.flat import flattened, gathered

if TYPE_CHECKING:
    _Fields = Model
else:
    _Fields = flattened(Estimation)


class EstimationInputs(_Fields):
    """The fields of `Estimation`, as inputs of their own rather than nested in one."""

    @property
    def estimation(self) -> Estimation:
        """The library's settings."""
        return gathered(Estimation, self)

    @pydantic.model_validator(mode="after")
    def _check_estimation(self) -> Self:
        _ = self.estimation
        return self


ESTIMATES = Output(
    "table",
    "Estimates",
    "Every abundance and density with its interval. Any rows of a bootstrap come first, and are the ones to report.",
    in_report=True,
)
BY_STRATUM = Output(
    "table",
    "By stratum",
    "The design-based estimates of individuals. An encounter rate is the number of sightings, n, over the effort. "
    "Density and abundance have the same CV.",
    in_report=True,
)
