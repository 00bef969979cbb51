"""Each fix that abundance and its detection function offer is applied once, and mends what it was offered for."""

import numpy as np
import pandas as pd
import pytest

from tests.support.abundance import counted, distances, seen_at, survey
from tests.support.notices import codes, mended, notice, summary
from transecta.citations import works

STRIP = {"truncation": 100, "candidates": [{"key": "uniform"}]}
HALF_NORMAL = {"truncation": 100, "candidates": [{"key": "half-normal"}]}


def abundance(rows, kind="line", **options):
    read = survey(rows, kind, **options)
    return lambda inputs: summary("abundance", {"survey": "s"} | inputs, s=read)


def density(found):
    return found["individuals"]["total"]["density"]["estimate"]


def sized(**columns):
    random = np.random.default_rng(2)
    small, large = distances(150, 20), distances(150, 70, seed=2)
    return seen_at(np.r_[small, large], size=np.r_[random.integers(1, 3, 150), random.integers(6, 10, 150)], **columns)


def two_observers(second_adds_only):
    random, x = np.random.default_rng(3), distances(200)
    first = random.random(200) < 0.7
    second = ~first | (True if second_adds_only else random.random(200) < 0.6)
    return seen_at(x, detected_1=first.astype(int), detected_2=second.astype(int))


def test_strata_become_repeats():
    run = abundance(pd.concat([counted([2, 4], stratum="A"), counted([3, 3], stratum="B")]))
    found = mended("strata-may-be-repeats", run, {"detection": STRIP})
    assert found["individuals"]["total"]["abundance"]["estimate"] == pytest.approx(150)


def test_species_are_kept_apart():
    run = abundance(seen_at(np.full(24, 10.0), species=["kudu"] * 12 + ["oryx"] * 12))
    assert list(mended("species-pooled", run, {"detection": STRIP})["by"]) == ["kudu", "oryx"]


def test_sizes_are_allowed_for_once():
    run = abundance(sized())
    assert mended("size-bias", run, {"detection": HALF_NORMAL})["detection"]["covariates"] == ("size",)
    by_size = HALF_NORMAL | {"candidates": [{"covariates": ["size"]}]}
    mended("group-size-doubled", run, {"detection": by_size, "group_size": "mean", "pool_group_size": True})


def test_missing_sizes_take_the_mean():
    run = abundance(seen_at(np.full(12, 10.0), size=[np.nan] + [2] * 11))
    assert density(mended("group-size-unusable", run, {"detection": STRIP})) == pytest.approx(10)


def test_the_fix_of_one_function_changes_only_that_function():
    plain = seen_at(distances(100, seed=5), size=1, kind="b")
    run, inputs = abundance(pd.concat([sized(kind="a"), plain])), {"detection": HALF_NORMAL | {"by": "kind"}}
    assert notice(run(inputs), "size-bias")["subject"] == "a"
    each = mended("size-bias", run, inputs)["detection"]["each"]
    assert (each["a"]["covariates"], each["b"]["covariates"]) == (("size",), ())


def test_the_doubt_about_the_model_is_included():
    both = {"truncation": 100, "candidates": [{"key": "half-normal"}, {"key": "hazard-rate"}]}
    run = abundance(seen_at(distances(150, point=True)), "point")
    assert mended("model-doubt-left-out", run, {"detection": both})["detection"]["model_uncertainty"] == "include"


def test_a_bootstrap_is_added_or_enlarged():
    x = np.tile(distances(16), 12) + np.random.default_rng(1).random(192) / 10
    run = abundance(seen_at(x, transects=16))
    assert "bootstrap-preferred" in codes(mended("distances-clustered", run, {"detection": HALF_NORMAL}))
    found = mended("few-resamples", run, {"detection": STRIP, "bootstrap": {"replicates": 20}})
    assert found["bootstrap"]["replicates"] == 999


def test_rounded_distances_go_into_bins():
    run = abundance(seen_at(np.round(distances(300), -1)))
    assert mended("distances-heaped", run, {"detection": HALF_NORMAL})["detection"]["cutpoints"][:3] == (0, 5, 15)


def test_the_nearest_ground_is_counted():
    lower = np.repeat([10, 30, 60], [30, 20, 5])
    rows = seen_at(lower, distbegin=lower, distend=np.repeat([30, 60, 100], [30, 20, 5])).drop(columns="distance")
    found = mended("nearest-band-empty", abundance(rows), {"detection": HALF_NORMAL})
    assert found["detection"]["left_truncation"] == 0


def test_compared_values_get_their_own_detection():
    run = abundance(seen_at(distances(240), habitat=["open", "wood"] * 120))
    found = mended("detection-assumed-equal", run, {"detection": HALF_NORMAL, "differences": ["habitat"]})
    assert list(found["detection"]["each"]) == ["open", "wood"]


def test_two_observers_are_used_as_they_worked():
    found = mended("observers-unused", abundance(two_observers(False)), {"detection": HALF_NORMAL})
    assert found["detection"]["g0"]["estimate"] < 1 and works()["laake-2004"] in found["references"]
    independent = {"detection": HALF_NORMAL | {"observers": "independent"}}
    found = mended("observers-dependent", abundance(two_observers(True)), independent)
    assert found["detection"]["observers"]["configuration"] == "removal"


def test_the_methods_cite_what_was_used():
    found = abundance(sized())({"bootstrap": {"replicates": 20, "choose_model": False}})
    cited = ("buckland-1997", "buckland-2001", "burnham-2002", "efron-1993", "fewster-2009", "satterthwaite-1946")
    assert found["references"] == sorted(works()[key] for key in cited)
