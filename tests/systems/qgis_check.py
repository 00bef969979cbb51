"""Open what qgis_files.py wrote, draw it, and check that each cell has the colour of its class in the legend."""

import os
import sys
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsCoordinateTransform,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def classes(layer):
    """The upper limit, label and colour of each class."""
    renderer = layer.renderer()
    if isinstance(layer, QgsVectorLayer):
        assert renderer.type() == "graduatedSymbol", renderer.type()
        return [(one.upperValue(), one.label(), one.symbol().color().name()) for one in renderer.ranges()]
    assert renderer.type() == "singlebandpseudocolor", renderer.type()
    items = renderer.shader().rasterShaderFunction().colorRampItemList()
    return [(one.value, one.label, one.color.name()) for one in items]


def check(path, column, cells):
    layer = QgsRasterLayer(str(path)) if path.suffix == ".tif" else QgsVectorLayer(str(path))
    assert layer.isValid(), path
    legend = classes(layer)
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(900, 900))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage()
    image.save(f"{path}.png")
    moved = QgsCoordinateTransform(cells.crs(), layer.crs(), QgsProject.instance())
    features = list(cells.getFeatures())
    whole = max(one["area"] for one in features) * 0.99
    seen = set()
    for cell in (one for one in features if one["area"] > whole):
        at = settings.mapToPixel().transform(moved.transform(cell.geometry().centroid().asPoint()))
        wanted = next(colour for upper, _, colour in legend if cell[column] <= upper)
        assert image.pixelColor(int(at.x()), int(at.y())).name() == wanted, (path, cell.id())
        seen.add(wanted)
    assert len(seen) == len(legend) == 7, (path, legend)
    print(f"{path.name} shows {column}: {'; '.join(label for _, label, _ in legend)}")


def main(folder):
    cells = QgsVectorLayer(str(folder / "package.gpkg"))
    for name in ("package.gpkg", "grid.tif", "grid.geojson"):
        check(folder / name, "density", cells)
    check(folder / "grid-cv.tif", "cv", cells)
    check(folder / "coarse.gpkg", "density", QgsVectorLayer(str(folder / "coarse.gpkg")))
    unstyled = QgsRasterLayer(str(folder / "unstyled.tif"))
    assert unstyled.renderer().type() == "singlebandgray"


if __name__ == "__main__":
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QgsApplication([], False)
    application.initQgis()
    main(Path(sys.argv[1]).resolve())
    application.exitQgis()
