"""One table as it stands in a file, whatever the format, with the roles of its columns."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
import pandas as pd

from transecta.arrays import Bools, Floats, Geometries, Ints, Labels
from transecta.errors import InputError, Problem
from transecta.geometry.frames import Frame
from transecta.notices import Fix
from transecta.readers.cells import Column, among, as_label, near_twins, settle_marks
from transecta.readers.findings import Findings
from transecta.readers.options import DecimalMark
from transecta.readers.roles import Role, candidates, plain
from transecta.tables import match_column
from transecta.wording import listed, quoted

LARGEST = 1e15
_LEVELS = 200
_TWINS = 50


@dataclass(eq=False, kw_only=True)
class Sheet:
    """Columns of cells, and a shape for each row where the format has them."""

    file: str
    findings: Findings
    columns: dict[str, Column]
    """By unique name."""
    rows: Ints
    """The number of each row in the file."""
    geometry: Geometries | None = None
    """None in a row without a shape."""
    frame: Frame | None = None
    """The coordinate system that the file carries."""
    frame_is_default: bool = False
    """Whether `frame` is only what the format says where a file is silent, as in GeoJSON."""
    roles: dict[str, str] = field(default_factory=dict)
    """The name of the column that has each role."""
    stated: Mapping[str, str | None] = field(default_factory=dict)
    """The roles that the uploader gave or withheld."""
    option: str = "columns"
    """The option that does so for this file."""
    parts_of_size: tuple[str, ...] = ()
    """The columns whose sum the uploader gave as the size."""
    confirmed: Sequence[float | str] = ()
    """The values, and the headers of whole columns, that the uploader says are right."""
    states_gaps: bool = False
    """Whether the format itself says that an empty count was not counted."""
    elsewhere: str = ""
    """A sentence that names the file's other sheets, for the remedy where a column is not found."""
    _kinds: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        file: str,
        columns: Iterable[Column],
        rows: Ints,
        findings: Findings,
        *,
        decimal_mark: DecimalMark | None,
        delimiter: str | None = None,
    ) -> "Sheet":
        """The sheet of these columns, with a unique name and a decimal mark for each."""
        named: dict[str, Column] = {}
        repeats: dict[str, int] = {}
        for column in columns:
            name = column.header
            while name in named:
                repeats[column.header] = repeats.get(column.header, 1) + 1
                name = f"{column.header} ({repeats[column.header]})"
            named[name] = column
        if repeats:
            findings.warn(
                "header-read",
                f"{file} repeats the header {listed(repeats)}; the later columns have (2), (3)... added.",
                subject=file,
            )
        if grouped := settle_marks(named.values(), decimal_mark, delimiter):
            findings.warn(
                "decimal-mark-doubtful",
                f"In {file}, numbers such as {quoted(grouped[0].doubtful()[0])} under "
                f"{listed(column.header for column in grouped)} were read as having a thousands separator, because "
                f"other numbers have a decimal {grouped[0].mark}. If that is wrong, set `decimal_mark`.",
                subject=file,
            )
        return cls(file=file, findings=findings, columns=named, rows=rows)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, role: str) -> bool:
        return role in self.roles

    def assign(self, roles: Iterable[Role], stated: Mapping[str, str | None], option: str) -> None:
        """Give roles to the columns that the uploader names, and the other roles to columns with usual headers."""
        self.stated, self.option = stated, option
        self._kinds = {role.name: role.kind for role in roles}
        for name, header in stated.items():
            if header is not None and (found := match_column(self.columns, header)) is not None:
                self.roles[name] = found
            elif header is not None and name == "size" and (parts := self._parts(header)):
                self.parts_of_size = parts
            elif header is not None:
                self.findings.refuse(
                    f"There is no column {quoted(header)}.",
                    f"The columns are {listed(self.columns, 40)}.{self.elsewhere}",
                    file=self.file,
                    column=header,
                    field=f"{option}.{name}",
                    code="column-missing",
                )
        taken = {*self.roles.values(), *self.parts_of_size}
        free = {name: column.header for name, column in self.columns.items() if name not in taken}
        for role in roles:
            if role.name not in stated and (usual := candidates(free, role)):
                self._choose(role.name, usual)

    def _parts(self, formula: str) -> tuple[str, ...]:
        """The columns that `males + females` adds up; none unless each is there, once."""
        for sign in (" + ", "+"):
            found = [match_column(self.columns, header) for header in formula.split(sign)]
            if None not in found and len(set(found)) == len(found):
                return tuple(filter(None, found))
        return ()

    def is_confirmed(self, name: str, value: object = None) -> bool:
        """Whether the uploader says that this column, or this value in it, is right."""
        headers = (match_column(self.columns, entry) for entry in self.confirmed if isinstance(entry, str))
        return name in headers or (value is not None and bool(self.confirmed) and among([value], self.confirmed)[0])

    def _choose(self, role: str, usual: list[tuple[int, str]]) -> None:
        rank, best = usual[0]
        self.roles[role] = best
        rivals = [(r, name) for r, name in usual[1:] if (self.columns[name].labels() != self.labels(role)).any()]
        if rivals and rivals[0][0] == rank:
            self.findings.refuse(
                f"The columns {quoted(best)} and {quoted(rivals[0][1])} differ, and either could be the {role}.",
                f"Name the right one in `{self.option}.{role}`.",
                file=self.file,
                column=rivals[0][1],
                code="column-unclear",
            )
        elif rivals:
            self.warn(
                "columns-guessed",
                f"In {self.file}, the {role} was read from {quoted(best)}, not from "
                f"{listed(name for _, name in rivals)}. If that is wrong, set `{self.option}.{role}`.",
                fix=Fix(f"Read the {role} from {quoted(rivals[0][1])}", {self.option: {role: rivals[0][1]}}),
            )

    def fall_back(self, role: str, headers: Iterable[str], fits: Callable[[Labels], bool]) -> None:
        """Give a role that is still open to the first of these columns whose labels fit."""
        for header in headers:
            name = match_column(self.columns, header)
            if role not in self and role not in self.stated and name and fits(self.columns[name].labels()):
                self.roles[role] = name

    def lacks(self, role: str, message: str, otherwise: str = "") -> None:
        """Refuse the file for want of a role, unless it has been refused for naming a column that is not there."""
        if self.stated.get(role) is None:
            remedy = (
                f"Name its column in `{self.option}.{role}`{otherwise}. The columns are {listed(self.columns, 40)}."
            )
            remedy += self.elsewhere
            self.findings.refuse(message, remedy, file=self.file, field=f"{self.option}.{role}", code="column-missing")

    def refuse_if_blank(self, role: str, otherwise: str) -> bool:
        """Refuse a role's column as a whole if it is empty in every row. `otherwise` is what holds without the role."""
        if is_blank := role in self and len(self) > 1 and not self.filled(role).any():
            self.findings.refuse(
                f"The column {quoted(self.roles[role])} is empty in every row, so it cannot give the {role}.",
                f"Fill it in; or set `{self.option}.{role}` to null{otherwise}.",
                file=self.file,
                column=self.roles[role],
                field=f"{self.option}.{role}",
                code="column-unsuited",
            )
        return is_blank

    def named(self, header: str) -> str | None:
        """The column with this header, in whatever letter case and spacing, even if it is empty."""
        return next((name for name in self.columns if plain(name) == plain(header)), None)

    def with_rows(self) -> Self:
        """The sheet itself, unless it is empty."""
        if not len(self):
            remedy = "Check that it is the right file."
            raise InputError("The file has no rows or features.", remedy, file=self.file, code="file-empty")
        return self

    def take(self, rows: Ints) -> None:
        """Keep the rows at these positions, each as often as it is listed."""
        for name, column in self.columns.items():
            fresh = Column.of(column.header, column.distinct[column.codes[rows]])
            self.columns[name] = replace(column, distinct=fresh.distinct, codes=fresh.codes)
        self.rows = self.rows[rows]
        self.geometry = None if self.geometry is None else self.geometry[rows]

    def column(self, role: str) -> Column:
        """The column that has a role."""
        return self.columns[self.roles[role]]

    def kind(self, role: str) -> str:
        """What the role's cells hold."""
        return self._kinds[role]

    def labels(self, role: str) -> Labels:
        """A role's labels; empty strings where a cell, or the whole column, is absent."""
        return self.column(role).labels() if role in self else np.array([""], dtype=object).repeat(len(self))

    def label_numbers(self, role: str) -> Ints:
        """A number for each of a role's labels, by which rows are quicker to group."""
        return self.column(role).label_numbers() if role in self else np.zeros(len(self), dtype=np.int64)

    def filled(self, *roles: str) -> Bools:
        """For each row, whether any of these roles has something in it."""
        filled = np.zeros(len(self), dtype=bool)
        for role in roles:
            if role in self:
                filled |= ~self.column(role).is_empty()
        return filled

    def numbers(self, role: str) -> Floats:
        """A role's numbers; NaN where absent, and where a cell is refused for being something else."""
        if role not in self:
            return np.full(len(self), np.nan)
        column = self.column(role)
        values, ambiguous = column.numbers(), column.is_ambiguous()
        self.refuse(
            ambiguous,
            role,
            "{} could have a decimal mark or a thousands separator.",
            "Set `decimal_mark` to 'point' or 'comma'.",
            code="value-unclear",
        )
        self.refuse(
            np.isnan(values) & ~column.is_empty() & ~ambiguous,
            role,
            "{} is not a number.",
            "Write the number alone, without a unit or a note; or, if it means missing, add it to `missing_values`.",
            code="value-unreadable",
        )
        self.refuse(
            np.abs(values) > LARGEST, role, "{} is too large to be right.", "Correct the cell.", code="value-impossible"
        )
        return np.where(np.abs(values) > LARGEST, np.nan, values)

    def refuse(
        self,
        rows: Bools | Ints,
        role: str | None,
        message: str | Callable[[int], str],
        remedy: str,
        *,
        code: str = "invalid-input",
        field: str | None = None,
        fix: Fix | None = None,
    ) -> None:
        """Note a problem in each chosen row. `message` takes the row's position, or has {} for the role's cell."""
        chosen = np.flatnonzero(rows) if rows.dtype == bool else rows
        name = self.roles.get(role or "")

        def problem(row: int) -> Problem:
            cell = quoted(self.columns[name].cell(row)) if name else ""
            text = message.replace("{}", cell) if isinstance(message, str) else message(row)
            return Problem(text, remedy, self.file, int(self.rows[row]), name, field, code=code, fix=fix)

        self.findings.refuse_each(map(problem, chosen.tolist()), len(chosen))

    def refuse_whole(self, role: str | None, message: str, remedy: str, **about: Any) -> None:
        """Note a problem of a role's whole column, or of the file. `about` is its code, field and fix."""
        self.findings.refuse(message, remedy, file=self.file, column=self.roles.get(role or ""), **about)

    def warn(self, code: str, sentence: str, *, subject: object = None, fix: Fix | None = None) -> None:
        """Note something that the user should check. Unless it has another subject, it concerns this file."""
        self.findings.warn(code, sentence, subject=self.file if subject is None else subject, fix=fix)

    def where(self, rows: Bools | Ints) -> str:
        """The chosen rows, for a warning."""
        files: dict[str, list[int]] = {}
        for file, number in (self.findings.place(self.file, row) for row in dict.fromkeys(self.rows[rows].tolist())):
            files.setdefault(file, []).append(number)
        return "; ".join(f"{file}, row{'' if len(some) == 1 else 's'} {listed(some)}" for file, some in files.items())

    def is_appended(self, rows: Ints) -> Bools:
        """Whether each of these rows is from the last of several files that make the table."""
        parts = self.findings.parts.get(self.file, ("", ()))[1]
        return self.rows[rows] > parts[-1][1] if len(parts) > 1 else np.zeros(len(rows), dtype=bool)

    def row_name(self, at: int) -> str:
        """Another row, for a message. In a table of several files, it is named with its file."""
        file, number = self.findings.place(self.file, int(self.rows[at]))
        return f"row {number}" if file == self.file else f"row {number} of {file}"

    def attributes(self) -> pd.DataFrame:
        """Every column as numbers or text, indexed by the file's row numbers."""
        labelling = {name for role, name in self.roles.items() if role in ("transect", "stratum", "object")}
        values = {name: column.values(as_labels=name in labelling) for name, column in self.columns.items()}
        for name, cells in values.items():
            if cells.dtype == "str":
                self._question_text(name, cells, is_label=name in labelling)
        return pd.DataFrame(values, index=pd.RangeIndex(len(self))).set_axis(pd.Index(self.rows))

    def _question_text(self, name: str, cells: pd.Series, *, is_label: bool) -> None:
        """Warn of text that was meant as numbers, and of levels that were meant as one: a model would not notice."""
        column, levels = self.columns[name], cells.drop_duplicates().dropna()
        twins = near_twins(dict.fromkeys(map(as_label, levels))) if is_label or len(levels) <= _LEVELS else []
        if twins := [labels for labels in twins if not any(self.is_confirmed(name, label) for label in labels)]:
            more = f" and {len(twins) - _TWINS:,} more such sets" if len(twins) > _TWINS else ""
            has_effort = name == self.roles.get("transect") and "effort" in self
            effect = " transects, each with its own effort" if has_effort else ""
            self.warn(
                "labels-alike",
                f"In {self.file}, {'; '.join(map(listed, twins[:_TWINS]))}{more} under {quoted(name)} were taken to be "
                f"different{effect}. If they are the same, spell them alike.",
            )
        if name in self.roles.values():
            return
        if column.holds_numbers and column.is_ambiguous().any():
            self.warn(
                "decimal-mark-doubtful",
                f"In {self.file}, {quoted(name)} is kept as text: {quoted(column.doubtful()[0])} could have a "
                "decimal mark or a thousands separator. Set `decimal_mark` to use it as numbers.",
            )
        elif len(strays := column.strays()):
            self.warn(
                "column-kept-as-text",
                f"{quoted(name)} is kept as text, and so is a factor in a model, because of "
                f"{quoted(column.cell(strays[0]))} ({self.where(strays)}). To use it as numbers, correct that, "
                "or add it to `missing_values`.",
            )
