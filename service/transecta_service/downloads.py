"""Naming a download without letting the name become part of a header."""

import re
from urllib.parse import quote


def attachment(name: str, disposition: str = "attachment") -> dict[str, str]:
    """A Content-Disposition header (RFC 6266) with a plain name and the real one."""
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    return {"Content-Disposition": f"{disposition}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"}
