"""Samples for the tests of variograms and kriging, and the textbook formulas to hold them against."""

import numpy as np
import pandas as pd

from transecta.geostat import Covariance, Samples, VariogramSettings

EXPONENTIAL = Covariance(model="exponential", nugget=0.2, partial_sill=1.0, scale=120)


def draw_field(xy, covariance, rng):
    """A Gaussian field with mean zero."""
    return np.linalg.cholesky(covariance.matrix(xy)) @ rng.normal(size=len(xy))


def field_table(n=150, covariance=EXPONENTIAL, seed=0):
    """Samples on a 1 km square, with a covariate `w`, a factor `soil`, two dates, and a value `z` that rises with w."""
    rng = np.random.default_rng(seed)
    xy = rng.uniform(0, 1000, (n, 2)).round(1)
    w = np.sin(xy[:, 0] / 300) + xy[:, 1] / 800
    return pd.DataFrame(
        {
            "x": xy[:, 0],
            "y": xy[:, 1],
            "w": w,
            "soil": np.where(xy[:, 0] + xy[:, 1] < 900, "clay", "sand"),
            "date": np.where(np.arange(n) % 2, "june", "may"),
            "z": 3 + 0.5 * w + draw_field(xy, covariance, rng),
        }
    )


def field_samples(n=150, covariance=EXPONENTIAL, seed=0, **options):
    """The same as `Samples`."""
    return Samples.from_table(field_table(n, covariance, seed), "z", **options)


def given(covariance=EXPONENTIAL, **options):
    """The settings that hold every parameter at a covariance's."""
    values = vars(covariance) | {"anisotropy": covariance.anisotropy or False}
    return VariogramSettings(**{name: values[name] for name in Covariance.__dataclass_fields__}, **options)


def bordered_kriging(xy, values, design, target, row, covariance):
    """The prediction, its variance and the weights, from the system with Lagrange multipliers."""
    width = design.shape[1]
    matrix = np.block([[covariance.matrix(xy), design], [design.T, np.zeros((width, width))]])
    side = np.concatenate([covariance.matrix(target[None], xy)[0], row])
    solution = np.linalg.solve(matrix, side)
    weights = solution[: len(xy)]
    return weights @ values, covariance.nugget + covariance.partial_sill - solution @ side, weights


def csv(name, table):
    """A table as a file to upload."""
    return name, table.to_csv(index=False).encode()
