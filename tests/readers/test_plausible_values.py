"""Slips that would make an estimate grossly wrong are refused, mended or named, and can be overruled."""

import numpy as np
import pytest

from tests.support.notices import refused
from tests.support.readers import essence, geojson, layer, line, problem, problems, raster, survey, warned
from transecta.units import Units

LENGTHS = [3.1, 5.4, 4.4, 6.2, 2.9, 7.5, 5.0, 3.8]


def table(**columns):
    count = max(len(values) for values in columns.values() if isinstance(values, list))
    cells = [values if isinstance(values, list) else [values] * count for values in columns.values()]
    return "\n".join([",".join(columns), *(",".join(map(str, row)) for row in zip(*cells, strict=True))])


def sightings(**columns):
    """Twelve sightings on one line."""
    return table(**{"transect": "A", "effort": 2, "distance": list(range(3, 39, 3))} | columns)


def lines(lengths, each=2):
    rows = [(f"T{at}", length) for at, length in enumerate(lengths) for _ in range(each)]
    return table(transect=[row[0] for row in rows], effort=[row[1] for row in rows], distance=20)


def points(**columns):
    return table(x=list(range(12)), y=list(range(12)), **columns)


def test_one_length_in_metres_is_refused_until_confirmed():
    file = lines([*LENGTHS, 6250])
    found = problem(survey, file)
    assert (found.row, found.column, found.field) == (18, "effort", "confirmed_values")
    assert "'6250'" in found.message
    for confirmed in (6250, "6250", "Effort"):
        read = survey(file, confirmed_values=[confirmed])
        assert (read.transects.length[-1], read.warnings) == (6_250_000, ())


def test_lengths_out_of_line_in_other_ways():
    assert [found.row for found in problems(survey, lines([*LENGTHS, 6250, 4100]))] == [18, 20]
    assert warned(survey(lines([*LENGTHS, 125])), "value-out-of-line", "'125'")
    metres, units = [1000 * length for length in LENGTHS], Units(distance="m", effort="m", area="ha")
    assert warned(survey(lines([*metres, 6.25]), units=units), "value-out-of-line", "row 18")
    assert len(problems(survey, lines([*metres, 6.25, 4.1]), units=units)) == 2
    assert warned(survey(lines(metres)), "units-doubtful", "Check `units.effort`")
    assert warned(survey(lines(LENGTHS), units=units), "units-doubtful", "Check `units.effort`")
    listed = table(transect=list("ABCD"), length=[3.1, 4, 5200, 6])
    assert problem(survey, "transect,distance\nA,3\nB,4\nC,5", listed).file == "transects.csv"


def test_a_length_that_its_sightings_or_its_shape_bear_out_is_accepted():
    assert not survey(lines([0.1, 0.12, 0.11], each=1) + "\nlong,12,20" * 100).warnings
    assert not survey(lines(LENGTHS) + "\ncorner,0.01,").warnings
    drawn = geojson([line((0, at), (end, at)) for at, end in enumerate((100, 110, 20_000))], transect=list("ABC"))
    file = table(transect=list("ABC"), effort=[0.1, 0.11, 20], distance=5)
    assert not survey(file, drawn, crs="local").warnings


def test_areas_out_of_line():
    def strata(last):
        return table(stratum=list("ABCD"), area=[8, 12, 9, last], transect=1, effort=2, distance=5)

    assert not survey(strata(150)).warnings
    assert warned(survey(strata(1100)), "value-out-of-line", "'1100' under 'area'")
    assert problem(survey, strata(110_000)).row == 5
    assert problem(survey, strata(1e12)).code == "value-impossible"
    flat, region = table(stratum=list("ABC"), transect=1, effort=2, distance=5), "stratum,area\nA,8\nB,9\nC,90000"
    assert problem(survey, flat, None, region).file == "region.csv"


def test_a_stray_distance_or_diameter_is_named():
    assert warned(survey(sightings(distance=[*range(1, 12), 2600])), "value-out-of-line", "'2600' under 'distance'")
    assert warned(
        layer(points(dbh=[0.2] * 6 + [0.35] * 5 + [31]), crs="local"), "value-out-of-line", "'31' under 'dbh'"
    )


