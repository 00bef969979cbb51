"""What a form needs to know of an input besides its type, as `x-` keywords of its schema.

The library's dataclasses are the inputs, and know nothing of forms, so this is kept beside them in one table.

- `x-label` is the control's label, where the field's name in words would not do.
- `x-column` marks text that names a column of an upload, or a list or the keys of a dictionary that do.
- `x-item` is what to call one row of a list or a dictionary, and `x-key` and `x-value` name its two parts.
- `x-common` marks the fields of a group that are shown before it is unfolded.
- `x-holds` marks a field that means something only for a survey that holds `distances`, or only for `counts`.
- `x-roles-of` marks the option that gives roles to the columns of a file, and names that file's form field.
"""

from collections.abc import Iterable
from typing import Any

_COLUMN = {"x-column": True}
_COMMON = {"x-common": True}
_CONDITIONS = _COLUMN | {"x-item": "Column", "x-key": "Column", "x-value": "Matches"}
_OWN_SETTINGS = {"x-value": "Its own settings"}

KEYWORDS: dict[str, dict[str, Any]] = {
    **dict.fromkeys(("area_column", "column", "group", "label", "mark", "sampled_fraction", "species"), _COLUMN),
    **dict.fromkeys(("time", "transect_order", "value", "within", "CrownsInput.radii", "RegionInput.stratum"), _COLUMN),
    **dict.fromkeys(
        ("SeedColumns.dbh", "SeedColumns.area", "SeedColumns.count", "DensitySurfaceInputs.classes"), _COLUMN
    ),
    **dict.fromkeys(("differences", "observed_by", "average_over"), _COLUMN | {"x-item": "Column"}),
    **dict.fromkeys(("filter", "target", "where", "skip_sightings", "skip_effort"), _CONDITIONS),
    **dict.fromkeys(("before", "after", "impact", "control"), _CONDITIONS),
    **dict.fromkeys(("Detection.truncation", "Detection.left_truncation", "Detection.candidates"), _COMMON),
    **dict.fromkeys(("Detection.model_uncertainty", "Detection.observers", "CorrelationSettings.method"), _COMMON),
    **dict.fromkeys(("OwnDetection.truncation", "OwnDetection.observers", "OwnDetection.candidates"), _COMMON),
    **dict.fromkeys(("Candidate.key", "Candidate.adjustment"), _COMMON),
    **dict.fromkeys(("Visits.formula", "Removal.formula"), _COMMON),
    "Candidate.covariates": _COLUMN | _COMMON,
    "by": _COLUMN | {"x-label": "Results by", "x-item": "Column"},
    "Detection.by": _COLUMN | _COMMON | {"x-label": "Separate functions by"},
    "Analysis.by": {"x-label": "Separate functions by"},
    "PowerInputs.by": {"x-label": "Series to plan for"},
    "PowerInputs.years": {"x-label": "Years of monitoring"},
    "each": _OWN_SETTINGS | {"x-item": "Value", "x-key": "Value"},
    **{f"CountIndexInputs.{name}": _COLUMN for name in ("classes", "weights", "season")},
    "time_values": {"x-item": "Time", "x-key": "Name", "x-value": "Year"},
    "SurveyOptions.columns": {"x-label": "Roles of the sightings' columns", "x-roles-of": "observations"},
    "transect_columns": {"x-label": "Roles of the transects' columns", "x-roles-of": "transects"},
    "region_columns": {"x-label": "Roles of the region's columns", "x-roles-of": "region"},
    "trigger_columns": {"x-label": "Roles of the triggers' columns", "x-roles-of": "triggers"},
    "sign_columns": {"x-label": "Roles of the signs' columns", "x-roles-of": "signs"},
    "trial_columns": {"x-label": "Roles of the trials' columns", "x-roles-of": "trials"},
    **dict.fromkeys(("counts_by_visit", "counts_by_species"), _COLUMN | {"x-item": "Column"}),
    **dict.fromkeys(("numerator", "denominator"), _COLUMN),
    "sightability": {"x-label": "Own choice of sightability model"},
    "Sightability.formula": _COMMON,
    "Sightability.correct": {"x-label": "Correct for missed groups"},
    "LayerOptions.columns": {"x-label": "Roles of the columns", "x-roles-of": "file"},
    **{
        f"{file}sheet": {"x-label": "Sheet or layer"}
        for file in ("", "transect_", "region_", "trigger_", "sign_", "trial_")
    },
}
"""By a field's name wherever it occurs, or by `Class.field`, which then takes its place."""

HOLDS: dict[str, str] = {
    **dict.fromkeys(("detection", "detection_over_time", "detection_variance", "target", "unidentified"), "distances"),
    **dict.fromkeys(("encounter_variance", "poisson_factor", "transect_order", "sampled_fraction"), "distances"),
    **dict.fromkeys(("group_size", "pool_group_size", "segments", "terrain", "PilotInput.dispersion"), "distances"),
    **dict.fromkeys(("bands", "missing_distances", "angle_unit", "signed_distances", "first_observer"), "distances"),
    **dict.fromkeys(("cameras", "repeat_visits", "strata_share_region", "effort_per"), "distances"),
    **dict.fromkeys(
        ("multiplier_columns", "multiplier_errors", "stratification", "TrendInputs.bootstrap"), "distances"
    ),
    **dict.fromkeys(("empty_counts", "counts_by_visit", "counts_by_species", "strip_width", "sightability"), "counts"),
}
"""The values of `x-holds`, by the same keys."""


def add_keywords(schema: dict[str, Any], classes: Iterable[type]) -> None:
    """Give each field in the schema of an input its keywords. `classes` are the input's class and its bases."""
    owners = [cls.__name__ for cls in classes]
    for name, field in schema.get("properties", {}).items():
        keys = [*(f"{owner}.{name}" for owner in owners), name]
        field.update(next((KEYWORDS[key] for key in keys if key in KEYWORDS), {}))
        if holds := next((HOLDS[key] for key in keys if key in HOLDS), None):
            field["x-holds"] = holds
