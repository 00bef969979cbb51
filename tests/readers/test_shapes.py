"""Columns without a role are judged by how their values lie, under telling headers and under codes alike."""

import numpy as np
import pandas as pd
import pytest

from tests.support.notices import codes, mended, notice, refused, summary, upload
from tests.support.readers import as_source, problem, survey, warned
from transecta.filters import filter_sightings
from transecta.notices import merged

UNITS = {"distance": "m", "effort": "km", "area": "ha"}
LINES, POINTS = ({"transect_type": kind, "units": UNITS} for kind in ("line", "point"))
DETECTION = {"truncation": 200, "candidates": [{"key": "half-normal"}]}
ROLES = ("transect", "effort", "distance", "stratum")


def walked(rounds=1, lines=8, mean=3.0, seed=1, empty_rows=True):
    """Lines of 2 km, written down round by round."""
    random, rows = np.random.default_rng(seed), []
    for visit in range(1, rounds + 1):
        for line in range(lines):
            distances = np.abs(random.normal(0, 50, random.poisson(mean))).round(1).tolist()
            rows += [(f"L{line}", 2, one, visit) for one in distances or [None] * empty_rows]
    return pd.DataFrame(rows, columns=["transect", "effort", "distance", "it"])


def plain(**how):
    return walked(**how).drop(columns="it")


def reading(seen, lines=None):
    tables = {"observations": seen} | ({} if lines is None else {"transects": lines})
    files = {name: as_source(table.to_csv(index=False), f"{name}.csv") for name, table in tables.items()}
    return lambda options: upload(files, options)


def coded(table, options, option="columns"):
    """The table with codes for headers, and the options that name its roles."""
    names = {header: f"V{at}" for at, header in enumerate(table.columns, 1)}
    return table.rename(columns=names), options | {option: {role: names[role] for role in ROLES if role in names}}


def both_ways(code, table, options, header):
    """The surveys that the fix gives, under the headers and under codes. The answer no must end the question too."""
    hidden, named = coded(table, options)
    mended_ones = []
    for file, settings, name in ((table, options, header), (hidden, named, hidden.columns[table.columns == header][0])):
        asked = notice(reading(file)(settings), code)
        assert (asked["subject"], asked["severity"]) == (name, "grave") and asked["question"]
        assert code not in codes(reading(file)(settings | {"confirmed_values": [name]}))
        mended_ones.append(mended(code, reading(file), settings)["read"])
    return mended_ones


def density(read, **inputs):
    found = summary("abundance", {"survey": "s", "detection": DETECTION} | inputs, s=read)
    return found["individuals"]["total"]["density"]


def nested(table):
    return table.assign(it=table.transect + "/" + table.it.astype(str))


ROUNDS = {
    "round by round": walked(4),
    "line by line": walked(4).sort_values("transect", kind="stable"),
    "words for rounds": walked(4).replace({"it": {1: "spring", 2: "summer", 3: "autumn", 4: "winter"}}),
    "a label for each visit": nested(walked(4)).sort_values("transect", kind="stable"),
    "rare animals": walked(4, mean=0.6),
    "shuffled, with empty visits": walked(4, mean=1.2).sample(frac=1, random_state=1),
}


@pytest.mark.parametrize("layout", ROUNDS)
def test_rounds_under_any_header_are_asked_about(layout):
    table = ROUNDS[layout].rename(columns={"it": "Muestreo"})
    assert "4 times" in notice(reading(table)(LINES), "visits-uncounted")["text"]
    for read in both_ways("visits-uncounted", table, LINES, "Muestreo"):
        assert read.transects.effort.sum() == 4 * 8 * 2000


def by_species(table):
    return table.assign(species=np.resize(["c", "a", "b"], len(table))).sort_values("species", kind="stable")


@pytest.mark.parametrize(
    "table",
    [
        walked(6, lines=20, mean=0.4, empty_rows=False).sort_values("transect", kind="stable"),
        by_species(walked(6, mean=6, empty_rows=False)),
        by_species(walked(6, mean=6, empty_rows=False)).sort_values("transect", kind="stable"),
    ],
    ids=["rare animals", "species by species", "by line and then by species"],
)
@pytest.mark.parametrize("header", ["V4", "survey time"])
def test_rounds_are_found_without_rows_for_the_empty_visits(table, header):
    attempt = reading(table.rename(columns={"it": header}))
    options = merged(LINES, notice(attempt(LINES), "visits-uncounted")["fix"]["patch"])
    is_rare = table.groupby(["transect", "it"]).ngroups < 3 * table.transect.nunique()
    read = (mended("empty-visits-missing", attempt, options) if is_rare else attempt(options))["read"]
    assert read.transects.effort.sum() == 6 * table.transect.nunique() * 2000