@pytest.mark.parametrize("code", [999, 9999, 999.9])
def test_a_code_among_group_sizes(code):
    file = sightings(size=[1, 2, 3] * 3 + [4, 2, code])
    found = problem(survey, file)
    assert (found.row, found.column, found.field) == (13, "size", "missing_values")
    for declared in ([code], [str(code)], {"Size": [code]}):
        assert np.isnan(survey(file, missing_values=declared).sightings.size[-1])
    assert survey(file, confirmed_values=[code]).sightings.size[-1] == code


def test_declared_codes_are_empty_cells_except_among_labels():
    file = table(transect=999, effort=2, distance=[4, -999, 7], size=1, wind=["?", 3, 999])
    assert "missing_values" in problem(survey, file).remedy
    assert problem(survey, file, missing_values=[-999]).code == "distance-missing"
    read = survey(file, missing_values=[-999, 999, "?"], missing_distances="drop")
    assert (read.transects.label.tolist(), read.sightings.distance.tolist()) == (["999"], [4, 7])
    assert read.sightings.attributes["wind"].isna().all()
    assert warned(read, "missing-values-cleared", "1 under 'distance', 2 under 'wind'")
    assert problem(survey, sightings(), missing_values={"wnd": [9]}).field == "missing_values"
    with refused("setting-invalid"):
        survey(file, missing_values=-999)


def test_codes_that_an_analysis_may_not_use_are_kept_with_a_warning():
    assert warned(survey(sightings(distance=[*range(1, 12), 999])), "missing-value-suspected", "999 under 'distance'")
    assert warned(
        survey(sightings(distance=[*range(-5, 6), -999]), signed_distances=True),
        "missing-value-suspected",
        "-999 under 'distance'",
    )
    for code in (-9, 99, -999):
        read = survey(sightings(wind=[0, 1, 2] * 3 + [4, 2, code]))
        assert warned(
            read,
            "missing-value-suspected",
            f"{code} under 'wind' looks like a code for a missing value (sightings.csv, row 13)",
        )
        assert read.sightings.attributes["wind"].iloc[-1] == code
    assert not survey(sightings(distance=[*range(10, 120, 10), 99], depth=[*range(-3000, -250, 250), -999])).warnings


def test_codes_in_layers():
    zinc = [1.5 * at for at in range(11)]
    for file in (points(zinc=[*zinc, -9999]), geojson([line((0, 0), (9, 9))] * 12, zinc=[*zinc, -9999])):
        read = layer(file, crs="local")
        assert np.isnan(read.numbers("zinc")[-1])
        assert warned(read, "missing-value-assumed", "-9999 under 'zinc'")
        assert layer(file, crs="local", confirmed_values=[-9999]).numbers("zinc")[-1] == -9999
    assert (
        np.isnan(layer(points(zinc=[*zinc, 0]), crs="local", missing_values={"zinc": [0]}).numbers("zinc")).sum() == 2
    )
    assert problem(layer, table(x=[*range(11), -999], y=3), crs="local").row == 13


@pytest.mark.parametrize(("code", "kind"), [(-9999, "f4"), (-999.9, "f4"), (-32768, "i2"), (65535, "u2")])
def test_a_raster_with_an_undeclared_code(code, kind):
    file = raster(np.array([[120, 130, 0], [150, code, code]], dtype=kind))
    read = layer(file)
    assert np.nanmean(read.raster().values) == 100
    assert warned(read, "missing-value-assumed", f"is {code}, in 2 cell(s), the first in row 2 and column 2")
    kept, declared = layer(file, confirmed_values=[code]), layer(file, missing_values=[code, 0])
    assert not np.isnan(kept.raster().values).any()
    assert np.isnan(declared.raster().values).sum() == 3
    assert kept.warnings == declared.warnings == ()


def test_a_raster_whose_code_could_be_a_depth_keeps_it():
    read = layer(raster(np.array([[-9999.0, -8000, -20]])))
    assert (read.raster().values.min(), warned(read, "missing-value-suspected")) == (-9999, True)
    assert not layer(raster(np.array([[1.0, 500, 990, 999]]))).warnings


HOURS = [3, 9, 12, 1, 11, 2, 10, 6]
ACROSS = [100, 100, 0, 50, 50, 50 * 3**0.5, 50 * 3**0.5, 0]


