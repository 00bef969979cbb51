"""Zip and gzip files, unpacked in memory and only as far as the limit allows."""

import gzip
import io
import re
import struct
import zipfile
from pathlib import PurePosixPath

from transecta import limits
from transecta.errors import InputError
from transecta.readers.adapters import ADAPTERS
from transecta.readers.findings import parsing
from transecta.readers.formats.camtrap_files import package_tables
from transecta.readers.source import Source

_MAX_MEMBERS = 10_000
_OF_GEODATABASE = re.compile(r"(?:(.*)/)?(a[0-9a-f]{8}\.gdbtabl[ex])", re.IGNORECASE)


def require_unpacked(size: float, file: str) -> None:
    """Refuse a file that would be too large once unpacked."""
    remedy = "Send only the part that the analysis needs."
    limits.require("unpacked_bytes", size, "Bytes once unpacked", remedy, file=file)


def gunzip(source: Source) -> Source:
    """The file inside a gzip file. It is measured before any of it is kept, since its stated size may be false."""
    with parsing(source.name, "a gzip file"):
        require_unpacked(struct.unpack("<I", source.content[-4:])[0] if len(source.content) > 1000 else 0, source.name)
        size = 0
        with gzip.GzipFile(fileobj=io.BytesIO(source.content)) as stream:
            while block := stream.read(1 << 20):
                require_unpacked(size := size + len(block), source.name)
        return Source(source.name, gzip.decompress(source.content))


def _base_name(path: str) -> str:
    return PurePosixPath(path).name


class Archive:
    """A zip file whose stated size is within the limit. No member is read past the size that it states."""

    def __init__(self, source: Source) -> None:
        self.name = source.name
        if source.content.count(b"PK\x01\x02") > _MAX_MEMBERS:
            remedy = "Zip only the data set's own files."
            raise InputError(
                f"The archive holds more than {_MAX_MEMBERS:,} files.", remedy, file=self.name, code="past-limit"
            )
        with parsing(self.name, "a zip archive"):
            self._zip = zipfile.ZipFile(io.BytesIO(source.content))
        members = self._zip.infolist()
        require_unpacked(sum(member.file_size for member in members), self.name)
        if any(member.flag_bits & 1 for member in members):
            raise InputError(
                "The archive has a password.",
                "Zip the files again without one.",
                file=self.name,
                code="file-unreadable",
            )
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            remedy = "Zip the files again with the usual method (deflate)."
            raise InputError(
                "The archive uses an unusual compression method.", remedy, file=self.name, code="file-unreadable"
            )
        named = {member.filename.replace("\\", "/"): member for member in members}
        self._members = {
            name: member
            for name, member in named.items()
            if not name.endswith("/") and "__MACOSX" not in name and not PurePosixPath(name).name.startswith(".")
        }
        self._geodatabases: dict[str, dict[str, str]] = {}
        for found in filter(None, map(_OF_GEODATABASE.fullmatch, self._members)):
            self._geodatabases.setdefault(found[1] or "data.gdb", {})[found[2].lower()] = found[0]
        tables = package_tables(self._members, self._read)
        is_plain = all([PurePosixPath(path).name for path in paths] == [name] for name, paths in tables.items())
        self._package = {} if is_plain else tables
        """The tables of a Camtrap DP package that are packed, divided or renamed, under their usual names."""

    @property
    def is_workbook(self) -> bool:
        """Whether it is an Excel or OpenDocument workbook."""
        return not {"xl/workbook.xml", "content.xml"}.isdisjoint(self._members)

    def data_sets(self) -> list[str]:
        """The members that hold data, by their own name where it is unique; text files only if there is no other."""
        suffixes = {name: PurePosixPath(name).suffix.lower() for name in self._members}
        known = {suffix for one in ADAPTERS.values() for suffix in one.suffixes.split()}
        paths = [name for name, suffix in suffixes.items() if suffix in known]
        paths += [*self._geodatabases, *(name for name in self._package if name not in map(_base_name, paths))]
        paths = paths or [name for name in self._members if name.casefold().endswith((".csv.gz", ".tsv.gz"))]
        paths = paths or [name for name, suffix in suffixes.items() if suffix in (".txt", ".dst")]
        paths = paths or [name for name, suffix in suffixes.items() if suffix == ".dat"]
        short = [PurePosixPath(path).name for path in paths]
        return short if len(set(short)) == len(short) else paths

    def read(self, name: str) -> Source:
        """Read one of the data sets that `data_sets` lists."""
        if name not in self._package:
            return Source(self.name, self._read(self._path(name)))
        content = b""
        for path in self._package[name]:
            part = Source(self.name, self._read(path))
            rows = (gunzip(part) if part.container == "gzip" else part).content
            header, _, rest = rows.partition(b"\n")
            content += (rest if header and content.startswith(header) else rows).rstrip(b"\r\n") + b"\n"
            require_unpacked(len(content), self.name)
        return Source(self.name, content)

    def is_geodatabase(self, name: str) -> bool:
        """Whether one of `data_sets` is a file geodatabase."""
        return self._path(name) in self._geodatabases

    def geodatabase(self, name: str) -> dict[str, bytes]:
        """The files that hold its tables."""
        return {own: self._read(path) for own, path in self._geodatabases[self._path(name)].items()}

    def project_file(self, name: str) -> Source | None:
        """The .dst file of a Distance project, which lies beside the .dat folder that has this one of `data_sets`."""
        wanted = str(PurePosixPath(self._path(name)).parent).casefold().removesuffix(".dat") + ".dst"
        return next((Source(self.name, self._read(path)) for path in self._members if path.casefold() == wanted), None)

    def shapefile_beside(self, name: str, stem: str) -> str | None:
        """The shapefile of this name, in any letter case, in the same folder as one of `data_sets`."""
        wanted = str(PurePosixPath(self._path(name)).parent / f"{stem}.shp").casefold()
        return next((path for path in self._members if path.casefold() == wanted), None)

    def beside(self, name: str, *suffixes: str) -> dict[str, bytes]:
        """The files that differ from one of `data_sets` only in having these extensions, in any letter case."""
        stem = self._path(name).rpartition(".")[0].casefold()
        paths = {path.casefold(): path for path in self._members}
        return {suffix: self._read(paths[stem + suffix]) for suffix in suffixes if stem + suffix in paths}

    def named(self, name: str) -> bytes | None:
        """The file of this name, in any folder and letter case."""
        paths = (path for path in self._members if _base_name(path).casefold() == name.casefold())
        return next(map(self._read, paths), None)

    def _path(self, name: str) -> str:
        paths = [*self._members, *self._geodatabases, *self._package]
        return name if name in paths else next(path for path in paths if PurePosixPath(path).name == name)

    def _read(self, path: str) -> bytes:
        member = self._members[path]
        with parsing(self.name, "a zip archive"), self._zip.open(member) as stream:
            return stream.read(member.file_size + 1)
