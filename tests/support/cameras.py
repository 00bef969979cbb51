"""Simulated camera surveys of known density, as the files that a field team would have."""

import numpy as np
import pandas as pd
from scipy.special import i0

from transecta import Units
from transecta.readers import CameraOptions, Source, SurveyOptions, read_survey

UNITS = Units(distance="m", area="km2")
DENSITY, KAPPA, INTERVAL, REACH = 20.0, 1.0, 2, 20.0
ACTIVITY = i0(KAPPA) / np.exp(KAPPA)
"""The share of time active, where activity follows a von Mises curve about noon."""
_STAY = 6


def simulated_tables(seed, cameras=30, days=30, blind=0.0, sigma=5.0):
    """Sightings and deployments. Each passage of an animal gives several snapshots at nearly one distance."""
    random, start = np.random.default_rng(seed), pd.Timestamp("2031-03-01")
    angle = random.choice([35.0, 50.0], cameras)
    local = DENSITY * random.gamma(4, 1 / 4, cameras) / 1e6
    in_view = local * ACTIVITY * np.pi * REACH**2 * angle / 360 * days * 86_400 / INTERVAL
    camera = np.repeat(np.arange(cameras), random.poisson(in_view / _STAY))
    distance = REACH * np.sqrt(random.random(len(camera)))
    seen = (random.random(len(camera)) < np.exp(-(distance**2) / (2 * sigma**2))) & (distance > blind)
    camera, distance = camera[seen], distance[seen]
    day = random.integers(days, size=len(camera)) + (random.vonmises(0, KAPPA, len(camera)) / (2 * np.pi) + 0.5)
    passage = np.repeat(np.arange(len(camera)), random.geometric(1 / _STAY, len(camera)))
    step = np.arange(len(passage)) - np.searchsorted(passage, passage)
    seconds = (day[passage] * 86_400 // INTERVAL + step) * INTERVAL
    sightings = pd.DataFrame(
        {
            "station": [f"C{one}" for one in camera[passage]],
            "timestamp": start + pd.to_timedelta(seconds, unit="s"),
            "distance": np.abs(distance[passage] + random.normal(0, 0.1, len(passage))).round(2),
        }
    )
    deployments = pd.DataFrame({"station": [f"C{one}" for one in range(cameras)], "fov": angle})
    deployments["start"] = f"{start:%Y-%m-%d %H:%M}"
    deployments["end"] = f"{start + pd.Timedelta(days=days):%Y-%m-%d %H:%M}"
    return sightings, deployments


def read_cameras(sightings, deployments=None, cameras=None, triggers=None, **options):
    """The survey of these tables or texts."""

    def source(name, table):
        text = table.to_csv(index=False) if isinstance(table, pd.DataFrame) else table
        return None if text is None else Source(name, text.encode())

    given = CameraOptions(**{"snapshot_interval": INTERVAL, "field_of_view": 40} | (cameras or {}))
    return read_survey(
        source("sightings.csv", sightings),
        SurveyOptions(**{"transect_type": "point", "units": UNITS, "cameras": given} | options),
        transects=source("deployments.csv", deployments),
        triggers=source("triggers.csv", triggers),
    )


PACKAGE = {
    "deployments.csv": (
        "deploymentID,locationID,latitude,longitude,deploymentStart,deploymentEnd,baitUse\n"
        "d1,oak,51.1,5.6,2031-03-29T12:00:00+01:00,2031-03-31T13:00:00+02:00,false\n"
        "d2,oak,51.1,5.6,2031-04-01T00:00:00+02:00,2031-04-02T00:00:00+02:00,false\n"
        "d3,ash,51.2,5.7,2031-04-01T00:00:00+02:00,2031-04-04T00:00:00+02:00,false\n"
    ),
    "observations.csv": (
        "observationID,deploymentID,eventStart,observationLevel,observationType,scientificName,count,"
        "individualPositionRadius\n"
        "o1,d1,2031-03-29T20:00:00Z,event,animal,Vulpes vulpes,1,\n"
        "o2,d1,2031-03-29T20:00:00Z,media,animal,Vulpes vulpes,1,3.5\n"
        "o3,d1,2031-03-29T20:00:02Z,media,animal,Vulpes vulpes,1,4.5\n"
        "o4,d2,2031-03-31T23:30:00Z,media,animal,Vulpes vulpes,2,6\n"
        "o5,d3,2031-04-02T10:00:00Z,media,human,Homo sapiens,1,2\n"
        "o6,d3,2031-04-02T11:00:00Z,media,animal,Ardea cinerea,1,\n"
        "o7,d3,2031-04-02T12:00:00Z,media,blank,,,\n"
    ),
    "media.csv": "mediaID,deploymentID\nm1,d1\n",
    "datapackage.json": '{"resources": []}',
}
