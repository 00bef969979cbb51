"""The checks of plausibility say nothing of clean files."""

import numpy as np
import pytest

from tests.support.readers import layer, survey
from tests.support.reference import reference_file
from transecta.examples import example_files, example_request
from transecta.readers import Source
from transecta.units import GivenUnits, Units
from transecta_workers.processes import all_processes

ALARMS = {
    *("missing-value-suspected", "missing-value-assumed", "value-out-of-line", "units-doubtful", "angle-unit-doubtful"),
    *("group-size-unread", "distances-may-be-bands", "band-missing", "bands-read", "visits-read"),
    *("strata-merged", "stratum-misspelt", "labels-alike", "transect-labels-doubtful", "column-kept-as-text"),
}
LOCAL = {"crs": "local"}
FLAT = {
    (
        "line",
        "m",
        "km",
        "ha",
    ): "LTExercise Systematic_variance_1 Systematic_variance_2 capercaillie ducknest montrave wren_lt",
    ("line", "nmi", "nmi", "nmi2"): "ClusterExercise ETP_Dolphin minke",
    ("line", "cm", "km", "km2"): "sikadeer",
    ("line", "km", "km", "km2"): "unimak",
    ("point", "m", None, "ha"): (
        "PTExercise Savannah_sparrow_1980 Savannah_sparrow_1981 amakihi wren_5min wren_cuecount wren_snapshot"
    ),
}
SURVEYS = [
    *(([f"flat/{name}.csv"], design, {}) for design, names in FLAT.items() for name in names.split()),
    (["generated/decline.csv"], ("line", "m", "km", "km2"), {"columns": {"visit": "year"}}),
    (["duikers/DaytimeDistances.txt"], ("point", "m", None, "m2"), {}),
    (["seals/crabeater.csv"], ("line", "m", "km", "km2"), {"columns": {"object": None}}),
    (["tees/golftees.csv"], ("line", "m", "m", "m2"), {"columns": {"object": None}}),
    (["jays/fall.csv", "jays/points.csv"], ("point", "m", None, "ha"), {"crs": "EPSG:26911"}),
    (["jays/spring.csv", "jays/points.csv"], ("point", "m", None, "ha"), {"crs": "EPSG:26911"}),
    (["dolphins/sightings.csv", "dolphins/segments.csv"], ("line", "m", "m", "km2"), {}),
    (
        ["fin_whales/sightings.csv", "fin_whales/segments.csv"],
        ("line", "km", "km", "km2"),
        {"columns": {"object": None}},
    ),
    (["whales/sightings.csv", "whales/tracklines.zip", "whales/study_area.zip"], ("line", "m", "m", "km2"), {}),
    (
        ["loons/sightings.csv", "loons/transects.zip"],
        ("line", "m", "km", "km2"),
        {
            "bands": {"A": (44, 164), "B": (164, 433), "C": (433, 1000)},
            "missing_distances": "drop",
            "effort_per": "transect",
        },
    ),
]
LAYERS = (
    "dolphins/grid.csv dolphins/study_area.geojson fin_whales/grid.csv jays/grid.csv loons/coast.zip "
    "points/longleaf.csv points/meuse.csv points/meuse_grid.csv points/spruces.csv points/waka.csv "
    "seeds/blackwood_2014_traps.csv seeds/blackwood_2014_trees.csv seeds/eno_west_2013_traps.csv "
    "seeds/eno_west_2013_trees.csv whales/canyon_distance.tif whales/depth.img whales/grid_centres.csv"
)


def alarms(read):
    return [warning for warning in read.warnings if warning.code in ALARMS]


@pytest.mark.parametrize(("files", "design", "options"), SURVEYS, ids=[files[0] for files, *_ in SURVEYS])
def test_public_surveys(files, design, options):
    units = Units(distance=design[1], effort=design[2], area=design[3])
    assert alarms(survey(*map(reference_file, files), transect_type=design[0], units=units, **options)) == []


@pytest.mark.parametrize("name", LAYERS.split())
def test_public_layers(name):
    assert alarms(layer(reference_file(name), **LOCAL if name.endswith(".csv") else {})) == []


@pytest.mark.parametrize("process", all_processes())
def test_examples(process):
    uploads = example_request(process).get("uploads", {}).values()
    content = example_files(process)
    found = []
    for upload in uploads:
        files = {field: Source(name, content[name]) for field, name in upload["files"].items()}
        options = dict(upload.get("options", {}))
        if "units" in options:
            options["units"] = GivenUnits(**options["units"])
        found += alarms((survey if upload["route"] == "surveys" else layer)(**files, **options))
    assert found == []


def test_random_clean_surveys():
    """Skewed lengths, group sizes and covariates, which reach 99 and 999 by chance."""
    random = np.random.default_rng(14)
    for _ in range(40):
        lengths = random.lognormal(1, 0.8, random.integers(3, 30)).round(2) + 0.01
        owner = np.repeat(np.arange(len(lengths)), 1 + random.poisson(2 * lengths))
        distance = np.abs(random.normal(0, random.choice([40, 400]), len(owner))).round()
        size, depth = 1 + random.negative_binomial(1, 0.03, len(owner)), random.integers(-1200, 0, len(owner))
        rows = (",".join(map(str, row)) for row in zip(owner, lengths[owner], distance, size, depth, strict=True))
        assert alarms(survey("\n".join(["transect,effort,distance,size,depth", *rows]))) == []
