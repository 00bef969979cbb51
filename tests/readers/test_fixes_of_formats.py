"""Each fix that the formats and the cameras' readers offer mends what it is offered for."""

from functools import partial

import pytest

from tests.support.cameras import PACKAGE, simulated_tables
from tests.support.databases import distance_database
from tests.support.notices import mended, upload
from tests.support.readers import as_source, zipped

LINES = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "ha"}}
CAMERAS = {
    "transect_type": "point",
    "units": {"distance": "m", "area": "km2"},
    "cameras": {"snapshot_interval": 2, "field_of_view": 40},
}


def sending(**files):
    return partial(upload, {field: as_source(file, f"{field}.csv") for field, file in files.items()})


def test_the_unit_of_a_header_is_taken():
    read = mended("unit-contradicted", sending(observations="transect,effort,distance (ft)\nA,2,10"), LINES)["read"]
    assert read.sightings.distance.tolist() == pytest.approx([3.048])


def test_a_package_is_in_metres():
    feet = CAMERAS | {"units": {"distance": "ft", "area": "km2"}}
    read = mended("unit-contradicted", sending(observations=zipped(PACKAGE)), feet)["read"]
    assert read.sightings.distance.tolist() == [3.5, 4.5, 6]


def test_the_type_of_a_project_is_taken():
    layers = {
        "Study area": {"ID": [1], "Label": ["Forest"]},
        "Region": {"ID": [1], "ParentID": [1], "Label": ["All"], "Area": [4.0]},
        "Line transect": {"ID": [1], "ParentID": [1], "Label": ["a"], "Line length": [2.0]},
        "Observation": {"ID": [1], "ParentID": [1], "Perp distance": [7.5]},
    }
    attempt = sending(observations=distance_database(layers, {}))
    assert (
        mended("transect-type-contradicted", attempt, LINES | {"transect_type": "point"})["read"].transect_type
        == "line"
    )


def test_the_rival_column_is_read():
    attempt = sending(observations="transect,effort,distance,dist\nA,2,7,8")
    assert mended("columns-guessed", attempt, LINES)["read"].sightings.distance.tolist() == [8]


def test_degrees_are_not_a_plot():
    attempt = partial(upload, {"file": as_source("x,y\n9.1,50.2\n9.2,50.3", "trees.csv")}, kind="layer")
    assert not mended("crs-doubtful", attempt, {"crs": "local"})["read"].frame.is_local


def test_baited_cameras_are_left_out():
    package = zipped(PACKAGE | {"deployments.csv": PACKAGE["deployments.csv"].replace("false", "true", 1)})
    assert mended("cameras-baited", sending(observations=package), CAMERAS)["read"].sightings.distance.tolist() == [6]


@pytest.mark.parametrize("stated", [0.5, 4])
def test_the_interval_of_the_times_is_taken(stated):
    seen, running = (table.to_csv(index=False) for table in simulated_tables(0, cameras=5))
    options = CAMERAS | {"cameras": {"snapshot_interval": stated}}
    result = mended("snapshot-interval-doubtful", sending(observations=seen, transects=running), options)
    assert result["options"]["cameras"]["snapshot_interval"] == 2
