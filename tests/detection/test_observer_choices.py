"""The defaults and refusals that keep an analysis of two observers from going wrong unnoticed."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support.notices import refused
from tests.support.observers import paired_rows, read
from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection, OwnDetection, fit_observers
from transecta.plots.detection import models_chart
from transecta.readers import Source
from transecta.readers.previews import preview

ROWS = paired_rows()
TWO = Detection(truncation=100, observers="independent")


@pytest.mark.parametrize("model", [{"covariates": ["seen_by"]}, {"recapture": ["distance", "factor(seen_by)"]}])
def test_who_saw_a_group_cannot_explain_its_detection(model):
    with refused("column-unsuited", field="detection.candidates"):
        fit_observers(read(ROWS), replace(TWO, candidates=[Candidate(**model)]))


def test_a_gamma_key_has_a_recapture_curve_that_can_peak():
    rng = np.random.default_rng(1)
    distance = rng.uniform(0, 100, 6000)
    chance = 0.7 * (distance / 30 * np.exp(1 - distance / 30)) ** 1.5
    seen = rng.random((2, 6000)) < chance
    rows = {
        "transect": np.arange(6000) % 10,
        "effort": 1,
        "distance": distance,
        "detected_1": seen[0],
        "detected_2": seen[1],
    }
    found = read(pd.DataFrame(rows)[seen.any(axis=0)])
    g0 = fit_observers(found, replace(TWO, observers="trial", candidates=[Candidate(key="gamma")])).summary.g0
    assert g0.estimate == pytest.approx(0.7, abs=2.5 * g0.se)


def test_a_value_with_its_own_entry_is_told_where_to_set_observers():
    found = read(ROWS.assign(species=np.where(ROWS.object % 2, "a", "b")))
    settings = replace(TWO, candidates=[Candidate()], by="species", each={"a": OwnDetection(truncation=80)})
    (warning,) = (text for text in estimate_abundance(found, settings).warnings if "is not set" in text)
    assert "species 'a'" in warning and "its entry of `detection.each`" in warning


def test_the_figure_and_the_methods_name_each_curve_once():
    fitted = fit_observers(read(ROWS), TWO)
    curves = [mark.y for mark in models_chart(fitted).panels[0].marks[1:]]
    assert len(curves) > 1
    assert all(np.abs(np.subtract(curves[0], rival)).max() >= 0.02 for rival in curves[1:])
    assert fitted.methods.count("hazard-rate + polynomial;") == 1


def test_the_preview_shows_the_roles_that_the_upload_will_use():
    roles = preview(Source("pairs.csv", ROWS.to_csv(index=False).encode())).columns
    assert (roles["observer"], roles["detected"]) == ("observer", "detected")
