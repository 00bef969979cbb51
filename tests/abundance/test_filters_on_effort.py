"""A filter on the effort gives what a file of that effort alone gives."""

import numpy as np
import pandas as pd
import pytest

from tests.support.notices import codes
from tests.support.readers import survey
from tests.support.surface import clustered_survey, fit, with_columns
from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.trend import TrendSettings, estimate_trend

HALF_NORMAL = Detection(truncation=60, candidates=(Candidate(key="half-normal"),))


def sheet(years=(2030,)):
    random, rows = np.random.default_rng(4), []
    for year in years:
        for line in range(24):
            place = {"stratum": "NS"[line % 2], "area": 5 + line % 2, "transect": f"T{line}", "effort": 1 + line % 3}
            place |= {"c1": "ab"[line % 3 > 0], "month": 3 + line // 8, "year": year}
            distances = np.abs(random.normal(0, 25, random.poisson(6) * (line != 5))).round(1).tolist() or [None]
            kinds = [random.choice(["kudu", "oryx"]) if one is not None else None for one in distances]
            rows += [place | {"distance": one, "species": kind} for one, kind in zip(distances, kinds, strict=True)]
    return pd.DataFrame(rows)


def read(table, **options):
    return survey(table.to_csv(index=False), **options)


@pytest.mark.parametrize(("column", "value"), [("stratum", "S"), ("c1", "a"), ("c1", "b"), ("month", 4)])
def test_abundance_has_only_the_chosen_effort(column, value):
    table = sheet()
    found = estimate_abundance(read(table), HALF_NORMAL, filter={column: value, "species": "kudu"})
    alone = estimate_abundance(read(table[table[column] == value]), HALF_NORMAL, filter={"species": "kudu"})
    assert vars(found.individuals.total.abundance) == pytest.approx(vars(alone.individuals.total.abundance))
    assert found.encounters.total.n_transects == table[table[column] == value]["transect"].nunique()
    assert not {"filter-biases", "stratum-unsurveyed"} & set(codes(found))
    assert ("filter-keeps-area" in codes(found)) == (column == "c1")


@pytest.mark.parametrize(("column", "value"), [("stratum", "S"), ("c1", "a")])
def test_a_trend_has_only_the_chosen_effort(column, value):
    table, options = sheet((2030, 2031, 2032)), {"columns": {"visit": "year"}}
    found = estimate_trend(read(table, **options), TrendSettings(time="year"), HALF_NORMAL, filter={column: value})
    alone = estimate_trend(read(table[table[column] == value], **options), TrendSettings(time="year"), HALF_NORMAL)
    assert [one.density.estimate for one in found.times] == pytest.approx([one.density.estimate for one in alone.times])
    assert vars(found.rate) == pytest.approx(vars(alone.rate))


@pytest.mark.parametrize("chosen", [{"month": 6}, {"month(ended)": 6}])
def test_a_map_has_only_the_chosen_effort(chosen):
    whole, june = clustered_survey()[0], np.arange(8) % 2 == 0
    columns = {"month": np.where(june, 6, 7), "ended": np.where(june, "2030-06-20", "2030-07-20")}
    dated = with_columns(whole, of_transects=columns)
    found, alone = fit(dated, formula="1", options={"filter": chosen}), fit(dated.with_effort(june), formula="1")
    assert "filter-keeps-area" not in codes(found)
    assert vars(found.trend.total.abundance) == pytest.approx(vars(alone.trend.total.abundance))
