"""One table of segments and sightings, in the layout of the R package MRSea."""

import numpy as np
import pandas as pd
import pytest

from tests.support.notices import codes
from transecta.detection import Detection
from transecta.readers import SurveyOptions, read_survey
from transecta.surface import CorrelationSettings, SurfaceSettings, TimeSettings, fit_density_surface
from transecta.units import Units

KILOMETRES = "+proj=utm +zone=32 +datum=WGS84 +units=km"


def read(tmp_path, crs=KILOMETRES, moved=0.0, **columns):
    """30 segments of 0.5 km in two seasons. Every other one has two sightings before the impact, and one after."""
    rng = np.random.default_rng(0)
    rows = [
        (1 + at // 10, season, impact, at, 0.5, 660 + at // 10 + moved * seen, 6040 + at % 10 / 2, distance)
        for impact in (0, 1)
        for season in (1, 2)
        for at in range(30)
        for seen, distance in enumerate(abs(rng.normal(0, 80, 2 - impact)) if at % 2 else [None])
    ]
    headers = ["transect.id", "season", "impact", "segment.id", "length", "x.pos", "y.pos", "distance"]
    pd.DataFrame(rows, columns=headers).to_csv(tmp_path / "birds.csv", index=False, na_rep="NA")
    units = Units(distance="m", effort="km", area="km2")
    return read_survey(
        tmp_path / "birds.csv", SurveyOptions(transect_type="line", units=units, crs=crs, columns=columns)
    )


def test_the_table_is_mapped_as_it_is(tmp_path):
    survey = read(tmp_path)
    assert (survey.transects.count, survey.transects.effort.sum(), len(survey.sightings)) == (30, 60_000, 90)
    assert survey.has_centres_only and survey.sightings.position is None
    assert "positions-doubtful" not in codes(survey)
    settings = SurfaceSettings(correlation=CorrelationSettings(method="latent"))
    found = fit_density_surface(
        survey, Detection(truncation=400), settings, cell_size=1000, times=TimeSettings(time="impact")
    )
    assert found.over_time.summary.change.ratio.estimate == pytest.approx(0.5, rel=0.05)


def test_kilometres_that_are_read_as_metres_are_warned_of(tmp_path):
    assert "positions-doubtful" in codes(read(tmp_path, "EPSG:32632"))


def test_places_that_differ_within_a_segment_are_the_animals_own(tmp_path):
    survey = read(tmp_path, moved=0.01)
    assert survey.transects.geometry is None and survey.sightings.position is not None
