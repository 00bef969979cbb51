"""Cameras that stopped early or lost their clock, and Camtrap DP packages as their programs write them."""

import gzip
import json

import numpy as np
import pandas as pd
import pytest

from tests.support.cameras import PACKAGE
from tests.support.notices import codes, mended, notice, refused, upload
from tests.support.readers import zipped
from transecta.readers import Source
from transecta.readers.source import load

OPTIONS = {
    "transect_type": "point",
    "units": {"distance": "m", "area": "km2"},
    "cameras": {"snapshot_interval": 2, "field_of_view": 40},
}
START, IN_A_DAY = pd.Timestamp("2031-03-01 12:00"), 43_200
WORKED = np.array([40, 40, 40, 40, 10, 6, 20, 40, 40, 40, 40, 40])


def tables(worked=WORKED):
    """Each camera has a sighting on every second day that it works."""
    rows = [
        (f"C{at}", START + pd.Timedelta(days=day + 0.1), 3.0) for at, n in enumerate(worked) for day in range(0, n, 2)
    ]
    lines = pd.DataFrame({"station": [f"C{at}" for at in range(len(worked))], "start": START})
    lines["end"] = START + pd.Timedelta(days=40)
    return pd.DataFrame(rows, columns=["station", "timestamp", "distance"]), lines


def reader(sightings, lines):
    tables = {"observations": sightings, "transects": lines}
    files = {field: Source(f"{field}.csv", one.to_csv(index=False).encode()) for field, one in tables.items()}
    return lambda options: upload(files, options)


def dates(days):
    return [f"{START + pd.Timedelta(days=int(n)):%Y-%m-%d}" if n < 40 else "" for n in days]


def serials(days):
    return [(START - pd.Timestamp("1899-12-30")).days + n if n < 40 else None for n in days]


@pytest.mark.parametrize("worked", [WORKED, np.array([40, 40, 40, 0, 10, 6])])
@pytest.mark.parametrize("written", [list, dates, serials])
def test_working_days_or_a_date_of_failure_are_found_under_any_header(worked, written):
    sightings, lines = tables(worked)
    read = reader(sightings, lines.assign(k7=written(worked)))
    asked = notice(read(OPTIONS), "working-time-unused")
    assert asked["subject"] == "k7" and f"{40 / worked.mean():.2f}" in asked["text"]
    found = mended("working-time-unused", read, OPTIONS)["read"]
    assert (found.transects.effort / IN_A_DAY).tolist() == pytest.approx(worked[worked > 0].tolist())
    assert len(found.sightings) == len(sightings)
    assert "working-time-unused" not in codes(read(OPTIONS | {"confirmed_values": ["k7"]}))


def test_working_days_need_not_come_first_and_may_not_exceed_the_deployment():
    sightings, lines = tables()
    sightings.loc[sightings.station == "C4", "timestamp"] += pd.Timedelta(days=25)
    assert "working-time-unused" in codes(reader(sightings, lines.assign(k7=WORKED))(OPTIONS))
    assert "working-time-unused" in codes(reader(sightings, lines.assign(k7=["about 40", *WORKED[1:]]))(OPTIONS))
    with refused("value-impossible", column="k7"):
        reader(sightings, lines.assign(k7=24 * WORKED))(OPTIONS | {"transect_columns": {"active_days": "k7"}})


def test_heights_numbers_and_dates_of_service_are_not_working_time():
    sightings, lines = tables(np.full(12, 40))
    lines = lines.assign(k1=[30, 35, 25] * 4, k2=range(12), k3=dates([20] * 12), k4=0, last_check=dates([30] * 12))
    assert "working-time-unused" not in codes(reader(sightings, lines)(OPTIONS))


@pytest.mark.parametrize(("reset", "code"), [(["C5"], "camera-clock-wrong"), (["C0", "C1"], "values-conflict")])
def test_a_camera_with_a_reset_clock_is_left_out_with_its_effort(reset, code):
    sightings, lines = tables()
    sightings.loc[sightings.station.isin(reset), "timestamp"] -= pd.Timedelta(days=4000)
    found = mended(code, reader(sightings, lines), OPTIONS)["read"]
    assert set(lines.station) - set(found.transects.label) == set(reset)
    assert len(found.sightings) == (~sightings.station.isin(reset)).sum()


