"""Which sheets of a workbook are read, and that messages name them."""

from tests.support.notices import codes, mended, refused, upload
from tests.support.readers import survey, warned, workbook

OPTIONS = {"transect_type": "line", "units": {"distance": "m", "effort": "km", "area": "ha"}}
FLAT = [["transect", "effort", "distance"], ["A", 2, 10], ["A", 2, 35], ["B", 1, 5]]
CODED = [["k1", "k2", "k3"], *FLAT[1:]]


def test_the_sheet_with_the_named_columns_goes_before_one_with_usual_headers_or_a_usual_name():
    book = workbook(sightings=[["transect", "distance"], ["A", 1]], raw=CODED)
    read = survey(book, columns={"transect": "k1", "effort": "k2", "distance": "k3"})
    assert read.sightings.distance.tolist() == [10, 35, 5] and "(sheet raw)" in read.reading[0]


def test_the_longest_of_unknown_sheets_is_read_and_the_refusal_names_both():
    with refused("column-missing", file="book.xlsx (sheet raw)") as caught:
        survey(workbook(summary=[["site", "total"], ["North", 3]], raw=CODED))
    assert "'summary'" in caught.value.problems[0].remedy


def test_sheets_called_transects_and_region_are_read_with_the_sightings():
    lines = [["transect", "effort"], ["A", 2], ["B", 1], ["C", 4]]
    read = survey(workbook(sightings=[row[::2] for row in FLAT], Transects=lines, region=[["area"], [50]]))
    assert (read.transects.length.tolist(), read.strata.area.tolist()) == ([2000, 1000, 4000], [5e5])
    assert warned(read, "table-chosen", "'Transects'") and "sheet-left-out" not in codes(read)


def test_a_sheet_of_notes_called_transects_does_not_stop_a_flat_file():
    book = workbook(sightings=FLAT, transects=[["remark", "by"], ["wet", "Ann"]])
    found = mended("sheet-left-out", lambda options: upload({"observations": book}, options), OPTIONS)
    assert found["read"].transects.length.tolist() == [2000, 1000]
