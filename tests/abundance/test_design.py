"""Density, abundance and their variances on surveys small enough to work out by hand.

With `STRIP`, a transect of 1 km covers 0.2 km² and nothing is missed.
"""

from dataclasses import asdict, replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tests.support.abundance import HALF_NORMAL, STRIP, counted, distances, seen_at, survey
from tests.support.notices import codes, notice, refused
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance, tables
from transecta.abundance.design import design_estimates
from transecta.abundance.encounter import rate_variance
from transecta.detection import Candidate, Detection
from transecta.detection.correction import Correction
from transecta.errors import InputError

A, B = [2, 5, 0, 9], [1, 3, 2]


def estimated(*parts, detection=STRIP, kind="line", options=None, filter=None, **estimation):
    found = survey(pd.concat(parts), kind, **options or {})
    return estimate_abundance(found, detection, estimation=Estimation(**estimation), filter=filter)


def density(counts):
    return np.mean(counts) / 0.2, stats.sem(counts) / 0.2


def pair(estimate):
    return pytest.approx((estimate.estimate, estimate.se))


# mrds 3.0.1 `varn` on these efforts and counts, and on the first six of them; for R4, with efforts of mean 1.
EFFORTS, COUNTS = np.array([3, 5, 2.5, 7, 4, 1, 6.5]), np.array([4.0, 9, 1, 12, 3, 2, 15])
VARN = {
    "R2": (0.0619654706, 0.0537869227),
    "R3": (0.05979672, 0.0537213404),
    "R4": (0.06475998803, 0.05650906797),
    "S1": (0.0793545988, 0.0748549307),
    "S2": (0.0839220293, 0.0602636709),
    "O1": (0.0589105792, 0.0975796616),
    "O2": (0.0531796625, 0.0905308856),
    "O3": (0.0606660304, 0.0931007823),
    "P2": (0.0674559095, 0.0672911628),
    "P3": (0.05979672, 0.0537213404),
    "poisson": (46 / 29**2, 31 / 22.5**2),
}


@pytest.mark.parametrize("estimator", VARN)
def test_encounter_rate_variances_of_ragged_cells(estimator):
    cell = np.array([3] * 7 + [0] * 6 + [2, 0])
    count, effort = np.r_[COUNTS, COUNTS[:6], 5, 0], np.r_[EFFORTS, EFFORTS[:6], 2, 0]
    variance, df = rate_variance(estimator, count, effort, cell, 4)
    assert variance[[3, 0, 2]] == pytest.approx([*VARN[estimator], 5 / 4], rel=1e-7)
    assert df[[3, 0]].tolist() == {"S": [4, 3], "p": [np.inf] * 2}.get(estimator[0], [6, 5])


@pytest.mark.parametrize("estimator", VARN)
def test_every_estimator_is_unbiased_for_poisson_counts_in_any_unit_of_effort(estimator):
    # The others are exactly so only where the efforts are equal.
    efforts = EFFORTS if estimator in ("R3", "R4", "O3", "P3", "poisson") else np.full(7, 3.0)
    effort, cell = np.tile(efforts, 10_000), np.repeat(np.arange(10_000), 7)
    count = np.random.default_rng(1).poisson(2 * effort).astype(float)
    variance = rate_variance(estimator, count, effort, cell, 10_000)[0]
    assert variance.mean() == pytest.approx(2 / efforts.sum(), rel=0.02)
    assert np.allclose(rate_variance(estimator, count, effort * 37, cell, 10_000)[0] * 37**2, variance)


def test_r4_is_r2_on_equal_efforts():
    both = [rate_variance(name, COUNTS, np.full(7, 0.3), np.zeros(7, int), 1)[0] for name in ("R2", "R4")]
    assert both[0] == pytest.approx(both[1])


def test_places_add_up_by_area_with_satterthwaites_interval():
    found = estimate_abundance(
        survey(pd.concat([counted(A), counted(B, stratum="B", area=30)])), STRIP, confidence_level=0.8
    )
    (a, se_a), (b, se_b) = density(A), density(B)
    total, parts = 10 * a + 30 * b, np.array([10 * se_a, 30 * se_b]) ** 2
    df = parts.sum() ** 2 / np.sum(parts**2 / [3, 2])
    factor = np.exp(stats.t.ppf(0.9, df) * np.sqrt(np.log1p(parts.sum() / total**2)))
    assert pair(found.individuals.strata["B"].density) == (b, se_b)
    assert pair(found.individuals.total.abundance) == (total, parts.sum() ** 0.5)
    assert found.individuals.total.abundance.upper == pytest.approx(total * factor)
    assert found.individuals.total.density.estimate == pytest.approx(total / 40)
    # The labels T0, T1 and T2 occur in both strata.
    assert found.encounters.total.n_transects == 7
    assert "few-transects" in codes(found)


