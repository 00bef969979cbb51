"""Write a small store with this version, for `test_stores.py`: `python -m tests.promises.write_store VERSION`."""

import json
import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from tests.support import samples
from tests.support.service import Service
from transecta.client import Client

PUBLIC_URL = "https://agency.example"
HEIGHTS = b"ncols 2\nnrows 2\nxllcorner 9.95\nyllcorner 49.95\ncellsize 0.1\nNODATA_value -1\n1 2\n4 3\n"


def write(target, folder):
    with Service(folder, public_url=PUBLIC_URL) as service:
        key = service.make_key("forest")
        api, service.http.headers["Authorization"] = Client(service.url, key=key), f"Bearer {key}"
        flat, mapped = api.upload_survey(samples.flat_file("Süd"), **samples.UNITS)["id"], samples.upload_mapped(api)
        raster = api.upload_layer(("heights.asc", HEIGHTS), crs="EPSG:4326")["id"]
        api.upload_layer(("trees.csv", b"x,y,dbh,species\n1,2,30.5,oak\n3,4,,\n"), crs="local")
        covariates = {"covariates": [{"name": "height", "layer": raster, "method": "point"}], "formula": "height"}
        finished = [
            api.run("density-surface", samples.surface(mapped, 2000) | covariates),
            api.run("simulation", samples.study(20), name="Süd, 20 replicates", notes="A first try.\nToo few."),
        ]
        service.stop()
        service.workers = 0
        service.start()
        unfinished = api.submit("abundance", {"survey": flat, "detection": samples.DETECTION}, name="Waiting")

        uploads = {route: service.http.get(f"/{route}").json()[route] for route in ("surveys", "layers")}
        paths = ["/surveys", "/layers"]
        paths += [f"/collections/{one['id']}/items" for one in service.http.get("/collections").json()["collections"]]
        for job in finished:
            tables = [name for name, output in job.outputs.items() if "json" in output["formats"]]
            paths += [f"/jobs/{job.id}", *(f"/jobs/{job.id}/results/{name}?f=json" for name in ["summary", *tables])]
        expected = {
            "public_url": PUBLIC_URL,
            "key": key,
            "documents": {path: service.http.get(path).raise_for_status().json() for path in paths},
            "originals": {
                f"/{route}/{upload['id']}/files/{file['field']}": file["sha256"]
                for route, listed in uploads.items()
                for upload in listed
                for file in upload["files"]
            },
            "finished": [job.id for job in finished],
            "unfinished": unfinished.id,
        }
    with closing(sqlite3.connect(folder / "data" / "transecta.sqlite")) as store:
        store.execute("VACUUM INTO ?", [str(folder / "copy.sqlite")])
    with zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as archive:
        archive.write(folder / "copy.sqlite", "transecta.sqlite")
        archive.writestr("expected.json", json.dumps(expected))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        write(Path(__file__).parent / "stores" / f"{sys.argv[1]}.zip", Path(scratch))
