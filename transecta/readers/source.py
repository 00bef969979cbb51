"""A file's bytes, and what kind of file they are. The content decides; the name is only for messages."""

import io
import os
import zipfile
from dataclasses import dataclass, field
from pathlib import Path, PurePath

from transecta.errors import InputError
from transecta.readers.adapters import ADAPTERS, format_of, loaded


@dataclass(frozen=True)
class Source:
    """A file held in memory."""

    name: str
    """What messages call it."""
    content: bytes = field(repr=False)

    @property
    def stem(self) -> str:
        """The name without folder or extension."""
        return PurePath(self.name).stem or self.name

    @property
    def container(self) -> str:
        """The kind of file that the first bytes show it to be."""
        return format_of(self.content)


File = Source | os.PathLike[str] | str


def load(file: File) -> Source:
    """The source itself, or the file at a path. A format that comes as a folder gives a zip of its tables."""
    if isinstance(file, Source):
        return file
    path = Path(file)
    try:
        for lister in filter(None, (one.folder for one in ADAPTERS.values())):
            if names := loaded(lister)(folder := path.parent if path.name == "datapackage.json" else path):
                with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
                    for name in names:
                        archive.writestr(zipfile.ZipInfo(name), (folder / name).read_bytes())
                return Source(f"{folder.resolve().name}.zip", buffer.getvalue())
        return Source(path.name, path.read_bytes())
    except OSError as error:
        raise InputError(
            f"The file cannot be opened: {error.strerror}.", "Check the path.", file=str(path), code="file-unreadable"
        ) from None