def test_strata_as_repeats_replicates_or_classes():
    parts = counted(A), counted(B, stratum="B")
    (a, se_a), (b, se_b) = density(A), density(B)
    mean = (4 * a + 3 * b) / 7
    repeats = estimated(*parts, stratification="repeats").individuals.total
    assert pair(repeats.abundance) == (10 * mean, 10 * np.hypot(4 * se_a, 3 * se_b) / 7)
    replicates = estimated(*parts, stratification="replicates").individuals.total
    assert pair(replicates.density) == (mean, np.sqrt((4 * (a - mean) ** 2 + 3 * (b - mean) ** 2) / 7))
    assert replicates.df == pytest.approx(1)
    unmatched = estimated(*parts, stratification="classes")
    assert pair(unmatched.individuals.total.density) == (a + b, np.hypot(se_a, se_b))
    assert "strata-may-be-repeats" in codes(unmatched)
    with refused("setting-unsuited", field="stratification"):
        estimated(counted(A), counted(B, stratum="B", area=11), stratification="repeats")


def test_classes_on_the_same_transects_are_summed_transect_by_transect():
    found = estimated(counted(A), counted([1, 3, 0, 7], stratum="B")[::-1], stratification="classes")
    assert pair(found.individuals.total.density) == density([3, 8, 0, 16])
    assert found.individuals.total.abundance.estimate == pytest.approx(10 * 27 / 0.8)


def test_filtering_and_truncating_leave_the_effort_alone():
    rows = counted([2, 2, 2]).assign(species=list("xxxyyy"), distance=[10, 150, 10, 10, 10, 10])
    found = estimated(rows, filter={"species": "x"})
    assert pair(found.individuals.total.density) == density([1, 1, 0])
    assert tables.transects_table(found.detection, found.estimation, found).data["density"].tolist() == pytest.approx(
        [5, 5, 0]
    )


@pytest.mark.parametrize("group_size", ["observed", "mean", "regression"])
def test_strata_with_no_sighting_or_one_leave_valid_totals(group_size):
    parts = seen_at(distances(80), stratum="A", size=np.arange(80) % 4 + 1), counted([0, 0], stratum="B")
    found = estimated(
        *parts, counted([0, 1], stratum="C").assign(size=[None, 3]), detection=HALF_NORMAL, group_size=group_size
    )
    strata, total = found.individuals.strata, found.individuals.total.abundance
    assert pair(strata["B"].abundance) == (0, 0)
    assert total.estimate == pytest.approx(strata["A"].abundance.estimate + strata["C"].abundance.estimate)
    assert 0 < total.lower < total.estimate < total.upper
    assert found.encounters.strata["C"].expected_group_size.estimate == pytest.approx(3)
    assert [one.subject for one in found.warnings if one.code == "stratum-few-sightings"] == ["B", "C"]


def test_a_stratum_without_effort_is_left_out_of_the_total_with_a_warning():
    whole = survey(counted(A))
    strata = replace(whole.strata, label=np.array(["A", "Z"], object), area=np.array([1e7, 5e7]))
    found = estimate_abundance(replace(whole, strata=strata), STRIP, bootstrap=Bootstrap(replicates=20, seed=1))
    for amounts in (found.individuals, found.bootstrap.individuals):
        assert (list(amounts.strata), amounts.total.abundance.estimate) == (["A"], pytest.approx(200))
    assert notice(found, "stratum-unsurveyed").subject == "Z"


def test_a_strip_count_of_nothing_is_zero():
    assert pair(estimated(counted([1, 0]).assign(distance=[500, None])).individuals.total.abundance) == (0, 0)


