"""Making the program independent of settings that differ between computers, above all on Windows."""

import io
import mimetypes
import os
import sys

_MEDIA_TYPES = {
    ".js": "text/javascript",
    ".mjs": "text/javascript",
    ".geojson": "application/geo+json",
    ".gpkg": "application/geopackage+sqlite3",
    ".woff2": "font/woff2",
}
"""Those that some versions of Python lack, or give an older name."""


def print_any_character() -> None:
    """Write UTF-8 to files and pipes, and escape what a terminal cannot show rather than fail on it.

    Windows would write them in a code page that lacks most letters. `PYTHONIOENCODING` still chooses another encoding.
    """
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            chosen = stream.isatty() or os.environ.get("PYTHONIOENCODING")
            stream.reconfigure(encoding=stream.encoding if chosen else "utf-8", errors="backslashreplace")


def use_standard_media_types() -> None:
    """Overrule the system's table. The registry of Windows often calls JavaScript plain text, which browsers refuse."""
    for extension, media_type in (mimetypes.MimeTypes().types_map[True] | _MEDIA_TYPES).items():
        mimetypes.add_type(media_type, extension)
