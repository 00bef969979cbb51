"""Where things are in an edition's archive. Archives are kept for years, so none of this may change."""

import re
from collections.abc import Mapping
from typing import Any

METADATA, CHECKSUMS = "ro-crate-metadata.json", "manifest-sha256.txt"
EDITION, ENVIRONMENT, SUMMARY = "edition.json", "environment.json", "summary.json"


def file_name(text: str) -> str:
    """A user's name for something, as a part of a file's name on any system."""
    return re.sub(r"\W+", "-", text).strip("-")[:60] or "unnamed"


def run_folder(run: Mapping[str, Any]) -> str:
    """The folder of one of the edition's `runs`."""
    return f"runs/{file_name(' '.join(filter(None, (run['analysis'][:30], run['value']))))}-{run['jobID'][-8:]}"
