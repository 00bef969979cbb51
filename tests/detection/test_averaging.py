"""The doubt about the model, against the formula of Buckland, Burnham and Augustin (1997) on separate analyses."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from benchmarks.studies.abundance_coverage import CHOICE, study
from tests.support.abundance import distances, seen_at, survey
from tests.support.notices import codes
from transecta.abundance import Bootstrap, estimate_abundance
from transecta.abundance.comparison import with_estimates
from transecta.detection import Candidate, Detection, fit_detection
from transecta.detection.replicates import fit_replicates
from transecta.detection.settings import STANDARD_CANDIDATES
from transecta.plots.detection import models_chart
from transecta.segments import Segments

OWN = (Candidate(), Candidate(key="hazard-rate"), Candidate(covariates=["wind"]))
PLAIN = Detection(truncation=100)


def sightings(kind="point", seed=2):
    """Every transect has as many sightings, so that all of the error is that of detection."""
    found = distances(96, point=kind == "point", seed=seed)
    return survey(seen_at(found, wind=np.arange(96) // 12 % 3), kind)


def density(found, detection, **options):
    return estimate_abundance(found, detection, **options).individuals.total.density


def by_formula(found, candidates, average):
    each = [estimate_abundance(found, replace(PLAIN, candidates=[one])) for one in candidates]
    aic = np.array([one.detection.summary.aic for one in each])
    weight = np.exp((aic.min() - aic) / 2) / np.exp((aic.min() - aic) / 2).sum()
    d, cv = np.array([(one.groups.total.density.estimate, one.groups.total.density.cv) for one in each]).T
    centre = weight @ d if average else d[aic.argmin()]
    return centre, np.sqrt(np.expm1(weight @ (np.log1p(cv**2) + np.log(d / centre) ** 2)))


@pytest.mark.parametrize("kind", ["line", "point"])
@pytest.mark.parametrize(
    ("candidates", "uncertainty"), [(None, None), (None, "average"), (OWN, "include"), (OWN, "average")]
)
def test_the_variance_is_that_of_the_formula(kind, candidates, uncertainty):
    found = sightings(kind)
    reported = density(found, replace(PLAIN, candidates=candidates, model_uncertainty=uncertainty))
    expected = by_formula(found, candidates or STANDARD_CANDIDATES, uncertainty == "average")
    assert (reported.estimate, reported.cv) == pytest.approx(expected, rel=1e-6)


def test_own_candidates_leave_the_doubt_out_and_the_chosen_model_is_always_given():
    found, own = sightings(), replace(PLAIN, candidates=STANDARD_CANDIDATES)
    default, alone = estimate_abundance(found, PLAIN), estimate_abundance(found, own)
    assert default.chosen_model.individuals == alone.individuals == alone.chosen_model.individuals
    assert default.individuals.total.density.se > alone.individuals.total.density.se
    assert (default.detection.summary.model_uncertainty, alone.detection.summary.model_uncertainty) == (
        "include",
        "ignore",
    )
    assert "model-doubt-left-out" in codes(alone)
    assert "model-doubt-left-out" not in codes(default)


def test_a_model_that_two_candidates_arrive_at_counts_once():
    found, twice = sightings(), (*OWN, Candidate())
    once, again = (density(found, replace(PLAIN, candidates=one, model_uncertainty="average")) for one in (OWN, twice))
    assert once == again


def test_the_table_and_the_figure_have_every_candidate():
    found = sightings("line")
    result = estimate_abundance(found, replace(PLAIN, candidates=OWN))
    table = with_estimates(result.detection.models_table(), found, result.each_model).data.set_index("model")
    for candidate in OWN:
        alone, row = estimate_abundance(found, replace(PLAIN, candidates=[candidate])), table.loc[candidate.name()]
        total, width = alone.individuals.total, alone.detection.summary.effective_distance
        assert row[["density", "abundance_upper", "effective_distance_lower"]].tolist() == pytest.approx(
            [total.density.estimate, total.abundance.upper, width.lower]
        )
    assert [mark.kind for mark in models_chart(result.detection).panels[0].marks] == ["bars", "line", "line", "line"]


def log_error(correction):
    slope = sum(
        sign * gradient.sum(axis=0) / values.sum()
        for sign, values, gradient in (
            (1, correction.weight, correction.weight_gradient),
            (-1, correction.area, correction.area_gradient),
        )
        if gradient is not None
    )
    return correction.weight.sum() / correction.area.sum(), slope @ correction.covariance @ slope


@pytest.mark.parametrize("uncertainty", ["include", "average"])
def test_the_offsets_of_a_map_carry_the_same_doubt(uncertainty):
    fit = fit_detection(sightings(), replace(PLAIN, candidates=OWN, model_uncertainty=uncertainty))
    offsets = fit.on_segments(Segments.cut(shapely.points(np.arange(24.0).reshape(12, 2))))
    assert offsets.weight_gradient is None
    assert log_error(offsets) == pytest.approx(log_error(fit.correction))


@pytest.mark.parametrize("uncertainty", ["include", "average"])
def test_replicates_fitted_together_give_what_each_gives_alone(uncertainty):
    candidates = (*STANDARD_CANDIDATES, Candidate(adjustment="hermite"))
    settings = replace(PLAIN, candidates=candidates, model_uncertainty=uncertainty)
    fits = [fit_detection(sightings(seed=seed), settings) for seed in range(4)]
    distance, replicate = np.concatenate([fit.survey.sightings.distance for fit in fits]), np.arange(4 * 96) // 96
    together = fit_replicates(fits[0].window, distance, replicate, 5, candidates, uncertainty=uncertainty)
    found = together.correction(fits[0].covered_area)
    for at, fit in enumerate(fits):
        rows = replicate == at
        own = replace(
            found,
            weight=found.weight[rows],
            weight_gradient=found.weight_gradient[rows],
            covariance=found.covariance[at],
        )
        assert log_error(own) == pytest.approx(log_error(fit.correction), rel=1e-6)


def test_a_bootstrap_chooses_again_wherever_the_doubt_is_included():
    def models(detection, **options):
        bootstrap = Bootstrap(replicates=30, seed=1, **options)
        return len(estimate_abundance(sightings(), detection, bootstrap=bootstrap).bootstrap.models)

    assert models(PLAIN) > 1
    assert models(PLAIN, choose_model=False) == models(replace(PLAIN, model_uncertainty="ignore")) == 1


def test_default_intervals_of_point_counts_cover_more_often_than_the_chosen_models():
    found = study(replace(CHOICE[3], surveys=100))
    assert found["alone"] < 91 <= found["coverage"]
