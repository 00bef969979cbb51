"""Each fix that the analyses of trees offer mends what it is offered for."""

import pytest

from tests.support.notices import mended, summary
from tests.support.trees import TRUTHS, mixed_stand, points, seed_study
from transecta.citations import works


def test_more_permutations_give_both_envelopes():
    xy, dbh, _ = mixed_stand()
    inputs = {"layer": "stand", "mark": "dbh", "permutations": 19, "distances": [2, 4]}
    found = mended("few-permutations", lambda one: summary("mark-correlation", one, stand=points(xy, dbh=dbh)), inputs)
    assert found["references"] == [works()["myllymaki-2017"], works()["stoyan-1994"]]


@pytest.mark.parametrize(
    ("code", "clumping", "family"),
    [("counts-overdispersed", {"theta": 2}, "poisson"), ("counts-poisson", {}, "negative-binomial")],
)
def test_the_other_family_suits_the_counts(code, clumping, family):
    trees, traps = seed_study("lognormal", TRUTHS["lognormal"] | clumping, 3)
    inputs = {"trees": "trees", "traps": "traps", "kernel": "lognormal", "family": family, "grid": {"cell_size": 50}}
    found = mended(code, lambda one: summary("seed-dispersal", one, trees=trees, traps=traps), inputs)
    assert found["family"] != family and found["references"] == [works()["clark-1999"]]
