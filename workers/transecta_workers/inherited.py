"""The warnings that a job takes over from the earlier jobs that it builds on."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from transecta.notices import Notice, notice
from transecta_workers.contract import Model, references

_ORIGIN = re.compile(r"From the earlier [\w-]+ job [^:]+: ")


def inherited_notices(inputs: Model, earlier: Mapping[str, Mapping[str, Any]], own: Sequence[str]) -> list[Notice]:
    """The warnings in the `earlier` jobs' summaries, once each, without those that the job's `own` already give.

    Each names the job in which it arose, and its field is the input that leads to that job.
    """
    fields: dict[str, str] = {}
    for path, reference in references(inputs):
        if reference.kind == "job":
            fields.setdefault(str(reference), f"inputs.{path}")
    sources: dict[str, dict[str, str]] = {}
    for id, field in fields.items():
        process = earlier[id]["provenance"]["process"]
        for warning in earlier[id]["warnings"]:
            older = _ORIGIN.match(warning)
            origin = older[0] if older else f"From the earlier {process} job {id}: "
            sources.setdefault(warning.removeprefix(origin), {}).setdefault(origin, field)
    found = []
    for text, origins in sources.items():
        if not any(warning.endswith(text) for warning in own):
            (origin, field), *others = origins.items()
            more = f" and {len(others)} more: " if others else ": "
            found.append(replace(notice(text), field=field, text=origin.removesuffix(": ") + more + text))
    return found
