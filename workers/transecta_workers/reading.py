"""Reading the files of a survey or a layer with the options that came with them."""

import hashlib
from collections.abc import Mapping
from typing import Any

from transecta.layers import Layer
from transecta.readers import LayerOptions, Source, SurveyOptions, read_survey
from transecta.readers.layer import read_tiled_layer
from transecta.survey import Survey
from transecta_workers.contract import Model
from transecta_workers.notices import with_sound_fix
from transecta_workers.validation import validated, with_sound_fixes

FURTHER_FILES = ("transects", "region", "triggers", "signs", "trials")


class SurveyForm(Model):
    """The JSON part of a survey's upload."""

    options: SurveyOptions


class LayerForm(Model):
    """The JSON part of a layer's upload."""

    options: LayerOptions


def survey(files: Mapping[str, Source], options: Any) -> tuple[Survey, dict[str, Any]]:
    """The survey, and the `options`, `files`, `reading`, `warnings` and `notices` of its description."""
    form = validated(SurveyForm, {"options": options})
    with with_sound_fixes(form, "options"):
        read = read_survey(files["observations"], form.options, **{name: files.get(name) for name in FURTHER_FILES})
    return read, _as_sent(files, form) | _warnings(read, form) | {"reading": list(read.reading)}


def layer(files: Mapping[str, Source], options: Any) -> tuple[Layer, dict[str, Any]]:
    """The layer, and the `options`, `files`, `warnings` and `notices` of its description."""
    form = validated(LayerForm, {"options": options})
    with with_sound_fixes(form, "options"):
        read = read_tiled_layer(files["file"], form.options)
    return read, _as_sent(files, form) | _warnings(read, form)


def _warnings(read: Survey | Layer, form: Any) -> dict[str, Any]:
    notices = [with_sound_fix(warning.document(), form, "options") for warning in read.warnings]
    return {"warnings": [one["text"] for one in notices], "notices": notices}


def _as_sent(files: Mapping[str, Source], form: Model) -> dict[str, Any]:
    return {
        "options": form.model_dump(mode="json", exclude_defaults=True).get("options", {}),
        "files": [
            {
                "field": field,
                "name": file.name,
                "bytes": len(file.content),
                "sha256": hashlib.sha256(file.content).hexdigest(),
            }
            for field, file in files.items()
        ],
    }