def test_rounds_within_years_are_asked_about_in_turn():
    table = walked(6).assign(V5=lambda rows: (rows.it - 1) // 3, it=lambda rows: (rows.it - 1) % 3)
    options = LINES
    for _ in range(2):
        options = merged(options, notice(reading(table)(options), "visits-uncounted")["fix"]["patch"])
    assert reading(table)(options)["read"].transects.effort.sum() == 6 * 8 * 2000


def test_rounds_beside_a_file_of_transects_are_asked_about():
    seen, lines = walked(3, empty_rows=False).drop(columns="effort"), plain()[["transect", "effort"]].drop_duplicates()
    assert mended("visits-uncounted", reading(seen, lines), LINES)["read"].transects.effort.sum() == 3 * 8 * 2000


def test_rounds_that_the_effort_includes_are_not_asked_about():
    assert codes(reading(walked(3, empty_rows=False).assign(effort=3))(POINTS)) == []


@pytest.mark.parametrize("seed", range(5))
def test_what_describes_animals_or_weather_is_not_taken_for_visits_or_points(seed):
    random, table = np.random.default_rng(seed), plain(lines=25, mean=6, seed=seed).dropna()
    rows = len(table)
    # A file sorted by a few species cannot always be told from one of rounds, so here the header must help.
    table = table.assign(species=random.choice(4, rows)).sort_values(["transect", "species"])
    table = table.assign(
        b=random.choice(["f", "m"], rows),
        c=np.cumsum(random.random(rows) < 0.3) % 2 * 2 + np.cumsum(random.random(rows) < 0.1) % 3,
        d=np.arange(rows),
        g=table.groupby("transect").cumcount(),
        e=random.uniform(0, 9, rows).round(1),
    )
    by_distance = table.sort_values(["transect", "distance"]).assign(f=lambda rows: rows.distance // 30)
    for options in (LINES, POINTS):
        assert codes(reading(table)(options)) == codes(reading(by_distance)(options)) == []


def test_a_file_sorted_by_common_and_rare_species_is_not_taken_for_rounds():
    table = plain(lines=25, mean=6).dropna()
    kinds = np.resize(np.repeat(np.arange(9), [40, 15, 6, 3, 2, 1, 1, 1, 1]), len(table))
    table = table.assign(a=np.random.default_rng(1).permutation(kinds)).sort_values(["transect", "a"])
    assert codes(reading(table)(LINES)) == []


@pytest.mark.parametrize(
    "stop", [lambda rows: nested(rows).it, lambda rows: 100 * rows.transect.str[1].astype(int) + rows.it]
)
def test_points_on_a_route_are_asked_about(stop):
    table = walked(5, lines=4).drop(columns="effort").assign(it=stop).sample(frac=1, random_state=2)
    for read in both_ways("points-nested", table, POINTS, "it"):
        assert (read.transects.count, read.transects.effort.sum()) == (20, 20)


@pytest.mark.parametrize("table", [walked(5, lines=4), nested(walked(5, lines=4))])
def test_a_column_of_points_is_preferred_to_that_of_their_routes(table):
    file = table.drop(columns="effort").rename(columns={"it": "Point"}).to_csv(index=False)
    assert survey(file, transect_type="point").transects.count == 20
    assert warned(survey(file, transect_type="point", columns={"transect": "transect"}), "points-nested", "5 times")


def test_a_route_whose_effort_is_its_number_of_points_is_left_alone():
    file = nested(walked(5, lines=4)).assign(effort=5).rename(columns={"it": "Point"}).to_csv(index=False)
    read = survey(file, transect_type="point")
    assert read.transects.effort.sum() == 20 and "points-nested" not in codes(read)


def legs(**columns):
    return pd.DataFrame({"transect": [f"L{line}" for line in range(24)], "effort": 2} | columns)


@pytest.mark.parametrize("values", [("boat", "plane"), (2031, 2030), ("2031-05-01", "2030-05-01")])
def test_a_class_of_effort_without_sightings_is_asked_about(values):
    seen, lines = plain().dropna().drop(columns="effort"), legs(craft=np.repeat(values, [8, 16]))
    assert "3 times" in notice(reading(seen, lines)(LINES), "effort-without-sightings")["text"]
    hidden, named = coded(lines, LINES, "transect_columns")
    in_two_files = [
        mended("effort-without-sightings", reading(seen, file), options)["read"]
        for file, options in ((lines, LINES), (hidden, named))
    ]
    for read in (*in_two_files, *both_ways("effort-without-sightings", lines.merge(seen, how="left"), LINES, "craft")):
        assert read.transects.effort.sum() == 8 * 2000


def test_a_class_that_is_empty_by_chance_or_only_says_so_is_not_asked_about():
    rare = plain(lines=16, mean=0.3).dropna().drop(columns="effort")
    assert codes(reading(rare, legs(wood=np.repeat(["oak", "fir"], [19, 5])))(LINES)) == []
    flat = legs().merge(plain().drop(columns="effort"), how="left")
    assert codes(reading(flat.assign(detected=flat.distance.notna().astype(int)))(LINES)) == []


@pytest.mark.parametrize("side", ["R", "Steuerbord", lambda rows: np.where(rows.transect < "L4", "port", "stbd")])
def test_sightings_on_one_side_are_asked_about(side):
    table = plain().assign(side=side)
    twice = 2 * density(reading(table)(LINES)["read"])["estimate"]
    for read in both_ways("one-side-only", table, LINES, "side"):
        assert density(read)["estimate"] == pytest.approx(twice)
    assert density(read, sampled_fraction=0.5)["estimate"] == pytest.approx(twice)


def test_sightings_on_both_sides_are_not_asked_about():
    table = plain()
    assert codes(reading(table.assign(side=np.resize(["L", "R", "R"], len(table))))(LINES)) == []
    assert codes(reading(table.assign(side="both"))(LINES)) == []


def test_a_rate_and_a_fraction_are_asked_about_and_then_applied_once():
    table, rate = plain().assign(blows=24, spread=4), {"multipliers": [{"name": "cues", "estimate": 24, "se": 4}]}
    expected = density(reading(table)(LINES)["read"], **rate)
    for read in both_ways("rate-unused", table, LINES, "blows"):
        assert density(read) == pytest.approx(expected) == density(read, **rate)
    for read in both_ways("fraction-unused", plain().assign(sector=0.25), LINES, "sector"):
        assert density(read, **rate)["estimate"] == pytest.approx(4 * expected["estimate"])


def test_the_fix_for_a_cue_rate_takes_the_time_of_each_count_as_its_effort():
    table = plain().drop(columns="effort").assign(cue_rate=1.5, search_time=10)
    read = mended("rate-unused", reading(table), POINTS)["read"]
    assert density(read)["estimate"] == pytest.approx(density(reading(table)(POINTS)["read"])["estimate"] / 15)


def test_a_rate_or_a_fraction_may_differ_between_lines():
    table = plain().assign(stratum=lambda rows: np.where(rows.transect < "L4", "N", "S"))
    by_stratum = [{"name": "d", "estimate": days, "strata": [name]} for name, days in (("N", 90), ("S", 150))]
    expected = density(reading(table)(LINES)["read"], multipliers=by_stratum)["estimate"]
    read = mended("rate-unused", reading(table.assign(decay=table.stratum.map({"N": 90, "S": 150}))), LINES)["read"]
    assert density(read)["estimate"] == pytest.approx(expected)
    for read in both_ways("fraction-unused", table.assign(w=table.stratum.map({"N": 0.5, "S": 1})), LINES, "w"):
        assert read.transects.measures["sampled_fraction"].tolist() == [0.5] * 4 + [1] * 4


def test_other_constants_are_not_asked_about():
    table = plain().assign(year=2031, month=5, lat=51.2, lon=4.3, observer=1, width=0.3, crew=2, project="A")
    assert codes(reading(table)(LINES)) == []


@pytest.mark.parametrize(
    ("options", "code"),
    [
        ({"sampled_fraction": "k"}, "value-impossible"),
        ({"multiplier_columns": ["zero"]}, "value-impossible"),
        ({"multiplier_errors": {"k": "zero"}}, "settings-conflict"),
    ],
)
def test_a_factor_that_cannot_be_used_is_refused(options, code):
    with refused(code, field=next(iter(options))):
        survey(plain().assign(k=3, zero=0).to_csv(index=False), **options)


NIGHTS = "point,round,date,distance\n" + "".join(
    f"P{point},{year}a,{year}-05-0{point + 1},{distance}\n"
    for year in (2030, 2031)
    for point in range(6)
    for distance in (5, 9, 20)
)


@pytest.mark.parametrize("header", ["date", "V3"])
@pytest.mark.parametrize("stray", ["2030-05-02", "2003-05-01"])
def test_a_stray_date_does_not_keep_a_filter_from_choosing_effort(header, stray):
    file = NIGHTS.replace("2030-05-01", stray, 1).replace("date", header)
    read = survey(file, transect_type="point", columns={"visit": "round"})
    assert codes(read) == ["visit-dates-differ"] and "row 2" in read.warnings[0]
    chosen = filter_sightings(read, {f"year({header})": 2030})
    assert (chosen.transects.effort.sum(), len(chosen.sightings)) == (6, 18)


def test_one_bad_cell_does_not_hide_the_lengths():
    file = "{},length,distance\nA,2,5\nA,2,6\nA,2,9\nB,3 km,7\nC,4,1\n"
    found = problem(survey, file.format("transect"))
    assert (found.row, found.column) == (5, "length")
    assert warned(survey(file.format("trail")), "column-unused", "'length'", "row 5")


def test_an_upload_says_what_it_was_taken_for():
    table = walked(3).assign(flock=lambda rows: 2 + 0 * rows.distance, weather="dry")
    found = reading(table)(LINES | {"columns": {"visit": "it", "size": "flock"}, "sampled_fraction": 0.5})
    files, transects, visits, sides, animals, _, unused = found["reading"]
    assert "observations.csv" in files and "'transect'" in transects and "8 lines" in transects
    assert "3 times" in visits and "'it'" in visits and "48 km" in visits
    assert "'flock'" in animals and str(2 * table.distance.count()) in animals
    assert "'weather'" in unused and "'flock'" not in unused
    assert sides != reading(table)(LINES)["reading"][3]
    assert found["read"].reading == tuple(found["reading"])
