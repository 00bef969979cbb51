"""The `covariates` input."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from transecta.covariates.attachment import Covariate, CovariateMethod, check_names
from transecta_workers.contract import Context, LayerId, Model


class CovariateInput(Model):
    """A variable that is read from a map layer."""

    name: Annotated[str, Field(min_length=1, max_length=100)]
    """What formulas call it."""
    layer: LayerId
    """A raster or polygons; for `distance`, points, lines or polygons."""
    method: CovariateMethod = "point"
    """How a place gets its value. `point`: the raster cell or polygon under the centre. `distance`: metres from the
    centre to the nearest feature. `area-mean`, `area-majority`: the mean, or the commonest value, by area over the
    strip or cell."""
    column: Annotated[str, Field(max_length=200)] | None = None
    """For polygons, the column that holds the values. By default the one called `name`."""


CovariateInputs = Annotated[list[CovariateInput], Field(max_length=50)]


def build_covariates(inputs: Sequence[CovariateInput], context: Context) -> list[Covariate]:
    """The covariates with their layers, checked against what those hold."""
    covariates = [
        Covariate(name=one.name, layer=context.layer(one.layer), method=one.method, column=one.column) for one in inputs
    ]
    check_names(covariates)
    return covariates
