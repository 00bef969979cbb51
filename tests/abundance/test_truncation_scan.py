"""The scan over truncation distances, against separate analyses."""

from dataclasses import replace

import pytest

from tests.support.abundance import HALF_NORMAL, distances, public, seen_at, survey
from tests.support.notices import refused
from transecta.abundance import TruncationScan, estimate_abundance
from transecta.abundance.truncation_scan import scan_table
from transecta.detection import Detection, OwnDetection
from transecta.plots import truncation_chart


def test_each_row_is_the_analysis_at_that_distance():
    minke, settings = public("minke"), Detection(truncation=1.5)
    result = estimate_abundance(minke, settings, truncation_scan=TruncationScan())
    rows = result.truncation_scan
    assert (rows[0].n, rows[-1].n) == (pytest.approx(45, abs=2), 90)
    assert 1.5 in [row.truncation for row in rows]
    for row in rows[::4]:
        alone = estimate_abundance(minke, replace(settings, truncation=row.truncation))
        assert (row.abundance, row.model) == (alone.individuals.total.abundance, alone.detection.summary.model)
    assert list(truncation_chart(result).panels[0].marks[1].y) == scan_table(minke, rows).data["density"].tolist()


def test_bins_are_cut_at_their_limits_and_a_distance_that_fails_says_why():
    found, binned = survey(seen_at(distances(90))), replace(HALF_NORMAL, cutpoints=(0, 15, 30, 50, 75, 100))
    rows = estimate_abundance(found, binned, truncation_scan=TruncationScan()).truncation_scan
    assert [row.truncation for row in rows] == [50, 75, 100]
    wrong, right = estimate_abundance(
        found, binned, truncation_scan=TruncationScan(truncations=(75, 60))
    ).truncation_scan
    assert (wrong.density, right) == (None, rows[1])
    assert "60 is not a cutpoint" in wrong.failure


@pytest.mark.parametrize("each", [None, {"a": OwnDetection(truncation=80)}, {"b": OwnDetection(truncation=80)}])
def test_functions_with_their_own_truncation_are_scanned_one_at_a_time(each):
    found = survey(seen_at(distances(90), species=["a", "b"] * 45))
    settings = Detection(candidates=HALF_NORMAL.candidates, by="species", each=each)
    with refused("setting-missing", field="truncation_scan.function"):
        estimate_abundance(found, settings, truncation_scan=TruncationScan())
    with refused("label-unknown", field="truncation_scan.function"):
        estimate_abundance(found, settings, truncation_scan=TruncationScan(function="c"))
    row = estimate_abundance(found, settings, truncation_scan=TruncationScan(function="a")).truncation_scan[2]
    alone = replace(settings, each=(each or {}) | {"a": OwnDetection(truncation=row.truncation)})
    assert row.density == estimate_abundance(found, alone).individuals.total.density
