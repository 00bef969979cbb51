"""The files of the program TRIM: a data file without a header, and the command file that describes it.

A row of data holds a site, a time point, a count, perhaps a weight, and the classes of any covariates.
"""

import re
from collections.abc import Sequence
from pathlib import PureWindowsPath

import numpy as np

from transecta.errors import InputError
from transecta.readers.cells import Column
from transecta.readers.formats.encodings import decode
from transecta.readers.formats.layout import require_cells
from transecta.readers.formats.opener import Opener
from transecta.readers.formats.text import read_text
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.tables import unused_name
from transecta.wording import counted, listed, quoted

_FIRST = ("site", "year", "count")
_ZIP_BOTH = "Zip the command file together with its data file, or send the data file alone."


def read_data(source: Source, opener: Opener) -> Sheet:
    """A data file alone. Other tables of bare numbers, and those whose columns the uploader names, are plain text."""
    is_named = any(re.fullmatch(r"(?i)column \d+", name) for name in opener.named_columns)
    is_of_plots = getattr(opener.options, "transect_type", None) == "plot"
    if opener.use != "observations" or is_named or not (is_of_plots or _lists_every_year(opener.text)):
        return read_text(source, opener)
    cells, rows = _numbers(opener.text, source.name)
    has_weights = cells.shape[1] > 3 and bool((cells[:, 3] % 1 > 0).any())
    headers = [*_FIRST, *["weight"] * has_weights]
    headers += [f"column {at + 1}" for at in range(len(headers), cells.shape[1])]
    opener.findings.warn(
        "header-read",
        f"{source.name} was read as a data file of TRIM, with the columns {listed(headers, 20)}. A negative count "
        "means that the site was not counted. To take the names from the command file, zip the two together.",
        subject=source.name,
    )
    counts = cells[:, 2]
    most, times = counts.max(), int((counts == counts.max()).sum())
    is_code = counts.min() >= 0 and most in (99, 999, 9999, 99999, 999999) and times > (2 if most == 99 else 0)
    confirmed = {str(one).removesuffix(".0") for one in getattr(opener.options, "confirmed_values", ())}
    if is_code and not confirmed & {f"{most:.0f}", "count"}:
        opener.findings.warn(
            "missing-value-assumed",
            f"In {source.name}, the count {most:.0f} was read as TRIM's code for a missing count "
            f"({counted(times, 'row')}). If it is a true count, add it to `confirmed_values`.",
            subject=source.name,
        )
        counts[counts == most] = np.nan
    counts[counts < 0] = np.nan
    return _sheet(opener, source.name, headers, cells, rows)


def read_commands(source: Source, opener: Opener) -> Sheet:
    """The data file that a command file names, with its labels and its code for a missing count."""
    text = opener.text
    labels = re.search(r"(?ims)^[ \t]*LABELS[ \t\r]*$(.*?)^[ \t]*END[ \t\r]*$", text)
    text = text.replace(labels[0], "") if labels else text
    said = {key.upper(): value for key, value in reversed(re.findall(r"(?m)^[ \t]*(\w+)[ \t]+(.*?)[ \t\r]*$", text))}
    name = PureWindowsPath(said.get("FILE", "").strip('"')).name
    content = opener.archive.named(name) if opener.archive else None
    if content is None:
        message = f"This is a command file of TRIM, and its data are in {quoted(name)}."
        raise InputError(message, _ZIP_BOTH, file=source.name, code="file-missing")
    cells, rows = _numbers(decode(Source(name, content), opener.options.encoding, opener.findings), name)
    try:
        covariates, missing = int(said.get("NCOVARS", 0)), float(said.get("MISSING", -1))
    except ValueError:
        message = "NCOVARS or MISSING is not a number."
        raise InputError(message, "Correct the command file.", file=source.name, code="file-unreadable") from None
    headers = [*_FIRST, *["weight"] * (said.get("WEIGHT", "").casefold() in ("present", "on"))]
    if len(headers) + covariates != cells.shape[1]:
        message = f"The command file describes {len(headers) + covariates} columns, and {name} has {cells.shape[1]}."
        raise InputError(message, "Correct its NCOVARS or WEIGHT.", file=source.name, code="values-conflict")
    given = [line.strip() for line in labels[1].splitlines() if line.strip()] if labels else []
    for at in range(covariates):
        headers.append(unused_name(given[at] if at < len(given) else f"covariate {at + 1}", headers))
    cells[cells[:, 2] == missing, 2] = np.nan
    return _sheet(opener, name, headers, cells, rows)


def _lists_every_year(text: str) -> bool:
    """Whether the first sites each have the same run of three or more time points, as in TRIM's files."""
    rows = [cells for line in text[:50_000].splitlines()[:-1] if len(cells := line.split()) > 2]
    times = [cells[1] for cells in rows if cells[0] == rows[0][0]]
    if len(times) < 3 or not all(map(str.isdecimal, times)) or set(np.diff(list(map(float, times)))) != {1}:
        return False
    return [cells[1] for cells in rows[len(times) : 2 * len(times)]] == times


def _numbers(text: str, file: str) -> tuple[np.ndarray, np.ndarray]:
    """The cells, and the rows' numbers. Old files end with the mark of DOS."""
    require_cells(max(text.count("\n"), text.count("\r")), 3, file)
    lines = [(at, cells) for at, line in enumerate(text.rstrip("\x1a\r\n ").splitlines(), 1) if (cells := line.split())]
    if not lines:
        raise InputError("The file is empty.", "Send TRIM's data file.", file=file, code="file-empty")
    width = max(len(lines[0][1]), len(_FIRST))
    require_cells(len(lines), width, file)
    table = np.empty((len(lines), width))
    for position, (row, cells) in enumerate(lines):
        try:
            table[position] = [np.nan if cell == "NA" else float(cell) for cell in cells]
            is_sound = len(cells) == width and not np.isinf(table[position]).any()
        except ValueError:
            is_sound = False
        if not is_sound:
            message, remedy = f"The row does not hold {width} numbers.", "Give its site, time point, count and classes."
            raise InputError(message, remedy, file=file, row=row, code="file-unreadable")
    return table, np.array([row for row, _ in lines])


def _sheet(opener: Opener, file: str, headers: Sequence[str], cells: np.ndarray, rows: np.ndarray) -> Sheet:
    sheet = opener.sheet(file, map(Column.of, headers, cells.T), rows)
    sheet.states_gaps = True
    return sheet
