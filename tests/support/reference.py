"""The public data sets and the peers' answers on them, which live beside the repository and may be absent."""

import os
from pathlib import Path

import pytest

ROOT = Path(os.environ.get("TRANSECTA_REFERENCE", Path(__file__).resolve().parents[3] / "shared"))
ABSENT = "the reference data are absent"
WAIVED = os.environ.get("TRANSECTA_REFERENCE") == "none"
"""Set where CI cannot have the data, as on GitHub. Only then may their tests skip in CI."""


def reference_file(name):
    """The path of a file such as "flat/minke.csv"; without it the test is skipped, or fails in CI."""
    path = ROOT / "data" / name
    if not path.exists():
        pytest.skip(f"{ABSENT} ({name}); set TRANSECTA_REFERENCE to their folder")
    return path
