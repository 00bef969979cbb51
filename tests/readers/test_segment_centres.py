"""A table of segment centres with their effort, as the R package dsm takes it."""

import numpy as np
import pytest
import shapely

from tests.support.readers import UTM, problem, survey, warned
from transecta.design.settings import UploadedDesign
from transecta.errors import InputError
from transecta.terrain.elevation import stations

SEGMENTS = "Sample.Label,x,y,Effort\n" + "".join(f"s{i},{500_000 + 900 * i},5500000,0.9\n" for i in range(5))
SEEN = "Sample.Label,distance,x,y\ns0,12,500400,5500012\ns3,30,502300,5499970\n"


def test_centres_place_the_segments_and_the_column_gives_their_effort():
    read = survey(SEEN, SEGMENTS, crs=UTM)
    assert read.has_centres_only and not read.warnings
    assert shapely.get_x(read.transects.geometry).tolist() == [500_000 + 900 * i for i in range(5)]
    np.testing.assert_allclose(read.transects.effort, 900)
    assert (read.sightings.transect.tolist(), read.sightings.distance.tolist()) == ([0, 3], [12, 30])


def test_lines_that_group_the_segments_are_pointed_out():
    rows = SEGMENTS.splitlines()
    grouped = "".join(f"{row},{line}\n" for row, line in zip(rows, ["Transect.Label", *"AAABB"], strict=True))
    assert warned(survey(SEEN, grouped, crs=UTM), "transects-from-pieces", "into 2 lines")


def test_a_repeated_label_is_named_and_the_sound_rows_are_not():
    found = problem(survey, SEEN, SEGMENTS.replace("s4", "s2"), crs=UTM)
    assert (found.row, found.message) == (6, "Transect 's2' is in row 4 too, with another centre.")


def test_a_distance_is_never_measured_to_a_centre():
    assert problem(survey, "Sample.Label,x,y\ns0,500400,5500012\n", SEGMENTS, crs=UTM).code == "value-missing"


def test_a_segment_without_a_position_keeps_its_effort():
    read = survey(SEEN, SEGMENTS + "s5,,,2\n", crs=UTM)
    assert read.transects.geometry is None and warned(read, "shapes-left-out", "row 7")
    assert read.transects.effort.sum() == pytest.approx(6500)


@pytest.mark.parametrize("use", [stations, UploadedDesign.from_survey])
def test_what_needs_the_lines_refuses_centres(use):
    with pytest.raises(InputError, match="only their centres"):
        use(survey(SEEN, SEGMENTS, crs=UTM))