def test_a_lone_transect_is_taken_as_poisson():
    found = estimated(counted([9], size=2), poisson_factor=3)
    assert pair(found.groups.total.density) == (45, np.sqrt(27) / 0.2)
    assert pair(found.individuals.total.density) == (90, 2 * np.sqrt(27) / 0.2)
    assert "poisson-variance" in codes(found)
    assert estimated(counted(A), encounter_variance="poisson").groups.total.density.cv == pytest.approx(1 / 4)


def test_without_an_area_there_is_density_only():
    for rows in (counted(A, area=0), counted(A).drop(columns="area")):
        total = estimated(rows).individuals.total
        assert (total.abundance, total.density.estimate) == (None, pytest.approx(20))
    found = estimated(counted(A), counted(B, stratum="B", area=0))
    assert found.individuals.strata["A"].abundance.estimate == pytest.approx(200)
    assert (found.individuals.total.abundance, found.individuals.total.density.estimate) == (
        None,
        pytest.approx(22 / 1.4),
    )
    assert notice(found, "area-unknown").subject == "B"


def test_visits_add_effort_but_not_replicates_and_fractions_shrink_the_area():
    value, se = density(A)
    revisited = estimated(counted(A, visits=2)).individuals.total
    assert (pair(revisited.density), revisited.df) == ((value / 2, se / 2), pytest.approx(3))
    assert pair(estimated(counted(A), sampled_fraction=0.5).individuals.total.density) == (2 * value, 2 * se)
    cameras = counted(A, effort=3).assign(view=lambda rows: np.where(rows.transect == "T0", 0.2, 0.1))
    found = estimated(cameras, kind="point", sampled_fraction="view").individuals.total
    assert found.density.estimate == pytest.approx(16 / (np.pi * 0.01 * 3 * 0.5))
    with refused("value-impossible", field="sampled_fraction", row=2, column="view"):
        estimated(cameras.assign(view=42), kind="point", sampled_fraction="view")


def test_no_name_has_a_hidden_meaning():
    rows = seen_at(distances(90), stratum=["Total", "Overall", "All"] * 30, observer=[1, 2] * 45, detected=[0, 1] * 45)
    found = estimated(rows, detection=HALF_NORMAL)
    assert found.detection.summary.n == 90
    assert found.individuals.total.abundance.estimate == pytest.approx(
        3 * found.individuals.strata["Total"].abundance.estimate
    )
    data = tables.abundance_table(found.detection.survey, found).data
    assert len(data) == 8
    assert not data.duplicated(["quantity", "scope", "stratum"]).any()


@pytest.mark.parametrize("kind", ["line", "point"])
def test_left_truncation_leaves_the_estimate_unbiased_in_the_bootstrap_too(kind):
    whole = survey(seen_at(distances(20_000, point=kind == "point"), transects=40), kind)
    full = estimate_abundance(whole, HALF_NORMAL).individuals.total.density.estimate
    cut = Detection(truncation=100, left_truncation=30, candidates=[Candidate()])
    found = estimate_abundance(whole, cut, bootstrap=Bootstrap(replicates=20, seed=1))
    assert found.individuals.total.density.estimate == pytest.approx(full, rel=0.04)
    assert found.resampled_densities.mean() == pytest.approx(full, rel=0.04)
    assert found.encounters.total.covered_area == pytest.approx(40 * (0.14 if kind == "line" else np.pi * 0.0091))


def test_shuffled_rows_give_the_same_result_unless_order_is_asked_for():
    random = np.random.default_rng(0)
    rows = seen_at(distances(150), size=random.integers(1, 6, 150), who=random.choice(list("abc"), 150))
    rows["number"] = random.integers(0, 14, 150)
    rows = rows.assign(transect="Line " + rows.number.astype(str), stratum=np.where(rows.number < 6, "W", "E"))
    detection = Detection(truncation=100, candidates=[Candidate(key="hazard-rate", covariates=["who", "size"])])

    def numbers(table, **estimation):
        bootstrap = Bootstrap(replicates=20, seed=3)
        found = estimate_abundance(survey(table), detection, estimation=Estimation(**estimation), bootstrap=bootstrap)
        return [
            asdict(part.individuals.strata["E"].abundance)[name]
            for part in (found, found.bootstrap)
            for name in ("estimate", "upper")
        ]

    ordered, shuffled = rows.sort_values("number"), rows.sample(frac=1, random_state=1)
    assert numbers(shuffled) == pytest.approx(numbers(ordered), rel=1e-5)
    in_order = numbers(ordered, encounter_variance="O2")
    assert numbers(shuffled, encounter_variance="O2")[1] != pytest.approx(in_order[1], rel=1e-3)
    for column in ("number", "transect"):
        assert numbers(shuffled, encounter_variance="O2", transect_order=column) == pytest.approx(in_order, rel=1e-5)


