"""Every way of recording a sighting gives the same slant distance, and unfit inputs are refused or warned of."""

from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.support.notices import refused, warned
from tests.support.terrain import SIDE, elevation, half_normal, observe, rough, straight_lines, survey_of, winding_lines
from transecta.detection import Candidate, Detection
from transecta.errors import InputError
from transecta.geometry.frames import Frame
from transecta.terrain import Terrain, Viewing, estimate_terrain_abundance
from transecta.terrain.fit import prepare_on_terrain

PLAIN = Detection(truncation=150, candidates=[Candidate()])
LINES = winding_lines(4)
HEIGHTS = elevation(rough, cell=10)


@pytest.fixture(scope="module")
def seen():
    """With what an observer 40 m before each animal would have recorded."""
    seen = observe(LINES, rough, half_normal(70), 60, 150, np.random.default_rng(2), eye=1.6)
    own = LINES[seen.transect]
    before, here, after = (
        shapely.get_coordinates(shapely.line_interpolate_point(own, np.maximum(seen.along - 40, 1) + step))
        for step in (-0.01, 0, 0.01)
    )
    east, north = seen.x - here[:, 0], seen.y - here[:, 1]
    out, rise = np.hypot(east, north), rough(seen.x, seen.y) - rough(*here.T) - 1.6
    bearing = np.degrees(np.arctan2(east, north))
    return seen.assign(
        observer_x=here[:, 0],
        observer_y=here[:, 1],
        observer_along=np.maximum(seen.along - 40, 1),
        bearing=bearing,
        angle=bearing - np.degrees(np.arctan2(*(after - before).T)),
        radial_distance=out,
        range=np.hypot(out, rise),
        tilt=np.degrees(np.arctan2(rise, out)),
        side=np.where(shapely.contains_xy(shapely.buffer(own, 200, single_sided=True), seen.x, seen.y), -1, 1),
    )


def oblique(seen):
    return seen.assign(slant_distance=seen["range"], inclination=seen.tilt, along=seen.observer_along, distance=np.nan)


def analysed(survey, layer=HEIGHTS, detection=PLAIN, **terrain):
    return estimate_terrain_abundance(
        survey, Terrain(layer, **{"viewing": Viewing(eye_height=1.6)} | terrain), detection
    )


def with_raster(layer=HEIGHTS, **changes):
    return replace(layer, content=replace(layer.raster(), **changes))


@pytest.mark.parametrize(
    ("roles", "from_afar"),
    [
        (["inclination"], False),
        (["position"], False),
        (["along", "side"], False),
        (["slant_distance", "inclination", "bearing", "observer_x", "observer_y"], True),
        (["slant_distance", "inclination", "angle", "along"], True),
        (["radial_distance", "bearing", "along"], True),
        (["slant_distance", "bearing", "observer_x", "observer_y"], True),
    ],
)
def test_each_way_of_recording_gives_the_slant_distance_from_abeam(seen, roles, from_afar):
    survey = survey_of(LINES, oblique(seen) if from_afar else seen, roles)
    located = prepare_on_terrain(survey, Terrain(HEIGHTS, Viewing(eye_height=1.6)), PLAIN).located
    assert np.quantile(np.abs(located.slant - seen.slant_distance), 0.95) < 0.3
    assert np.quantile(np.abs(located.distance - seen.distance), 0.95) < 0.3


def test_a_sighting_from_afar_without_a_place_takes_the_line_as_level(seen):
    survey = survey_of(LINES, oblique(seen).assign(distance=seen.distance), ["slant_distance", "inclination", "angle"])
    assert warned(analysed(survey), "terrain-lines-doubtful")


def test_slant_distances_alone_give_the_estimate_but_no_comparison(seen):
    found = analysed(survey_of(LINES, seen.assign(distance=np.nan), ["slant_distance"]))
    assert found.individuals == analysed(survey_of(LINES, seen)).individuals
    assert list(found.estimators) == ["terrain"]
    assert warned(found, "terrain-not-compared")


def test_map_distances_alone_are_refused_on_uneven_ground(seen):
    with refused("value-missing") as refusal:
        analysed(survey_of(LINES, seen, []))
    assert refusal.value.problems[0].row == 2


def test_the_observers_coordinates_are_not_taken_for_the_animals(seen):
    with refused("values-conflict"):
        analysed(survey_of(LINES, seen.assign(x=seen.foot_x, y=seen.foot_y), ["position"]))


def test_animals_on_ground_that_does_not_count_are_left_out(seen):
    moved = seen.copy()
    moved.loc[0, ["x", "y", "distance"]] = LINES[0].coords[0][0], -60, 60
    found = analysed(survey_of(LINES, moved, ["position"]), viewing=Viewing(eye_height=1.6, line_of_sight=True))
    assert warned(found, "sightings-on-unsurveyed-ground", "1 of the sightings lie beyond")
    assert warned(found, "sightings-on-unsurveyed-ground", "eye_height")
    assert found.groups.total.density.estimate == pytest.approx(60, rel=0.25)
    assert found.detection.summary.n < 0.9 * len(seen)


