"""Sheets as field teams and their computers write them. Each is a small imitation of a kind that real studies have."""

import numpy as np
import pytest

from tests.support.readers import essence, layer, problem, survey, warned
from transecta.abundance import Estimation, estimate_abundance
from transecta.detection import Candidate, Detection

ROWS = "\nA,2,4\nA,2,9\nA,2,15\nB,3,7"


@pytest.mark.parametrize(
    "headers",
    [
        "Transecto,Longitud,Distancia",
        "Id trail,Transect_distance,PD",
        "N° de transecto,Longitud del transecto (km),Distância perpendicular (m)",
        "TRANSETTO,lunghezza,distanza",
        "Line name,Length,Entfernung",
    ],
)
def test_less_usual_headers_are_read_with_a_warning(headers):
    read = survey(headers + ROWS)
    np.testing.assert_equal(essence(read), essence(survey("transect,effort,distance" + ROWS)))
    assert warned(read, "columns-guessed", f"the distance from '{headers.split(',')[2]}'")


def test_doubtful_headers_are_left_to_the_user():
    of_animals = "transect,Length,distance\nA,2.5,4\nA,3.1,9\nA,2.2,15"
    assert problem(survey, of_animals).field == "columns.effort"
    degrees = "transect,Longitud,Latitud,distance" + "\nA,2.1,41.3,4" * 3
    assert problem(survey, degrees).field == "columns.effort"
    assert problem(survey, "transect,effort,Distancia,Ángulo\nA,2,40,30").field == "columns.distance"
    assert problem(survey, "transect,effort,PD\nA,2,40", columns={"distance": None}).field == "columns.distance"
    assert warned(survey("trail,distance\nA,4\nB,9"), "no-effort")


LOG = """Date,transect,lat,lon,distance,size,effort
2031-03-01,A,-1.07,35.26,,,
2031-03-01,A,-1.071,35.26,40,3,
2031-03-01,A,-1.072,35.26,,,4.5
2031-04-01,A,-1.07,35.26,,,
2031-04-01,A,-1.071,35.26,15,1,
2031-04-01,A,-1.072,35.26,,,3.5
"""


def test_the_ends_of_lines_in_a_log_are_not_sightings():
    read = survey(LOG, columns={"visit": "Date"})
    assert (read.sightings.distance.tolist(), read.transects.effort.tolist()) == ([40, 15], [4500, 3500])
    assert warned(read, "rows-not-sightings", "rows 2, 4, 5, 7")
    one_unsized = "transect,effort,lat,lon,distance,size\nA,2,-1.07,35.26,,\nA,2,-1.07,35.26,4,\nA,2,-1.07,35.26,9,2"
    assert problem(survey, one_unsized).code == "distance-missing"


def test_a_visit_without_its_closing_row_can_be_skipped():
    file = LOG + "2031-05-01,A,-1.071,35.26,22,2,\n"
    assert "skip_effort" in problem(survey, file, columns={"visit": "Date"}).remedy
    read = survey(file, columns={"visit": "Date"}, skip_effort={"effort": "NA"})
    assert (read.sightings.distance.tolist(), read.transects.effort.tolist()) == ([40, 15], [4500, 3500])


def test_a_position_without_a_fix_is_empty_where_it_is_not_needed():
    file = "transect,effort,distance,lat,lon\nA,2,4,39.3,-108.3\nA,2,9,0,0\nA,2,5,39.301,-108.3"
    read = survey(file)
    assert np.isnan(read.sightings.position[:, 0]).tolist() == [False, True, False]
    assert warned(read, "positions-doubtful", "0° north, 0° east, far from the others (sightings.csv, row 3)")
    assert problem(layer, file).row == 3


NIGHTS = """transect,effort,distance,seen_at
A,2,4,18/11/2031 22:10
A,2,9,19/11/2031 01:30
A,2,5,30/11/2031 23:50
A,2,7,01/12/2031 00:05
B,2,3,19/11/2031 02:00
B,2,8,20/11/2031 08:00
"""


def test_a_walk_past_midnight_is_one_visit():
    assert "'A' has 2 different values" in problem(survey, NIGHTS).message
    read = survey(NIGHTS, columns={"visit": "seen_at"})
    assert sorted(zip(read.transects.label, read.transects.visit, strict=True)) == [
        ("A", "2031-11-18"),
        ("A", "2031-11-30"),
        ("B", "2031-11-19"),
        ("B", "2031-11-20"),
    ]
    assert read.sightings.attributes["seen_at (as recorded)"].iloc[1] == "2031-11-19 01:30"
    assert warned(read, "visits-read", "2 row(s)")
    assert not warned(read, "visits-uncounted")
    assert not survey("\n".join(NIGHTS.splitlines()[:3])).warnings


