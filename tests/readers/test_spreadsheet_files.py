"""A file as a spreadsheet saves it gives the same survey as the clean file, or a message that names the cause."""

import csv
import gzip
import io
import re
import struct
import unicodedata

import numpy as np
import pytest

from tests.support.readers import FLAT, essence, layer, problem, problems, survey, warned, workbook, zipped
from transecta.readers import Source
from transecta.readers.cells import Column, readings
from transecta.readers.findings import Findings
from transecta.readers.formats.workbooks import warn_of_errors

CLEAN = [
    ["Süd", "North"],
    [12_505_000.0, 8_300_000.0],
    ["1", "2", "1", "2"],
    [0, 0, 1, 1],
    [4250.0, 3000.0, 2125.0, 10_000.0],
    [0, 0, 2, 3],
    [12.5, 1250.75, 0.0, 40.0],
    [1.0, 3.0, 2.0, 1.0],
]
HEADER, BODY = FLAT.split("\n", 1)
GERMAN = re.sub(r"(?<=\d)\.", ",", FLAT.replace(",", ";"))
ROWS = [[float(c) if re.fullmatch(r"[\d.]+", c) else c or None for c in row] for row in csv.reader(io.StringIO(FLAT))]

SAME = {
    "clean": FLAT,
    "byte-order mark": FLAT.encode("utf-8-sig"),
    "UTF-16": FLAT.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": FLAT.encode("utf-16-be"),
    "Windows-1252": FLAT.encode("cp1252"),
    "two encodings": FLAT.encode().replace("Süd".encode(), "Süd".encode("cp1252"), 1),
    "decomposed accents": FLAT.replace("Süd", unicodedata.normalize("NFD", "Süd"), 1),
    "semicolons and decimal commas": GERMAN,
    "thousands points": GERMAN.replace("1250", "1.250"),
    "thousands spaces": GERMAN.replace("1250", "1\u202f250"),
    "thousands commas": re.sub(r"1250(\.\d+)", r'"1,250\1"', FLAT),
    "quoted decimal commas": re.sub(r"(\d+)\.(\d+)", r'"\1,\2"', FLAT),
    "declared delimiter": "sep=|\n" + FLAT.replace(",", "|"),
    "carriage returns": FLAT.replace("\n", "\r"),
    "title": "Survey of 2024, line transects; distance, area\n,,,\n" + FLAT,
    "blank rows": FLAT.replace("\n", "\r\n\r\n,,,,,,,\r\n"),
    "NA": FLAT.replace(",,,,", ",NA,NA,NA,NA"),
    "letter case": HEADER.upper() + "\n" + BODY,
    "stray spaces": FLAT.replace(",", " , ").replace("North", '"North" '),
    "other names": "Stratum,Area (ha),Transect ID,line_length_km,Object,Perp. distance [m],Group size,who\n" + BODY,
    "row of units": f"{HEADER}\n,ha,,km,,m,-,\n{BODY}",
    "trailing delimiters": FLAT.replace("\n", ",,\n"),
    "labels as floats": FLAT.replace("5,1,4.25,2", "5,1.0,4.25,2"),
    "two files joined": FLAT.replace("North", f"{HEADER}\nNorth", 1),
    "written by R": '""' + "".join(f"{n or ''},{row}\n" for n, row in enumerate(FLAT.splitlines())),
    "aligned by spaces": FLAT.replace(",,,,", ",NA,NA,NA,NA").replace(",", "   "),
    "gzip": gzip.compress(FLAT.encode()),
    "zip": zipped({"readme.txt": "about", "data/flat.csv": FLAT}),
}


@pytest.mark.parametrize("file", SAME.values(), ids=SAME)
def test_the_same_survey_however_it_was_saved(file):
    assert essence(survey(file)) == CLEAN


def test_a_clean_file_gives_no_warning_and_keeps_its_row_numbers():
    read = survey("Title\n\n" + FLAT)
    assert read.warnings == ()
    assert read.sightings.attributes["observer"].to_dict() == {4: "José", 5: "Zoë", 7: "Ann", 8: "Ann"}


def test_a_workbook_is_read_from_its_likeliest_sheet():
    book = workbook(Notes=[["Exported in May"]], Data=[["A title"], [], *ROWS])
    read = survey(book)
    assert essence(read) == CLEAN
    assert read.sightings.attributes.index.tolist() == [4, 5, 7, 8]
    assert warned(read, "table-chosen", "'Data'")
    assert "'Notes', 'Data'" in problem(survey, book, sheet="Other").remedy


