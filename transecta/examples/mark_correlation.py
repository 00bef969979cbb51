"""An invented hectare of beech and spruce, with eight crown radii for each tree.

Each other beech within 5 m makes a beech a quarter thinner. A spruce's size has nothing to do with its neighbours.
"""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

RADII = ["crown_n", "crown_ne", "crown_e", "crown_se", "crown_s", "crown_sw", "crown_w", "crown_nw"]

REQUEST = {
    "uploads": {
        "stand": {"route": "layers", "files": {"file": "stand.csv"}, "options": {"name": "Mixed stand", "crs": "local"}}
    },
    "process": "mark-correlation",
    "inputs": {
        "layer": "$stand",
        "mark": "dbh",
        "species": "species",
        "window": [0, 0, 100, 100],
        "half_width": 1.5,
        "crowns": {"radii": RADII},
        "seed": 1,
    },
}


def files() -> dict[str, bytes]:
    """The table of trees."""
    rng = np.random.default_rng(8)
    xy = rng.uniform(0, 100, (520, 2)).round(2)
    xy = xy[~np.tril(cdist(xy, xy) < 1.2, -1).any(axis=1)]
    beech = rng.random(len(xy)) < 0.6
    rivals = (cdist(xy, xy[beech]) < 5).sum(axis=1) - 1
    dbh = np.where(beech, 48 * 0.75**rivals, 36) * rng.lognormal(0, 0.2, len(xy))
    radii = (np.where(beech, 0.085, 0.05) * dbh + 0.6)[:, None] * rng.lognormal(0, 0.2, (len(xy), 8))
    trees = pd.DataFrame({"x": xy[:, 0], "y": xy[:, 1], "species": np.where(beech, "beech", "spruce"), "dbh": dbh})
    trees[RADII] = radii
    return {
        "stand.csv": trees.round({"dbh": 1} | dict.fromkeys(RADII, 1))
        .to_csv(index_label="tree", lineterminator="\n")
        .encode()
    }
