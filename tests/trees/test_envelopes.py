"""The permutation test: its ranks, its size and its power."""

import numpy as np
import pytest

from tests.support.notices import warned
from tests.support.trees import points
from transecta.trees import MarkCorrelationSettings, mark_correlation
from transecta.trees.marks.envelopes import global_envelope, pointwise_envelope

SQUARE = {"window": [0, 0, 50, 50], "distances": [1, 2, 3, 5, 8, 12], "half_width": 1}


def plain_p_value(curves):
    ranks = [[min((row <= value).sum(), (row >= value).sum()) for value in row] for row in curves]
    words = [sorted(column) for column in np.transpose(ranks).tolist()]
    return np.mean([word <= words[0] for word in words])


@pytest.mark.parametrize("decimals", [0, 8])
def test_p_values_follow_the_definition_with_and_without_ties(decimals):
    for seed in range(10):
        curves = np.random.default_rng(seed).normal(size=(4, 600 if seed == 0 else 40)).round(decimals)
        assert global_envelope(curves, 0.9)[1] == plain_p_value(curves)


def test_the_test_is_exact_and_rejects_just_the_curves_that_leave_the_envelope():
    curves = np.random.default_rng(3).normal(size=(30, 100)).cumsum(axis=0)
    rejected = 0
    for observed in range(100):
        envelope, p_value = global_envelope(np.roll(curves, -observed, axis=1), 0.9)
        leaves = ((curves[:, observed] < envelope.lower) | (curves[:, observed] > envelope.upper)).any()
        assert leaves == (p_value <= 0.1)
        rejected += leaves
    assert rejected == 10


def test_the_pointwise_envelope_takes_the_fifth_of_199():
    envelope = pointwise_envelope(np.array([[1000.0, *range(199, 0, -1)]]), 0.95)
    assert (envelope.lower, envelope.upper) == ([5], [195])


def test_independent_marks_are_rejected_at_the_nominal_rate():
    rng, settings = np.random.default_rng(4), MarkCorrelationSettings(**SQUARE, permutations=59)
    stands = (points(rng.uniform(0, 50, (100, 2)), dbh=rng.gamma(3, size=100)) for _ in range(150))
    p_values = np.array([mark_correlation(one, settings, seed=at).curves.all.p_value for at, one in enumerate(stands)])
    assert 0.1 < (p_values <= 0.2).mean() < 0.3
    assert p_values.mean() == pytest.approx(0.5, abs=0.07)


def test_competition_is_found_in_the_species_that_has_it():
    rng = np.random.default_rng(5)
    xy, beech = rng.uniform(0, 50, (300, 2)), np.arange(300) % 2 == 0
    rivals = (np.linalg.norm(xy[:, None] - xy[beech], axis=2) < 3).sum(axis=1)
    dbh = np.where(beech, 60 / np.maximum(rivals, 1), 20) * rng.lognormal(0, 0.2, 300)
    stand = points(xy, dbh=dbh, species=np.where(beech, "beech", "spruce"))
    beeches, spruces = mark_correlation(
        stand, MarkCorrelationSettings(**SQUARE, species="species"), seed=1
    ).curves.within
    assert beeches.p_value < 0.01 < 0.05 < spruces.p_value
    assert beeches.values[1] < beeches.global_envelope.lower[1] < beeches.pointwise_envelope.lower[1] < 1


def test_marks_stay_within_their_species():
    """Large oaks stand apart from small ashes: a pattern that no shuffle within species can change."""
    xy = np.random.default_rng(6).uniform(0, 50, (200, 2))
    stand = points(xy, dbh=np.where(xy[:, 0] < 25, 50.1, 10.3), species=np.where(xy[:, 0] < 25, "oak", "ash"))
    within = mark_correlation(stand, MarkCorrelationSettings(**SQUARE, species="species"), seed=1).curves.all
    assert within.p_value == 1
    assert within.global_envelope.lower == within.values == within.global_envelope.upper
    assert mark_correlation(stand, MarkCorrelationSettings(**SQUARE), seed=1).curves.all.p_value == 0.001


def test_too_few_permutations_give_no_envelope_and_say_so():
    stand = points(np.random.default_rng(7).uniform(0, 50, (200, 2)), dbh=np.arange(1, 201))
    result = mark_correlation(stand, MarkCorrelationSettings(**SQUARE, permutations=19), seed=1)
    assert result.curves.all.pointwise_envelope is None
    assert result.curves.all.global_envelope is not None
    assert warned(result, "few-permutations", "39")