def test_merged_cells_stand_for_all_their_rows():
    def fill(sheet):
        for row in ROWS:
            sheet.append(row)
        sheet.merge_cells("A2:A4")
        sheet.merge_cells("C2:C3")

    assert essence(survey(workbook(Data=fill))) == CLEAN


def test_one_workbook_can_hold_sightings_and_transects():
    book = workbook(Transects=[["transect", "effort"], [1, 2], [2, 3]], Sightings=[["transect", "distance"], ["2", 5]])
    read = survey(book, book)
    assert (read.transects.length.tolist(), read.sightings.transect.tolist()) == ([2000, 3000], [1])


@pytest.mark.parametrize("cell", ["#DIV/0!", "=B3*2"])
def test_an_error_in_a_workbook_is_not_an_empty_transect(cell):
    book = workbook(Data=[["transect", "effort", "distance"], [1, 2, 5], [2, 2, cell]])
    found = problem(survey, book)
    assert (found.row, found.column) == (3, "distance")


def test_an_opendocument_workbook():
    def cell(value):
        if isinstance(value, float):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return text if value else "<table:table-cell/>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in ROWS)
    content = f'<office:document-content><table:table table:name="a">{rows}</table:table></office:document-content>'
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    book = zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})
    assert essence(survey(book)) == CLEAN


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [
        ("transect;effort;distance\nA;2;1.234\nA;2;56", 1.234, 1234),
        ('transect,effort,distance\nA,2,"1,234"\nA,2,56', 1234, 1.234),
        ("transect\teffort\tdistance\nA\t2\t1,234\nA\t2\t56", 1234, 1.234),
    ],
)
def test_a_number_that_reads_two_ways_is_refused_until_the_mark_is_given(text, point, comma):
    found = problem(survey, text)
    assert (found.row, found.column) == (2, "distance")
    assert "decimal_mark" in found.remedy
    assert survey(text, decimal_mark="point").sightings.distance[0] == point
    assert survey(text, decimal_mark="comma").sightings.distance[0] == comma


def test_other_numbers_show_what_a_separator_means():
    read = survey("transect;effort;distance\nA;2,5;1.234\nA;2,5;56")
    assert read.sightings.distance.tolist() == [1234, 56]
    assert warned(read, "decimal-mark-doubtful")
    assert survey("transect;effort;distance\nA;2.5;1.234").sightings.distance.tolist() == [1.234]


def test_unquoted_decimal_commas_do_not_shift_the_columns():
    found = problem(survey, "transect,effort,distance\nA,2,7\nB,2,5,7")
    assert found.row == 3
    assert found.code == "file-unreadable"


def test_a_stray_quotation_mark_is_found():
    text = 'transect,effort,distance,note\nA,2,7,\nA,2,8,"big\nA,2,9,\n'
    assert problem(survey, text).row == 3
    assert warned(survey(text + 'A,2,3,small"\n'), "cells-damaged")


def test_a_row_of_totals_is_refused_but_a_stratum_may_be_called_total():
    rows = "stratum,transect,effort,distance\nA,1,2,10\nA,2,3,20\nA,3,4,30\n"
    assert problem(survey, rows + "Total,6,9,60").row == 5
    assert survey(rows + "Total,1,5,15").strata.label.tolist() == ["A", "Total"]


def test_a_repeated_header_is_refused_only_if_it_matters():
    assert problem(survey, "transect,effort,distance,Distance\nA,2,7,8").code == "column-unclear"
    read = survey("transect,effort,distance,distance,note,note\nA,2,7,8,a,b", columns={"distance": "distance (2)"})
    assert read.sightings.distance.tolist() == [8]
    assert read.sightings.attributes["note (2)"].tolist() == ["b"]


def test_a_unit_in_the_file_may_not_contradict_the_options():
    assert problem(survey, "transect,effort (m),distance\nA,2,7").field == "units.effort"
    assert problem(survey, "transect,effort,distance\n,km,ft\nA,2,7").field == "units.distance"


def test_columns_keep_their_meaning():
    text = "x;y;code;n;mass;tag;none;depth\n1;2;007;1;0,5;12345678901234567;None;4\n300;4;7;2;NA;1;Low;-\n"
    data = layer(text, crs="local").table().data
    assert data["code"].tolist() == ["007", "7"]
    assert data["tag"].tolist() == ["12345678901234567", "1"]
    assert data["none"].tolist() == ["None", "Low"]
    assert data["n"].dtype == np.int64
    np.testing.assert_array_equal(data[["mass", "depth"]], [[0.5, 4], [np.nan, np.nan]])


