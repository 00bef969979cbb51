"""Each fix that an adaptive survey offers mends what it is offered for, and points to the right curve."""

import numpy as np
import pytest

from tests.support.adaptive import RADIUS, WIDTH, field_sheet, read
from tests.support.notices import mended, notice, summary
from transecta.citations import works

PLAIN = [{"key": "half-normal"}]
INPUTS = {
    "survey": "s",
    "detection": {"truncation": WIDTH, "candidates": PLAIN},
    "point_detection": {"truncation": RADIUS, "candidates": PLAIN},
}


def run(sheet):
    return lambda inputs: summary("adaptive-abundance", INPUTS | inputs, s=read(sheet))


def test_animals_missed_on_the_line_are_corrected_for():
    found = mended("missed-on-line", run(field_sheet("overlapping", 4, lines=100, g0=0.5)), {"layout": "overlapping"})
    assert found["estimator"] == "mark-recapture"
    assert {works()["afonso-2009"], works()["buckland-2001"]} <= set(found["references"])


def test_overlapping_counts_use_the_observed_sizes():
    sheet = field_sheet("overlapping", 1)
    sheet = sheet.assign(size=np.where(sheet.distance.isna(), np.nan, 1 + sheet.index % 3))
    mended("group-size-uncertain", run(sheet), {"layout": "overlapping", "group_size": "mean"})


@pytest.mark.parametrize(("name", "reach"), [("detection", WIDTH), ("point_detection", RADIUS)])
def test_a_warning_names_the_settings_of_its_own_curve(name, reach):
    inputs = {"layout": "interrupted", name: {"truncation": reach, "candidates": [{"key": "uniform"}]}}
    found = notice(run(field_sheet("interrupted", 1, lines=40))(inputs), "strip-count-falls")
    assert found["field"] == f"inputs.{name}.candidates"
    assert not found["fix"] or list(found["fix"]["patch"]) == [name]
