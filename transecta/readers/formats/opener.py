"""From a file of any supported format to the one table or raster in it that is wanted."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial

from transecta.errors import InputError
from transecta.geometry.frames import LONLAT
from transecta.readers.findings import Findings, parsing
from transecta.readers.formats import databases, features, rasters, text, vectors
from transecta.readers.formats.archives import R_SUFFIXES, Archive, choose_part, gunzip
from transecta.readers.formats.databases import StoredTable
from transecta.readers.formats.distance_projects import DistanceProject
from transecta.readers.formats.distance_shapes import ShapefileReader
from transecta.readers.formats.layout import tabulate
from transecta.readers.formats.table_choice import choose_table, likely_tables, read_sightings, siblings
from transecta.readers.formats.workbooks import read_workbook, warn_of_errors
from transecta.readers.options import FileOptions
from transecta.readers.sheet import Sheet
from transecta.readers.source import FORMATS, Source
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
    """Opens one file."""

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
    tables: Mapping[str, StoredTable] = field(default_factory=dict)
    """The tables of a database or an R file, once it is open."""
    project: DistanceProject | None = None
    """The Distance project that the file is, once it is open."""

    def table(self, source: Source) -> Sheet:
        """The file's table or features."""
        content = self.open(source)
        if isinstance(content, RasterFile):
            remedy = "Send a table or a vector file here, and upload the raster as a layer."
            raise InputError("The file is a raster.", remedy, file=source.name)
        return content

    def companion(self, use: str, wanted: str | None, option: str, file: str) -> Sheet | None:
        """The transects or the region, where they are another table of the database that the sightings came from."""
        if not self.tables or (wanted and match_column(self.tables, wanted) == self.part):
            return None
        if self.project:  # Its flat table lacks nothing but the shapes.
            with parsing(file, "a Distance project"):
                drawn = (name for name in self.project.likely_layers(use) if self.project.shapes(name))
                name = choose_table(self.tables, wanted, file, option) if wanted else next(drawn, None)
                return None if name is None else self.tables[name].read()
        likely = likely_tables(siblings(self.tables, self.part or ""), use, by_shape=False)
        if not (wanted or likely):
            return None
        name = choose_table(self.tables, wanted or (likely[0] if len(likely) == 1 else None), file, option)
        if wanted is None:
            what = "region was" if use == "region" else "transects were"
            self.findings.warn(
                "table-chosen", f"The {what} read from the table {quoted(name)} of {file}. Set `{option}` for another."
            )
        return self.tables[name].read()

    def open(self, source: Source) -> Sheet | RasterFile:
        """The file's table, features or raster."""
        if source.container == "gzip":
            source = gunzip(source)
        if source.container != "zip" or (archive := Archive(source)).is_workbook:
            return self._open_plain(source, lambda *suffixes: {})
        names = archive.data_sets()
        # Other files often lie beside a project's database, and `wanted` may then name a part of either.
        inner = [name for name in names if name.casefold().endswith(("distdata.mdb", ".gdb"))]
        is_inner = len(inner) == 1 and not (self.wanted and match_column(names, self.wanted))
        is_inner = is_inner and bool(self.wanted or not self._preferred(names))
        name = inner[0] if is_inner else names[0] if len(names) == 1 else self._choose(names, source.name)
        if len(names) > 1 and not is_inner:
            self.wanted = None
        opened = self._open_member(archive, name)
        if is_inner:
            self.parts += [other for other in names if other != name]
        return opened

    def _open_member(self, archive: Archive, name: str) -> Sheet | RasterFile:
        if files := archive.geodatabase(name):
            tables = databases.geodatabase_tables(files, archive.name, self.options, self.findings)
            return self._one_of(tables, archive.name)
        member = archive.read(name)
        if member.container == "access":
            return self._access(member, archive.project_file(name), partial(self._shapefile, archive, name))
        if member.container == "gzip" and name.casefold().endswith(R_SUFFIXES):
            member = gunzip(member)
        if member.container == "gzip" or (member.container == "zip" and not Archive(member).is_workbook):
            raise InputError("The archive holds another archive.", "Zip the files themselves.", file=archive.name)
        return self._open_plain(member, lambda *suffixes: archive.beside(name, *suffixes))

    def _open_plain(self, source: Source, beside: Callable[..., dict[str, bytes]]) -> Sheet | RasterFile:
        container = source.container
        if container in rasters.DRIVERS:
            return RasterFile(source, beside(*rasters.SIDECARS))
        if container == "r":
            return self._one_of(databases.r_tables(source, self.options, self.findings), source.name)
        if container == "access":
            return self._access(source, None, lambda stem: None)
        if container == "shp":
            return vectors.read_shapefile(source, beside(*vectors.SHAPEFILE_PARTS), self.options, self.findings)
        if container == "geopackage":
            layers = vectors.geopackage_layers(source)
            layer = self._choose(list(layers), source.name)
            return vectors.read_geopackage(source, layer, layers[layer], self.options, self.findings)
        return self._workbook(source) if container in ("zip", "xls") else self._text(source)

    def _shapefile(self, archive: Archive, database: str, stem: str) -> Sheet | None:
        if (path := archive.shapefile_beside(database, stem)) is None:
            return None
        parts = archive.beside(path, *vectors.SHAPEFILE_PARTS)
        return vectors.read_shapefile(archive.read(path), parts, self.options, self.findings)

    def _access(self, source: Source, project_file: Source | None, shapefile: ShapefileReader) -> Sheet:
        tables = databases.access_tables(source, self.options, self.findings)
        if {"Surveys", "DataFilters", "ModelDefinitions"} <= set(tables):
            raise InputError(
                "A Distance project's .dst file holds its analyses, but not its data.",
                "Zip it together with its folder that ends in .dat, or send that folder's DistData.mdb.",
                file=source.name,
            )
        if not DistanceProject.holds(tables):
            return self._one_of(tables, source.name)
        with parsing(source.name, "a Distance project"):
            settings = databases.access_tables(project_file, self.options, self.findings) if project_file else {}
            has_crs = getattr(self.options, "crs", None) is not None
            self.project = DistanceProject(tables, settings, shapefile, has_crs, source.name, self.findings)
            return self._one_of(self.project.layers(), source.name)

    def _one_of(self, tables: Mapping[str, StoredTable], file: str) -> Sheet:
        likely = self.project.likely_layers(self.use) if self.project else likely_tables(tables, self.use)
        likely = [name for name in likely if name in tables]
        guess = next(iter(likely or tables), None) if self.take_first or len(likely) == 1 else None
        name = choose_table(tables, self.wanted or guess, file, self.option)
        self.tables, self.parts, self.part = tables, list(tables), name
        if self.wanted is None and len(tables) > 1 and not self.project:
            self.findings.warn(
                "table-chosen",
                f"{file} has the tables {listed(tables, 20)}; {quoted(name)} was read. Set `{self.option}` for "
                "another.",
            )
        return read_sightings(tables, name) if self.use == "observations" and not self.project else tables[name].read()

    def _workbook(self, source: Source) -> Sheet:
        book = read_workbook(source, self.wanted)
        sheets = list(book.heads)
        if self.wanted is None and len(sheets) > 1 and self._preferred(sheets) is None:
            self.wanted = book.likeliest()
            self.findings.warn(
                "table-chosen",
                f"{source.name} has the sheets {listed(sheets)}; only {quoted(self.wanted)} was read. "
                f"Set `{self.option}` to read another.",
            )
        if (name := self._choose(sheets, source.name)) != book.chosen:
            book = read_workbook(source, name)
        warn_of_errors(source, self.findings)
        return tabulate(book.rows, source.name, self.findings, self.options.decimal_mark)

    def _text(self, source: Source) -> Sheet | RasterFile:
        file, mark = source.name, self.options.decimal_mark
        if source.content.startswith((b"%PDF", b"{\\rtf")):
            raise InputError("The file is a document, not data.", FORMATS, file=file)
        content = text.decode(source, self.options.encoding, self.findings)
        if re.match(r'\s*(PROJ|GEOG|GEOD|COMPD_|COMPOUND)CR?S\s*\[\s*"', content):
            remedy = "Zip it with the shapefile or raster that it belongs to. For a table, give its text as `crs`."
            raise InputError("The file names a coordinate system, and holds no data.", remedy, file=file)
        if re.match(r'\s*(\{|\[\s*[\[{"])', content):
            return features.read_geojson(content, file, self.findings, mark)
        if re.match(r"\s*<(\?xml|!|(\w+:)?(gpx|kml|html|\w*VRT\w*)\b|\w+\s+\w+[:=])", content):
            kinds = features.read_markup(content, file, self.findings)
            kind = self._choose(list(kinds), file)
            if kind == "tracks" and "routes" in kinds and self.wanted is None:
                self.findings.warn(
                    "table-chosen",
                    f"{file} has both tracks and routes; only the tracks were read. Set `{self.option}` to choose.",
                )
            return features.feature_sheet(kinds[kind], LONLAT, file, self.findings, mark)
        if (plain := Source(file, content[:200].encode())).container == "ascii-grid":
            return RasterFile(replace(plain, content=content.encode()), {})
        rows, delimiter = text.split(content, file)
        return tabulate(rows, file, self.findings, mark, delimiter)

    def _preferred(self, parts: list[str]) -> str | None:
        stems = {re.sub(r"\.\w+$", "", part): part for part in parts}
        preferred = _PREFERRED.get(self.use, ())
        found = (match_column(stems, name) for name in preferred) if len(stems) == len(parts) else iter(())
        return next((stems[stem] for stem in found if stem), None)

    def _choose(self, parts: list[str], file: str) -> str:
        wanted = self.wanted or self._preferred(parts) or (parts[0] if self.take_first and parts else None)
        self.parts, self.part = parts, choose_part(parts, wanted, file, self.option)
        return self.part