def test_the_detection_error_is_shared_between_strata_and_the_shares_add_up():
    found = estimated(seen_at(distances(120), stratum=["A", "B"] * 60), detection=HALF_NORMAL)
    total = found.individuals.total
    # Every transect has ten sightings, so only detection is uncertain, and no less so in the total.
    assert total.density.cv == pytest.approx(found.detection.summary.p.cv)
    assert total.variance_shares.detection == pytest.approx(1)
    assert total.df == pytest.approx(119)


def test_multipliers_scale_the_density_and_add_their_error():
    value, se = density(A)
    rate = Multiplier(name="cue rate", estimate=4, se=1, df=7)
    found = estimated(counted(A), multipliers=[rate, Multiplier(name="unseen", estimate=3, operation="multiply")])
    parts = np.array([se / value, 1 / 4]) ** 2
    total = found.individuals.total
    assert (total.density.estimate, total.density.cv) == pytest.approx((value * 3 / 4, parts.sum() ** 0.5))
    assert total.df == pytest.approx(parts.sum() ** 2 / np.sum(parts**2 / [3, 7]))
    assert total.variance_shares.multipliers == pytest.approx(parts[1] / parts.sum())


def test_one_multiplier_is_shared_by_strata_and_several_are_independent():
    parts = counted([2, 2]), counted([2, 2], stratum="B")
    own = [Multiplier(name="g0", estimate=0.5, se=0.1, strata=(label,)) for label in "AB"]
    assert estimated(*parts, multipliers=own).individuals.total.density.cv == pytest.approx(0.2 / np.sqrt(2))
    shared = Multiplier(name="g0", estimate=0.5, se=0.1)
    assert estimated(*parts, multipliers=[shared]).individuals.total.density.cv == pytest.approx(0.2)
    for wrong, code in ((own[:1], "setting-unsuited"), ([shared, own[0]], "setting-unsuited")):
        with refused(code):
            estimated(*parts, multipliers=wrong)
    with refused("label-unknown", field="multipliers.1.strata"):
        estimated(parts[0], multipliers=own)


def test_mean_group_size_by_stratum_or_pooled():
    sizes = np.array([1, 2, 6, 3, 10, 12, 8, 9.0])
    rows = pd.concat([counted([2, 2]), counted([2, 2], stratum="B")]).assign(size=sizes)
    apart = estimated(rows, group_size="mean").individuals
    assert pair(apart.strata["A"].density) == (10 * sizes[:4].mean(), 10 * stats.sem(sizes[:4]))
    assert apart.total.density.se == pytest.approx(5 * np.hypot(stats.sem(sizes[:4]), stats.sem(sizes[4:])))
    pooled = estimated(rows, group_size="mean", pool_group_size=True).individuals
    for amount in (pooled.strata["A"], pooled.total):
        assert pair(amount.density) == (10 * sizes.mean(), 10 * stats.sem(sizes))
    assert pooled.total.variance_shares.group_size == pytest.approx(1)


def test_missing_sizes_are_refused_by_row_unless_the_mean_is_used():
    rows = counted([2, 2]).assign(size=[2, None, 4, 6])
    with refused("group-size-unusable", row=3, column="size"):
        estimated(rows)
    assert estimated(rows, group_size="mean").individuals.total.density.estimate == pytest.approx(40)


