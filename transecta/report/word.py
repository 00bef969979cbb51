"""A report as a Word document. Text only ever goes into runs, so nothing in it is read as markup or as a field."""

import io
import re
from collections.abc import Sequence
from typing import Any

import docx
from docx.enum.section import WD_ORIENT
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from transecta.plots.drawing import render
from transecta.plots.figures import Chart, Map
from transecta.report.cells import PrintedColumn, with_aside
from transecta.report.content import REQUEST_USAGE, Report
from transecta.report.layout import PrintedTable

_A4, _MARGIN = (210, 297), 17
_FIGURE = (150, 190)
"""The greatest width and height of a figure. All lengths are in millimetres."""
_INK, _ACCENT, _GREY = "1D2A30", "0D5C63", "55646A"
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def render_word(report: Report) -> bytes:
    """The content of a .docx file, on A4 pages, with Word's own styles for headings, captions and tables."""
    out = WordWriter(report.title)
    out.text(report.title, "Title")
    out.text(report.subtitle, "Note")
    if report.alert:
        out.text(report.alert, "Serious Warning").runs[0].bold = True
    out.section("Conclusions", report.conclusions)
    if report.estimates:
        out.heading("Estimates")
        out.headlines(report)
        out.table(report.estimates)
    for table in report.leading:
        out.heading(table.title)
        out.table(table)
    out.heading("Warnings")
    out.warnings(report.warnings)
    if not report.warnings:
        out.text("The analysis raised no warnings.")
    out.section("How the survey was read", [f"{name}: {' '.join(sentences)}" for name, sentences in report.reading])
    if report.figures:
        out.heading("Figures")
    for number, figure in enumerate(report.figures, 1):
        out.figure(number, figure)
    for table in report.tables:
        out.heading(table.title, landscape=table.landscape)
        out.table(table)
    out.section("Methods", [report.methods] if report.methods else [])
    out.section("References", report.references, "Reference")
    out.section("Provenance", [f"{name}: {value}" for name, value in report.provenance] or ["Not recorded."], "Note")
    if report.request:
        out.section("The request that reproduces this result", [REQUEST_USAGE], "Note")
        out.document.add_paragraph(_legal(report.request), "Request")
    return out.content()


