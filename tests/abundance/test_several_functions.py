"""A detection function for each platform, stratum or species; targets; and multipliers for some sightings."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from tests.support.abundance import HALF_NORMAL, STRIP, counted, distances, public, seen_at, survey
from tests.support.notices import codes, refused
from transecta import plots
from transecta.abundance import Bootstrap, Estimation, Multiplier, estimate_abundance, tables
from transecta.detection import Between, Candidate, Detection, OwnDetection, fit_detection

HAZARD = [Candidate(key="hazard-rate")]
SPECIES = seen_at(
    np.r_[distances(120, 25), distances(120, 60, seed=2)], 20, species=["wren"] * 120 + ["crow"] * 120, size=1
)


def figures(amount):
    found = amount.abundance
    return [found.estimate, found.se, found.lower, found.upper, amount.df]


def platforms():
    """Ten ship lines and ten flights of 1 km, in one stratum."""
    ship = seen_at(distances(130, 40), 10, platform="ship")
    plane = seen_at(distances(70, 15, seed=3, width=40), 10, platform="plane")
    return pd.concat([ship, plane.assign(transect=plane.transect + "p")], ignore_index=True)


def test_strata_with_their_own_truncation_and_key_match_distance_on_each_alone():
    south = OwnDetection(truncation=1.2, candidates=HAZARD)
    detection = Detection(truncation=1.5, candidates=[Candidate()], by="stratum", each={"South": south})
    found = estimate_abundance(public("minke"), detection)
    strata, total = found.individuals.strata, found.individuals.total.abundance
    assert figures(strata["North"]) == pytest.approx([10880.086, 4231.405, 4866.358, 24325.44, 14.06575], rel=1e-3)
    assert figures(strata["South"]) == pytest.approx([4344.375, 1127.946, 2530.038, 7459.805, 16.29657], rel=1e-3)
    assert [total.estimate, total.se] == pytest.approx([10880.086 + 4344.375, np.hypot(4231.405, 1127.946)], rel=1e-3)
    # The hazard rate's AIC is from R's `optim` and `integrate`; Distance's is 0.003 higher.
    assert found.detection.summary.aic == pytest.approx(35.86468 - 3.07259, abs=1e-3)
    assert "platforms-share-stratum" not in codes(found)


def test_species_with_their_own_truncation_match_mrds_on_each_alone():
    each = {"g": OwnDetection(truncation=80), "w": OwnDetection(truncation=100)}
    detection = Detection(truncation=95, candidates=[Candidate()], by="species", each=each)
    birds = public("montrave")
    found = estimate_abundance(birds, detection, estimation=Estimation(by="species"))
    mrds = {
        "c": [42.55897, 7.224784, 30.28263, 59.81203, 41.35033],
        "g": [19.28265, 4.898808, 11.65106, 31.91302, 44.67941],
        "r": [51.04042, 7.592831, 37.97025, 68.60962, 61.25636],
        "w": [78.26571, 8.798014, 62.60459, 97.84460, 74.24595],
    }
    for name, expected in mrds.items():
        assert figures(found.by[name].individuals.total) == pytest.approx(expected, rel=1e-3)
    assert found.individuals.total.abundance.estimate == pytest.approx(sum(one[0] for one in mrds.values()), rel=1e-3)

    pooled = Detection(truncation=95, candidates=[Candidate(covariates=["species"])])
    tit = estimate_abundance(birds, pooled, target={"species": "g"})
    assert figures(tit.individuals.total) == pytest.approx([16.69781, 4.041340, 10.33520, 26.97742, 47.99485], rel=1e-3)


def test_platforms_in_one_stratum_add_their_own_covered_areas():
    rows = pd.concat(
        [counted([4, 2], platform="ship"), counted([1, 0], platform="plane").replace({"T0": "P0", "T1": "P1"})]
    )
    detection = replace(STRIP, by="platform", each={"plane": OwnDetection(truncation=25)})
    unseen = Multiplier(name="availability", estimate=0.25, se=0.05, where={"platform": "plane"})
    found = estimate_abundance(survey(rows), detection, estimation=Estimation(multipliers=[unseen]))
    total = found.individuals.total
    assert found.encounters.total.covered_area == pytest.approx(0.5)
    assert total.density.estimate == pytest.approx((6 + 1 / 0.25) / 0.5)
    assert total.variance_shares.multipliers * total.density.se**2 == pytest.approx((4 / 0.5 * 0.2) ** 2)
    assert "platforms-share-stratum" in codes(found)


def test_a_multiplier_for_a_stratum_is_the_same_by_where_and_by_strata():
    rows = pd.concat([counted([4, 2, 7]), counted([1, 5, 3], stratum="B")])
    rate = Multiplier(name="rate", estimate=0.5, se=0.1, df=8)
    by_strata = [replace(rate, strata=("A",)), Multiplier(name="rate", estimate=1, strata=("B",))]
    first, second = (
        estimate_abundance(survey(rows), STRIP, estimation=Estimation(multipliers=some), bootstrap=Bootstrap(seed=1))
        for some in (by_strata, [replace(rate, where={"stratum": "A"}), by_strata[1]])
    )
    assert figures(second.individuals.total) == pytest.approx(figures(first.individuals.total))
    assert second.resampled_densities == pytest.approx(first.resampled_densities)


def test_a_multiplier_for_some_sightings_leaves_the_others():
    rows = counted([3, 2]).assign(size=[1, 2, 6, 1, 8], behaviour=["swim", "fly", "fly", "swim", "swim"])
    flying = Multiplier(name="flux", estimate=2, where={"behaviour": "fly", "size": Between(min=3)})
    found = estimate_abundance(survey(rows), STRIP, estimation=Estimation(multipliers=[flying]))
    assert found.individuals.total.density.estimate == pytest.approx((1 + 2 + 3 + 1 + 8) / 0.4)
    assert found.groups.total.density.estimate == pytest.approx(4.5 / 0.4)


@pytest.mark.parametrize("by", [None, "species"])
def test_a_target_is_one_of_the_results_by_species_in_every_resample(by):
    detection, bootstrap = replace(HALF_NORMAL, by=by), Bootstrap(replicates=40, seed=2)
    every = estimate_abundance(survey(SPECIES), detection, estimation=Estimation(by="species"), bootstrap=bootstrap)
    wren = estimate_abundance(survey(SPECIES), detection, target={"species": "wren"}, bootstrap=bootstrap)
    assert figures(wren.individuals.total) == pytest.approx(figures(every.by["wren"].individuals.total))
    assert figures(wren.bootstrap.individuals.total) == pytest.approx(
        figures(every.bootstrap.by["wren"].individuals.total)
    )
    assert (wren.detection.summary.n, wren.encounters.total.n) == (240, 120)


def test_each_species_is_resampled_as_it_would_be_alone():
    bootstrap, narrow = Bootstrap(replicates=40, seed=2), replace(HALF_NORMAL, truncation=60)
    detection = replace(HALF_NORMAL, by="species", each={"wren": OwnDetection(truncation=60)})
    both = estimate_abundance(survey(SPECIES), detection, bootstrap=bootstrap)
    wren, crow = (
        estimate_abundance(survey(SPECIES), own, filter={"species": name}, bootstrap=bootstrap).resampled_densities
        for name, own in (("wren", narrow), ("crow", HALF_NORMAL))
    )
    assert both.resampled_densities == pytest.approx(wren + crow)
    assert both.bootstrap.models == {"crow: half-normal; wren: half-normal": 40}


def test_each_stratum_is_resampled_with_its_own_function():
    rows = platforms().assign(stratum=lambda rows: rows.platform)
    detection = replace(HALF_NORMAL, by="platform", each={"plane": OwnDetection(truncation=40)})
    found = estimate_abundance(survey(rows), detection, bootstrap=Bootstrap(replicates=400, seed=3))
    for name, amount in found.individuals.strata.items():
        resampled = found.bootstrap.individuals.strata[name].density
        assert resampled.lower < amount.density.estimate < resampled.upper
        assert resampled.se == pytest.approx(amount.density.se, rel=0.35)


def test_own_settings_take_what_they_leave_out_from_the_outer_ones():
    each = {"a": OwnDetection(candidates=HAZARD), "b": OwnDetection(truncation=30, left_truncation=0)}
    outer = Detection(cutpoints=(5, 20, 50), left_truncation=5, candidates=[Candidate()], by="x", each=each)
    assert outer.of("a") == Detection(cutpoints=(5, 20, 50), left_truncation=5, candidates=HAZARD)
    assert outer.of("b") == Detection(truncation=30, candidates=[Candidate()])
    assert outer.of("c") == replace(outer, by=None, each=None)


def test_every_function_is_in_the_table_the_figures_and_the_methods():
    detection = Detection(truncation=100, by="platform", each={"plane": OwnDetection(truncation=40)})
    found = estimate_abundance(survey(platforms()), detection)
    assert found.detection.models_table().data["function"].tolist() == ["plane"] * 3 + ["ship"] * 3
    for chart in (plots.detection_chart(found.detection), plots.qq_chart(found.detection)):
        assert [panel.title.split(":")[0] for panel in chart.panels] == ["plane", "ship"]
    assert "For platform 'plane': The 70 sightings up to 40 m" in found.methods
    assert len(tables.abundance_table(found.detection.survey, found).data) == 2


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"detection": replace(STRIP, by="platform", each={"boat": OwnDetection()})}, "label-unknown"),
        ({"detection": replace(STRIP, by="vessel")}, "column-missing"),
        ({"detection": replace(STRIP, by="distance")}, "column-unsuited"),
        ({"detection": replace(STRIP, by="sex")}, "value-missing"),
        ({"detection": Detection(by="platform", candidates=[Candidate(covariates=["sex"])])}, "value-missing"),
        ({"target": {"sex": "femal"}}, "label-unknown"),
        ({"target": {"platform": "ship"}}, "column-unsuited"),
        ({"where": [{"platform": "Plane"}]}, "label-unknown"),
        ({"where": [{"sex": "male"}]}, "value-missing"),
        ({"where": [{"platform": "ship"}, {"platform": ["ship", "plane"]}]}, "settings-conflict"),
    ],
)
def test_what_cannot_be_meant_is_refused(options, code):
    rows = platforms().assign(sex=[None] + ["male", "female", "male"] * 66 + ["male"])
    options = {"detection": STRIP} | options
    multipliers = [Multiplier(name="m", estimate=2, where=where) for where in options.pop("where", ())]
    with refused(code):
        estimate_abundance(survey(rows), estimation=Estimation(multipliers=multipliers), **options)


def test_a_function_that_cannot_be_fitted_is_named():
    detection = replace(HALF_NORMAL, by="platform", each={"plane": OwnDetection(left_truncation=90)})
    with refused("too-few-data", subject="plane"):
        estimate_abundance(survey(platforms()), detection)
    with refused("setting-unsuited", field="detection.by"):
        fit_detection(survey(platforms()), detection)
    with refused("setting-missing"):
        Detection(each={"plane": OwnDetection()})


def test_two_observers_serve_only_the_values_whose_settings_have_them():
    paired = [Candidate(recapture=["distance"]), Candidate(recapture=["observer"])]
    outer = Detection(observers="trial", candidates=paired, by="platform", each={"plane": OwnDetection(truncation=40)})
    assert outer.of("plane") == Detection(truncation=40, candidates=[Candidate()])
    assert outer.of("ship") == Detection(observers="trial", candidates=paired)


def test_the_doubt_about_each_stratums_model_is_that_of_the_stratum_alone():
    rows = platforms().assign(stratum=lambda rows: rows.platform)
    found = estimate_abundance(survey(rows), Detection(by="stratum"))
    alone = {name: estimate_abundance(survey(own)) for name, own in rows.groupby("stratum")}
    for name, one in alone.items():
        assert figures(found.individuals.strata[name]) == pytest.approx(figures(one.individuals.total))
        assert figures(found.chosen_model.individuals.strata[name]) == pytest.approx(
            figures(one.chosen_model.individuals.total)
        )
    assert found.individuals.total.abundance.se > found.chosen_model.individuals.total.abundance.se
    rival = list(alone["ship"].each_model)[1]
    parts = (alone["ship"].each_model[rival], alone["plane"].chosen_model)
    expected = sum(one.individuals.total.abundance.estimate for one in parts)
    assert found.each_model[f"ship: {rival}"].individuals.total.abundance.estimate == pytest.approx(expected)


def test_visits_by_different_platforms_keep_their_own_functions():
    rows = platforms().assign(transect=lambda rows: rows.transect.str.rstrip("p"), visit=lambda rows: rows.platform)
    detection = replace(HALF_NORMAL, by="platform", each={"plane": OwnDetection(truncation=40)})
    apart = estimate_abundance(survey(platforms()), detection).individuals.total.density
    found = estimate_abundance(survey(rows, columns={"visit": "visit"}), detection, bootstrap=Bootstrap(seed=1))
    assert found.individuals.total.density.estimate == pytest.approx(apart.estimate)
    assert found.encounters.total.n_transects == 10
    assert np.median(found.resampled_densities) == pytest.approx(apart.estimate, rel=0.02)


def test_the_spread_between_replicate_surveys_already_holds_the_errors_of_their_own_functions():
    rows = pd.concat(seen_at(distances(n, seed=n), stratum=f"Day {n}") for n in (60, 75, 95))
    detection, estimation = replace(HALF_NORMAL, by="stratum"), Estimation(stratification="replicates")
    found = estimate_abundance(survey(rows), detection, estimation=estimation).individuals
    days = [one.density.estimate for one in found.strata.values()]
    assert found.total.density.se == pytest.approx(np.std(days, ddof=1) / np.sqrt(3))