def package(members):
    return upload({"observations": zipped(members)}, OPTIONS)


def test_an_image_counts_once_however_often_it_was_classified():
    rows = [
        "m1,animal,Fox,machine,,,1.5", "m1,animal,Fox,human,Ann,,1", "m1,animal,Fox,human,Ann,,2",  # Two foxes.
        "m2,animal,Fox,machine,,,2.5", "m2,blank,,human,Ann,,",
        "m3,animal,Cat,machine,,,3.5", "m3,animal,Fox,human,Ann,,3",
        "m4,animal,Fox,machine,,,4", "m4,animal,Fox,human,Ann,,",  # Only the machine measured.
        "m5,animal,Fox,human,Bo,2031-06-02,5", "m5,animal,Fox,human,Ann,2031-06-01,5.5",
        "m6,animal,Fox,machine,,,6",
    ]  # fmt: skip
    header = "deploymentID,mediaID,observationType,scientificName,classificationMethod,classifiedBy,"
    text = header + "classificationTimestamp,individualPositionRadius\n" + "".join(f"d1,{row}\n" for row in rows)
    found = package(PACKAGE | {"observations.csv": text})
    assert found["read"].sightings.distance.tolist() == [1, 2, 3, 4, 5, 6] and "classified-twice" in codes(found)


def test_version_0_1_has_the_same_safeguards():
    lines = (
        "deploymentID,start,end,baitUse,cameraInterval\nd1,2031-03-01,2031-03-09,{}\nd2,2031-03-01,2031-03-09,none,0"
    )
    seen = "deploymentID,sequenceID,mediaID,timestamp,observationType,distance\nd1,s1,{},2031-03-02T10:00:00Z,animal,4"
    doubts = {"camera-events", "cameras-baited", "cameras-interrupted"}
    for bait, image, expected in (("scent,30", "", doubts), ("none,0", "m1", set())):
        found = package({"deployments.csv": lines.format(bait), "observations.csv": seen.format(image)})
        assert doubts & set(codes(found)) == expected


def renamed():
    header, *rows = PACKAGE["observations.csv"].splitlines(keepends=True)
    paths = {"observations": ["data/a.csv", "data/b.csv.gz"], "deployments": "./data/cams.csv", "media": "https://x/m"}
    return {
        "datapackage.json": json.dumps({"resources": [{"name": k, "path": v} for k, v in paths.items()]}).encode(),
        "data/a.csv": "".join([header, *rows[:2]]).encode(),
        "data/b.csv.gz": gzip.compress("".join([header, *rows[2:]]).encode()),
        "data/cams.csv": PACKAGE["deployments.csv"].encode(),
    }


@pytest.mark.parametrize("members", [renamed(), {f"{k}.gz": gzip.compress(v.encode()) for k, v in PACKAGE.items()}])
def test_tables_may_be_gzipped_renamed_or_divided(members, tmp_path):
    for name, content in members.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content)
    plain = package(PACKAGE)["read"]
    for file in (zipped({f"export/{name}": content for name, content in members.items()}), load(tmp_path)):
        read = upload({"observations": file}, OPTIONS)["read"]
        assert read.sightings.distance.tolist() == plain.sightings.distance.tolist() == [3.5, 4.5, 6]
        assert read.transects.effort.tolist() == plain.transects.effort.tolist()


def test_a_descriptor_cannot_name_a_file_outside_its_folder(tmp_path):
    (folder := tmp_path / "package").mkdir()
    (tmp_path / "other.csv").write_text(PACKAGE["observations.csv"])
    (folder / "deployments.csv").write_text(PACKAGE["deployments.csv"])
    (folder / "datapackage.json").write_text('{"resources": [{"name": "observations", "path": "../other.csv"}]}')
    with refused("file-unreadable"):
        load(folder)
