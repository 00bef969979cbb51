import numpy as np

from transecta.plots.surface import _effect_panel
from transecta.surface.effects import Effect

X = np.linspace(0, 1, 100)


def panel(density, factor):
    bounds = {"lower": density / factor, "upper": density * factor}
    effect = Effect(
        variable="depth", unit="m", levels=None, values=X, density=density, observed=np.ones((1, 2)), **bounds
    )
    return _effect_panel(effect, "Density", "Model")


def test_a_very_wide_band_is_shown_whole_on_a_logarithmic_axis():
    found = panel(1 + X, 50)
    assert found.y_log and found.y_limits[0] < 1 / 50 and found.y_limits[1] > 100
    np.testing.assert_allclose(found.marks[0].upper, 50 * (1 + X))


def test_a_band_that_flares_at_one_end_does_not_flatten_the_curve():
    found = panel(1 + X, np.where(X > 0.95, 1000, 1.2))
    assert not found.y_log and found.y_limits == (0, 6)


def test_a_variable_without_effect_says_so_and_has_no_band():
    found = panel(np.ones(100), 2)
    assert found.title == "No effect in the model" and found.marks[0].upper is None
