"""From a figure's data to a picture. matplotlib is imported only when one is drawn."""

import io
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from transecta.errors import InputError
from transecta.plots.figures import Chart, Map

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# matplotlib's settings are global to the process, so figures are drawn one at a time.
_LOCK = threading.RLock()


def draw(figure: Chart | Map, *, titled: bool = True) -> "Figure":
    """Draw a chart or a map with matplotlib, to show it in a notebook or to change it.

    Parameters
    ----------
    figure : Chart | Map
        A chart or a map, from a function such as `detection_chart` or `density_map`.
    titled : bool, optional
        Whether to write the title above the figure.

    Returns
    -------
    Figure
        The matplotlib figure. It is not registered with pyplot.
    """
    from transecta.plots.drawn.charts import draw_chart
    from transecta.plots.drawn.maps import draw_map
    from transecta.plots.drawn.style import add_title

    with _styled():
        drawn = draw_chart(figure) if isinstance(figure, Chart) else draw_map(figure)
        if titled:
            add_title(drawn, figure.title)
        return drawn


def render(figure: Chart | Map, format: Literal["png", "svg"] = "png", *, titled: bool = True) -> bytes:
    """Draw a chart or a map as an image in memory.

    Parameters
    ----------
    figure : Chart | Map
        A chart or a map, from a function such as `detection_chart` or `density_map`.
    format : Literal["png", "svg"], optional
        The type of image.
    titled : bool, optional
        Whether to write the title above the figure.

    Returns
    -------
    bytes
        The content of the image file. The same figure always gives the same bytes.
    """
    if format not in ("png", "svg"):
        raise InputError(f"A figure cannot be drawn as '{format}'.", "Use png or svg.", code="setting-invalid")
    content = io.BytesIO()
    metadata = {"Software": None} if format == "png" else {"Date": None, "Creator": None}
    with _styled():
        draw(figure, titled=titled).savefig(content, format=format, metadata=metadata)
    return content.getvalue()


def save(figure: Chart | Map, path: str | os.PathLike[str]) -> None:
    """Write a chart or a map to an image file.

    Parameters
    ----------
    figure : Chart | Map
        A chart or a map, from a function such as `detection_chart` or `density_map`.
    path : str | os.PathLike[str]
        The file to write. Its name must end in `.png` or `.svg`, which decides the type of image.
    """
    target = Path(path)
    suffix = target.suffix.lower()
    if suffix not in (".png", ".svg"):
        raise InputError(f"'{target.name}' is not a figure's name.", "End it in .png or .svg.", code="setting-invalid")
    target.write_bytes(render(figure, "png" if suffix == ".png" else "svg"))


@contextmanager
def _styled() -> Iterator[None]:
    import matplotlib.style

    from transecta.plots.drawn.style import SETTINGS

    with _LOCK, matplotlib.style.context(["default", SETTINGS]):
        yield