class WordWriter:
    """A document that is written from top to bottom."""

    def __init__(self, title: str) -> None:
        self.document: Any = docx.Document()
        properties = self.document.core_properties
        properties.title, properties.author, properties.comments = _legal(title)[:255], "", ""
        properties.last_modified_by = "Transecta"
        self._set_styles()
        self.landscape = False
        self._set_page(self.document.sections[0])
        footer = self.document.sections[0].footer.paragraphs[0]
        footer.alignment = WD_ALIGN_PARAGRAPH.RIGHT
        _child(footer._p, "fldSimple", instr="PAGE").append(footer.add_run("1")._r)

    def content(self) -> bytes:
        """The .docx file."""
        self.document.save(content := io.BytesIO())
        return content.getvalue()

    def heading(self, title: str, *, landscape: bool = False, new_page: bool = False) -> None:
        """Begin a section, on a new page if that is asked for or if the page must be turned."""
        if is_turned := landscape != self.landscape:
            self.landscape = landscape
            self._set_page(self.document.add_section())
        self.document.add_heading(_legal(title), 1).paragraph_format.page_break_before = (
            new_page and not is_turned
        ) or None

    def subheading(self, title: str) -> None:
        """Begin a part of a section."""
        self.document.add_heading(_legal(title), 2)

    def headlines(self, report: Report) -> None:
        """The figures that a report leads with, one to a line."""
        for headline in report.headlines:
            line = self.text(f"{headline.title}: ")
            line.add_run(_legal(f"{headline.estimate} {headline.unit}")).bold = True
            line.add_run(with_aside("", headline.precision))

    def warnings(self, warnings: Sequence[Any]) -> None:
        """Some of a report's warnings, each under its heading."""
        for warning in warnings:
            style = "Serious Warning" if warning.severity == "grave" else None
            title = self.document.add_paragraph(_legal(warning.heading), style)
            title.runs[0].bold = title.paragraph_format.keep_with_next = True
            title.paragraph_format.space_after = 0
            self.text(warning.text, style)

    def section(self, title: str, paragraphs: Sequence[str], style: str | None = None) -> None:
        """A heading and its paragraphs, or nothing if there are none."""
        if paragraphs:
            self.heading(title)
        for paragraph in paragraphs:
            self.text(paragraph, style)

    def text(self, text: str, style: str | None = None) -> Any:
        """A paragraph in which `this` is code."""
        paragraph = self.document.add_paragraph(style=style)
        for at, part in enumerate(re.split("`([^`]+)`", _legal(text)) if style != "Title" else [_legal(text)]):
            paragraph.add_run(part, "Code" if at % 2 else None)
        return paragraph

    def figure(self, number: int | None, figure: Chart | Map, *, height: int = _FIGURE[1]) -> None:
        """A picture between its title and its caption, all on one page."""
        self.document.add_paragraph(_legal(f"Figure {number}. {figure.title}" if number else figure.title), "Caption")
        holder = self.document.add_paragraph()
        holder.alignment, holder.paragraph_format.keep_with_next = WD_ALIGN_PARAGRAPH.CENTER, bool(figure.caption)
        picture = holder.add_run().add_picture(io.BytesIO(render(figure, "png", titled=False)))
        scale = min(Mm(_FIGURE[0]) / picture.width, Mm(height) / picture.height, 1)
        picture.width, picture.height = int(picture.width * scale), int(picture.height * scale)
        picture._inline.docPr.set("descr", _legal(figure.title))
        if figure.caption:
            self.text(figure.caption, "Note")

    def table(self, table: PrintedTable) -> None:
        """A table's parts and its note. One that is too long for a page repeats its headings on the next."""
        for at, columns in enumerate(table.parts):
            if at:
                self.text("", "Note")
            self._part(columns, table)
        self.text(table.note if table.parts else "This table is empty.", "Note")

    def _part(self, columns: Sequence[PrintedColumn], table: PrintedTable) -> None:
        rows = [[column.header for column in columns], *zip(*(column.cells for column in columns), strict=True)]
        grid = self.document.add_table(0, len(columns), "Results")
        grid.autofit = False
        letters = [one.least_width if table.fit == "tight" else one.width for one in columns]
        for column, count in zip(grid.columns, letters, strict=True):
            column.width = Mm((_A4[self.landscape] - 2 * _MARGIN) * count / sum(letters))
        style = self.document.styles["Table Text" if table.fit == "roomy" else "Small Table Text"].style_id
        for at, texts in enumerate(rows):
            row = grid.add_row()
            for mark in ("cantSplit", "tblHeader") if at == 0 else ("cantSplit",):
                _child(row._tr.get_or_add_trPr(), mark)
            last = at == len(rows) - 1
            keep = bool(table.note) if last else table.fits_a_page or at < 3 or at > len(rows) - 4
            for cell, column, text in zip(row.cells, columns, texts, strict=True):
                paragraph = cell.paragraphs[0]
                paragraph._p.style = style
                paragraph.paragraph_format.keep_with_next = keep
                paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if column.style == "text" else WD_ALIGN_PARAGRAPH.RIGHT
                if column.style == "text" and column is not columns[0] and table.fit != "tight":
                    paragraph.paragraph_format.left_indent = Mm(1.2)
                paragraph.add_run(_legal(text)).bold = at == 0 or column.style == "main" or None
                if at == 0:
                    _border(_child(cell._tc.get_or_add_tcPr(), "tcBorders"), "bottom", 8, _INK)
                    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM

    def _set_page(self, section: Any) -> None:
        section.orientation = WD_ORIENT.LANDSCAPE if self.landscape else WD_ORIENT.PORTRAIT
        section.page_width, section.page_height = Mm(_A4[self.landscape]), Mm(_A4[not self.landscape])
        section.left_margin = section.right_margin = section.top_margin = section.bottom_margin = Mm(_MARGIN)
        section.footer_distance = Mm(8)

    def _set_styles(self) -> None:
        styles = self.document.styles
        for name, points, colour, before, after in (
            ("Normal", 10, _INK, 0, 6),
            ("Title", 20, _INK, 0, 4),
            ("Heading 1", 13, _ACCENT, 16, 6),
            ("Heading 2", 11, _ACCENT, 10, 4),
            ("Caption", 10, _INK, 10, 3),
            ("Serious Warning", 10, "8A1C12", 0, 6),
            ("Note", 8.5, _GREY, 3, 3),
            ("Reference", 9, _INK, 0, 3),
            ("Request", 7, _INK, 0, 0),
            ("Table Text", 9, _INK, 2, 2),
            ("Small Table Text", 7.5, _INK, 2, 2),
        ):
            if name not in styles:
                styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH).base_style = styles["Normal"]
            font, spacing = styles[name].font, styles[name].paragraph_format
            font.size, font.color.rgb = Pt(points), RGBColor.from_string(colour)
            spacing.space_before, spacing.space_after, spacing.line_spacing = Pt(before), Pt(after), 1.05
        styles["Normal"].font.name = "Calibri"
        styles["Request"].font.name = styles.add_style("Code", WD_STYLE_TYPE.CHARACTER).font.name = "Consolas"
        shading = {qn("w:val"): "clear", qn("w:color"): "auto", qn("w:fill"): "FDECEA"}
        styles["Serious Warning"].element.pPr.insert(0, OxmlElement("w:shd", shading))
        styles["Caption"].paragraph_format.keep_with_next = True
        styles["Note"].paragraph_format.keep_together = True
        hanging = styles["Reference"].paragraph_format
        hanging.left_indent, hanging.first_line_indent = Mm(8), Mm(-8)
        properties = _child(styles.add_style("Results", WD_STYLE_TYPE.TABLE).element, "tblPr")
        borders, margins = _child(properties, "tblBorders"), _child(properties, "tblCellMar")
        for side, eighths, colour in (("top", 8, _INK), ("bottom", 8, _INK), ("insideH", 2, "C9D1D3")):
            _border(borders, side, eighths, colour)
        for side in ("left", "right"):
            _child(margins, side, w="50", type="dxa")


def _child(parent: Any, tag: str, **attributes: str) -> Any:
    """A new last element, for the few things that python-docx has no property for."""
    parent.append(element := OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()}))
    return element


def _border(borders: Any, side: str, eighths: int, colour: str) -> None:
    _child(borders, side, val="single", sz=str(eighths), space="0", color=colour)


def _legal(text: str) -> str:
    return _NOT_IN_XML.sub("\ufffd", text)
