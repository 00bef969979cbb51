"""The trends of a national scheme: 200 species on 2,000 points over 30 years, with 600,000 sightings."""

from collections.abc import Callable
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.workload import Answer, Workload
from transecta import Units
from transecta.abundance import Estimation
from transecta.detection import Detection
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.survey import Survey
from transecta.trend import TrendSettings, estimate_trend

YEARLY = TrendSettings(time="year")


def scheme(species: int = 200, points: int = 2000, years: int = 30, sightings: int = 600_000) -> Survey:
    """Each species has its own trend, detection and favoured points. The commonest has 67 times the rarest's count."""
    random, each = np.random.default_rng(1), []
    year = np.repeat(np.arange(years), points)
    visits = pd.DataFrame({"point": np.tile([f"P{at}" for at in range(points)], years), "year": 2000 + year})
    shares = 1 / np.arange(3, species + 3)
    for at, count in enumerate((shares / shares.sum() * sightings).astype(int)):
        rate = np.tile(random.gamma(2, 1, points), years) * np.exp(random.normal(0, 0.02) * year)
        seen = visits.iloc[random.choice(len(visits), count, p=rate / rate.sum())]
        each.append(seen.assign(species=f"S{at:03}", distance=random.rayleigh(random.uniform(25, 60), count).round(1)))
    roles, units = {"visit": "year"}, Units(distance="m", area="ha")
    options = SurveyOptions(transect_type="point", units=units, columns=roles, transect_columns=roles)
    birds, effort = (table.to_csv(index=False).encode() for table in (pd.concat(each).sort_index(), visits))
    return read_survey(Source("birds.csv", birds), options, transects=Source("visits.csv", effort))


def _one(folder: Path) -> Callable[[], Answer]:
    survey, detection = scheme(), Detection(truncation=120)

    def run() -> Answer:
        rate = estimate_trend(survey, YEARLY, detection, filter={"species": "S050"}).rate
        return {"rate": rate.estimate if rate else np.nan}

    return run


def _all(folder: Path) -> Callable[[], Answer]:
    survey, detection, by = scheme(), Detection(truncation=120, by="species"), Estimation(by=("species",))
    return lambda: {"species": len(estimate_trend(survey, YEARLY, detection, estimation=by).by)}


WORKLOADS = (
    Workload(
        name="trend-one", title="The trend of one species of 200, 2,000 points, 30 years", prepare=_one, seconds=1.5
    ),
    Workload(name="trend-all", title="The trends of all 200 species in one analysis", prepare=_all, seconds=180),
)
