"""The figures show the results' own numbers."""

import numpy as np
import pytest
import shapely

from tests.support.notices import warned
from tests.support.trees import TRUTHS, kernel, mixed_stand, points, seed_study
from transecta.geometry.grid import Grid
from transecta.plots.trees import (
    dispersal_kernel_chart,
    mark_correlation_chart,
    seed_rain_map,
    stand_map,
    trap_counts_chart,
)
from transecta.trees import MarkCorrelationSettings, SeedDispersalSettings, fit_seed_dispersal, mark_correlation

XY, DBH, SPECIES = mixed_stand(shapely.box(0, 0, 60, 40))


def correlation(species, **settings):
    stand = points(XY, dbh=DBH, height=np.sqrt(DBH), species=species)
    return mark_correlation(stand, MarkCorrelationSettings(species="species", permutations=39, **settings), seed=1)


def test_dispersal_figures():
    trees, traps = seed_study("ribbens", TRUTHS["ribbens"], 1, area=8)
    result = fit_seed_dispersal(trees, traps, SeedDispersalSettings(kernel=["2dt", "ribbens"]))
    (chosen, rival), (share, _) = (panel.marks for panel in dispersal_kernel_chart(result).panels)
    expected = kernel("ribbens", chosen.x, {name: one.estimate for name, one in result.parameters.items()})
    assert (chosen.label, rival.label[:9]) == ("Ribbens (chosen)", "2Dt (ΔAIC")
    assert chosen.y[:150] == pytest.approx(expected[:150])
    assert np.interp(50, share.y, share.x) == pytest.approx(result.median_distance.estimate, rel=1e-3)
    assert trap_counts_chart(result).panels[0].marks[0].y == pytest.approx(traps.numbers("count"))
    wide = seed_rain_map(result, result.seed_rain(Grid.covering((-200, -200, 400, 400), 20)))
    shown = wide.layers[0].table.data["density"]
    assert shown.max() / shown.min() == pytest.approx(1e4)
    assert "ten-thousandth" in wide.caption


def test_two_species_get_four_panels_with_their_envelopes():
    result = correlation(np.where(SPECIES == "oak", "oak", "yew"))
    panels = mark_correlation_chart(result).panels
    titles = [panel.title.split(" (p")[0] for panel in panels]
    assert titles == ["All pairs", "oak with oak", "yew with yew", "oak with yew"]
    drawn, curve = {mark.label: mark for mark in panels[1].marks}, result.curves.within[0]
    for found, expected in [
        (drawn["Observed"].y, curve.values),
        (drawn["Global 95% envelope"].lower, curve.global_envelope.lower),
        (drawn["Pointwise 95% envelope"].upper, curve.pointwise_envelope.upper),
    ]:
        assert found == pytest.approx(np.array(expected, float), nan_ok=True)


def test_many_species_are_thinned_and_the_figures_say_so():
    result = correlation(np.arange(len(XY)) % 9, mark=["dbh", "height"], distances=[2, 5])
    chart = mark_correlation_chart(result, mark="height")
    assert (len(chart.panels), chart.panels[0].y_label) == (8, "k(r) of height")
    assert "15 more curves" in chart.caption
    trees = stand_map(result).layers[1]
    assert (trees.table.data[trees.colour_by].nunique(), trees.size_by) == (7, "dbh")
    assert warned(result, "species-curves-limited", "9 species")
