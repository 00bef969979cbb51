"""Publish the example's map in an edition, and fetch it as an outsider in each form that QGIS should open styled."""

import shutil
import sys
import tempfile
from pathlib import Path

from tests.support.service import Service
from transecta.client import Client
from transecta.examples import write_example

FILES = {
    "package.gpkg": "grid.gpkg",
    **{f"grid.{format}": f"grid.{format}" for format in ("tif", "geojson", "qml")},
    **{f"grid-cv.{format}": f"grid.{format}?band=cv" for format in ("tif", "qml")},
}


def main(folder, service, api):
    example = api.submit_request(write_example("density-surface", folder / "example")).wait()
    inputs = example.summary["provenance"]["inputs"]
    survey, analysis = inputs.pop("survey"), {"name": "Map", "process": "density-surface", "inputs": inputs}
    edition = api.create_programme("Example", survey, [analysis]).start_edition().wait()
    edition.review("approve")

    def fetch(name, output):
        reply = service.http.get(f"/jobs/{edition.job('Map').id}/results/{output}")
        (folder / name).write_bytes(reply.raise_for_status().content)

    edition.publish()
    for name, output in FILES.items():
        fetch(name, output)
    shutil.copy(folder / "grid-cv.tif", folder / "unstyled.tif")
    edition.publish(finest_cell=4 * example.summary["grid"]["cell_size"])
    fetch("coarse.gpkg", "grid.gpkg")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as store, Service(store) as service:
        main(Path(sys.argv[1]), service, Client(service.url, key=service.make_key()))
