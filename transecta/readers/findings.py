"""The problems and warnings of one upload, gathered so that they can all be shown at once."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from transecta.errors import InputError, LimitError, Problem
from transecta.notices import Fix, Notice

SHOWN_PER_KIND = 10
UNFORESEEN = "The upload could not be read, for a reason that Transecta did not foresee."


@dataclass
class Findings:
    """What has been found so far."""

    problems: list[Problem] = field(default_factory=list)
    warnings: list[Notice] = field(default_factory=list)
    without_sheets: dict[str, str] = field(default_factory=dict)
    """For each further sheet read from the sightings' workbook, its option and the value that leaves it out."""
    parts: dict[str, tuple[str, tuple[tuple[str, int], ...]]] = field(default_factory=dict)
    """For a table that was joined from several files: its use, and each file with the number added to its rows'."""

    def place(self, file: str, row: int) -> tuple[str, int]:
        """The file that a table's row came from, and the row's number there."""
        earlier = (part for part in reversed(self.parts[file][1]) if row > part[1]) if file in self.parts else iter(())
        name, start = next(earlier, (file, 0))
        return name, row - start

    def refuse(self, message: str, remedy: str, *, code: str = "invalid-input", **about: Any) -> None:
        """Note one problem. `about` is as for an `InputError`: its file, row, column, field, subject and fix."""
        self.problems += InputError(message, remedy, code=code, **about).problems

    def refuse_each(self, problems: Iterable[Problem], count: int) -> None:
        """Note the first few of `count` problems of one kind, and how many more there are."""
        shown = list(islice(problems, SHOWN_PER_KIND))
        self.problems += shown
        if count > len(shown):
            last = shown[-1]
            more = f"The same problem occurs {count - len(shown):,} more time(s)."
            self.refuse(more, last.remedy or "", file=last.file, column=last.column, code=last.code)

    def warn(self, code: str, sentence: str, *, subject: object = None, fix: Fix | None = None) -> None:
        """Note something that the reader settled, and that the user should check. A grave one stands first."""
        if sentence not in self.warnings:
            notice = Notice(code, sentence, subject=subject, fix=fix)
            self.warnings.insert(0 if notice.severity == "grave" else len(self.warnings), notice)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """Note the problems that the block raises, and go on after it. A limit stops everything at once."""
        try:
            yield
        except LimitError:
            raise
        except InputError as error:
            self.problems += error.problems

    def error(self) -> InputError:
        """Every problem found, each once."""
        places = ((one, one.file and one.row and self.place(one.file, one.row)) for one in self.problems)
        return InputError.of(dict.fromkeys(replace(one, file=at[0], row=at[1]) if at else one for one, at in places))

    def stop_if_refused(self) -> None:
        """Raise every problem found, if there is one."""
        if self.problems:
            raise self.error()


@contextmanager
def parsing(file: str, kind: str) -> Iterator[None]:
    """Turn whatever a third-party parser raises on damaged bytes into a refusal."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        message = f"The file cannot be read as {kind}: it is damaged or incomplete."
        remedy = "Save or export it again, and check that it opens."
        raise InputError(message, remedy, file=file, code="file-unreadable") from error


@contextmanager
def last_resort(file: str) -> Iterator[None]:
    """Refuse a file that trips the readers in a way that no check foresaw, and log the fault."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        logging.getLogger(__name__).exception("A reader failed.")
        remedy = "Export the files again, and report this if it remains."
        raise InputError(UNFORESEEN, remedy, file=file, code="unforeseen") from error
