import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from pkgutil import iter_modules

import matplotlib
import numpy as np
import pytest

from tests.support.figures import chart, svg_texts
from tests.support.notices import refused
from transecta import plots
from transecta.plots import draw, render, save
from transecta.plots.figures import Chart, Mark, Panel


@pytest.mark.parametrize("text", ["<b>North</b>", "$x$ and $\\frac$", "_hidden", "50% & \\$"])
def test_labels_are_drawn_as_typed(text):
    panel = Panel(text, text, [Mark("points", [0], [1], text)], title=text, categories=[text])
    texts = svg_texts(render(Chart(text, [panel]), "svg"))
    assert texts.count(text) == 6  # Two titles, two axes, the category and the legend.


def test_control_characters_do_not_break_the_svg():
    assert "a b" in svg_texts(render(chart(title="a\x00b"), "svg"))


def test_marks_are_drawn_where_their_numbers_say():
    bars, boxes = Mark("bars", [0, 1, 3], [5, 2]), Mark("boxes", [7], [1, 2, 3, 4, 9])
    axes = draw(chart(bars, boxes, Mark("reference", y=[6]), Mark("reference", x=[8]))).axes[0]
    assert [(bar.get_x(), bar.get_width(), bar.get_height()) for bar in axes.patches[:2]] == [(0, 1, 5), (1, 2, 2)]
    assert tuple(axes.patches[2].get_path().get_extents().intervaly) == (2, 4)
    heights = [tuple(line.get_ydata()) for line in axes.lines]
    assert {(2, 1), (4, 9), (3, 3), (6, 6)} <= set(heights)
    assert tuple(axes.lines[-1].get_xdata()) == (8, 8)


def test_ticks_give_whole_values_without_an_offset():
    texts = svg_texts(render(chart(Mark("line", [1, 1e4], [2_000_001, 2_000_005]), x_log=True), "svg"))
    assert {"2,000,003", "1,000"} <= set(texts)


def test_an_axis_from_zero_never_hides_negative_values():
    assert draw(chart(Mark("line", [0, 1], [5, 6]), y_from_zero=True)).axes[0].get_ylim()[0] == 0
    assert draw(chart(Mark("line", [0, 1], [-2, 6]), y_from_zero=True)).axes[0].get_ylim()[0] < -2


def test_a_label_has_one_colour_and_one_legend_entry_across_panels():
    north, south = (Mark("line", [0, 1], [0, 1], name) for name in ("North", "South"))
    drawn = draw(Chart("", [Panel("x", "y", [north, south]), Panel("x", "y", [south])]))
    first, second = ([line.get_color() for line in axes.lines] for axes in drawn.axes)
    assert first[0] != first[1] == second[0]
    assert [text.get_text() for text in drawn.legends[0].get_texts()] == ["North", "South"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [[], [np.nan] * 5, [0, 0, np.inf, 0, 0]])
def test_marks_with_nothing_to_show_still_draw(values):
    x = np.arange(len(values))
    marks = [Mark(kind, x, values, kind, values, values, values) for kind in ("line", "points", "band", "reference")]
    marks += [Mark("bars", np.arange(len(x) + 1), values), Mark("boxes", x[:1], values)]
    assert "Distance (m)" in svg_texts(render(chart(*marks, y_log=True), "svg"))


def test_threads_draw_the_same_bytes_and_leave_matplotlib_as_it_was():
    with matplotlib.rc_context({"text.usetex": True, "font.size": 30}), ThreadPoolExecutor(4) as pool:
        images = set(pool.map(lambda _: render(chart(), "svg"), range(4)))
        assert matplotlib.rcParams["font.size"] == 30
    assert images == {render(chart(), "svg")}


def test_save_takes_the_format_from_the_name(tmp_path):
    save(chart(), tmp_path / "a.PNG")
    assert (tmp_path / "a.PNG").read_bytes().startswith(b"\x89PNG")
    with refused("setting-invalid"):
        save(chart(), tmp_path / "a.jpg")


def test_matplotlib_is_loaded_only_to_draw_and_pyplot_never():
    script = """
import sys, transecta.plots as plots, transecta.report
assert "matplotlib" not in sys.modules and "numba" not in sys.modules
plots.render(plots.Chart("", []))
assert "matplotlib" in sys.modules and "matplotlib.pyplot" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", script], check=True)


def test_every_subjects_figure_functions_are_exported():
    modules = [import_module(f"transecta.plots.{module.name}") for module in iter_modules(plots.__path__)]
    listed = {name: getattr(module, name) for module in modules for name in getattr(module, "__all__", ())}
    assert set(plots.__all__) == {*listed, "Chart", "Map", "draw", "render", "save"}
    assert all(getattr(plots, name) is function for name, function in listed.items())


def test_a_band_runs_off_a_panel_that_has_limits_and_is_not_bent_to_them():
    band = Mark("line", [0, 1], [1, 1], lower=[0.5, 0.5], upper=[2, 900])
    (axes,) = draw(chart(band, y_limits=(0, 3))).axes
    assert axes.get_ylim() == (0, 3)
    assert axes.collections[0].get_paths()[0].vertices[:, 1].max() == 900
