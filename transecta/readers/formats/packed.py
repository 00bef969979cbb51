"""The adapters of zip and gzip files, which pass what is inside to its own adapter."""

from transecta.errors import InputError
from transecta.readers.adapters import ADAPTERS
from transecta.readers.formats.archives import Archive, gunzip
from transecta.readers.formats.opener import Opener, RasterFile
from transecta.readers.sheet import Sheet
from transecta.readers.source import Source
from transecta.tables import match_column


def read_gzip(source: Source, opener: Opener) -> Sheet | RasterFile:
    """The one file within."""
    inner = gunzip(source)
    return opener.open(inner, "text" if inner.container == "gzip" else None)


def read_zip(source: Source, opener: Opener) -> Sheet | RasterFile:
    """A workbook, or one of the archive's data sets."""
    if (archive := Archive(source)).is_workbook:
        return opener.open(source, "xls")
    names = archive.data_sets()
    # Other files often lie beside a project's database, and `wanted` may then name a part of either.
    inner = [name for name in names if name.casefold().endswith(("distdata.mdb", ".gdb"))]
    is_inner = len(inner) == 1 and not (
        match_column(names, opener.wanted) if opener.wanted else opener.preferred(names)
    )
    name = inner[0] if is_inner else names[0] if len(names) == 1 else opener.choose(names, source.name)
    if len(names) > 1 and not is_inner:
        opener.wanted = None
    opener.archive, opener.member = archive, name
    opened = opener.open(source, "geodatabase") if archive.is_geodatabase(name) else opener.open(_member(archive, name))
    if is_inner:
        opener.parts += [other for other in names if other != name]
    return opened


def _member(archive: Archive, name: str) -> Source:
    member = archive.read(name)
    if member.container == "gzip" and name.casefold().endswith((".gz", *ADAPTERS["r"].suffixes.split())):
        member = gunzip(member)
    if member.container == "gzip" or (member.container == "zip" and not Archive(member).is_workbook):
        remedy = "Zip the files themselves."
        raise InputError("The archive holds another archive.", remedy, file=archive.name, code="file-unsuited")
    return member
