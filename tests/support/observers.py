"""Surveys of two observers, drawn from a known truth and written as people write them."""

import numpy as np
import pandas as pd

from transecta.readers import Source, SurveyOptions, read_survey
from transecta.units import Units

UNITS = Units(distance="m", effort="m", area="m2")


def paired_rows(kind="line", seed=1, animals=700, peak=0.0):
    """A row for each observer and group, on 20 transects that reach to 100 m. The second observer is the weaker."""
    random = np.random.default_rng(seed)
    distance = (100 * random.random(animals) ** (0.5 if kind == "point" else 1)).round(2).clip(0.01)
    transect, size = np.sort(random.integers(0, 20, animals)), random.integers(1, 5, animals)
    wind, skill = transect % 4, random.normal(size=(animals, 2)).round(2)
    scale = 45 * np.exp(0.3 * random.normal(size=animals) - 0.1 * wind)
    on_line = 1 / (1 + np.exp(-(np.array([0.6, 0.1]) + 0.2 * size[:, None] + 0.4 * skill)))
    g = np.exp(-0.5 * ((distance - peak) / scale) ** 2) * (np.minimum(distance / peak, 1) if peak else 1)
    seen = random.random((animals, 2)) < on_line * g[:, None]
    rows = pd.DataFrame(
        {
            "Region.Label": "all",
            "Area": 1e6,
            "Sample.Label": np.repeat(transect, 2),
            "Effort": 1 if kind == "point" else 200,
            "object": np.repeat(np.arange(animals), 2) + 1,
            "observer": np.tile([1, 2], animals),
            "detected": seen.ravel().astype(int),
            "distance": np.repeat(distance, 2),
            "size": np.repeat(size, 2),
            "wind": np.repeat(wind, 2),
            "skill": skill.ravel(),
        }
    )
    return rows[np.repeat(seen.any(axis=1), 2)].reset_index(drop=True)


def read(rows, kind="line", **options):
    text = rows if isinstance(rows, str) else rows.to_csv(index=False)
    return read_survey(Source("pairs.csv", text.encode()), SurveyOptions(transect_type=kind, units=UNITS, **options))