def test_a_slip_that_would_change_a_model_is_pointed_out():
    text = "x,y,wind,kind\n" + "".join(f"{n},{n * n},{n},oak\n" for n in range(9)) + "5,5,3?,Oak\n"
    read = layer(text, crs="local")
    assert warned(read, "column-kept-as-text", "'3?' (layer.csv, row 11)")
    assert warned(read, "labels-alike", "'oak', 'Oak'", "'kind'")


@pytest.mark.parametrize(("label", "encoding"), [("Северный участок", "cp1251"), ("北部の調査地域です", "cp932")])
def test_other_code_pages(label, encoding):
    content = FLAT.replace("Süd", label).replace("José", "J").replace("Zoë", "Z").encode(encoding)
    assert survey(content, encoding=encoding).strata.label[0] == label
    guessed = survey(content)
    assert essence(guessed)[1:] == CLEAN[1:]
    assert warned(guessed, "encoding-guessed")


DISTANCE_CLEAN = [
    ["A", "B"],
    [1e6, 2e6],
    ["L1", "L2", "L1"],
    [0, 0, 1],
    [1e4, 5e3, 7.5e3],
    [0, 0, 2],
    [14, 8, 3],
    [2, 1, 4],
]


def test_distance_for_windows_with_layer_and_field_names():
    text = (
        "Region*Label\tRegion*Area\tLine transect*Label\tLine transect*Line length\t"
        "Observation*Perp distance\tObservation*Cluster size\n"
        "A\t100\tL1\t10\t14\t2\nA\t100\tL1\t10\t8\t1\nA\t100\tL2\t5\t\t\nB\t200\tL1\t7,5\t3\t4\n"
    )
    assert essence(survey(text)) == DISTANCE_CLEAN
    points = "Point transect*Label\tPoint transect*Survey effort\tObservation*Radial distance\n1\t2\t30"
    read = survey(points, transect_type="point")
    assert (read.transects.visits.tolist(), read.sightings.distance.tolist()) == ([2], [30])


def test_distance_for_windows_data_sheet_with_outer_layers_written_once():
    text = """Study Area||Region|||Line transect|||Observation||
ID|Label|ID|Label|Area|ID|Label|Line length|ID|Perp distance|Cluster size
ID|Label|ID|Label|Decimal|ID|Label|Decimal|ID|Decimal|Integer
n/a|n/a|n/a|n/a|ha|n/a|n/a|km|n/a|m|[None]
Int|Int|Int|Int|Int|Int|Int|Int|Int|Int|Int
1|Demo|1|A|100|1|L1|10|1|14|2
||||||||2|8|1
|||||2|L2|5
||2|B|200|3|L1|7.5|3|3|4
""".replace("|", "\t")
    read = survey(text)
    assert (essence(read), read.warnings) == (DISTANCE_CLEAN, ())
    assert problem(survey, text.replace("\tkm\t", "\tnautmi\t")).field == "units.effort"


def test_a_file_without_a_header_is_read_by_position():
    text = "A;100;L1;10;14;2\nA;100;L1;10;8;1\nA;100;L2;5;;\nB;200;L1;7.5;3;4\n"
    assert "'column 1'" in problems(survey, text)[0].remedy
    roles = ("stratum", "area", "transect", "effort", "distance", "size")
    assert essence(survey(text, columns={role: f"column {n}" for n, role in enumerate(roles, 1)})) == DISTANCE_CLEAN


def test_a_whole_column_reads_as_its_cells_do_one_by_one():
    rng = np.random.default_rng(3)
    for _ in range(600):
        cells = ["".join(rng.choice(list("0011223..-+e"), rng.integers(0, 8))), "1.234", "12"]
        column = Column.of("a", np.array(cells, dtype=object))
        for side, column.mark in enumerate(("point", "comma")):
            point, comma = readings(cells[0])
            own = (point, comma)[side] if abs(point - comma) > 0 else np.fmax(point, comma)
            np.testing.assert_equal(column.numbers(), [own if np.isfinite(own) else np.nan, (1.234, 1234)[side], 12])


def test_error_cells_of_the_old_excel_format_are_pointed_out():
    def cell(row, value, is_error):
        return struct.pack("<5H2B", 0x0205, 8, row, 2, 15, value, is_error)

    findings = Findings()
    warn_of_errors(Source("old.xls", b"\xd0\xcf\x11\xe0" + cell(1, 1, False) + cell(4, 7, True)), findings)
    assert "(row 5 of" in findings.warnings[0]
