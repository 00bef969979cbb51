"""Unidentified sightings, shared among species."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from benchmarks.studies.several_functions import CASES, run
from tests.support.abundance import HALF_NORMAL, STRIP, distances, seen_at, survey
from tests.support.notices import codes, refused
from transecta.abundance import Bootstrap, Estimation, estimate_abundance
from transecta.detection import Unidentified

EITHER = Unidentified(classes={"whale": ("fin", "sei")})


def whales(fin, sei, unknown, transects=10, **columns):
    species = ["fin"] * fin + ["sei"] * sei + ["whale"] * unknown
    return seen_at(np.full(len(species), 10.0), transects, species=species, **columns)


def test_the_species_add_up_to_all_sightings_with_the_same_error():
    rows = whales(45, 15, 33).assign(distance=distances(93), size=np.arange(93) % 4 + 1)
    plain = estimate_abundance(survey(rows), HALF_NORMAL)
    shared = estimate_abundance(survey(rows), HALF_NORMAL, unidentified=EITHER, estimation=Estimation(by="species"))
    total = plain.individuals.total.density
    assert list(shared.by) == ["fin", "sei"] and shared.encounters.total.n == 93
    assert vars(shared.individuals.total.density) == pytest.approx(vars(total))
    sizes = rows.groupby("species")["size"].sum()
    fin = total.estimate * sizes.fin / (sizes.fin + sizes.sei)
    assert shared.by["fin"].individuals.total.density.estimate == pytest.approx(fin)
    alone = estimate_abundance(survey(rows), HALF_NORMAL, unidentified=EITHER, target={"species": "fin"})
    assert vars(alone.individuals.total.density) == pytest.approx(vars(shared.by["fin"].individuals.total.density))


def test_the_variance_is_that_of_a_binomial_share_of_a_poisson_total():
    """With one sighting to a transect, var(π·T) = π²T + T²π(1 − π)/I."""
    options = {
        "unidentified": EITHER,
        "target": {"species": "fin"},
        "estimation": Estimation(encounter_variance="poisson"),
    }
    rows = pd.concat([whales(150, 50, 100, 300), seen_at([np.nan]).assign(transect="empty")])
    found = estimate_abundance(survey(rows), STRIP, **options).individuals.total
    assert found.density.estimate * 60.2 == pytest.approx(225)
    assert (found.density.se * 60.2) ** 2 == pytest.approx(0.75**2 * 300 + 300**2 * 0.75 * 0.25 / 200, rel=1e-3)
    assert found.variance_shares.identification > 0.1


def test_each_stratum_has_its_own_proportions_unless_it_has_too_few():
    rows = pd.concat([whales(18, 2, 10, stratum="A"), whales(2, 18, 20, stratum="B"), whales(4, 0, 11, stratum="C")])
    found = estimate_abundance(survey(rows), STRIP, unidentified=EITHER, target={"species": "fin"})
    densities = [one.density.estimate * 2 for one in found.individuals.strata.values()]
    assert densities == pytest.approx([18 + 9, 2 + 2, 4 + 11 * 24 / 44])
    assert "unidentified-shared" in codes(found)
    pooled = estimate_abundance(
        survey(rows), STRIP, unidentified=replace(EITHER, within=None), target={"species": "fin"}
    )
    assert pooled.individuals.strata["B"].density.estimate * 2 == pytest.approx(2 + 20 * 24 / 44)


def test_the_bootstrap_which_estimates_the_proportions_again_agrees_with_the_analytic_error():
    random = np.random.default_rng(1)
    rows = whales(60, 140, 300, 60).assign(distance=distances(500), transect=random.integers(0, 60, 500))
    options = {"unidentified": EITHER, "target": {"species": "fin"}, "bootstrap": Bootstrap(seed=1)}
    found = estimate_abundance(survey(rows), HALF_NORMAL, **options)
    assert found.individuals.total.variance_shares.identification > 0.3
    assert found.bootstrap.individuals.total.density.se == pytest.approx(found.individuals.total.density.se, rel=0.1)


def test_the_proportions_carry_the_errors_of_the_species_own_detection_functions():
    """log N = log F + log(F + S + U) − log(F + S), and each of the three is a count over its own p."""
    rows, detection = whales(60, 140, 300).assign(distance=distances(500)), replace(HALF_NORMAL, by="species")
    found = estimate_abundance(survey(rows), detection, unidentified=EITHER, target={"species": "fin"})
    each, total = found.detection.summary.each.values(), found.individuals.total
    f, s, u = (one.n / one.p.estimate for one in each)
    slopes = np.array([1 + f / (f + s + u) - f / (f + s), s / (f + s + u) - s / (f + s), u / (f + s + u)])
    expected = np.sum((slopes * [one.p.cv for one in each]) ** 2)
    assert total.variance_shares.detection * total.density.cv**2 == pytest.approx(expected)


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.title)
def test_intervals_cover_the_truth(case):
    found = run(case, surveys=60)
    assert abs(found.bias) < 0.07 and found.coverage > 0.86


def test_a_species_that_was_never_identified_is_reported_and_slips_are_refused():
    found = estimate_abundance(survey(whales(20, 0, 10)), STRIP, unidentified=EITHER, target={"species": "fin"})
    assert found.individuals.total.density.estimate == pytest.approx(15)
    assert "unidentified-shared" in codes(found)
    for classes, code in (
        ({"whales": ["fin"]}, "label-unknown"),
        ({"whale": ["blue"]}, "too-few-data"),
    ):
        with refused(code):
            estimate_abundance(survey(whales(20, 0, 10)), STRIP, unidentified=Unidentified(classes=classes))
    with refused("settings-conflict", field="classes"):
        Unidentified(classes={"whale": ["fin", "whale"]})
