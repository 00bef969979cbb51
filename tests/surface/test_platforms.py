"""Several detection functions, targets and multipliers for some sightings, in a count model."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.landscapes import DETECTION
from tests.support.surface import clustered_survey, fit, halved, warns, with_columns
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance
from transecta.detection import Candidate, OwnDetection, Unidentified
from transecta.surface import CorrelationSettings

BY_PLATFORM = replace(DETECTION, by="platform", each={"plane": OwnDetection(truncation=0.6 * DETECTION.truncation)})
UNSEEN = Multiplier(name="availability", estimate=0.5, se=0.1, where={"platform": "plane"})


@pytest.fixture(scope="module")
def survey():
    drawn = clustered_survey(lines=10)[0]
    platform = np.resize(["ship", "plane"], len(drawn.transects))
    # The sea state was recorded only from the ship.
    sea = np.where(platform == "ship", np.arange(len(platform)) % 3, np.nan)
    drawn = with_columns(drawn, of_transects={"platform": platform, "sea": sea})
    n = len(drawn.sightings)
    own = pd.DataFrame({"species": np.resize(["fin", "sei", "fin", "whale"], n), "glare": np.arange(n) % 5})
    return replace(drawn, sightings=replace(drawn.sightings, attributes=own))


def test_each_platform_has_its_own_offsets_and_errors(survey):
    found = fit(survey, detection=BY_PLATFORM, formula="1", options={"estimation": Estimation(multipliers=[UNSEEN])})
    each, total = found.detection.summary.each, found.trend.total
    effort = pd.Series(survey.transects.effort).groupby(survey.transects.attributes.platform).sum()
    area = {name: 2 * one.effective_distance.estimate * effort[name] / 1e6 for name, one in each.items()}
    area["plane"] *= 0.5
    share = {name: one / sum(area.values()) for name, one in area.items()}
    assert total.density.estimate == pytest.approx(found.detection.summary.n / sum(area.values()))
    shares, squared = total.variance_shares, total.density.cv**2
    assert shares.multipliers * squared == pytest.approx((share["plane"] * 0.2) ** 2)
    assert shares.detection * squared == pytest.approx(sum((share[name] * each[name].p.cv) ** 2 for name in each))


@pytest.mark.parametrize("covariate", ["sea", "glare"])
def test_one_platform_may_have_covariates_that_the_other_lacks(survey, covariate):
    each = {**BY_PLATFORM.each, "ship": OwnDetection(candidates=[Candidate(covariates=[covariate])])}
    plain, found = (
        fit(survey, detection=one, formula="cover") for one in (BY_PLATFORM, replace(BY_PLATFORM, each=each))
    )
    assert found.detection.summary.each["ship"].covariates == (covariate,)
    assert found.trend.total.abundance.estimate == pytest.approx(plain.trend.total.abundance.estimate, rel=0.05)


@pytest.mark.parametrize("method", ["pseudo-likelihood", "latent"])
def test_the_spatial_models_take_the_same_offsets(survey, method):
    def kriged(*multipliers):
        options = {"estimation": Estimation(multipliers=multipliers), "target": {"species": "fin"}}
        correlation = CorrelationSettings(method=method)
        return fit(
            survey, detection=BY_PLATFORM, formula="cover", correlation=correlation, options=options
        ).kriged.total

    both = kriged(UNSEEN, replace(UNSEEN, where={"platform": "ship"}))
    assert both.abundance.estimate == pytest.approx(2 * kriged().abundance.estimate, rel=1e-3)
    assert both.variance_shares.multipliers > 0 and both.variance_shares.detection > 0


@pytest.mark.parametrize("by", [None, "species"])
def test_a_flat_surface_of_shared_sightings_is_the_design_based_estimate(survey, by):
    options = {
        "target": {"species": ["fin", "sei"] if by else "fin"},
        "unidentified": Unidentified(classes={"whale": ("fin", "sei")}),
        "estimation": Estimation(multipliers=[replace(UNSEEN, where={"species": "fin"})]),
    }
    detection = replace(DETECTION, by=by, each=by and {"sei": BY_PLATFORM.each["plane"]})
    found = fit(survey, detection=detection, formula="1", options=options)
    mapped, conventional = found.trend.total, found.design_based.total
    assert mapped.density.estimate == pytest.approx(conventional.density.estimate)
    for source in ("detection", "identification", "multipliers"):
        parts = [getattr(one.variance_shares, source) * one.density.se**2 for one in (mapped, conventional)]
        assert parts[0] == pytest.approx(parts[1]) and parts[0] > 0


def test_a_target_with_a_function_of_its_own_is_mapped_as_if_it_were_alone(survey):
    alone = fit(survey, formula="cover", options={"filter": {"species": "sei"}})
    found = fit(
        survey, detection=replace(DETECTION, by="species"), formula="cover", options={"target": {"species": "sei"}}
    )
    assert vars(found.trend.total.abundance) == pytest.approx(vars(alone.trend.total.abundance))
    assert found.model.offset == "effective-area" and len(found.survey.sightings) == len(alone.survey.sightings)
    assert not warns(found, "species-pooled")


def test_the_bootstrap_of_a_map_refits_each_platform_and_shares_the_unidentified_again(survey):
    shared = Unidentified(classes={"whale": ("fin", "sei")})
    given = {"estimation": Estimation(multipliers=[UNSEEN]), "bootstrap": Bootstrap(replicates=20, seed=2)}
    given |= {"target": {"species": "fin"}, "unidentified": shared}
    split = halved(survey)  # With a platform and a density for each stratum, the map is the design-based estimate.
    split = with_columns(split, of_transects={"platform": np.where(split.transects.stratum, "plane", "ship")})
    found = fit(split, detection=BY_PLATFORM, formula="stratum", options=given)
    expected = estimate_abundance(split, BY_PLATFORM, **given).resampled_densities * found.cells.area
    assert found.resampled_totals == pytest.approx(expected, rel=1e-4)
