"""Removal as a multiplier that the survey's own minutes give."""

import numpy as np
import pandas as pd
import pytest

from tests.support.notices import codes, summary, upload
from tests.support.sites import HALF_NORMAL, birds, read
from transecta.readers import Source

NONE = {"multipliers": [{"name": "removal", "estimate": 1}]}


def in_two_periods(seen, late):
    """Every `late`-th bird is first detected in the second of two periods."""
    is_late = np.arange(len(seen)) % late == late - 1
    return seen.assign(minute_from=5 * is_late, minute_to=5 + 5 * is_late)


def run(sites, process="abundance", **inputs):
    return summary(process, {"survey": "s", "detection": HALF_NORMAL, **inputs}, s=sites)


def density(found):
    return found["individuals"]["total"]["density"]


def test_density_is_divided_by_the_closed_form_with_its_error():
    seen, made = birds(sites=80, scale=60)
    sites = read(in_two_periods(seen[:160], 4), made)
    found, plain = run(sites, bootstrap={"replicates": 200, "seed": 1}), run(sites, **NONE)
    share = found["removal"][0]["availability"]
    assert share["estimate"] == pytest.approx(1 - (1 / 3) ** 2) and not plain["removal"]
    assert share["se"] == pytest.approx(2 / 3 / 0.75**2 * np.sqrt(0.25 * 0.75 / 160), rel=1e-4)
    assert density(found)["estimate"] == pytest.approx(density(plain)["estimate"] * 9 / 8)
    assert density(found)["cv"] ** 2 == pytest.approx(density(plain)["cv"] ** 2 + share["cv"] ** 2)
    assert density(found["bootstrap"])["cv"] == pytest.approx(density(found)["cv"], rel=0.3)


def test_each_common_species_has_its_own_and_rare_ones_borrow():
    seen, made = birds(sites=120, scale=60)
    parts = {"wren": (seen[:120], 3), "robin": (seen[120:220], 10), "jay": (seen[220:230], 2)}
    sites = read(pd.concat([in_two_periods(*part).assign(species=name) for name, part in parts.items()]), made)
    found, plain = run(sites, by=["species"]), run(sites, by=["species"], **NONE)
    for name, share in {"wren": 3 / 4, "robin": 80 / 81, "jay": 1 - (55 / 175) ** 2}.items():
        assert density(found["by"][name])["estimate"] == pytest.approx(density(plain["by"][name])["estimate"] / share)
    assert "multiplier-uncertain" in codes(found)


def test_it_serves_maps_and_trends():
    seen, made = birds(sites=30, years=3, scale=60)
    sites = read(in_two_periods(seen[: len(seen) // 4 * 4], 4), made)
    cells = upload({"file": Source("g.csv", b"x,y\n0,0\n600,0")}, {"crs": "local"}, "layer")["read"]
    inputs = {"survey": "s", "detection": HALF_NORMAL, "grid": {"layer": "g", "cell_size": 600}}
    found, plain = (summary("density-surface", inputs | more, s=sites, g=cells) for more in ({}, NONE))
    first, second = (one["trend"]["total"]["density"] for one in (found, plain))
    assert first["estimate"] == pytest.approx(second["estimate"] * 9 / 8, rel=1e-4) and first["cv"] > second["cv"]
    found, plain = (run(sites, "trend", time="year(date)", **more) for more in ({}, NONE))
    first, second = (one["times"][0]["density"]["estimate"] for one in (found, plain))
    assert first == pytest.approx(second * 9 / 8) and "multiplier-uncertain" in codes(found)


def test_detections_that_do_not_fall_off_give_a_grave_warning():
    seen, made = birds(scale=60)
    found = run(read(in_two_periods(seen[:60], 2), made))
    assert "multiplier-missing" in codes(found) and not found["removal"]


def test_shorter_counts_are_noticed_and_a_filter_evens_them_out():
    seen, made = birds(sites=150, years=2, cues=0.2, scale=60)
    sites = read(seen[(seen.date > "2031") | (seen.minute_to <= 4)], made)
    assert "count-durations-differ" in codes(run(sites))
    assert "count-durations-differ" in codes(
        run(sites, "site-abundance", family="poisson", fit_check={"replicates": 0})
    )
    found = run(sites, filter={"minute_to": {"max": 4}})
    assert found["removal"][0]["minutes"] == 4 and "count-durations-differ" not in codes(found)
