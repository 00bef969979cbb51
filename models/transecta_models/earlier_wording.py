"""The notices and the literature of what releases 1.0 and 1.1 stored, which kept only the sentences."""

import re
import tomllib
from collections.abc import Collection, Mapping
from functools import cache
from pathlib import Path
from typing import Any

from transecta.citations import Methods, references
from transecta.notices import GENERAL, Notice

_EARLIER_JOB = re.compile(r"From the earlier ([\w-]+) job ([^ :]+)[^:]*: ")


def with_notices(document: Mapping[str, Any]) -> dict[str, Any]:
    """An upload's description or a job's summary, with its `notices` as they are stored today."""
    notices = document.get("notices")
    if notices is None:
        inputs = document.get("provenance", {}).get("inputs", ())
        notices = [_completed(_notice(text, inputs)) for text in document["warnings"]]
    return {**document, "notices": [one if "origin" in one else _completed(one) for one in notices]}


def with_references(summary: Mapping[str, Any]) -> dict[str, Any]:
    """A job's summary, with its `references`."""
    if "references" in summary:
        return dict(summary)
    process, effort = summary["provenance"]["process"], summary["units"].get("effort")
    said = f"[{process}] [{effort}] " + re.sub(r"(?<!\w)'[^']*'", "", summary["methods"])
    cited = (key for key, pattern in _tables()["patterns"].items() if re.search(pattern, said))
    return {**summary, "references": references(Methods("", *cited))}


@cache
def _tables() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _notice(text: str, inputs: Collection[str]) -> dict[str, Any]:
    found = [(text.find(one), code) for code, phrases in _tables()["phrases"].items() for one in phrases if one in text]
    notice = Notice(min(found, key=lambda pair: pair[0])[1] if found else GENERAL, text).document(inputs)
    if text.startswith("Point counts: ") and (notice["field"] or "").startswith("inputs.detection"):
        notice["field"] = notice["field"].replace("detection", "point_detection", 1)
    return notice


def _completed(notice: Mapping[str, Any]) -> dict[str, Any]:
    older = _EARLIER_JOB.match(notice["text"])
    origin = older and {"kind": "job", "id": older[2], "process": older[1]}
    return {**notice, "subject": None, "fix": None, "origin": origin, "context": older[0] if older else ""}
