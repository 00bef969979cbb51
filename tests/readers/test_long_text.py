"""A long text is split into cells in a quicker way, which must give what reading it row by row gives."""

import numpy as np
import pytest

from transecta.errors import InputError
from transecta.readers.findings import Findings
from transecta.readers.formats import layout, text

CELLS = [
    "",
    "NA",
    "1",
    "1.0",
    "007",
    "1e3",
    " 2,5",
    "Süd ",
    "a b",
    '"a;b,c"',
    '""',
    "x" * 8,
    "x" * 9,
    "é" * 40,
    "1.234",
]
ODD_ROWS = ["", " ", "{0}{0}", "NA{0}{0}NA", "1{0}2", "1{0}2{0}3{0}4", "transect{0}distance{0}note", '1{0}"a\nb"{0}3']
ODD_ROWS += ['1{0}"a""b"{0}3', '1{0}2"{0}3', '1{0} "a"{0}3', '1{0}"a" {0}3', "1{0}2{0}3\r4{0}5{0}6", '"1{0}2{0}3']


def read(content, delimiter, whole):
    findings = Findings()
    try:
        sheet = layout.tabulate(text._rows(content, delimiter, "a.csv"), "a.csv", findings, None, delimiter, whole)
    except InputError as error:
        return error.problems
    cells = {name: column.distinct[column.codes].tolist() for name, column in sheet.columns.items()}
    return cells, sheet.rows.tolist(), findings.problems, findings.warnings


@pytest.mark.parametrize("odd", [None, *ODD_ROWS])
def test_both_ways_give_the_same_cells_rows_and_messages(odd, monkeypatch):
    random, gather, slow = np.random.default_rng(1), layout._gather, []
    monkeypatch.setattr(layout, "_gather", lambda *given, **more: slow.append(1) or gather(*given, **more))
    for delimiter, ending, title in [(";", "\r\n", ["A title", ""]), ("\t", "\n", [])] * 4:
        rows = [delimiter.join([f"T{at % 9}", *random.choice(CELLS, 2)]) for at in range(70)]
        if odd is not None:
            rows.insert(random.integers(71), odd.format(delimiter))
        header = delimiter.join(['"transect"', "distance", "note"])
        content = ending.join([*title, header, *rows]) + ending * random.integers(3)
        assert read(content, delimiter, content) == read(content, delimiter, None)
    assert odd or len(slow) == 8
