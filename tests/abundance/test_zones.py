"""Zones and rings for the design-based estimate, against strip counts that can be worked by hand."""

import pytest

from tests.support.notices import codes, refused, summary
from tests.support.readers import layer, survey
from transecta import Units
from transecta.abundance import Estimation, estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.zones import Zones

STRIP = Detection(truncation=50, candidates=(Candidate(key="uniform"),))
OPTIONS = {"crs": "local", "units": Units(distance="m", effort="km", area="km2")}
REGION = 'stratum,geometry\nAll,"POLYGON ((0 0, 4000 0, 4000 2000, 0 2000, 0 0))"'
WEST = 'name,geometry\nwest,"POLYGON ((-500 0, 1000 0, 1000 2000, -500 2000, -500 0))"'


def plain(positions=True):
    """Two lines of 4 km in two years. In the western kilometre, 4 animals were seen and then 2."""
    lines = "transect,year,geometry\n" + "".join(
        f'{name},{year},"LINESTRING (0 {y}, 4000 {y})"\n' for name, y in (("A", 500), ("B", 1500)) for year in (1, 2)
    )
    seen = [("A", 1, 100), ("A", 1, 200), ("A", 1, 900), ("B", 1, 400), ("A", 2, 300), ("B", 2, 700)]
    seen += [("A", 1, 1500), ("B", 2, 1800), ("B", 2, 3000)]
    rows = [
        f"{name},{year},10" + (f",{x},{510 if name == 'A' else 1510}" if positions else "") for name, year, x in seen
    ]
    sheet = "\n".join(["transect,year,distance" + (",x,y" if positions else ""), *rows])
    return survey(sheet, lines, REGION, columns={"visit": "year"}, transect_columns={"visit": "year"}, **OPTIONS)


def test_a_zone_has_the_effort_and_sightings_within_it():
    zones = Zones(layer(WEST, crs="local"), "name")
    found = estimate_abundance(plain(), STRIP, estimation=Estimation(by=("year",)), differences=["year"], zones=zones)
    west = found.zones["west"]
    assert (west.encounters.effort, west.encounters.n, west.encounters.area) == pytest.approx((4, 6, 2))
    assert west.individuals.abundance.estimate == pytest.approx(6 / 0.4 * 2)
    # The lines have 20 and 10 to the square kilometre, so the standard error of their mean is 5.
    assert west.individuals.density.se == pytest.approx(5)
    assert west.by["1"].individuals.density.estimate == pytest.approx(20)
    assert [one.ratio.estimate for one in found.differences if one.within == {"zone": "west"}] == pytest.approx([0.5])


def test_rings_add_up_to_the_whole():
    inputs = {"survey": "s", "detection": {"truncation": 50, "candidates": [{"key": "uniform"}]}}
    inputs["zones"] = {"layer": "z", "rings": [1000]}
    found = summary("abundance", inputs, s=plain(), z=layer(WEST, crs="local"))
    each = {name: one["individuals"]["abundance"]["estimate"] for name, one in found["zones"].items()}
    assert each == pytest.approx({"footprint": 30, "0 to 1 km": 10, "within 1 km": 40, "beyond 1 km": 5})
    assert found["individuals"]["total"]["abundance"]["estimate"] == pytest.approx(45)


def test_what_cannot_be_placed_is_named():
    zones = Zones(layer(WEST, crs="local"), rings=[1500])
    assert "zone-lines-uncut" in codes(estimate_abundance(plain(positions=False), STRIP, zones=zones))
    with refused("geometry-missing", field="zones"):
        estimate_abundance(survey("transect,effort,distance\nA,1,10\nB,1,20"), STRIP, zones=zones)
