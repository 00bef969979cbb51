"""The public data sets, against what pandas makes of them."""

import pandas as pd
import pytest

from tests.support.readers import problems, survey
from tests.support.reference import reference_file

LINES = (
    "ClusterExercise ETP_Dolphin LTExercise Systematic_variance_1 capercaillie ducknest minke montrave sikadeer unimak"
)
POINTS = "PTExercise Savannah_sparrow_1980 amakihi wren_5min wren_snapshot"


@pytest.mark.parametrize("name", f"{LINES} {POINTS}".split())
def test_flat_files(name):
    path = reference_file(f"flat/{name}.csv")
    table = pd.read_csv(path)
    read = survey(path, transect_type="line" if name in LINES else "point")
    efforts = table.drop_duplicates(["Region.Label", "Sample.Label"])["Effort"] * (1000 if name in LINES else 1)
    assert read.transects.effort.tolist() == pytest.approx(efforts.tolist(), rel=1e-14)
    assert read.sightings.distance.tolist() == pytest.approx(table["distance"].dropna().tolist(), rel=1e-14)


def test_loons_as_a_new_user_meets_them():
    files = reference_file("loons/sightings.csv"), reference_file("loons/transects.zip")
    assert [(found.field, found.row) for found in problems(survey, *files)] == [
        ("bands", None),
        (None, 838),
        (None, 911),
        ("columns.visit", None),
    ]
    options = {"bands": {"A": (44, 164), "B": (164, 433), "C": (433, 1000)}, "missing_distances": "drop"}
    options["columns"] = {"visit": "Date"}
    assert [found.field for found in problems(survey, *files, **options)] == ["visit_coverage"]
    read = survey(*files, visit_coverage="listed", **options)
    assert read.transects.count == 26 and len(set(read.transects.visit)) == 24
    assert pd.Series(read.sightings.bands[:, 0]).value_counts().to_dict() == {44: 598, 164: 310, 433: 31}


def test_raw_whale_tracklines_match_the_segments_cut_from_them():
    sightings, region = reference_file("whales/sightings.csv"), reference_file("whales/study_area.zip")
    raw = survey(sightings, reference_file("whales/tracklines.zip"), region)
    cut = survey(sightings, reference_file("whales/segments.zip"), region, transect_columns={"transect": "SgmntID"})
    assert (len(raw.transects), len(cut.transects), len(raw.sightings)) == (1196, 949, 137)
    assert raw.transects.effort.sum() == pytest.approx(cut.transects.effort.sum(), rel=0.002)
    assert raw.strata.area == pytest.approx([cut.strata.attributes["SHAPE_A"].iloc[0]], rel=1e-5)
