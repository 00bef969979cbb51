"""Each kind of population has the distribution that it claims."""

import numpy as np
import pandas as pd
import pytest
import shapely
from scipy import integrate, stats
from scipy.spatial import KDTree

from tests.support.notices import refused
from tests.support.simulation import HILL, LAKE, lake, park, square
from transecta.design import Region
from transecta.errors import InputError, LimitError
from transecta.geometry.frames import LOCAL, LONLAT, Frame
from transecta.geometry.grid import Grid
from transecta.layers import Raster
from transecta.simulation.animals import PopulationSampler
from transecta.simulation.populations import (
    Clusters,
    Gradient,
    GroupSize,
    Hotspot,
    Hotspots,
    Inhibition,
    Surface,
    Uniform,
)
from transecta.tables import Table


def draw(population, region, replicates=1):
    return PopulationSampler.of(population, region).draw(replicates, np.random.default_rng(1))


def processes(**common):
    return [
        Uniform(**common),
        Inhibition(min_distance=100, **common),
        Gradient(**common),
        Hotspots(**common),
        Hotspots(hotspots=(Hotspot(x=0.1, y=0.2, spread=900),), background=0.3, **common),
        Clusters(parents=8, spread=300, **common),
        Clusters(parents=1, spread=30, relative_density={"Lake": 0}, **common),
        Surface(density=Raster(np.array([[1.0, 2], [0, 4]]), (6000, 0, -1000, 0, -4000, 6000), LOCAL), **common),
    ]


@pytest.mark.parametrize("population", processes(size=60))
def test_a_fixed_size_is_exact_and_inside_the_region(population):
    animals = draw(population, park(), 100)
    assert (animals.groups == 60).all()
    assert shapely.intersects_xy(park().outline.buffer(1e-6), animals.x, animals.y).all()


@pytest.mark.parametrize("population", processes(size=30.5, fixed_size=False))
def test_a_varying_size_has_the_right_expectation(population):
    groups = draw(population, park(), 3000).groups
    assert groups.mean() == pytest.approx(30.5, abs=3.5 * groups.std() / np.sqrt(3000))
    assert isinstance(population, Clusters) or groups.var() == pytest.approx(30.5, rel=0.1)


def test_uniform_animals_fill_an_awkward_polygon_evenly():
    animals, cells = draw(Uniform(size=50_000), lake()), Grid.over(LAKE, 1000)
    counts = [shapely.contains_xy(cell, animals.x, animals.y).sum() for cell in cells.polygons()]
    assert stats.chisquare(counts, 50_000 * cells.area / LAKE.area).pvalue > 0.001


@pytest.mark.parametrize("kind", [Uniform, lambda **more: Clusters(parents=2000, spread=100, **more)])
def test_strata_get_their_relative_densities(kind):
    animals = draw(kind(size=20_000, relative_density={"Hill": 3}), park(), 5)
    assert (animals.x >= 8000).mean() == pytest.approx(3 * HILL.area / (3 * HILL.area + LAKE.area), abs=0.02)


def test_territories_keep_their_distance_across_a_wrapped_edge_even_when_full():
    animals = draw(Inhibition(size=1018, min_distance=0.025), square(), 2)
    for points in np.column_stack([animals.x, animals.y]).reshape(2, -1, 2):
        assert KDTree(points, boxsize=1).query(points, 2)[0][:, 1].min() >= 0.025


def test_a_gradient_is_a_cut_normal_curve_along_its_angle():
    animals = draw(Gradient(size=20_000, centre=0.8, sd=0.2, angle=180), Region.rectangle((0, 10, 5, 12)))
    assert stats.kstest((12 - animals.y) / 2, stats.truncnorm(-4, 1, 0.8, 0.2).cdf).pvalue > 0.001
    assert stats.kstest(animals.x / 5, "uniform").pvalue > 0.001


def test_the_four_zones_follow_the_published_intensity():
    def intensity(y, x):
        return (
            (x * x - 0.25) ** 2
            * (y * y - 0.3) ** 2
            * np.exp(-0.5 * (((x - 0.5) / 0.12) ** 2 + ((y - 0.5) / 0.13) ** 2))
        )

    edges = [0, 0.3, 0.5, 0.7, 1]
    mass = np.array(
        [[integrate.dblquad(intensity, *edges[i : i + 2], *edges[j : j + 2])[0] for j in range(4)] for i in range(4)]
    )
    animals = draw(Hotspots(size=100_000), square())
    counts = np.histogram2d(animals.x, animals.y, [edges, edges])[0]
    assert stats.chisquare(counts.ravel(), 100_000 * mass.ravel() / mass.sum()).pvalue > 0.001


