"""From a file of any supported format to the one table or raster in it that is wanted."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from transecta.arrays import Ints
from transecta.errors import InputError
from transecta.readers.adapters import ADAPTERS, FORMATS, format_of, loaded
from transecta.readers.cells import Column
from transecta.readers.findings import Findings
from transecta.readers.formats.archives import Archive
from transecta.readers.formats.encodings import decode
from transecta.readers.formats.stored_tables import StoredTable
from transecta.readers.options import FileOptions
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.survey import TransectType
from transecta.tables import match_column
from transecta.wording import listed, quoted

_PREFERRED = {
    "observations": ("observations", "sightings", "waypoints", "points"),
    "line": ("transects", "tracks", "routes", "lines"),
    "point": ("transects", "waypoints", "points"),
    "transects": ("transects", "tracks", "routes", "lines", "waypoints", "points"),
    "region": ("region", "strata", "polygons"),
}
"""The parts that are read without being named, for each use of a file."""


@dataclass(frozen=True)
class RasterFile:
    """A raster that has not been read yet, and the files that came with it."""

    source: Source
    sidecars: Mapping[str, bytes]


@dataclass
class Opener:
    """Opens one file. It tells the adapter what is wanted, and keeps what the adapter finds beside the table."""

    options: FileOptions
    findings: Findings
    wanted: str | None = None
    """The part that the uploader named."""
    option: str = "sheet"
    """The option that names it."""
    use: str = "layer"
    """What the file is wanted for: `layer`, or a key of `_PREFERRED`."""
    take_first: bool = False
    """Whether the first part will do where several could be meant."""
    parts: list[str] = field(default_factory=list)
    """The file's parts, once it is open."""
    part: str | None = None
    """The one that was read."""
    archive: Archive | None = None
    """The zip archive that the file is in."""
    member: str = ""
    """Its name there."""
    text: str = ""
    """The characters of a file that is text."""
    transect_type: TransectType | None = None
    """Where the file says it, as a Distance project does."""
    companion: Callable[[str, str | None, str], Sheet | None] | None = None
    """Set by an adapter whose files hold a whole survey. Given `use`, `wanted` and `option`, it reads another table."""
    other_tables: Mapping[str, StoredTable] = field(default_factory=dict)
    """The tables that lie beside the one that was read, but for those that `companion` has read."""

    @property
    def named_columns(self) -> list[str]:
        """The headers that the uploader gave roles in this file, with the parts of one such as `males + females`."""
        stated = getattr(self.options, self.option.replace("sheet", "columns"), {}).values()
        parts = (part for one in filter(None, stated) for part in (one, *re.split(r"\+|^(?:year|month)\(|\)$", one)))
        return list(dict.fromkeys(filter(None, map(str.strip, parts))))

    def open(self, source: Source, kind: str | None = None) -> Sheet | RasterFile:
        """The file's table, features or raster, from the adapter of its kind."""
        if (kind := kind or source.container) == "text":
            self.text = decode(source, self.options.encoding, self.findings)
            kind = format_of(self.text)
        opened: Sheet | RasterFile = loaded(ADAPTERS[kind].adapter)(source, self)
        self.text = ""
        return opened

    def table(self, source: Source, *, may_be_empty: bool = True) -> Sheet:
        """The file's table or features."""
        content = self.open(source)
        if isinstance(content, RasterFile):
            remedy = "Send a table or a vector file here, and upload the raster as a layer."
            raise InputError("The file is a raster.", remedy, file=source.name, code="file-unsuited")
        return content if may_be_empty else content.with_rows()

    def sheet(self, file: str, columns: Iterable[Column], rows: Ints) -> Sheet:
        """The standard sheet of these columns. `rows` are their numbers in the file."""
        return Sheet.of(file, columns, rows, self.findings, decimal_mark=self.options.decimal_mark)

    def beside(self, *suffixes: str) -> dict[str, bytes]:
        """The files of the same archive that differ from this one only in having these extensions."""
        return self.archive.beside(self.member, *suffixes) if self.archive else {}

    def preferred(self, parts: Sequence[str]) -> str | None:
        """The part that has a usual name for this use."""
        stems = {re.sub(r"\.\w+$", "", part): part for part in parts}
        preferred = _PREFERRED.get(self.use, ())
        found = (match_column(stems, name) for name in preferred) if len(stems) == len(parts) else iter(())
        return next((stems[stem] for stem in found if stem), None)

    def choose(self, parts: list[str], file: str) -> str:
        """The sheet, layer or file that the uploader names, or that has a usual name, or the only one."""
        if not parts:
            raise InputError("The file holds no data that can be read.", FORMATS, file=file, code="file-empty")
        wanted = self.wanted or self.preferred(parts) or (parts[0] if self.take_first or len(parts) == 1 else None)
        if wanted is None or (found := match_column(parts, wanted)) is None:
            message = "The file has several parts." if wanted is None else f"The file has no part {quoted(wanted)}."
            remedy = f"Set `{self.option}` to one of {listed(parts, 40)}."
            raise InputError(message, remedy, file=file, field=self.option, code="table-unclear")
        self.parts, self.part = parts, found
        return found

    def say_chosen(self, file: str, words: str) -> None:
        """Say which part was read, where the uploader named none."""
        self.findings.warn("table-chosen", f"{file} has {words} read. Set `{self.option}` for another.", subject=file)
