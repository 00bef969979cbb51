"""Three farmland birds at 60 sites over twelve years, with a third of the counts missing. The lapwing falls by 8 %."""

from functools import cache

import numpy as np
import pandas as pd

REQUEST = {
    "uploads": {
        "survey": {
            "route": "surveys",
            "files": {"observations": "farmland_birds.csv"},
            "options": {"name": "Farmland birds", "transect_type": "plot", "columns": {"visit": "year"}},
        }
    },
    "process": "count-index",
    "inputs": {"survey": "$survey", "time": "year", "by": ["species"]},
}

RATES = {"lapwing": 0.92, "skylark": 0.97, "whitethroat": 1.02}
YEARS = range(2019, 2031)

_SITES = 60


@cache
def sheet() -> pd.DataFrame:
    """A row for each species at each site and year that was counted."""
    random, passed, tables = np.random.default_rng(3), np.arange(len(YEARS)), []
    site, year = np.nonzero(random.random((_SITES, len(YEARS))) < 2 / 3)
    visits = pd.DataFrame({"site": [f"F{one + 1}" for one in site], "year": year + YEARS[0]})
    for species, rate in RATES.items():
        weather = random.normal(0, 0.06, len(YEARS))
        mean = random.gamma(2, 4, (_SITES, 1)) * rate**passed * np.exp(weather)
        counts = random.poisson(mean * random.gamma(10, 1 / 10, mean.shape))
        tables.append(visits.assign(species=species, count=counts[site, year]))
    return pd.concat(tables).sort_index(kind="stable")


def files() -> dict[str, bytes]:
    """The counts of all the years."""
    return {"farmland_birds.csv": sheet().to_csv(index=False, lineterminator="\n").encode()}
