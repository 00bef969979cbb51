"""A result's tables as one Excel workbook. Numbers keep every digit and the survey's units, and text stays text."""

import io
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from transecta.exports.text import with_places
from transecta.notices import gravest_first
from transecta.report.cells import heading, is_cv, with_aside
from transecta.report.content import PrintedNotice, confidence_level, provenance_lines, readings
from transecta.tables import Table, unused_name
from transecta.wording import unit_text

MOST_CELLS = 1_000_000
"""A larger table is left out, and named as such, since a part of it could be taken for the whole."""
_SERIOUS = "Serious warnings"


def render_workbook(
    *, title: str, job: Mapping[str, Any], summary: Mapping[str, Any], tables: Iterable[tuple[str, str, Table]]
) -> bytes:
    """The content of an .xlsx file: a sheet of contents, warnings and methods, then one for each table.

    Each of `tables` has a title and a description.
    """
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        out, listed = _Writer(workbook), []
        contents = workbook.add_worksheet("Contents")
        for name, description, table in tables:
            if table.data.size > MOST_CELLS:
                listed.append((name, f"Left out for its size ({len(table):,} rows). The job's CSV file has it whole."))
            else:
                listed.append((out.table(name, table), description))
        level = confidence_level(summary)
        warnings = [PrintedNotice.of(one) for one in gravest_first(summary.get("notices", ()))]
        sections = {
            _SERIOUS: [(one.heading, one.text) for one in warnings if one.severity == "grave"],
            "Sheets": [*listed, ("Intervals", f"The confidence level is {100 * level:.6g}%.")] if level else listed,
            "Conclusions": [("", text) for text in summary.get("conclusions", ())],
            "Warnings": [(one.heading, one.text) for one in warnings if one.severity != "grave"],
            "How the survey was read": [(name, " ".join(sentences)) for name, sentences in readings(summary)],
            "Methods": [("", text) for text in [summary.get("methods", ""), *summary.get("references", ())] if text],
            "Provenance": [
                (name, re.sub("`([0-9a-f]{64})`", r"\1", value)) for name, value in provenance_lines(job, summary)
            ],
        }
        out.contents(contents, title, sections)
    return content.getvalue()


class _Writer:
    """The sheets of one workbook, and the formats that they share."""

    def __init__(self, workbook: Any) -> None:
        self.workbook = workbook
        self.formats: dict[str, Any] = {}

    def table(self, title: str, table: Table) -> str:
        """Add a sheet with one row of headings, and return its name."""
        taken = [sheet.name for sheet in self.workbook.worksheets()]
        sheet = self.workbook.add_worksheet(unused_name(re.sub(r"[\[\]:*?/\\']", " ", title)[:28], taken))
        data = with_places(table, outlines=False)
        for at, (name, values) in enumerate(data.items()):
            unit = unit_text(table.units.get(name, ""))
            header = with_aside(heading(name), unit)
            numeric = values.dtype.kind in "iuf"
            top = self._format(
                bold=True, bottom=1, text_wrap=True, align="right" if numeric else "left", indent=int(not numeric)
            )
            self._text(sheet, 0, at, header, top)
            if numeric:
                self._numbers(sheet, at, name, unit, values)
                longest = 11
            else:
                longest = self._labels(
                    sheet, at, values.map(unit_text, na_action="ignore") if name == "unit" else values
                )
            sheet.set_column(at, at, 3 + min(50, max(longest, len(header) // 2 + 2)))
        sheet.set_row(0, 32)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        _fit_to_page(sheet)
        return str(sheet.name)

    def contents(self, sheet: Any, title: str, sections: Mapping[str, list[tuple[str, str]]]) -> None:
        """Fill the first sheet with sections of names and texts."""
        sheet.set_column(0, 0, 30)
        sheet.set_column(1, 1, 110)
        self._text(sheet, 0, 0, title, self._format(bold=True, font_size=15))
        row = 1
        for name, lines in sections.items():
            colours = {"font_color": "#8a1c12", "bg_color": "#fdecea"} if name == _SERIOUS else {}
            wrapped = self._format(text_wrap=True, valign="top", **colours)
            if lines:
                self._text(sheet, row + 1, 0, name, self._format(bold=True, font_color="#0d5c63"))
                row += 2
            for line in lines:
                for column, text in enumerate(line):
                    self._text(sheet, row, column, text, wrapped)
                # Not every spreadsheet program makes room for wrapped text by itself.
                sheet.set_row(row, min(400, 15 * (1 + max(len(line[0]) // 26, len(line[1]) // 110))))
                row += 1
        _fit_to_page(sheet)

    def _numbers(self, sheet: Any, column: int, name: str, unit: str, values: pd.Series) -> None:
        numbers = values.to_numpy(float, na_value=np.nan)
        known = np.flatnonzero(np.isfinite(numbers))
        whole = (numbers[known] == np.rint(numbers[known])).all()
        fixed = (
            "0.0%" if is_cv(name, unit) else "0" if whole else "0.00000" if name in ("longitude", "latitude") else ""
        )
        for row, number in zip(known.tolist(), numbers[known].tolist(), strict=True):
            sheet.write_number(row + 1, column, number, self._format(num_format=fixed or _number_format(number)))

    def _labels(self, sheet: Any, column: int, values: pd.Series) -> int:
        """Write a column of text, or of yes and no, and return the length of its longest cell."""
        longest, as_text = 6, self._format(num_format="@", align="left", indent=1)
        for row, value in enumerate(values.to_numpy(object, na_value=None), 1):
            if isinstance(value, bool | np.bool_):
                sheet.write_boolean(row, column, bool(value))
            elif value is not None:
                self._text(sheet, row, column, str(value), as_text)
                longest = max(longest, len(str(value)))
        return longest

    def _text(self, sheet: Any, row: int, column: int, text: str, style: Any) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for its own markup.
            sheet.write_rich_string(row, column, text[0], text[1], text[2:32_000], style)
        elif text:
            sheet.write_string(row, column, text, style)

    def _format(self, **properties: Any) -> Any:
        if (key := repr(properties)) not in self.formats:
            self.formats[key] = self.workbook.add_format(properties)
        return self.formats[key]


def _number_format(number: float) -> str:
    """One that shows four significant digits."""
    if number and not 1e-4 <= abs(number) < 1e11:
        return "0.00E+00"
    places = max(0, 3 - math.floor(math.log10(abs(number)))) if number else 0
    return f"#,##0.{'0' * places}" if places else "#,##0"


def _fit_to_page(sheet: Any) -> None:
    sheet.set_landscape()
    sheet.set_paper(9)  # A4
    sheet.fit_to_pages(1, 0)