def test_regression_and_a_size_covariate_remove_the_bias_of_the_mean():
    random = np.random.default_rng(8)
    size, x = random.lognormal(1.5, 0.6, 12_000), random.uniform(0, 100, 12_000)
    seen = random.random(len(x)) < np.exp(-0.5 * (x / (22 * size**0.4)) ** 2)
    rows = seen_at(x[seen], size=size[seen])
    by_size = Detection(truncation=100, candidates=[Candidate(covariates=["log(size)"])])
    mean, regression = (estimated(rows, detection=HALF_NORMAL, group_size=name) for name in ("mean", "regression"))
    covariate = estimated(rows, detection=by_size)
    assert mean.encounters.total.expected_group_size.estimate > 1.1 * size.mean()
    assert "size-bias" in codes(mean)
    assert "size-bias" not in codes(
        estimated(rows.assign(size=random.permutation(rows["size"])), detection=HALF_NORMAL)
    )
    for name in ("mean", "regression"):
        with refused("group-size-doubled", field="group_size"):
            estimated(rows, detection=by_size, group_size=name)
    for corrected in (regression, covariate):
        assert "size-bias" not in codes(corrected)
        assert corrected.encounters.total.expected_group_size.estimate == pytest.approx(size.mean(), rel=0.04)
    g = np.exp(-0.5 * (x[seen] / regression.detection.summary.scale.estimate) ** 2)
    line = stats.linregress(g - 1, np.log(size[seen]))
    residual = np.var(np.log(size[seen]) - line.slope * g, ddof=2)
    expected = np.exp(line.intercept + (residual + line.intercept_stderr**2) / 2)
    cv = np.sqrt(line.intercept_stderr**2 + residual**2 / (2 * (seen.sum() - 2)))
    assert pair(regression.encounters.total.expected_group_size) == (expected, expected * cv)


def test_results_by_species_keep_all_effort_and_by_year_divide_it():
    years = counted(A, year=2023), counted(B, year=2024).assign(transect=lambda rows: rows.transect + "b")
    rows = pd.concat(years, ignore_index=True)
    rows["species"] = pd.Series(["x"] * 6 + ["y"] * 17).mask(rows.distance.isna())
    found = estimated(rows, by=("species",))
    assert pair(found.by["x"].individuals.total.density) == density([2, 4, 0, 0, 0, 0, 0])
    assert pair(estimated(rows, by=("year",)).by["2024"].individuals.total.density) == density(B)
    both = estimated(rows, by=("species", "year")).by
    assert pair(both["y / 2023"].individuals.total.density) == density([0, 1, 0, 9])
    assert (both["x / 2024"].levels, both["x / 2024"].encounters.total.n) == ({"species": "x", "year": "2024"}, 0)
    assert estimated(rows, filter={"year": 2023}).encounters.total.effort < estimated(rows).encounters.total.effort


def test_a_species_that_happens_not_to_vary_within_transects_keeps_all_effort():
    found = estimated(counted([2, 0, 1]).assign(species=["x", "x", None, "y"]), by=("species",))
    assert pair(found.by["x"].individuals.total.density) == density([2, 0, 0])
    assert "effort-of-levels-assumed" in codes(found)


def test_effective_areas_give_what_weights_do():
    fit = estimated(seen_at(distances(100), transects=7), detection=HALF_NORMAL).detection
    area, gradient = fit.effective_area()
    by_area = Correction(area=area, area_gradient=gradient, weight=np.ones(100), covariance=fit.model.covariance, df=99)
    found, expected = (design_estimates(fit.survey, one).individuals.total.density for one in (by_area, fit.correction))
    assert asdict(found) == pytest.approx(asdict(expected))


@pytest.mark.parametrize(
    ("change", "reason"),
    [({"effort": [1, 2, 1, 1]}, "effort"), ({"area": [10, 10, 10, 12]}, "area")],
)
def test_contradictory_effort_or_area_is_refused_naming_the_row(change, reason):
    with pytest.raises(InputError, match=rf"row \d.*{reason}"):
        survey(counted([2, 2]).assign(**change))


def test_a_value_of_by_without_any_group_size_is_refused():
    rows = seen_at(distances(24), species=["elk", "roe"] * 12, size=[8, None] * 12)
    with refused("value-missing", field="by"):
        estimated(rows, group_size="mean", by=("species",))


def test_years_taken_for_places_and_revisits_taken_for_replicates_are_pointed_out():
    years = counted(A, stratum="2020"), counted(A, stratum="2021")
    assert "strata-may-be-repeats" in codes(estimated(*years))
    assert "strata-may-be-repeats" not in codes(estimated(counted(A), counted(A, stratum="B", area=11)))
    assert "repeats-taken-as-independent" in codes(estimated(*years, stratification="repeats"))
    assert "repeats-taken-as-independent" not in codes(
        estimated(years[0], counted(A, 2.0, "2021"), stratification="repeats")
    )