@pytest.mark.parametrize(
    ("unit", "cells"),
    [
        ("clock", HOURS),
        ("clock", [f"{hour}:00" for hour in HOURS]),
        ("clock", [f"{hour} o'clock" for hour in HOURS]),
        ("radians", [hour * np.pi / 6 for hour in HOURS]),
    ],
)
def test_angles_that_are_not_degrees(unit, cells):
    file = table(transect="A", effort=1, radial=100, angle=cells)
    found = problems(survey, file)[0]
    assert (found.field, found.column, found.row) == ("angle_unit", "angle", 4)
    assert f"'{unit}'" in found.remedy
    np.testing.assert_allclose(survey(file, angle_unit=unit).sightings.distance, ACROSS, atol=1e-9)


def test_small_angles_can_be_degrees():
    file = table(transect="A", effort=1, radial=100, angle=HOURS)
    assert survey(file, angle_unit="degrees").sightings.distance[0] == pytest.approx(5.2336, abs=1e-4)
    assert not survey(table(transect="A", effort=1, perp=7, radial=100, angle=HOURS)).warnings
    assert warned(survey(table(transect="A", effort=1, radial=100, angle=HOURS[:5])), "angle-unit-doubtful")
    assert problem(survey, file + "\nA,1,100,45", angle_unit="clock").row == 10
    assert survey(table(transect="A", effort=1, radial=100, angle=["30°"])).sightings.distance == pytest.approx([50])
    compass = table(transect="A", effort=1, radial=100, bearing=[np.pi], heading=np.pi / 2)
    assert survey(compass, angle_unit="radians").sightings.distance == pytest.approx([100])


@pytest.mark.parametrize("header", ["Count", "No. of birds", "# seen", "NumInd", "Number of deer", "pod_size", "N"])
def test_a_column_that_counts_animals(header):
    file = sightings(**{header: [1, 7, 4] * 4})
    assert f"'{header}' seems to count animals, up to 7 (sightings.csv, row 3)" in survey(file).warnings[0]
    assert warned(survey(file), "group-size-unread", "4 times")
    assert not survey(file, columns={"size": None}).warnings


def test_columns_that_do_not_count_animals():
    others = {"No.": list(range(1, 13)), "Obs. number": 1, "Number of observers": 2, "Photo no": 7, "F": 60}
    assert not survey(sightings(**others)).warnings


def test_the_size_as_a_sum():
    file = table(
        transect=list("AAAAB"), effort=1, distance=[1, 2, 3, 4, ""], Males=[1, "", 2, -9, 0], Calves=[2, 3, 0, 1, 0]
    )
    assert warned(survey(file), "group-size-unread", "set `columns.size` to 'Males + Calves'")
    assert problem(survey, file, columns={"size": "males+calves"}).column == "Males"
    read = survey(file, columns={"size": "males + calves"}, missing_values=[-9])
    np.testing.assert_array_equal(read.sightings.size, [3, 3, 2, np.nan])
    assert problem(survey, file, columns={"size": "Males + Cows"}).field == "columns.size"


@pytest.mark.parametrize(
    "labels",
    [
        ["0-10 m", "11-25 m", "26-50 m", ">50 m"],
        ["<10m", "10m to 25m", "25 – 50", "50+"],
        ["0-9", "10-24", "25-49", "50 or more"],
        ["1-10", "11-25", "26-50", "51+ m"],
        ["<10", "<25", "<50", "over 50"],
        ["0-1000 cm", "10 m-0.025 km", '"(25,50]"', '"(50,Inf]"'],
    ],
)
@pytest.mark.parametrize("header", ["band", "Distance"])
def test_labels_of_bands(labels, header):
    read = survey(table(transect="A", effort=1, **{header: labels}))
    assert read.sightings.bands.tolist() == [[0, 10], [10, 25], [25, 50]]
    assert warned(read, "bands-read")


def test_gaps_between_bands():
    limits = table(transect="A", effort=1, distbegin=[0, 11], distend=[10, 25])
    assert survey(limits).sightings.bands.tolist() == [[0, 10], [10, 25]]
    assert survey(limits, confirmed_values=["distbegin"]).sightings.bands.tolist() == [[0, 10], [11, 25]]
    wide = table(transect="A", effort=1, band=["0-10", "25-50"])
    assert warned(survey(wide), "band-missing", "10 to 25")
    assert not survey(wide, confirmed_values=[25]).warnings
    assert not survey(wide, bands={"10-25": (10, 25)}).warnings
    narrow = survey(table(transect="A", effort=1, band=["0-1", "2-3", "3-4"]))
    assert narrow.sightings.bands.tolist() == [[0, 1], [2, 3], [3, 4]]
    assert problem(survey, table(transect="A", effort=1, band=["0-50", "50-100", ">50"])).row == 4


