"""The page on data formats names every role and option."""

from dataclasses import fields
from pathlib import Path

from transecta.readers import LayerOptions, SurveyOptions
from transecta.readers.roles import (
    COUNT_ROLES,
    LAYER_ROLES,
    PLOT_REGION_ROLES,
    REGION_ROLES,
    SIGHTING_ROLES,
    TRANSECT_ROLES,
    TRIAL_ROLES,
)


def test_every_role_and_option_is_documented():
    docs = Path(__file__).parents[2] / "docs"
    page = "".join((docs / name).read_text(encoding="utf-8") for name in ("data-formats.md", "counts.md"))
    named = (
        *SIGHTING_ROLES,
        *TRANSECT_ROLES,
        *REGION_ROLES,
        *LAYER_ROLES,
        *COUNT_ROLES,
        *PLOT_REGION_ROLES,
        *TRIAL_ROLES,
        *fields(SurveyOptions),
        *fields(LayerOptions),
    )
    assert [part.name for part in named if f"`{part.name}`" not in page] == []
