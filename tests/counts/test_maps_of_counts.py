"""Density surfaces of counts on plots, against sums written out, `plot-abundance`, and a known population."""

import json

import numpy as np
import pandas as pd
import pytest
import shapely

from tests.support.counts import counts
from tests.support.notices import codes, mended, refused, summary, upload
from transecta.abundance import Bootstrap
from transecta.examples.plot_abundance import files, population
from transecta.plot_abundance import estimate_plot_abundance
from transecta.readers import Source
from transecta.segments import SegmentSettings
from transecta.surface import CorrelationSettings, SurfaceSettings, fit_density_surface
from transecta.surface.times import TimeSettings
from transecta.zones import Zones

LOCAL = {"crs": "local", "units": {"area": "km2", "distance": "m"}}
LATENT = SurfaceSettings(correlation=CorrelationSettings(method="latent"))


def blocks(years=(2030,)):
    """A frame of 12 by 10 blocks of 1 by 2 km. Half of the rich east was counted, and a quarter of the west."""
    random, (row, column) = np.random.default_rng(2), np.divmod(np.arange(120), 12)
    table = pd.DataFrame({"plot": range(120), "x": 500 + 1000 * column, "y": 1000 + 2000 * row})
    table = table.assign(stratum=np.where(column < 8, "west", "east"), cover=random.random(120).round(2))
    counted, mean = (
        (row + column) % np.where(column < 8, 4, 2) == 0,
        np.where(column < 8, 2, 9) * np.exp(table["cover"]),
    )
    each = (
        table.assign(year=one, count=np.where(counted, random.poisson(mean / 2**at), np.nan))
        for at, one in enumerate(years)
    )
    return pd.concat(each)


def features(shapes, table):
    rows = zip(shapes, table.to_dict("records"), strict=True)
    found = [{"type": "Feature", "geometry": shapely.geometry.mapping(one), "properties": own} for one, own in rows]
    return json.dumps({"type": "FeatureCollection", "features": found})


def read(observations, **others):
    """The counts as text, with GeoJSON for the other files."""
    sources = {name: Source(f"{name}.geojson", text.encode()) for name, text in others.items()}
    sources["observations"] = Source("counts.csv", observations.to_csv(index=False).encode())
    return upload(sources, {"transect_type": "plot", **LOCAL})["read"]


def test_the_default_map_of_a_frame_of_centres_is_the_stratified_estimate():
    table = blocks()
    survey, by_stratum = counts(table.to_csv(index=False), **LOCAL), table.groupby("stratum")["count"]
    found = fit_density_surface(survey)
    assert found.trend.total.abundance.estimate == pytest.approx((by_stratum.mean() * by_stratum.size()).sum())
    assert found.trend.total.area == pytest.approx(120 * 1.41421**2) and found.cells.n_cells == 120
    alone = estimate_plot_abundance(survey).individuals.total.abundance
    assert vars(found.design_based.total.abundance) == pytest.approx(vars(alone))
    assert {"plot-area-assumed", "counted-plots-modelled"} <= set(codes(found))
    shown = found.by_stratum.data
    assert "n" not in shown and shown["plots_counted"].iloc[-1] == table["count"].count()
    assert "strata-unmodelled" in codes(fit_density_surface(survey, settings=SurfaceSettings(formula="cover")))
    east = fit_density_surface(survey, filter={"stratum": "east"})
    assert east.trend.total.abundance.estimate == pytest.approx(40 * by_stratum.mean()["east"])
    open_ground = table.query("cover <= 0.5").groupby("stratum")["count"]
    part = summary("density-surface", {"survey": "s", "filter": {"cover": {"max": 0.5}}}, s=survey)["trend"]["total"]
    assert part["abundance"]["estimate"] == pytest.approx((open_ground.mean() * open_ground.size()).sum())


