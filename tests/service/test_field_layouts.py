"""Small files shaped like those of real studies, with repeated visits and other layouts, through the API."""

import json

import pytest

from tests.support.reference import ABSENT, ROOT
from transecta.client import ServiceError
from transecta.client.requests import with_ids


def run(service, folder, request="request", **options):
    """The summary of a folder's request, with these further options for its survey."""
    folder, api, ids = ROOT / "field" / folder, service.client, {}
    if not folder.is_dir():
        pytest.skip(ABSENT)
    case = json.loads((folder / f"{request}.json").read_text())
    for label, upload in case["uploads"].items():
        files = {field: folder / name for field, name in upload["files"].items()}
        send, more = (api.upload_survey, options) if upload["route"] == "surveys" else (api.upload_layer, {})
        ids[label] = send(**files, **upload["options"] | more)["id"]
    return api.run(case["process"], with_ids(case["inputs"], ids)).summary


def density(summary):
    return summary["individuals"]["total"]["density"]["estimate"]


def test_revisits_are_asked_about_and_then_counted(embedded):
    with pytest.raises(ServiceError, match="3 different values of 'date'"):
        run(embedded, "revisits-counted-once")
    found = run(embedded, "revisits-counted-once", columns={"visit": "date"})["individuals"]["total"]["abundance"]
    assert round(found["estimate"]) == 786
    assert found == pytest.approx(run(embedded, "revisits-counted-once", "right")["individuals"]["total"]["abundance"])


def test_a_round_has_its_own_effort(embedded):
    assert round(density(run(embedded, "by-visit-keeps-all-effort")), 2) == 5.90
    by = run(embedded, "by-visit-keeps-all-effort", "request_by")["by"]
    assert {name: round(density(level), 2) for name, level in by.items()} == {"early": 8.09, "late": 8.09}


def test_segment_centres_are_mapped(embedded):
    found = run(embedded, "segment-centres-table")
    # The grid's cells are the segments, and the fitted counts of a log-linear model add up to those observed.
    width = 2 * found["detection"]["effective_distance"]["estimate"] / 1000
    assert found["model"]["n_segments"] == 20
    assert found["trend"]["total"]["density"]["estimate"] == pytest.approx(24 / (20 * width))


def test_rows_are_left_out_and_counted(embedded):
    with pytest.raises(ServiceError, match=r"(?s)skip_sightings.*skip_effort"):
        run(embedded, "no-way-to-skip-rows")
    found = run(embedded, "no-way-to-skip-rows", skip_sightings={"size": 0}, skip_effort={"effort": "NA"})
    assert (found["encounters"]["total"]["n_transects"], found["encounters"]["total"]["effort"]) == (12, 24)
    assert any(one["field"] == "options.skip_sightings" and "2 row" in one["text"] for one in found["notices"])


def test_counts_in_bands_give_the_binned_estimate(embedded):
    """The figure is that of the R package Distance, given a row for each sighting."""
    assert density(run(embedded, "counts-per-band-wide")) == pytest.approx(2.856574, rel=1e-4)


def test_distances_alone_give_a_detection_function(embedded):
    found = run(embedded, "distances-only")
    assert found["individuals"] is None
    assert found["detection"]["p"] == run(embedded, "revisits-counted-once", "right")["detection"]["p"]


def test_a_repeated_segment_label_is_named(embedded):
    with pytest.raises(ServiceError, match=r"row 21.*'S33' is in row 20 too"):
        run(embedded, "one-repeated-segment-label")
