"""The report for Word, the workbook, and what they share with the HTML report: units, layout and references."""

import io
import re
import zipfile

import docx
import openpyxl
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from tests.support.figures import chart
from transecta.estimates import Estimate, estimates_table
from transecta.notices import Notice
from transecta.report import workbook
from transecta.report.cells import PrintedColumn, estimate_columns, plain_columns
from transecta.report.content import Report
from transecta.report.layout import parts_within
from transecta.report.word import render_word
from transecta.tables import Table

ESTIMATES = estimates_table(
    [({"quantity": "abundance", "unit": "deer"}, Estimate(12345.678, 2345.6, 0.19, 8521, 17886))]
)
LABELS = ["=1+1", "{=SUM(A1)}", "@A1", "007", "<r><t>x</t></r>", "<w:p/> & co", "http://example.org", "`a`", "_x0041_"]


def word(tables, title="Title", figures=(), **summary):
    report = Report.of(title=title, job={}, summary=summary, tables=tables, figures=figures, request={"a": title})
    return docx.Document(io.BytesIO(render_word(report)))


def excel(*tables, title="Title", **summary):
    return workbook.render_workbook(title=title, job={}, summary=summary, tables=[(n, "About", t) for n, t in tables])


def texts(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def printed(columns):
    return {f"{one.heading} {one.unit}".strip(): list(one.cells) for one in columns}


def measures(count, rows=2):
    return Table(pd.DataFrame({"name": ["a"] * rows, **{f"measure_{at}": 1000.5 for at in range(count)}}))


def test_word_has_the_sections_numbers_and_figures_of_the_report():
    document = word(
        [("Estimates", ESTIMATES)], figures=[chart()], methods="So.", references=["Fewster"], confidence_level=0.9
    )
    headings = [one.text for one in document.paragraphs if one.style.name == "Heading 1"]
    assert headings[:5] == ["Estimates", "Warnings", "Figures", "Methods", "References"]
    assert texts(document.tables[0]) == [
        ["Quantity", "Estimate", "Unit", "90% interval", "Standard error", "CV"],
        ["abundance", "12,346", "deer", "8,521 to 17,886", "2,346", "19.0%"],
    ]
    assert len(document.inline_shapes) == 1


def test_users_text_stays_text_in_word():
    title = "<b>" + "x" * 300
    document = word(
        [("Labels", Table(pd.DataFrame({"=A1": [*LABELS, "bell\x07"]})))],
        title,
        notices=[Notice("units-doubtful", "<i>\x00").document()],
    )
    assert [row[0] for row in texts(document.tables[0])] == ["=A1", *LABELS, "bell\ufffd"]
    assert {title, "<i>\ufffd"} <= {one.text for one in document.paragraphs}


def test_a_grave_warning_stands_out_and_comes_before_the_numbers_in_word_and_excel():
    notices = [Notice("few-sightings", "Mild.").document(), Notice("units-doubtful", "Grave.", subject="a").document()]
    mild, grave = f"Check: {notices[0]['title']}", f"Serious: {notices[1]['title']} (a)"
    paragraphs = word([("Estimates", ESTIMATES)], notices=notices).paragraphs
    alert, *serious = [one.text for one in paragraphs if one.style.name == "Serious Warning"]
    assert serious == [grave, "Grave."] and notices[1]["title"] in alert
    order = [one.text for one in paragraphs]
    assert order.index(alert) < order.index("Estimates") < order.index(grave) < order.index(mild)
    sheet = openpyxl.load_workbook(io.BytesIO(excel(("Estimates", ESTIMATES), notices=notices)))["Contents"]
    filled = {row[0].value: row[1].value for row in sheet.rows if row[0].fill.fill_type}
    assert filled == {grave: "Grave."} == {sheet["A4"].value: sheet["B4"].value} and dict(sheet.values)[mild] == "Mild."


def test_word_keeps_a_table_on_one_page_and_turns_the_page_for_a_wide_one():
    document = word([("Estimates", ESTIMATES), ("Wide", measures(14, rows=20)), ("Long", measures(1, rows=60))])
    assert [one.page_width > one.page_height for one in document.sections] == [False, True, False]
    _, long, wide = document.tables
    assert len(wide.columns) == 15
    assert all(row.cells[0].paragraphs[0].paragraph_format.keep_with_next for row in wide.rows[:-1])
    assert not long.rows[30].cells[0].paragraphs[0].paragraph_format.keep_with_next
    assert long.rows[0]._tr.xpath("w:trPr/w:tblHeader")


def test_users_text_stays_text_in_excel():
    content = excel(
        ("Labels", Table(pd.DataFrame({"=A1": LABELS}))),
        title="=B1",
        notices=[Notice("few-sightings", "=C1").document()],
    )
    rows = CalamineWorkbook.from_filelike(io.BytesIO(content)).get_sheet_by_name("Labels").to_python()
    assert [row[0] for row in rows] == ["=A1", *LABELS]
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        sheets = [archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/")]
    assert len(sheets) == 2 and not any(re.search(b"<f[ >]|<hyperlink", sheet) for sheet in sheets)


def test_excel_keeps_every_digit_and_the_surveys_units(monkeypatch):
    monkeypatch.setattr(workbook, "MOST_CELLS", 20)
    data = pd.DataFrame({"area": [127159004700.25, None], "cv": [0.123456789, float("inf")], "used": [True, False]})
    tables = ("A/B", Table(data, units={"area": "m2"})), ("a/b", ESTIMATES), ("Large", measures(30))
    book = openpyxl.load_workbook(io.BytesIO(excel(*tables)))
    assert book.sheetnames == ["Contents", "A B", "a b_"]
    assert list(book["A B"].values) == [
        ("Area (m²)", "CV", "Used"),
        (127159004700.25, 0.123456789, True),
        (None, None, False),
    ]
    assert dict(book["Contents"].values)["Large"].startswith("Left out for its size (2 rows)")


def test_quantities_are_printed_in_units_that_suit_them():
    data = {"area": [127159004700.0], "effort": [8334200.0], "truncation": [6000.0], "encounter_rate": [1.6e-5]}
    data |= {"density": [2.5e-8], "density_lower": [1.5e-8], "density_upper": [4e-8], "cv": [0.25], "p_value": [1e-9]}
    data |= {"aic": [12345.67], "delta_aic": [1.8e-12]}
    units = {"area": "m2", "effort": "m", "truncation": "m", "encounter_rate": "per m"}
    units |= dict.fromkeys(["density", "density_lower", "density_upper"], "per m2")
    assert printed(plain_columns(Table(pd.DataFrame(data), units=units), 0.95)) == {
        "Area km²": ["127,159"],
        "Effort km": ["8,334"],
        "Truncation m": ["6,000"],
        "Encounter rate per km": ["0.0160"],
        "Density per km²": ["0.0250"],
        "95% interval": ["0.0150 to 0.0400"],
        "CV": ["25.0%"],
        "P value": ["<0.001"],
        "AIC": ["12,345.7"],
        "Delta AIC": ["0.00"],
    }


def test_an_estimate_changes_its_unit_with_its_error_and_interval():
    table = estimates_table([({"quantity": "area", "unit": "m2"}, Estimate(2.5e9, 1e8, 0.04, 2.3e9, 2.7e9))])
    shown = [cells[0] for cells in printed(estimate_columns(table, None)).values()]
    assert shown == ["area", "2,500", "km²", "2,300 to 2,700", "100", "4.0%"]
    assert table.data["estimate"][0] == 2.5e9


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.integers(6, 60), st.integers(4, 12))
def test_no_column_is_lost_or_stranded_when_a_table_is_cut(count, digits):
    key, *others = [
        PrintedColumn("K", ["a"]),
        *(PrintedColumn(str(at), ["1" * digits], "number") for at in range(count)),
    ]
    parts = parts_within([key, *others], 116)
    assert [column for part in parts for column in part[1:]] == others
    assert all(sum(column.least_width for column in part) <= 116 for part in parts)
    assert min(map(len, parts)) > 2
