"""R's data files and file geodatabases, which hold several tables each."""

import bz2
import gzip
import io
import lzma
import struct

import pandas as pd
import pytest
import shapely

from tests.support.databases import geodatabase, geodatabase_files, r_file
from tests.support.readers import FLAT, essence, layer, line, problem, survey, warned, zipped
from tests.support.reference import reference_file
from transecta.errors import LimitError
from transecta.limits import Limits
from transecta.readers import Source
from transecta.units import Units

METRES = Units(distance="m", effort="m", area="km2")
X, Y = 500_000, 5_500_000


def flat():
    return pd.read_csv(io.StringIO(FLAT)).astype({"Region.Label": "category", "observer": object})


def tables():
    return {
        "data": pd.DataFrame({"object": [3, 1, 2], "distance": [30.0, 10, 20]}),
        "obs.table": pd.DataFrame({"object": [1, 2, 3], "Sample.Label": [1, 1, 3], "Region.Label": [1, 1, 1]}),
        "sample.table": pd.DataFrame({"Sample.Label": [1, 2, 3], "Region.Label": 1, "Effort": [2.0, 1, 4]}),
        "region.table": pd.DataFrame({"Region.Label": [1], "Area": [500.0]}),
    }


def feature_classes():
    lines = [line((X + east, Y), (X + east, Y + 1000)) for east in (0, 100, 900)]
    return {
        "Sightings": ([shapely.Point(X + 60, Y + 500)], {"SegmentID": [7.0], "Distance": [60.0]}),
        "Segments": (lines, {"SegmentID": [7.0, 8.0, 9.0]}),
        "Study_Area": ([shapely.box(X - 500, Y, X + 1500, Y + 1000)], {"note": ["all"]}),
    }


@pytest.mark.parametrize(("name", "compression"), [("a.rds", "gzip"), ("a.rds", None), ("a.RData", "xz")])
def test_a_data_frame_reads_like_its_text(name, compression):
    table = flat().reindex([0, 1, -1, 2, 3, 4, -2]).reset_index(drop=True)  # With a spreadsheet's blank rows.
    file = r_file(table if name == "a.rds" else {"deer": table, "seed": 1}, name, compression=compression)
    assert essence(survey(file)) == essence(survey(FLAT))


def test_the_tables_of_mrds_make_one_survey_with_its_empty_transects():
    read = survey(r_file({"study": tables(), "other": {"effort": tables()["sample.table"][:1]}}))
    assert (read.transects.length.tolist(), read.strata.area.tolist()) == ([2000, 1000, 4000], [5e6])
    assert sorted(zip(read.sightings.distance, read.sightings.transect, strict=True)) == [(10, 0), (20, 0), (30, 2)]
    assert warned(read, "table-chosen", "'study$sample.table'")


def test_tables_that_suit_equally_must_be_chosen():
    file = r_file({"deer": flat(), "hares": flat()[:2]}, compression="bzip2")
    assert "'deer' (5 rows), 'hares' (2 rows)" in problem(survey, file).remedy
    assert len(survey(file, sheet="hares").sightings) == 2


def test_a_table_goes_before_its_copy_within_a_model():
    read = survey(r_file({"fit": {"data": flat()[:2]}, "deer": flat()}))
    assert essence(read) == essence(survey(FLAT))


def test_a_table_is_found_among_the_many_other_things_of_a_workspace():
    def entry(name, value):
        return struct.pack(">4i", 0x402, 1, 0x40009, len(name)) + name + value

    content = r_file({"deer": flat()}, compression=None).content
    others = [entry(b"bytes", struct.pack(">2i", 24, 3) + b"abc"), entry(b"unbound", struct.pack(">i", 252))]
    others += [entry(b"base%d" % at, struct.pack(">i", 250)) for at in range(1500)]
    workspace = Source("all.RData", content[:-4] + b"".join(others) + content[-4:])
    assert essence(survey(workspace)) == essence(survey(FLAT))


def test_an_r_file_that_is_cut_short_or_has_no_table_is_refused():
    content = r_file({"deer": flat()}, compression=None).content
    assert problem(survey, Source("a.rda", content[:-200])).code == "file-unreadable"
    assert problem(survey, r_file({"seed": 1})).code == "file-empty"


@pytest.mark.parametrize("compress", [gzip.compress, bz2.compress, lzma.compress])
def test_an_r_file_may_not_unpack_past_the_limit(compress):
    with Limits(unpacked_bytes=100_000).applied(), pytest.raises(LimitError):
        survey(Source("a.rda", compress(b"RDX3\nX\n" + bytes(1_000_000))))


def test_a_geodatabase_is_a_whole_survey_or_any_one_layer():
    file = geodatabase(**feature_classes())
    read = survey(file)
    assert (read.transects.length.tolist(), read.strata.area.tolist()) == ([1000] * 3, [2e6])
    assert read.sightings.transect.tolist() == [0]  # By its label, although the second line is nearer.
    assert layer(file, sheet="study_area").kind == "polygons"
    assert "'Segments' (3 lines)" in problem(layer, file).remedy


def test_a_geodatabase_that_lost_a_part_is_refused():
    files = geodatabase_files(**feature_classes())
    last = max(name for name in files if name.endswith(".gdbtable"))
    for damaged in (files | {last: files[last][:-20]}, {name: files[name] for name in files if name != last}):
        assert problem(survey, zipped(damaged)).code == "file-unreadable"


def test_the_dolphins_of_dsm():
    read = survey(reference_file("projects/mexdolphins.rda"), units=METRES)
    segments = pd.read_csv(reference_file("dolphins/segments.csv"))
    assert (len(read.transects), len(read.sightings)) == (387, 47)
    assert read.transects.length.sum() == pytest.approx(segments["Effort"].sum())


def test_the_geodatabase_of_sperm_whales():
    read = survey(reference_file("projects/whales.gdb.zip"), units=METRES)
    assert (len(read.transects), len(read.sightings)) == (949, 137)
    assert read.strata.area.sum() == pytest.approx(529_534e6, rel=1e-5)