def test_a_raster_that_misses_part_of_a_strip_is_refused(seen):
    values = HEIGHTS.raster().values.copy()
    x, y = LINES[2].interpolate(0.5, normalized=True).coords[0]
    values[int((SIDE + 400 - y) / 10), int((x + 460) / 10)] = np.nan
    with pytest.raises(InputError, match=r"heights.tif: .*no heights for part of the strips.*'T2'"):
        analysed(survey_of(LINES, seen), with_raster(values=values))


def test_a_raster_elsewhere_is_refused(seen):
    with pytest.raises(InputError, match="no heights for 100% of the transects"):
        analysed(survey_of(LINES, seen), with_raster(transform=(10, 0, 9e4, 0, -10, 9e4)))


def test_a_raster_that_ends_with_the_strips_is_enough():
    lines = straight_lines(16)
    seen = observe(lines, rough, half_normal(70), 30, 125, np.random.default_rng(1))
    clipped, wide = (
        analysed(survey_of(lines, seen), elevation(rough, cell=10, margin=margin), replace(PLAIN, truncation=125))
        for margin in (0, 400)
    )
    assert clipped.groups.total.density.estimate == pytest.approx(wide.groups.total.density.estimate, rel=1e-4)


def test_a_coarse_raster_is_warned_of(seen):
    assert warned(analysed(survey_of(LINES, seen), elevation(rough, cell=100)), "elevation-coarse")
    assert not warned(analysed(survey_of(LINES, seen)), "height-unit-read")


@pytest.mark.parametrize(("declared", "given"), [("US survey foot", None), (None, "ft"), ("metre", "ft")])
def test_heights_in_feet_are_converted(seen, declared, given):
    feet = with_raster(values=HEIGHTS.raster().values / 0.3048, unit=declared)
    found, metric = analysed(survey_of(LINES, seen), feet, height_unit=given), analysed(survey_of(LINES, seen))
    assert found.groups.total.density.estimate == pytest.approx(metric.groups.total.density.estimate)
    assert warned(found, "height-unit-read")


def test_undeclared_feet_are_noticed(seen):
    survey = survey_of(LINES, seen, ["slant_distance", "inclination", "position"])
    found = analysed(survey, with_raster(values=HEIGHTS.raster().values / 0.3048, unit=None))
    assert warned(found, "height-unit-doubtful", "°")
    assert warned(found, "height-unit-read")
    assert warned(found, "height-unit-doubtful", "inclinations")


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"unit": "degC"}, "unit-missing"),
        ({"unit": None, "values": 100 * HEIGHTS.raster().values}, "unit-missing"),
        ({"unit": None, "frame": Frame.parse("EPSG:2232")}, "unit-missing"),
        ({"values": np.where(HEIGHTS.raster().values > 1650, -9999, HEIGHTS.raster().values)}, "value-impossible"),
    ],
)
def test_rasters_that_cannot_be_heights_in_metres_are_refused(seen, changes, code):
    with refused(code):
        analysed(survey_of(LINES, seen), with_raster(**changes))


def test_a_length_that_differs_from_the_map_scales_the_area_with_a_warning(seen):
    longer, plain = (
        analysed(survey_of(LINES, seen, length=1.2 * shapely.length(LINES))),
        analysed(survey_of(LINES, seen)),
    )
    assert 1.2 * longer.groups.total.density.estimate == pytest.approx(plain.groups.total.density.estimate)
    assert warned(longer, "terrain-lines-doubtful", "20% more")


def test_a_line_that_doubles_back_is_warned_of(seen):
    there_and_back = np.array([shapely.LineString([*line.coords, *line.coords[::-1]]) for line in LINES])
    assert warned(analysed(survey_of(there_and_back, seen)), "terrain-lines-doubtful")


def test_settings_that_cannot_work_are_refused(seen):
    survey = survey_of(LINES, seen)
    with refused("setting-missing", field="terrain.eye_height"):
        Viewing(line_of_sight=True)
    with refused("setting-unsuited", field="terrain.eye_height"):
        analysed(survey, viewing=Viewing(eye_height=160))
    with refused("geometry-missing", field="terrain"):
        analysed(survey_of(LINES, seen, geometry=None))
    with refused("setting-missing", field="terrain"):
        estimate_terrain_abundance(survey)
    with refused("setting-missing", field="estimator"):
        estimate_terrain_abundance(survey, estimator="terrain")
    with pytest.raises(InputError, match="'T1' has no usable"):
        widths = {"left_width": np.array([90, np.nan, 90, 90]), "right_width": np.full(4, 90.0)}
        estimate_terrain_abundance(survey_of(LINES, seen, widths=widths))


@pytest.mark.parametrize(
    ("width", "truncation", "code"), [(60, 150, "terrain-lines-doubtful"), (150, 100, "truncation-within-widths")]
)
def test_widths_that_do_not_match_the_sightings_are_warned_of(seen, width, truncation, code):
    survey = survey_of(LINES, seen, widths=dict.fromkeys(["left_width", "right_width"], np.full(4, float(width))))
    assert warned(estimate_terrain_abundance(survey, None, replace(PLAIN, truncation=truncation)), code)
