"""What is said of the candidates that were not chosen, and whether its advice works."""

from dataclasses import replace

import pytest

from tests.detection.test_averaging import OWN, PLAIN, sightings
from tests.support.abundance import public
from tests.support.notices import codes, notice
from tests.support.reference import reference_file
from transecta.abundance import estimate_abundance
from transecta.detection import Detection, fit_detection
from transecta.detection.settings import STANDARD_CANDIDATES
from transecta.readers import Source, SurveyOptions, read_survey
from transecta.units import Units


def test_a_rival_without_a_shoulder_is_named_and_leaving_it_out_narrows_the_interval():
    amakihi, settings = public("amakihi"), Detection(truncation_percent=5)
    wide = estimate_abundance(amakihi, settings)
    (warning,) = (text for text in wide.warnings if text.code == "rival-model")
    assert wide.individuals.total.density.cv > 1
    assert all(part in warning for part in ("'hazard-rate", "`detection.model_uncertainty` to 'include'"))
    narrow = estimate_abundance(
        amakihi, replace(settings, candidates=STANDARD_CANDIDATES[::2], model_uncertainty="include")
    )
    assert narrow.individuals.total.density.cv < 0.1
    assert "rival-model" not in codes(narrow)
    averaged = estimate_abundance(amakihi, replace(settings, model_uncertainty="average"))
    moved = averaged.individuals.total.density.estimate / wide.individuals.total.density.estimate - 1
    assert f"{moved:+.0%}" in notice(averaged, "rival-model")


def test_a_spike_is_recognised_whatever_the_shape_parameter():
    options = SurveyOptions(transect_type="line", units=Units(distance="m", effort="m", area="m2"))
    tees = read_survey(Source("tees.csv", reference_file("tees/golftees.csv").read_bytes()), options)
    assert "no shoulder" in notice(estimate_abundance(tees, Detection(observers="trial")), "rival-model")


@pytest.mark.parametrize("uncertainty", ["include", "average"])
def test_the_effective_width_across_models_is_the_one_that_density_rests_on(uncertainty):
    found, settings = sightings("line"), replace(PLAIN, candidates=OWN[:2], model_uncertainty=uncertainty)
    result = estimate_abundance(found, settings)
    summary, density = result.detection.summary, result.individuals.total.density
    width, own = summary.effective_distance_across_models, result.chosen_model.individuals.total.density
    assert width.estimate * density.estimate == pytest.approx(summary.effective_distance.estimate * own.estimate)
    assert width.cv == pytest.approx(density.cv)
    assert (
        fit_detection(found, replace(settings, model_uncertainty="ignore")).summary.effective_distance_across_models
        is None
    )
