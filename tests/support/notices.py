"""Tests assert the code of a warning or a refusal, never its words, and apply every kind of fix."""

from contextlib import contextmanager

import pytest

from transecta.errors import Refusal
from transecta.limits import Limits
from transecta.notices import merged
from transecta.progress import silent
from transecta.survey import Survey
from transecta_workers.local import LocalContext, LocalJob


def codes(found):
    """The codes of a result's or an upload's warnings, of a summary's or a description's, or of the warnings given."""
    if isinstance(found, dict):
        return [notice["code"] for notice in found["notices"]]
    return [warning.code for warning in getattr(found, "warnings", found)]


def notice(found, code):
    """The one warning with this code."""
    warnings = found["notices"] if isinstance(found, dict) else list(getattr(found, "warnings", found))
    chosen = [
        warning
        for warning, its in zip(warnings, codes(found if isinstance(found, dict) else warnings), strict=True)
        if its == code
    ]
    assert len(chosen) == 1, (code, warnings)
    return chosen[0]


def warned(found, code, fact=""):
    """Whether a result has a warning with this code, and with a fact such as a name or a figure in its text."""
    return any(warning.code == code and fact in warning for warning in found.warnings)


@contextmanager
def refused(code, error=Refusal, **place):
    """Expect a refusal with a problem of this code, and with this `field`, `file`, `row`, `column` or `subject`."""
    with pytest.raises(error) as caught:
        yield caught
    wanted = {"code": code} | place
    found = [{name: getattr(one, name) for name in wanted} for one in caught.value.problems]
    assert wanted in found, (found, str(caught.value))


def upload(files, options, kind="survey"):
    """The description of an upload, read as the service reads it, with the survey or layer itself under "read"."""
    context = LocalContext()
    context.add("it", kind, files, options)
    return context.descriptions["it"] | {"read": context.uploads["it"]}


def summary(process, inputs, **uploads):
    """The summary of a job that is run here. `uploads` are surveys and layers, by the ids that the inputs give them."""
    context = LocalContext()
    for id, read in uploads.items():
        kind = "survey" if isinstance(read, Survey) else "layer"
        context.uploads[id], context.descriptions[id] = read, {"kind": kind, "files": [], "options": {}, "notices": []}
    return LocalJob.checked(process, inputs, context).run(silent, Limits(), 1)[0]


def mended(code, attempt, settings):
    """Apply the fix of the warning or refusal that `attempt(settings)` gives, and find it gone. Returns the new result.

    `attempt` gives a description or a summary, as `upload` and `summary` do.
    """
    try:
        notices = attempt(settings)["notices"]
    except Refusal as error:
        notices = [problem.document() for problem in error.problems]
    fixes = [one["fix"] for one in notices if one["code"] == code and one["fix"]]
    assert fixes, (code, notices)
    result = attempt(merged(settings, fixes[0]["patch"]))
    assert code not in codes(result)
    return result
