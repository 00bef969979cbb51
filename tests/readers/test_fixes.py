"""Each fix that a survey's reader offers mends what it is offered for."""

import numpy as np
import pytest

from tests.support.notices import codes, mended, upload
from tests.support.readers import as_source, raster
from transecta.errors import InputError
from transecta.readers import Source

LINES = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "ha"}}


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


def reading(observations, transects=None):
    files = {"observations": as_source(observations, "seen.csv")}
    files |= {"transects": as_source(transects, "lines.csv")} if transects else {}
    return lambda options: upload(files, options)


def kilometres(read):
    return read.transects.effort.sum() / 1000


def sightings(read):
    return len(read.sightings)


def animals(read):
    return read.sightings.size.sum()


def farthest(read):
    return read.sightings.distance.max()


def strata(read):
    return len(read.strata)


TWICE = "{},effort,{},distance\nA,2,1,5\nA,2,2,9\nB,3,1,7\nB,3,2,3\n"
HOURS = [("A", 1, 100, hour) for hour in (1, 2, 3, 10, 11, 9, 1, 2)]
SIZES = [("A", 1, 5, size) for size in (1, 2, 3, 1, 2, 9999)]


@pytest.mark.parametrize(
    ("code", "files", "options", "measure", "expected"),
    [
        ("angle-unit-doubtful", [table("transect,effort,radial,angle", HOURS)], {}, farthest, 100),
        ("angle-unit-doubtful", [table("transect,effort,radial,angle", HOURS[:5])], {}, farthest, 100),
        ("missing-value-suspected", [table("transect,effort,distance,size", SIZES)], {}, sightings, 6),
        ("missing-value-suspected", [table("transect,effort,distance,wind", SIZES)], {}, sightings, 6),
        ("group-size-unread", [TWICE.format("transect", "count")], {}, animals, 6),
        ("group-size-zero", ["transect,effort,distance,size\nA,2,5,0\nA,2,6,3"], {}, animals, 3),
        ("empty-sightings-counted", ["transect,effort,distance,species\nA,2,0,Nothing\nB,2,6,fox"], {}, sightings, 1),
        ("transect-labels-doubtful", [TWICE.format("transect", "site")], {}, kilometres, 10),
        ("visits-uncounted", [TWICE.format("transect", "round")], {}, kilometres, 10),
        ("visits-uncounted", [TWICE.format("Sample.Label", "round")], {}, kilometres, 10),
        (
            "empty-visits-missing",
            [TWICE.format("transect", "round").replace("B,3,2,3\n", "")],
            {"columns": {"visit": "round"}},
            kilometres,
            10,
        ),
        ("column-unused", ["strat,transect,effort,distance\nN,A,2,5\nS,B,3,6"], {}, strata, 2),
        ("distance-missing", ["transect,effort,distance,size\nA,2,,2\nA,2,6,3"], {}, animals, 3),
        ("distance-negative", ["transect,effort,distance\nA,2,-5\nA,2,-16\nA,2,-7\nA,2,3"], {}, farthest, 16),
        ("transect-repeated", ["transect,distance\nA,5", "transect,effort\nA,2\nA,2\nB,3"], {}, kilometres, 7),
    ],
)
def test_a_fix_gives_the_survey_that_was_meant(code, files, options, measure, expected):
    assert measure(mended(code, reading(*files), LINES | options)["read"]) == pytest.approx(expected)


@pytest.mark.parametrize("declared", [[-1], {"Wind": [-1]}])
def test_a_further_code_for_a_missing_value_keeps_those_already_declared(declared):
    file = table("transect,effort,distance,wind", [*SIZES, ("A", 1, 5, -1)])
    read = mended("missing-value-suspected", reading(file), LINES | {"missing_values": declared})["read"]
    assert read.sighting_column("wind").isna().sum() == 2


def test_repeated_transects_are_told_apart_by_the_columns_that_both_files_have():
    visits = [(line, phase, season) for line in "AB" for phase in ("before", "after") for season in (1, 2)]
    lines = table("transect,phase,season,wind,effort", [(*one, at, 2) for at, one in enumerate(visits)])
    seen = table("transect,Phase,season,wind,distance", [(*visits[at], at, 5 + at) for at in (0, 3, 5)])
    read = mended("transect-repeated", reading(seen, lines), LINES)["read"]
    assert read.transects.visit[read.sightings.transect].tolist() == ["1 before", "2 after", "2 before"]
    assert kilometres(read) == 16


def test_coordinates_are_offered_as_metres_only_if_they_cannot_be_degrees():
    plots = "plot,x,y,count\nA,{0},20,0\nB,{0},45,3"
    read = mended("crs-missing", reading(plots.format(5000)), {"transect_type": "plot"})["read"]
    assert read.plots.geometry[1].coords[0] == (5000, 45)
    with pytest.raises(InputError) as refused:
        reading(plots.format(50))({"transect_type": "plot"})
    assert [(one.code, one.fix) for one in refused.value.problems] == [("crs-missing", None)]


def test_a_code_in_a_raster_is_read_as_missing():
    files = {"file": raster(np.array([[1, 2, 3, 255]], "uint8"))}
    layer = mended("missing-value-suspected", lambda options: upload(files, options, "layer"), {})["read"]
    assert np.nanmax(layer.raster().values[:, :]) == 3


def test_a_files_name_does_not_change_the_code_of_its_warning():
    content = table("transect,effort,distance", [("A", 2, 1 + row % 3) for row in range(30)]).encode()
    for name in ("island.csv", "island itself.csv"):
        found = upload({"observations": Source(name, content)}, LINES)
        assert (codes(found), found["notices"][0]["subject"]) == (["distances-may-be-bands"], name)
