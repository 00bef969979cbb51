"""How a variogram is estimated and fitted, and how it is used to krige."""

from dataclasses import dataclass, fields
from typing import Annotated, Literal, get_args

from annotated_types import Interval, Len, MaxLen

from transecta.errors import InputError, require_one_of
from transecta.geostat.covariance import CovarianceModel, Length
from transecta.geostat.empirical import COMPASS, Estimator, check_bins
from transecta.geostat.least_squares import Weights
from transecta.geostat.parameters import CovarianceSettings, ParameterSettings
from transecta.geostat.predictors import MOST_NEIGHBOURS

MOST_MAPS = 50


@dataclass(frozen=True, kw_only=True)
class VariogramSettings(ParameterSettings):
    """A variogram to fit. Parameters given as numbers are held, so with all of them given nothing is fitted."""

    model: CovarianceModel | Literal["auto"] = "auto"
    """The shape of the curve; `auto` fits all four and keeps the best."""
    method: Literal["least-squares", "reml"] = "least-squares"
    """Weighted least squares on the bins, or restricted maximum likelihood on the samples themselves."""
    weights: Weights = "pairs-over-distance-squared"
    """The bins' weights in least squares: N, N/h², or Cressie's N/γ(h)², for N pairs at the mean distance h."""
    estimator: Estimator = "classical"
    """The bins' semivariance: half the mean squared difference, or Cressie and Hawkins's, which resists outliers."""
    max_distance: Length | None = None
    """Pairs farther apart than this, in metres, are left out. By default a third of the diagonal of the extent."""
    bin_width: Length | None = None
    """In metres. By default there are 15 bins."""
    directions: Annotated[tuple[Annotated[float, Interval(ge=0, le=360)], ...], MaxLen(12)] = ()
    """Sectors to bin separately, by their middles in degrees clockwise from north. `anisotropy` implies four."""
    angle_tolerance: Annotated[float, Interval(gt=0, le=90)] | None = None
    """How many degrees a sector reaches to each side. By default 90 divided by the number of directions."""

    def __post_init__(self) -> None:
        super().__post_init__()
        for name, allowed in (
            ("model", (*get_args(CovarianceModel), "auto")),
            ("method", ("least-squares", "reml")),
            ("weights", get_args(Weights)),
            ("estimator", get_args(Estimator)),
        ):
            require_one_of(getattr(self, name), allowed, name)
        if self.model == "auto" and self.scale is not None:
            raise InputError(
                "A `scale` means a different range in each model.",
                "Name the `model`.",
                field="model",
                code="settings-conflict",
            )
        axes = {direction % 180 for direction in self.directions}
        if len(axes) < len(self.directions):
            raise InputError(
                "A direction is repeated; opposite ones, such as 0 and 180, are one.",
                field="directions",
                code="setting-invalid",
            )
        if self.anisotropy is True and self.method == "least-squares" and 0 < len(axes) < 3:
            raise InputError(
                "Estimating anisotropy needs at least three directions.", field="directions", code="settings-conflict"
            )
        if self.angle_tolerance is not None and not self.sectors():
            raise InputError(
                "An `angle_tolerance` needs `directions`.", field="angle_tolerance", code="settings-conflict"
            )
        if self.max_distance and self.bin_width:
            check_bins(self.max_distance, self.bin_width)

    def sectors(self) -> tuple[float, ...]:
        """List the directions in which pairs of samples are binned.

        Returns
        -------
        tuple[float, ...]
            The directions in degrees. It is empty if all directions are binned together.
        """
        return tuple(self.directions) or (COMPASS if self.anisotropy else ())

    def candidates(self) -> list[CovarianceSettings]:
        """List the covariance models to fit.

        Returns
        -------
        list[CovarianceSettings]
            The settings of the chosen model, or of every model if `model` is "auto".
        """
        shared = {field.name: getattr(self, field.name) for field in fields(ParameterSettings)}
        models = get_args(CovarianceModel) if self.model == "auto" else (self.model,)
        return [CovarianceSettings(model=model, **shared) for model in models]


@dataclass(frozen=True, kw_only=True)
class KrigingSettings:
    """How to krige. It is simple kriging with a `mean`, universal with a trend, and otherwise ordinary."""

    variogram: VariogramSettings = VariogramSettings()
    """The variogram to use or to fit. By default the best of the four models is fitted."""
    mean: Annotated[float, Interval(ge=-1e40, le=1e40)] | None = None
    """The known mean on the transformed scale, for simple kriging. By default it is estimated."""
    neighbours: Annotated[int, Interval(ge=1, le=MOST_NEIGHBOURS)] | None = None
    """Predict each cell from this many nearest samples. By default all the samples are used."""
    radius: Length | None = None
    """Predict each cell from the samples within this many metres, or with `neighbours` from the nearest of those."""
    back_transform: bool = True
    """Whether predictions of transformed values are brought back, without bias, to the original scale."""
    groups: Annotated[tuple[Annotated[str, MaxLen(200)] | float, ...], Len(1, MOST_MAPS)] | None = None
    """The values of the `group` column, such as dates, to make a map for. By default each has one."""

    def __post_init__(self) -> None:
        if self.neighbours is not None and not 1 <= self.neighbours <= MOST_NEIGHBOURS:
            raise InputError(
                f"There can be from 1 to {MOST_NEIGHBOURS} neighbours.", field="neighbours", code="setting-invalid"
            )
        if self.radius is not None and not self.radius > 0:
            raise InputError("The radius must be a positive number of metres.", field="radius", code="setting-invalid")

    def is_local(self, n_samples: int) -> bool:
        """Say whether kriging uses a local neighbourhood.

        Parameters
        ----------
        n_samples : int
            The number of samples.

        Returns
        -------
        bool
            True if a cell may be predicted from fewer than all of the samples.
        """
        return self.radius is not None or (self.neighbours or n_samples) < n_samples