def test_outlines_with_their_own_columns_are_mapped_over_time_with_zones():
    table = blocks((2030, 2032))
    frame = table.query("year == 2030")
    shapes = shapely.box(frame["x"] - 500, frame["y"] - 1000, frame["x"] + 500, frame["y"] + 1000)
    survey = read(
        table[["plot", "year", "count"]].dropna(), transects=features(shapes, frame[["plot", "stratum", "cover"]])
    )
    zone = Source(
        "zone.geojson", features([shapely.box(0, 0, 3000, 20_000)], pd.DataFrame({"name": ["edge"]})).encode()
    )
    zones = Zones(layer=upload({"file": zone}, {"crs": "local"}, "layer")["read"], label="name")
    settings = SurfaceSettings(formula="stratum + cover", family="poisson")
    found = fit_density_surface(survey, None, settings, cell_size=500, zones=zones, times=TimeSettings(time="year"))

    x = np.column_stack([np.ones(240), table["stratum"] == "west", table["cover"], table["year"] == 2032]).astype(float)
    known, y, beta = table["count"].notna().to_numpy(), table["count"].dropna().to_numpy(), np.array([2.0, 0, 0, 0])
    for _ in range(30):
        mean = np.exp(x[known] @ beta)
        beta += np.linalg.solve(x[known].T * mean @ x[known], x[known].T @ (y - mean))
    last, times = np.exp(x @ beta)[120:], found.over_time.summary.times
    assert [one.total.abundance.estimate for one in times] == pytest.approx([np.exp(x @ beta)[:120].sum(), last.sum()])
    assert found.trend.zones["edge"].abundance.estimate == pytest.approx(last[frame["x"] < 3000].sum())
    means = table.groupby(["year", "stratum"])["count"].mean().unstack() @ pd.Series({"east": 40, "west": 80})
    assert [one.design_based.abundance.estimate for one in times] == pytest.approx(means)


def test_strips_are_cut_into_segments_and_species_are_classes():
    random = np.random.default_rng(3)
    lines = [shapely.LineString([(x, 0), (x, 10_000)]) for x in range(500, 10_000, 1000)]
    groups = pd.DataFrame({"plot": random.integers(10, size=200), "y": 10_000 * random.random(200) ** 2})
    groups = groups.assign(x=500 + 1000 * groups["plot"], size=2, species=random.choice(["eider", "scoter"], 200))
    strips, sea = pd.DataFrame({"plot": range(10), "width": 200}), shapely.box(0, 0, 10_000, 10_000)
    survey = read(groups, transects=features(lines, strips), region=features([sea], pd.DataFrame({"id": [1]})))
    settings = SurfaceSettings(segments=SegmentSettings(length=2000), classes="species")
    found = fit_density_surface(survey, None, settings, cell_size=1000)
    assert found.segments.data["area"].to_numpy() == pytest.approx(0.4) and len(found.segments) == 100
    for name, seen in groups.groupby("species")["size"].sum().items():
        own = found.classes[name]
        assert (own.total.abundance.estimate, own.design_based.total.abundance.estimate) == pytest.approx(
            (5 * seen,) * 2
        )


def test_sightability_corrects_the_map_and_adds_its_error():
    sent = {name: content.decode() for name, content in files().items()}
    others = {"transects": sent["blocks.csv"], "trials": sent["trials.csv"]}
    survey = counts(sent["groups.csv"], others, crs="EPSG:32606", units={"area": "km2"})
    design = estimate_plot_abundance(survey).individuals.total
    found = fit_density_surface(survey, bootstrap=Bootstrap(replicates=200, seed=1))
    total = found.trend.total
    assert total.abundance.estimate == pytest.approx(design.abundance.estimate)
    assert total.variance_shares.detection * total.abundance.se**2 == pytest.approx(design.variance.model, rel=0.05)
    assert found.bootstrap.total.abundance.se == pytest.approx(total.abundance.se, rel=0.2)
    latent = fit_density_surface(survey, None, LATENT).kriged.total.abundance
    assert latent.lower < population()[1]["size"].sum() < latent.upper


@pytest.mark.parametrize("inputs", [{"response": "groups"}, {"grid": {"cell_size": 100}}, {"sampled_fraction": 0.5}])
def test_a_setting_that_counts_have_no_use_for_is_taken_out_by_its_fix(inputs):
    survey = counts(blocks().to_csv(index=False), **LOCAL)
    mended("settings-conflict", lambda given: summary("density-surface", given, s=survey), {"survey": "s", **inputs})


def test_plots_without_places_or_areas_are_refused():
    with refused("geometry-missing"):
        fit_density_surface(counts("plot,count\nA,0\nB,3"))
    with refused("reference-unsuited", field="survey"):
        fit_density_surface(counts(blocks().dropna().to_csv(index=False), **LOCAL))