def test_hotspots_share_the_animals_by_weight_over_a_background():
    spots = (Hotspot(x=0.25, y=0.5, spread=0.01, weight=3), Hotspot(x=0.75, y=0.5, spread=0.01))
    animals = draw(Hotspots(size=40_000, hotspots=spots, background=0.2), square())
    assert (animals.x < 0.5).mean() == pytest.approx(0.8 * 0.75 + 0.1, abs=0.01)
    assert (animals.y > 0.75).mean() == pytest.approx(0.05, abs=0.005)


def test_the_size_of_a_clustered_population_is_compound_poisson():
    groups = draw(Clusters(size=100, fixed_size=False, parents=10, spread=0.04), square(), 5000).groups
    assert groups.var() == pytest.approx(10 * (10 + 100), rel=0.07)


@pytest.mark.parametrize("edges", ["wrap", "mirror", "minus"])
@pytest.mark.parametrize("fixed_size", [True, False])
def test_clusters_are_as_dense_at_the_edge_as_in_the_middle(edges, fixed_size):
    animals = draw(Clusters(size=100, fixed_size=fixed_size, parents=40, spread=0.1), square(edges), 1500)
    assert ((animals.x < 0.025) | (animals.x > 0.975)).mean() == pytest.approx(0.05, abs=0.003)


@pytest.mark.parametrize(
    ("groups", "sd"), [(GroupSize(mean=5), 2), (GroupSize(mean=5, sd=6), 6), (GroupSize(mean=1), 0)]
)
def test_group_sizes_have_their_mean_and_spread(groups, sd):
    animals = draw(Uniform(size=50_000, group_size=groups), square(), 2)
    assert (animals.size.min(), animals.size.mean(), animals.size.std()) == pytest.approx(
        (1, groups.mean, sd), rel=0.02
    )
    assert animals.individuals.tolist() == animals.size.reshape(2, -1).sum(axis=1).tolist()


def test_a_raster_in_degrees_gives_density_on_the_ground():
    """Cells of one degree are narrower further north, so equal values there hold fewer animals."""
    frame = Frame.parse("EPSG:3035")
    outline = LONLAT.move(np.array([shapely.box(10, 40, 11, 70).segmentize(0.1)]), frame)
    raster = Raster(np.array([[2.0], [1.0]]).repeat(15, axis=0), (1, 0, 10, 0, -1, 70), LONLAT)
    animals = draw(Surface(density=raster, size=50_000), Region(labels=("a",), polygons=outline, frame=frame))
    south, north = np.diff(np.sin(np.radians([40, 55, 70])))
    latitude = frame.move_points(animals.x, animals.y, LONLAT)[1]
    assert (latitude > 55).mean() == pytest.approx(2 * north / (2 * north + south), abs=0.008)


def test_a_fitted_grid_gives_the_size_inside_the_region():
    grid = Grid.covering((-1000, -1000, 3000, 6000), 250)
    surface = Table(pd.DataFrame({"density": np.full(len(grid), 40.0)}), grid, LOCAL, {"density": "per km2"})
    sampler = PopulationSampler.of(Surface(density=surface, fixed_size=False), lake())
    mapped = LAKE.intersection(shapely.box(-1000, -1000, 3000, 6000)).area
    assert sampler.size == pytest.approx(40e-6 * mapped)
    assert f"no value in {1 - mapped / LAKE.area:.0%}" in sampler.warnings[0]
    with refused("setting-missing", field="population.size"):
        PopulationSampler.of(Surface(density=surface, group_size=GroupSize(mean=2)), lake())


@pytest.mark.parametrize(
    ("population", "code"),
    [
        (Inhibition(size=1019, min_distance=0.025), "setting-unsuited"),
        (Inhibition(size=1000, fixed_size=False, min_distance=0.025), "setting-unsuited"),
        (Clusters(size=10, parents=2, spread=40), "setting-unsuited"),
        (Uniform(size=10, relative_density={"North": 2}), "label-unknown"),
        (Uniform(size=10, relative_density={"Region": 0}), "setting-invalid"),
        (Surface(density=Raster(np.ones((2, 2)), (1, 0, 0, 0, 1, 0), LOCAL)), "setting-missing"),
        (Surface(density=Raster(-np.ones((2, 2)), (1, 0, 0, 0, 1, 0), LOCAL), size=9), "value-impossible"),
        (Surface(density=Raster(np.ones((2, 2)), (1, 0, 50, 0, 1, 50), LOCAL), size=9), "places-apart"),
    ],
)
def test_impossible_populations_are_refused_with_the_reason(population, code):
    with refused(code):
        PopulationSampler.of(population, square("minus"))


def test_settings_that_contradict_themselves_are_refused():
    with refused("setting-invalid"):
        Uniform(size=10.5)
    with pytest.raises(InputError, match="at least 2"):
        GroupSize(mean=5, sd=1)
    with pytest.raises(LimitError):
        PopulationSampler.of(Uniform(size=1e9), square())
