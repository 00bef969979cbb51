"""TRIM's data and command files read like the same table with a header."""

import numpy as np
import pytest

from tests.support.counts import counts, described
from tests.support.notices import codes, refused
from tests.support.readers import zipped
from transecta.counts import count_table
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.readers.previews import preview

DATA = (
    "  1  1  11 1.5 2\r\n  1  2  {0} 1.5 2\r\n  1  3  0 1.5 2\r\n  2  1  {0} 4 1\r\n  2  2  7 4 1\r\n  2\t3  5 4 1\r\n"
)
COMMANDS = "FILE C:\\a\\LARKS.DAT\nNTIMES 3\nNCOVARS 1\nLABELS\nSoil type\nEnd\nMISSING 77\nWEIGHT Present\nRUN\n"
PLOTS = SurveyOptions(transect_type="plot")


def assert_table(survey):
    np.testing.assert_array_equal(count_table(survey)[["1", "2", "3"]], [[11, np.nan, 0], [np.nan, 7, 5]])


@pytest.mark.parametrize(("code", "end"), [(-1, ""), (-9, "\x1a"), (999, "\r\n")])
def test_a_data_file_alone(code, end):
    found = described(DATA.format(code) + end)
    assert_table(found["read"])
    assert ("missing-value-assumed" in codes(found)) == (code > 0)
    assert sorted(set(found["read"].transect_column("weight"))) == [1.5, 4]


def test_the_command_file_gives_the_names_and_the_missing_code():
    files = {"larks.tcf": COMMANDS.encode(), "data/larks.dat": DATA.format(77).encode()}
    survey = read_survey(zipped(files), PLOTS)
    assert_table(survey)
    assert sorted(set(survey.transect_column("Soil type"))) == [1, 2]
    with refused("file-missing"):
        read_survey(Source("larks.tcf", COMMANDS.encode()), PLOTS)
    with refused("values-conflict"):
        read_survey(zipped(files | {"larks.tcf": COMMANDS.replace("Present", "absent").encode()}), PLOTS)


def test_a_damaged_row_is_named_and_other_bare_numbers_stay_plain_text():
    with refused("file-unreadable", row=2):
        counts("1 1 5 2\n1 2 4\n")
    assert counts(
        "5 1 2030\n3 1 2031\n", columns={"count": "column 1", "plot": "column 2", "visit": "column 3"}
    ).sightings.size.tolist() == [5, 3]
    assert preview(Source("a.txt", b"1 20 5\n2 20 7\n3 25 1\n")).headers[0] == "column 1"
    assert preview(Source("a.dat", DATA.format(-1).encode() + b"3 1 1 1 1\n")).headers[:3] == ("site", "year", "count")


def test_gaps_are_not_doubted_though_no_count_is_zero():
    assert "empty-counts-assumed" not in codes(described("1 1 5\n1 2 -1\n2 1 9\n2 2 7\n"))


def test_a_zero_of_one_species_shows_that_zeros_were_kept():
    rows = "".join(f"P{at},lark,1\nP{at},owl,0\n" for at in range(6))
    assert "empty-plots-missing" not in codes(described(f"site,species,count\n{rows}"))
