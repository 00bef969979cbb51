"""A mapped survey of two species, in which every place has "Secret" in its name."""

import json

from tests.support.samples import DETECTION, UNITS, mapped_survey

SURFACE = {"detection": DETECTION, "formula": "y", "segments": {"length": 2000}, "grid": {"cell_size": 500}}


def upload_reserve(api):
    """Two strata, which meet at 10.05° E. Kites and wrens take turns among the sightings."""
    (_, sightings), (_, lines), _ = mapped_survey()
    header, *rows = sightings.decode().splitlines()
    rows = [f"Secret{row},{('kite', 'Mésange')[at % 2]}" for at, row in enumerate(rows)]
    transects, strata = json.loads(lines), []
    for at, line in enumerate(transects["features"]):
        line["properties"] = {"transect": f"SecretT{at}", "stratum": f"Secret{at // 6}", "year": 2021}
    for at, (west, east) in enumerate([(10, 10.05), (10.05, 10.1)]):
        ring = [[west, 50], [east, 50], [east, 50.1], [west, 50.1], [west, 50]]
        shape = {"type": "Polygon", "coordinates": [ring]}
        strata.append({"type": "Feature", "properties": {"stratum": f"Secret{at}"}, "geometry": shape})
    files = [
        ("Secret.csv", "\n".join([f"{header},species", *rows]).encode()),
        ("lines.geojson", json.dumps(transects).encode()),
        ("region.geojson", json.dumps({"type": "FeatureCollection", "features": strata}).encode()),
    ]
    return api.upload_survey(*files, **UNITS, crs="EPSG:4326")["id"]


def map_of_each_species():
    return {"name": "Map", "process": "density-surface", "inputs": SURFACE, "each": {"column": "species"}}
