"""Write the example's map in each form that QGIS should open in its style. `make qgis` runs this."""

import shutil
import sys
from pathlib import Path

from transecta.client.requests import read_request
from transecta.examples import write_example
from transecta.exports import export
from transecta_workers.local_requests import run_request

if __name__ == "__main__":
    folder = Path(sys.argv[1])
    write_example("density-surface", folder / "example")
    grid = run_request(read_request(folder / "example" / "request.json"))[1]["grid"]
    for name, band, formats in (
        ("package", None, ["gpkg"]),
        ("grid", None, ["tif", "geojson", "qml"]),
        ("grid-cv", "cv", ["tif", "qml"]),
    ):
        for format in formats:
            (folder / f"{name}.{format}").write_bytes(export(grid, format, band=band))
    shutil.copy(folder / "grid-cv.tif", folder / "unstyled.tif")
