"""The regression of group size is sound for log-normal sizes only, and both a simulation and an analysis say so."""

import numpy as np
import pytest

from tests.support.abundance import HALF_NORMAL, distances, seen_at, survey
from tests.support.notices import codes
from transecta.abundance import Estimation, estimate_abundance
from transecta.design import LineDesign, Region
from transecta.detection.known import TrueDetection
from transecta.simulation import GroupSize, Scenario, Uniform, simulate, tables
from transecta.simulation.group_sizes import draw_sizes, regression_excess, shaped_like
from transecta.simulation.results import design_comparisons

SHAPES = ["negative-binomial", "log-normal"]


def herds(distribution):
    return GroupSize(mean=100, sd=105, distribution=distribution)


@pytest.mark.parametrize("distribution", SHAPES)
def test_sizes_have_their_mean_and_spread_and_are_recognised(distribution):
    sizes = draw_sizes(herds(distribution), 200_000, np.random.default_rng(1))
    assert (sizes.mean(), sizes.std()) == pytest.approx((100, 105), rel=0.02)
    assert shaped_like(GroupSize(mean=100, sd=105), sizes[:300]).distribution == distribution


def test_the_excess_of_exponential_sizes_is_that_of_the_closed_form():
    expected = np.exp(np.pi**2 / 12 - np.euler_gamma)
    assert regression_excess(GroupSize(mean=1e5, sd=1e5)) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize(("distribution", "bias"), [("negative-binomial", 27), ("log-normal", 0)])
def test_a_simulation_explains_the_bias_and_shows_the_cv_of_its_design(distribution, bias):
    scenario = Scenario(
        region=Region.rectangle((0, 0, 5000, 5000), edges="wrap"),
        population=Uniform(size=2000, group_size=herds(distribution)),
        design=LineDesign(count=12),
        detection=TrueDetection(scale=50, truncation=100),
        expected_cv=0.08,
    )
    result = simulate([scenario], replicates=200, seed=1)
    table = tables.performance_table(result).data.set_index("estimator")
    assert table.bias_percent["size-regression"] == pytest.approx(bias, abs=3)
    assert ("sizes-not-lognormal" in codes(result)) == bool(bias)
    assert table.design_cv_percent.dropna().to_dict() == {"conventional": 8}
    main = result.scenarios[0].estimators["conventional"]
    assert table.realised_coverage_percent["conventional"] == main.realised_coverage_percent
    assert f"{main.cv_percent:.1f}%" in next(design_comparisons(result.scenarios))


@pytest.mark.parametrize("distribution", SHAPES)
def test_an_analysis_warns_of_sizes_that_are_not_lognormal(distribution):
    read = survey(seen_at(distances(400), size=draw_sizes(herds(distribution), 400, np.random.default_rng(2))))
    found = estimate_abundance(read, HALF_NORMAL, estimation=Estimation(group_size="regression"))
    assert ("sizes-not-lognormal" in codes(found)) == (distribution == "negative-binomial")
