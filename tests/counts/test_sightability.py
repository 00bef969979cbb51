"""The correction for missed groups, against the sums over pairs of groups written out in full."""

import numpy as np
import pandas as pd
import pytest
from scipy.special import expit

from tests.support.counts import counts
from tests.support.notices import codes, mended, refused, summary
from transecta.plot_abundance import ClassRatio, PlotEstimation, PublishedTerm, Sightability, estimate_plot_abundance
from transecta.plot_abundance.analysis import PlotAnalysis

B, COVARIANCE = np.array([1.5, -0.03]), np.array([[0.2, -0.003], [-0.003, 6e-5]])
PUBLISHED = Sightability(
    coefficients=(PublishedTerm(term="intercept", estimate=B[0]), PublishedTerm(term="cover", estimate=B[1])),
    covariance=tuple(map(tuple, COVARIANCE)),
)
REGION = {"region": "stratum,plots,plots_counted\n0,30,6\n1,12,5"}
ROOM, COUNTED = np.array([30, 12]), np.array([6, 5])
TRIALS = "seen,cover\n" + "0,10\n" + "1,10\n" * 3 + "0,50\n1,50\n" * 2
GROUPS = "plot,size,cover\nA,2,10\nB,3,50\nC,0,"


def random_groups(seed, count):
    random = np.random.default_rng(seed)
    columns = {"stratum": (0, 2), "plot": (0, 4), "cows": (1, 4), "calves": (0, 3)}
    table = pd.DataFrame({name: random.integers(*ends, count) for name, ends in columns.items()})
    return table.assign(size=table["cows"] + table["calves"], cover=random.uniform(0, 100, count).round(2))


def by_pairs(table, y):
    """The total, and the three parts of its variance."""
    x, stratum, plot = (
        np.column_stack([np.ones(len(table)), table["cover"]]),
        table["stratum"].to_numpy(),
        table["plot"].to_numpy(),
    )
    cross, n, big = x @ COVARIANCE @ x.T, COUNTED[stratum], ROOM[stratum]
    own, f = np.diag(cross), n / big
    g = 1 + np.exp(-x @ B - own / 2)
    c = np.exp(-np.add.outer(x @ B, x @ B) - (np.add.outer(own, own) + 2 * cross) / 2) * np.expm1(cross)
    within = np.where(plot[:, None] == plot, f, n * (n - 1) / (big * (big - 1)))
    d = 1 / np.outer(f, f) - 1 / np.where(stratum[:, None] == stratum, within, np.outer(f, f))
    sampling = (y * g) @ d @ (y * g) - np.diag(d) @ (y**2 * (g**2 - g)) - y @ (d * c * (1 - np.eye(len(y)))) @ y
    return np.sum(y * g / f), sampling, (y / f) ** 2 @ (g**2 - g - np.diag(c)), (y / f) @ c @ (y / f)


@pytest.mark.parametrize(("seed", "count"), [(1, 25), (2, 400)])
def test_the_total_and_a_ratio_are_those_of_the_sums_over_pairs(seed, count):
    table = random_groups(seed, count)
    ratios = (ClassRatio(name="calves", numerator="calves", denominator="cows"),)
    found = estimate_plot_abundance(
        counts(table.to_csv(index=False), REGION), PlotEstimation(sightability=PUBLISHED, ratios=ratios)
    )
    total, parts = found.individuals.total, found.individuals.total.variance
    assert (total.abundance.estimate, parts.sampling, parts.sightability, parts.model) == pytest.approx(
        by_pairs(table, table["size"].to_numpy())
    )
    calves, cows = (table[name].to_numpy() for name in ("calves", "cows"))
    ratio = by_pairs(table, calves)[0] / (below := by_pairs(table, cows)[0])
    assert found.ratios["calves"].estimate == pytest.approx(ratio)
    assert found.ratios["calves"].se == pytest.approx(np.sqrt(sum(by_pairs(table, calves - ratio * cows)[1:])) / below)


def test_species_that_share_plots_and_a_model_add_up_with_their_covariance():
    table = random_groups(3, 60).assign(species=["elk", "moose"] * 30)
    analysis = PlotAnalysis(
        counts(table.to_csv(index=False), REGION), PlotEstimation(sightability=PUBLISHED, by=("species",))
    )
    found, (total, *parts) = analysis.stratum_totals(), by_pairs(table, table["size"].to_numpy())
    assert (found.totals.sum(), found.covariance.sum(), found.shared.sum()) == pytest.approx(
        (total, sum(parts), parts[2])
    )


def test_trials_are_used_unasked_and_fit_the_shares_that_were_seen():
    survey = counts(GROUPS, {"region": "plots\n9", "trials": TRIALS + TRIALS.partition("\n")[2] * 5})
    found = estimate_plot_abundance(survey)
    intercept, slope = (one.estimate for one in found.sightability.coefficients.values())
    assert expit(intercept + slope * np.array([10, 50])) == pytest.approx([0.75, 0.5])
    assert found.individuals.total.corrected == pytest.approx(2 * (1 + np.exp(-1 / 9) / 3) + 3 * (1 + np.exp(-1 / 12)))
    assert (
        estimate_plot_abundance(
            survey, PlotEstimation(sightability=Sightability(correct=False))
        ).individuals.total.corrected
        == 5
    )


def run(groups, trials, inputs):
    survey = counts(groups, {"region": "plots\n9", "trials": trials})
    return summary("plot-abundance", {"survey": "s", **inputs}, s=survey)


@pytest.mark.parametrize("trials", ["1,10\n1,20\n0,40\n0,50", "1,10\n1,10\n0,50\n1,50", "1,10\n1,50\n1,30"])
def test_trials_that_separate_are_refused(trials):
    with refused("trials-separate", file="trials.csv") as caught:
        run(GROUPS, f"seen,cover\n{trials}", {})
    assert caught.value.problems[0].row in (2, 3, 4)


def test_a_group_unlike_the_trials_is_refused_at_its_row():
    asked, far = {"sightability": {"formula": "cover"}}, GROUPS.replace("50", "90")
    with refused("beyond-trials", row=3, column="cover"):
        run(far, TRIALS, asked)
    assert "sightability-extrapolated" in codes(mended("beyond-trials", lambda inputs: run(far, TRIALS, inputs), asked))
    with refused("value-missing", row=3):
        run(GROUPS.replace("50", ""), TRIALS, asked)


def test_published_terms_may_be_transforms_and_levels():
    terms = {"intercept": -1, "log(size)": 1, "activity[moving]": np.log(3)}
    published = Sightability(coefficients=tuple(PublishedTerm(term=term, estimate=b) for term, b in terms.items()))
    survey = counts("plot,size,activity\nA,2,moving\nB,1,bedded", {"region": "plots\n9"})
    found = estimate_plot_abundance(survey, PlotEstimation(sightability=published))
    assert found.individuals.total.corrected == pytest.approx(2 * (1 + np.e / 6) + 1 + np.e)
    assert "sightability-exact" in codes(found)
