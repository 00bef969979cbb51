"""Access databases, and the projects of Distance for Windows that are kept in them."""

import io
import struct

import numpy as np
import pytest
import shapely

from tests.support.databases import PAGE, Decimal, access, distance_database, project_file
from tests.support.readers import UTM, essence, line, problem, problems, shapefile_parts, survey, warned, zipped
from tests.support.reference import reference_file
from transecta.abundance import estimate_abundance
from transecta.detection import Candidate, Detection
from transecta.errors import LimitError
from transecta.limits import Limits
from transecta.readers import Source
from transecta.readers.formats import databases
from transecta.readers.previews import preview
from transecta.units import Units

LAYERS = {
    "Study area": {"ID": [1], "Label": ["Forest"]},
    "Region": {"ID": [1, 2], "ParentID": [1, 1], "Label": ["Süd", "North"], "Area": [400.0, 200.0]},
    "Line transect": {"ID": [4, 7, 9], "ParentID": [1, 1, 2], "Label": ["a", "b", "c"], "Line length": [2.0, 1.5, 1.0]},
    "Observation": {
        "ID": [1, 2, 3],
        "ParentID": [9, 4, 4],
        "Perp distance": [7.5, 12.0, 0.0],
        "Cluster size": [2, 1, 3],
    },
}
UNITS = {"Area": "Hectare", "Line length": "Kilometer", "Perp distance": "Meter"}
FLAT = """stratum,area,transect,effort,distance,size
Süd,400,a,2,12,1
Süd,400,a,2,0,3
Süd,400,b,1.5,,
North,200,c,1,7.5,2
"""
DEFINITION = "Type=Line;\r\nSF=1;\r\nObsLyr=Observation;\r\nPDist /Fld=Perp distance;\r\nCSize /Fld=Cluster size;"


@pytest.fixture(autouse=True, scope="module")
def each_file_parsed_once():
    """The parser's process is slow to start, and many tests send the same bytes, under the same limit on memory."""
    run_parser, written = databases.run_parser, {}

    def remembered(script, source, **words):
        if source.content not in written:
            written[source.content] = run_parser(script, source, **words).getvalue()
        return io.BytesIO(written[source.content])

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(databases, "run_parser", remembered)
        yield


def database(changes=None, units=None, **more):
    layers = {name: columns | (changes or {}).get(name, {}) for name, columns in LAYERS.items()}
    return distance_database(layers, UNITS | (units or {}), **more)


def project(data, settings=None, shapes=None):
    members = {"Deer.dst": (settings or project_file(DEFINITION)).content, "Deer.dat/DistData.mdb": data.content}
    for name, parts in (shapes or {}).items():
        members |= {f"Deer.dat/{name}{file[4:]}": content for file, content in parts.items()}
    return zipped(members, "Deer.zip")


def shapefiles(crs=UTM, links=(9, 4, 7)):
    x, y = 500_000, 5_500_000
    lines = [line((x + 2500, y), (x + 2500, y + 1000)), line((x + 500, y), (x + 500, y + 2000))]
    lines.append(line((x + 1500, y), (x + 1500, y + 1500)))
    strata = [shapely.box(x + 2000, y, x + 3000, y + 2000), shapely.box(x, y, x + 2000, y + 2000)]
    return {
        "Line transect": shapefile_parts(lines, crs, LinkID=list(links)),
        "Region": shapefile_parts(strata, crs, LinkID=[2, 1]),
    }


def test_a_project_reads_like_its_flat_file_alone_or_zipped():
    for file in (database(), project(database())):
        read = survey(file)
        assert (essence(read), read.warnings) == (essence(survey(FLAT)), ())


def test_a_project_states_its_type_and_units_and_they_may_not_be_contradicted():
    shown = preview(database())
    assert (shown.transect_type, shown.header_units) == ("line", {"distance": "m", "effort": "km", "area": "ha"})
    assert problem(survey, database(units={"Perp distance": "Foot"})).field == "units.distance"
    assert "transect_type" in {one.field for one in problems(survey, database(), transect_type="point")}


def test_a_unit_that_only_distance_has_is_converted():
    read = survey(database(units={"Perp distance": "Yard"}))
    assert read.sightings.distance.tolist() == pytest.approx([12 * 0.9144, 0, 7.5 * 0.9144])
    assert warned(read, "project-read", "'Yard'")


def test_multipliers_and_a_sampling_fraction_are_named_and_not_applied():
    data = database({"Study area": {"Decay days": [163.0], "Decay days SE": [13.0]}})
    read = survey(project(data, project_file(DEFINITION.replace("SF=1", "SF=0.5"), "Estimate;\r\nMultiplier=1;")))
    assert essence(read) == essence(survey(FLAT))
    for words in ("'Decay days' of 'Study area' ('163')", "'0.5'", "'First'"):
        assert warned(read, "project-settings-unused", words)


def test_the_definition_of_the_survey_says_which_field_is_which():
    data = database({"Observation": {"Adults": [1, 1, 2]}})
    read = survey(project(data, project_file(DEFINITION.replace("=Cluster size", "=Adults"))))
    assert read.sightings.size.tolist() == [1, 2, 1]


def test_fields_of_the_observations_are_found_whatever_layer_the_definition_names():
    definition = DEFINITION.replace(" /Fld", " /Lyr=Line transect /Fld").replace("SF=1", "SF=1.0")
    file = project(database(), project_file(definition))
    read = survey(file)
    assert (essence(read), read.warnings) == (essence(survey(FLAT)), ())
    assert essence(survey(file, columns={"distance": "Unused Perp distance"})) == essence(read)  # As 1.1 advised.