def test_days_of_a_ship_that_never_stops_stay_apart():
    rows = "".join(f"\nA,2,5,2031-11-{1 + hour // 24:02} {hour % 24:02}:00" for hour in range(0, 72, 3))
    assert len(survey("transect,effort,distance,date" + rows, columns={"visit": "date"}).transects) == 3


SITES = "Site,transect,effort,distance\nFen,1,2,4\nFen,2,2,9\nMoor,1,2,5\nMoor,2,2,7"


def test_transects_numbered_afresh_at_each_site():
    assert warned(survey(SITES), "transect-labels-doubtful", "2 times")
    read = survey(SITES, columns={"transect": "Site + transect"})
    assert (read.transects.label.tolist(), read.warnings) == (["Fen 1", "Fen 2", "Moor 1", "Moor 2"], ())
    assert not survey(SITES, columns={"stratum": "Site"}).warnings
    assert not survey(SITES, confirmed_values=["Site"]).warnings
    listed = "Site,transect,length\nFen,1,2\nFen,2,3\nMoor,1,4\nMoor,2,5\nMoor,3,6"
    read = survey("Site,transect,distance\nMoor,1,5\nFen,2,9", listed, columns={"transect": "Site + transect"})
    assert (read.transects.effort[read.sightings.transect].tolist(), len(read.transects)) == ([4000, 3000], 5)


def test_a_transect_spelt_twice_says_what_that_does():
    assert warned(survey("transect,effort,distance\nT1,2,4\nt1,2,9"), "labels-alike")


def test_sightings_of_nothing():
    file = "transect,effort,distance,Species\nA,2,4,Impala\nB,2,0,Nothing Observed\nC,2,,None"
    assert warned(survey(file), "empty-sightings-counted", "'Nothing Observed'")
    read = survey(file, skip_sightings={"Species": "Nothing Observed"})
    assert (len(read.sightings), len(read.transects), warned(read, "empty-sightings-counted")) == (1, 3, False)


def test_numbers_of_bands_under_distance():
    file = "transect,effort,distance" + "\nA,2,1\nA,2,1\nA,2,2\nA,2,3" * 8
    assert warned(survey(file), "distances-may-be-bands", "1 to 3")
    assert not survey(file + "\nA,2,0").warnings
    assert not survey(file, bands={"1": (0, 5), "2": (5, 10), "3": (10, 30)}).warnings


@pytest.mark.parametrize(
    "headers",
    ["Number Seedlings In Group,Number Vegetative In Group", "Maschi,GIOV.INDET", "n_adultos,n_crias"],
)
def test_counts_by_class(headers):
    read = survey(f"transect,effort,distance,{headers}\nA,2,4,1,3\nA,2,9,2,0")
    assert warned(read, "group-size-unread", f"set `columns.size` to '{headers.replace(',', ' + ')}'")


def test_an_estimate_of_several_species_says_so():
    random = np.random.default_rng(5)
    rows = [f"{at % 6},2,{abs(random.normal(0, 20)):.1f},{'Zebra' if at % 5 else 'Eland'}" for at in range(60)]
    file = "\n".join(["transect,effort,distance,Species Code", *rows])

    def said(read, **settings):
        result = estimate_abundance(
            read, Detection(candidates=(Candidate(key="half-normal"),)), estimation=Estimation(**settings)
        )
        return [warning for warning in result.warnings if "all together" in warning]

    assert survey(file).warnings == ()
    assert "'Species Code': 'Zebra' (48), 'Eland' (12)" in said(survey(file))[0]
    assert not said(survey(file), by=("species code",))
    assert not said(survey(file.replace("Eland", "Zebra")))


def test_tables_of_a_form_app_are_joined_by_the_key_that_the_user_names():
    listed = "GlobalID,Transect Number,length\nf3a,1,2\n9bc,1,3\n77d,2,4"
    read = survey("ParentGlobalID,distance\n9bc,4\nf3a,9", listed, columns={"transect": "ParentGlobalID"})
    assert (read.transects.effort[read.sightings.transect].tolist(), len(read.transects)) == ([3000, 2000], 3)
    assert warned(read, "transect-column-guessed", "'GlobalID'")
