"""Small inputs for the tests of the service."""

import json

import numpy as np

UNITS = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "km2"}}
DETECTION = {"truncation": 100, "candidates": [{"key": "half-normal", "adjustment": "none"}]}
STRIP = {"truncation": 100, "candidates": [{"key": "uniform", "adjustment": "none"}]}
ASYNC = {"Prefer": "respond-async"}


def flat_file(stratum="North"):
    """96 sightings within 100 m of 12 lines of 2 km, in 50 km²: a strip count gives 20 per km², or 1,000 animals."""
    distance = np.minimum(np.abs(np.random.default_rng(1).normal(0, 40, 96)), 99).round(1)
    transect = np.repeat(np.arange(12), [6, 10] * 6)
    rows = [f'"{stratum}",50,{line},2,{x}' for line, x in zip(transect, distance, strict=True)]
    return "survey.csv", "\n".join(["Region.Label,Area,Sample.Label,Effort,distance", *rows]).encode()


def mapped_survey(west=10.0):
    """Sightings, transects and region in longitude and latitude, a tenth of a degree square."""

    def lon(east):
        return (west + east + 180) % 360 - 180

    def geojson(name, features):
        listed = [
            {"type": "Feature", "properties": about, "geometry": {"type": kind, "coordinates": at}}
            for about, kind, at in features
        ]
        return name, json.dumps({"type": "FeatureCollection", "features": listed}).encode()

    rng = np.random.default_rng(2)
    easts = np.linspace(0.005, 0.095, 12)
    lines = [({"transect": f"T{i}"}, "LineString", [[lon(x), 50.0], [lon(x), 50.1]]) for i, x in enumerate(easts)]
    ring = [[lon(x), y] for x, y in [(0, 50), (0.1, 50), (0.1, 50.1), (0, 50.1), (0, 50)]]
    rows = ["transect,distance,longitude,latitude"]
    for line in rng.integers(12, size=150):
        distance = min(abs(rng.normal(0, 40)), 99)
        rows.append(f"T{line},{distance:.1f},{lon(easts[line] + distance / 71_600):.6f},{rng.uniform(50, 50.1):.6f}")
    region = geojson("region.geojson", [({}, "Polygon", [ring])])
    return ("sightings.csv", "\n".join(rows).encode()), geojson("transects.geojson", lines), region


def upload_mapped(api, west=10.0):
    return api.upload_survey(*mapped_survey(west), **UNITS, crs="EPSG:4326")["id"]


def surface(survey, cell_size=500):
    return {
        "survey": survey,
        "detection": DETECTION,
        "formula": "y",
        "segments": {"length": 2000},
        "grid": {"cell_size": cell_size},
    }


def study(replicates):
    """A simulation that is split into pieces, and takes as long as one likes."""
    scenario = {
        "region": {"bounds": [0, 0, 1, 1], "edges": "wrap"},
        "population": {"process": "uniform", "size": 5000, "fixed_size": True},
        "design": {"type": "line", "count": 10, "placement": "systematic"},
        "redraw": ["population"],
        "detection": {"key": "half-normal", "scale": 0.01, "truncation": 0.02},
        "analysis": "known",
    }
    return {"scenarios": [scenario], "replicates": replicates, "seed": 7}


def large_file(rows, transects=None):
    """A flat file of eight columns and about 45 bytes a row, in which every sighting has a number of its own."""
    random, transects = np.random.default_rng(1), transects or rows // 200
    line = np.sort(random.integers(transects, size=rows)).tolist()
    distance, size = np.abs(random.normal(0, 40, rows)).round(1).tolist(), (1 + random.poisson(0.5, rows)).tolist()
    cells = zip(line, distance, size, random.choice(list("ABCD"), rows).tolist(), strict=True)
    text = "".join(
        f"Stratum {at * 4 // transects},1000,Line {at},{5 + at % 7},{number},{far},{animals},Team {who}\n"
        for number, (at, far, animals, who) in enumerate(cells, 1)
    )
    return "large.csv", f"Region.Label,Area,Sample.Label,Effort,object,distance,size,observer\n{text}".encode()
