"""How R stores times, sequences and compiled functions. The files are written here, byte by byte."""

import struct

import pandas as pd

from tests.support.cameras import UNITS
from tests.support.notices import codes, refused
from tests.support.readers import survey
from transecta.readers import CameraOptions, Source


def ints(*values):
    return struct.pack(f">{len(values)}i", *values)


NULL = ints(254)


def chars(text):
    return ints(9, len(text)) + text.encode()


def symbol(name):
    return ints(1) + chars(name)


def pairs(members):
    return b"".join(ints(0x402) + symbol(name) + value for name, value in members.items()) + NULL


def vector(values, attributes=None):
    kind = {str: 16, int: 13, float: 14, bytes: 19}[type(values[0])]
    write = {16: chars, 13: ints, 14: lambda one: struct.pack(">d", one), 19: bytes}[kind]
    body = ints(kind | 0x200 * bool(attributes), len(values)) + b"".join(map(write, values))
    return body + (pairs({name: vector(one) for name, one in attributes.items()}) if attributes else b"")


def compact(kind, state):
    return ints(238, 2) + symbol(kind) + NULL + state + NULL


def frame(rows, **columns):
    return vector([*columns.values()], {"names": [*columns], "class": ["data.frame"], "row.names": [-(2**31), -rows]})


def workspace(**objects):
    return Source("data.RData", b"RDX2\nX\n" + ints(2, 0x40200, 0x20300) + pairs(objects))


def test_compact_vectors_and_compiled_functions():
    pair_with_attributes = ints(239) + pairs({"a": vector([1])}) + NULL + (ints(0) + NULL) * 2
    shared_call = ints(244, 0, 240) + pairs({"b": vector([2])}) + NULL + ints(0) + symbol("f") + pair_with_attributes
    code = ints(21, 2) + vector([12, 1]) + ints(3) + shared_call + ints(243, 0, 21) + vector([12]) + ints(0)
    table = frame(
        3,
        transect=vector(["A"] * 3),
        effort=vector([2.0] * 3),
        distance=compact("compact_intseq", vector([3.0, 30.0, -1.0])),
        team=compact("deferred_string", ints(2) + vector([7, -(2**31), 8]) + vector([0])),
    )
    read = survey(workspace(plot=ints(3) + NULL + code, deer=table))
    assert read.sightings.distance.tolist() == [30, 29, 28]
    assert read.sightings.attributes.team.fillna(0).tolist() == [7, 0, 8]


def cameras(file, **options):
    given = CameraOptions(snapshot_interval=2, field_of_view=40, daily_period="06:00-18:00")
    lines = "station,start,end\nA,2031-03-01 00:00,2031-03-09 00:00"
    return survey(file, lines, transect_type="point", units=UNITS, cameras=given, **options)


def test_times_without_a_zone_ask_for_one():
    stamps = [pd.Timestamp(f"2031-03-02 {hour}:00", tz="Asia/Bangkok").timestamp() for hour in (7, 12, 20)]
    times = vector(stamps, {"class": ["POSIXct", "POSIXt"], "tzone": [""]})
    file = workspace(seen=frame(3, station=vector(["A"] * 3), timestamp=times, distance=vector([1.0, 2.0, 3.0])))
    assert "time-zone-missing" in codes(cameras(file))
    read = cameras(file, time_zone="Asia/Bangkok")
    assert read.sightings.distance.tolist() == [1, 2] and "time-zone-missing" not in codes(read)
    with refused("setting-invalid", field="time_zone"):
        cameras(file, time_zone="Bangkok")


def test_times_of_day_are_not_taken_for_dates_of_a_spreadsheet():
    times = vector([33_385.0, 70_000.0], {"class": ["hms", "difftime"], "units": ["secs"]})
    table = frame(2, station=vector(["A"] * 2), date=vector(["2031-03-02"] * 2), time=times, dist=vector([1.0, 2.0]))
    assert cameras(workspace(seen=table)).sightings.attributes.time.tolist() == ["09:16:25"]