@pytest.mark.parametrize("labels", ["ABA", "121"])
def test_the_labels_of_bands_under_distance(labels):
    file = table(transect="A", effort=1, Distance=list(labels))
    read = survey(file, bands={labels[0]: (0, 50), labels[1]: (50, 150)})
    assert read.sightings.bands.tolist() == [[0, 50], [50, 150], [0, 50]]
    assert labels.isdigit() or problem(survey, file).field == "bands"


def strata(labels, **columns):
    return table(
        **{"stratum": labels, "area": 30, "transect": [1, 1, 2, 1, 1, 2], "effort": 2, "distance": 5} | columns
    )


CLEAN = ["Hill"] * 3 + ["Río Bajo"] * 3
MISSPELT = ["Hill", "HILL", "Hill", "Río Bajo", "Río Bajo", "rio-bajo"]


def test_every_second_spelling_is_merged_and_named():
    read = survey(strata(MISSPELT))
    assert essence(read) == essence(survey(strata(CLEAN)))
    assert warned(read, "strata-merged", "'HILL' (sightings.csv, row 3) was read as 'Hill'")
    assert warned(read, "strata-merged", "'rio-bajo' (sightings.csv, row 7) was read as 'Río Bajo'")
    assert read.sightings.attributes["stratum"].tolist() == CLEAN
    assert len(survey(strata(MISSPELT), confirmed_values=["HILL"]).strata) == 3
    assert len(survey(strata(["1-1"] * 3 + ["11"] * 3)).strata) == 2


def test_spellings_that_disagree_are_refused():
    for changed, words in (
        ({"area": [30, 31, 30, 30, 30, 30]}, "area is 31"),
        ({"effort": [2, 3, 2, 2, 2, 2]}, "is 3"),
    ):
        found = problem(survey, strata(MISSPELT, **changed))
        assert (found.row, found.column, words in found.message) == (3, "stratum", True)
    both = "stratum,area\nA,30\na,30"
    assert len(survey(strata(["A"] * 3 + ["a"] * 3), None, both).strata) == 2


def test_other_near_spellings_are_named():
    assert warned(survey(strata(["Meadow"] * 5 + ["Medow"])), "stratum-misspelt", "'Medow' (sightings.csv, row 7)")
    assert not survey(strata(["Meadow A"] * 5 + ["Meadow B"])).warnings
    assert warned(survey(sightings(observer=["Al", "AL", "Bo", "bo"] * 3)), "labels-alike", "'Al', 'AL'; 'Bo', 'bo'")


@pytest.mark.parametrize("pasted", ["<b>Hill</b>&nbsp;", "\x1b[32mHill\x1b[0m", "Hi\u00adll"])
def test_a_stratum_pasted_with_markup_is_merged(pasted):
    assert essence(survey(strata(["Hill", pasted, *CLEAN[2:]]))) == essence(survey(strata(CLEAN)))


def test_a_stratum_that_only_repeats_one_transect_of_another():
    file = strata(["Hill", "Hill (ask Ann)", *CLEAN[2:]], area=[30] * 3 + [40] * 3)
    assert warned(survey(file), "stratum-misspelt", "'Hill (ask Ann)' (sightings.csv, row 3)")
    assert not survey(file, confirmed_values=["Hill (ask Ann)"]).warnings
    assert not survey(strata(["Hill", "Knoll", *CLEAN[2:]], area=[30, 2, 30, 40, 40, 40])).warnings


def test_a_transect_with_a_note_in_its_label():
    file = table(transect=["K", "K (unfinished)", "L", "L*", "M (north)", "L (2)"], effort=2, distance=5)
    assert warned(
        survey(file),
        "transect-labels-doubtful",
        "'K (unfinished)', 'L*' (sightings.csv, rows 3, 5) looks like 'K', 'L'",
    )
    assert not survey(file, confirmed_values=["transect"]).warnings


@pytest.mark.parametrize("cells", [["(2.5)", "(1)", 3], ["2.5-", "1-", 3], ["<5", ">80", 30], ["calm", 2, 3]])
def test_numbers_that_are_kept_as_text_are_named_however_many(cells):
    assert warned(
        layer(points(cover=cells * 4 if cells[0] != "calm" else [*cells, *[""] * 9]), crs="local"),
        "column-kept-as-text",
        cells[0],
    )
    assert not layer(points(plot=["1", "2a", "B"] * 4), crs="local").warnings
