"""A job's notices: its own, those of its uploads, and those of the earlier jobs that it builds on."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict
from typing import Any

from pydantic import BaseModel, ValidationError

from transecta.notices import Notice, Origin, kinds, merged
from transecta_workers.contract import Model, references

Documents = Mapping[str, Mapping[str, Any]]


def job_notices(inputs: Model, own: Iterable[str], uploads: Documents, earlier: Documents) -> list[dict[str, Any]]:
    """Each notice once. `uploads` holds descriptions and `earlier` holds summaries, both by id."""
    of_uploads: dict[str, dict[str, Any]] = {}
    for _, id in references(inputs):
        for notice in _unanswered(uploads[id]["notices"], inputs) if id.kind != "job" else ():
            of_uploads.setdefault(notice["text"], notice | {"origin": asdict(Origin(id.kind, str(id)))})  # type: ignore[arg-type]
    names = type(inputs).model_fields
    documents = {text: of_uploads.get(text) or Notice.of(text).document(names) for text in own}
    found = [one if one["origin"] else with_sound_fix(one, inputs) for one in documents.values()]
    found += [one for text, one in of_uploads.items() if text not in documents]
    return found + _inherited(inputs, earlier, found)


def _unanswered(notices: Sequence[dict[str, Any]], inputs: Model) -> list[dict[str, Any]]:
    """An upload's notices, but for those that ask for a sampled fraction or for multipliers which the job is given."""
    asked = [kinds()[one["code"]].answered_by for one in notices]
    names = {one.name for one in getattr(inputs, "multipliers", ())}
    is_answered = {
        "sampled_fraction": getattr(inputs, "sampled_fraction", 1) != 1,
        "multipliers": len(names) >= asked.count("multipliers"),
    }
    return [one for one, answer in zip(notices, asked, strict=True) if not (answer and is_answered[answer])]


def with_sound_fix(notice: dict[str, Any], settings: BaseModel, under: str | None = None) -> dict[str, Any]:
    """The notice, without a fix that these settings would refuse or that they have already.

    Shared code makes its warnings for several processes, and cannot know which settings each of them has.
    `under` names the field of `settings` that the fix patches.
    """
    if not notice["fix"]:
        return notice
    patch = {under: notice["fix"]["patch"]} if under else notice["fix"]["patch"]
    try:
        mended = type(settings).model_validate(merged(settings.model_dump(mode="json"), patch))
    except ValidationError:
        mended = settings
    return notice | {"fix": None} if mended == settings else notice


def _inherited(inputs: Model, earlier: Documents, own: Sequence[Mapping[str, Any]]) -> list[dict[str, Any]]:
    """Each names the job in which it arose, and its field is the input that leads to that job."""
    fields = {str(id): f"inputs.{path}" for path, id in reversed(list(references(inputs))) if id.kind == "job"}
    given = {one["text"][len(one["context"]) :] for one in own}
    sources: dict[str, dict[str, dict[str, Any]]] = {}
    for id in dict.fromkeys(str(id) for _, id in references(inputs) if id.kind == "job"):
        for notice in earlier[id]["notices"]:
            if notice["text"][len(notice["context"]) :] in given:
                continue
            origin, text = notice["origin"], notice["text"]
            if origin and origin["kind"] == "job":
                text = text[len(notice["context"]) :]
            else:
                origin = asdict(Origin("job", id, earlier[id]["provenance"]["process"]))
            taken = notice | {"field": fields[id], "fix": None, "origin": origin}
            sources.setdefault(text, {}).setdefault(origin["id"], taken)
    found = []
    for text, origins in sources.items():
        first, *others = origins.values()
        more = f" and {len(others)} more" if others else ""
        context = f"From the earlier {first['origin']['process']} job {first['origin']['id']}{more}: "
        found.append(first | {"text": context + text, "context": context})
    return found
