"""Small files shaped like those of real studies give the answers of their mended copies."""

import pytest

from tests.support.readers import problem, survey, warned
from tests.support.reference import reference_file
from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.units import Units

UNITS = Units(distance="m", effort="km", area="km2")


def field_file(name):
    return reference_file(f"../field/{name}")


def total(read, truncation=None, **candidate):
    detection = Detection(truncation=truncation, candidates=(Candidate(key="half-normal", **candidate),))
    return estimate_abundance(read, detection).individuals.total


def test_one_length_in_metres():
    file = field_file("one-length-in-metres/antelope.csv")
    found = problem(survey, file, units=UNITS)
    assert "'7412'" in found.message
    assert found.column == "effort"
    assert ",7412," in file.read_text().splitlines()[found.row - 1]
    mended = survey(file.read_text().replace("7412", "7.412"), units=UNITS)
    assert mended.warnings == ()
    assert total(mended, 60).abundance.estimate == pytest.approx(474, abs=0.5)


def test_clock_hours_as_degrees():
    file = field_file("clock-hours-as-degrees/deer.csv")
    assert "`angle_unit` to 'clock'" in problem(survey, file, units=UNITS).remedy
    assert total(survey(file, units=UNITS, angle_unit="clock")).density.estimate == pytest.approx(12.69, abs=0.005)


def test_band_letters_under_distance():
    file = field_file("band-letters-under-distance/auks.csv")
    bands = {"A": (0, 50), "B": (50, 100), "C": (100, 200), "D": (200, 300)}
    read = survey(file, units=UNITS, bands=bands)
    letters = [row[-1] for row in file.read_text().splitlines()[1:]]
    assert read.sightings.bands.tolist() == [list(bands[letter]) for letter in letters]
    assert read.warnings == ()


def test_every_second_spelling():
    read = survey(field_file("second-spelling-unreported/cacti.csv"), units=UNITS)
    assert read.strata.label.tolist() == ["Ridge", "Low-Field"]
    assert warned(read, "strata-merged", "'ridge'")
    assert warned(read, "strata-merged", "'Low-field'")


def test_scale_in_a_formula():
    read = survey(field_file("scale-in-formula/larks.csv"), units=UNITS)
    scaled, unscaled = (total(read, 60, covariates=(name,)).density.estimate for name in ("scale(shrub)", "shrub"))
    assert scaled == pytest.approx(unscaled, rel=1e-5)


def test_one_row_of_montrave_in_capitals():
    rows = reference_file("flat/montrave.csv").read_text().splitlines()
    clean = survey("\n".join(rows))
    rows[5] = rows[5].replace("Montrave", "MONTRAVE")
    read = survey("\n".join(rows))
    assert warned(read, "strata-merged", "'MONTRAVE' (sightings.csv, row 6) was read as 'Montrave'")
    assert total(read, 95).density.estimate == total(clean, 95).density.estimate