def test_visits_multiply_the_effort_and_are_not_offered_as_a_multiplier_too():
    read = survey(database({"Study area": {"visits": [2.0], "visits SE": [0.0]}}))
    assert read.transects.effort.sum() == 9000 and not warned(read, "project-settings-unused")


def test_a_page_that_a_table_has_given_up_is_not_read_and_its_count_of_rows_may_be_stale():
    content = bytearray(
        access({"Sightings": {"transect": ["A", "B"], "effort": [2.0, 1.0], "distance": [5, 9]}}).content
    )
    rows, usage = content[5 * PAGE :], struct.pack("<BIB", 0, 4, 0b10)  # Of the pages from 4 on, only page 5.
    struct.pack_into("<I", content, 4 * PAGE + 16, 1)
    struct.pack_into("<I", content, 4 * PAGE + 55, 7 << 8 | 1)
    offsets = struct.pack("<3H", 2, 0xC000 | PAGE - 256, PAGE - 256 - len(usage))  # The row before it is deleted.
    maps = (b"\1\1" + bytes(10) + offsets).ljust(PAGE - 256 - len(usage), b"\0") + usage + b"\xff" * 256
    assert survey(Source("old.mdb", bytes(content + rows + maps))).sightings.distance.tolist() == [5, 9]


def test_transects_that_share_a_label_stay_apart():
    read = survey(database({"Line transect": {"Label": ["a", "a", None]}}))
    assert read.transects.label.tolist() == ["a (ID 4)", "a (ID 7)", "(ID 9)"]


def test_shapes_are_linked_to_their_records():
    data = database(shapefiles=("Region", "Line transect"))
    for read in (survey(project(data, shapes=shapefiles())), survey(project(data, shapes=shapefiles(None)), crs=UTM)):
        assert essence(read) == essence(survey(FLAT))
        assert shapely.length(read.transects.geometry).tolist() == [2000, 1500, 1000]
        assert shapely.area(read.strata.geometry).tolist() == [4e6, 2e6]


@pytest.mark.parametrize(
    ("shapes", "cause"), [(None, "was not sent"), ({"crs": None}, "no .prj"), ({"links": (9, 4, 4)}, "'LinkID'")]
)
def test_shapes_that_cannot_be_used_leave_the_estimates_possible(shapes, cause):
    read = survey(project(database(shapefiles=("Line transect",)), shapes=shapes and shapefiles(**shapes)))
    assert essence(read) == essence(survey(FLAT))
    assert warned(read, "shapes-left-out", cause)


def test_any_access_table_is_read_also_after_columns_came_and_went():
    columns = {"deleted": ["x", "y"], "transect": ["A", "B"], "note": ["wet", "dry"], "effort": [2.0, 1.0]}
    columns |= {"distance": [Decimal(50), Decimal(12_500)], "a": [1, 2], "b": [True, False], "c": [1, 2], "added": []}
    read = survey(access({"Sightings": columns}))
    assert (read.transects.label.tolist(), read.sightings.distance.tolist()) == (["A", "B"], [0.05, 12.5])
    assert read.sightings.attributes[["note", "b"]].to_numpy().tolist() == [["wet", "TRUE"], ["dry", "FALSE"]]


def test_damage_is_refused():
    content = database().content
    assert problem(survey, Source("a.mdb", content[:-100])).code == "file-unreadable"
    assert "'Observation' cannot be read" in problem(survey, Source("a.mdb", content[:-PAGE])).message
    assert problem(survey, database({"Observation": {"ParentID": [9, 4, 5]}})).code == "values-conflict"
    assert problem(survey, project_file(DEFINITION)).code == "file-unsuited"


def test_the_limits_hold():
    with Limits(rows=2).applied(), pytest.raises(LimitError):
        survey(database())


def test_the_wrens_are_those_of_the_flat_file():
    options = {"transect_type": "point", "units": Units(distance="m", area="ha")}
    read, flat = (survey(reference_file(name), **options) for name in ("projects/wren.mdb", "flat/wren_5min.csv"))
    wrens = read.sightings.distance[read.sightings.attributes["species"] == "w"]
    assert sorted(wrens) == sorted(flat.sightings.distance)
    assert (read.transects.effort.sum(), *read.strata.area) == pytest.approx((64, *flat.strata.area))
    assert warned(read, "project-settings-unused", "'species'")


@pytest.mark.parametrize(("truncation", "n", "abundance"), [(1.45, 87, 17300.9375), (1.4499999, 86, 17659.8685)])
def test_a_distance_in_single_precision_is_the_number_that_was_typed(truncation, n, abundance):
    """R's Distance gives the first figures for the flat file, and the second once 1.45 has become 1.45000005."""
    read = survey(reference_file("projects/stratify.mdb"), units=Units(distance="nmi", effort="nmi", area="nmi2"))
    result = estimate_abundance(read, Detection(truncation=truncation, candidates=[Candidate(key="half-normal")]))
    assert result.detection.summary.n == n
    assert result.individuals.total.abundance.estimate == pytest.approx(abundance, rel=1e-5)


def test_the_golf_tees_keep_both_observers():
    shown = preview(reference_file("projects/golftees.mdb"))
    assert shown.row_count == 324
    assert {"object", "observer", "detected"} <= set(shown.headers)
    assert np.array(shown.rows)[:2, shown.headers.index("detected")].tolist() == ["1", "0"]
    read, flat = (
        survey(reference_file(name), units=Units(distance="m", effort="m", area="m2")).sightings
        for name in ("projects/golftees.mdb", "tees/golftees.csv")
    )
    found, right = (sorted(zip(one.distance, one.size, one.attributes["seen_by"], strict=True)) for one in (read, flat))
    assert len(found) == 162 and found == right
