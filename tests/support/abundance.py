"""Small surveys of our own, and the public ones, for the tests of detection and abundance."""

import numpy as np
import pandas as pd

from tests.support.reference import reference_file
from transecta.detection import Candidate, Detection
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.units import Units

STRIP = Detection(truncation=100, candidates=[Candidate(key="uniform")])
HALF_NORMAL = Detection(truncation=100, candidates=[Candidate()])

PUBLIC = {
    "minke": ("line", "nmi", "nmi", "nmi2"),
    "ClusterExercise": ("line", "nmi", "nmi", "nmi2"),
    "LTExercise": ("line", "m", "km", "km2"),
    "wren_lt": ("line", "m", "km", "ha"),
    "capercaillie": ("line", "m", "km", "ha"),
    "montrave": ("line", "m", "km", "ha"),
    "sikadeer": ("line", "cm", "km", "km2"),
}


def public(name, **options):
    """A public flat file. Those not listed are point counts in metres and hectares."""
    kind, distance, effort, area = PUBLIC.get(name, ("point", "m", None, "ha"))
    units = Units(distance=distance, effort=effort, area=area)
    source = Source(f"{name}.csv", reference_file(f"flat/{name}.csv").read_bytes())
    return read_survey(source, SurveyOptions(transect_type=kind, units=units, **options))


def survey(rows, kind="line", **options):
    """A flat table read as an upload is, in m, km and km²."""
    source = Source("sightings.csv", pd.DataFrame(rows).to_csv(index=False).encode())
    units = Units(distance="m", effort="km" if kind == "line" else None, area="km2")
    return read_survey(source, SurveyOptions(transect_type=kind, units=units, **options))


def counted(counts, effort=1.0, stratum="A", area=10.0, **columns):
    """A flat table with these counts on transects T0, T1 and so on, all at 10 m."""
    efforts = np.broadcast_to(effort, len(counts))
    return pd.DataFrame(
        {"stratum": stratum, "area": area, "transect": f"T{k}", "effort": efforts[k], "distance": distance} | columns
        for k, count in enumerate(counts)
        for distance in [10.0] * count or [np.nan]
    )


def seen_at(distances, transects=12, **columns):
    """A flat table with these distances dealt out to transects of 1 km, or points of one visit."""
    labels = [f"T{i % transects}" for i in range(len(distances))]
    return pd.DataFrame({"area": 10.0, "transect": labels, "effort": 1.0, "distance": distances} | columns)


def distances(n, scale=40.0, *, shape=None, point=False, seed=1, width=100.0):
    """n distances from a half-normal, or a hazard rate given its shape, by thinning."""
    random, found = np.random.default_rng(seed), np.empty(0)
    while len(found) < n:
        x = width * random.random(20_000) ** (0.5 if point else 1)
        g = np.exp(-0.5 * (x / scale) ** 2) if shape is None else -np.expm1(-((x / scale) ** -shape))
        found = np.append(found, x[random.random(len(x)) < g])
    return found[:n]
