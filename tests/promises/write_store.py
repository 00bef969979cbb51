"""Write a small store in each mode with this version: `python -m tests.promises.write_store VERSION`."""

import json
import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing
from pathlib import Path

from tests.support import cameras, observers, rasters, samples, scheme
from tests.support.servers import Postgres, until
from tests.support.service import Service
from transecta.client import Client
from transecta.examples import write_example

PUBLIC_URL = "https://agency.example"
HEIGHTS = b"ncols 2\nnrows 2\nxllcorner 9.95\nyllcorner 49.95\ncellsize 0.1\nNODATA_value -1\n1 2\n4 3\n"
SIGNS = b"days,state\n10,1\n15,1\n20,0\n25,1\n30,0\n35,1\n40,0\n50,0\n"
SPLIT = samples.study(4000)


def first_kinds(api):
    """Finished jobs on the kinds of upload that 1.0.0 had."""
    api.upload_layer(("trees.csv", b"x,y,dbh,species\n1,2,30.5,oak\n3,4,,\n"), crs="local")
    coarse = api.upload_layer(("heights.asc", HEIGHTS), crs="EPSG:4326")["id"]
    scaled = api.upload_layer(rasters.geotiff(rasters.numbers(), compress="deflate"))["id"]
    covariates = [{"name": "coarse", "layer": coarse}, {"name": "scaled", "layer": scaled, "method": "area-mean"}]
    inputs = samples.surface(samples.upload_mapped(api), 2000) | {"formula": "coarse + scaled"}
    study = samples.study(20)
    study["scenarios"][0]["population"]["size"] = 200
    return [api.run("density-surface", inputs | {"covariates": covariates}), api.run("simulation", study)]


def later_kinds(api):
    """Named jobs on cameras with times of triggering, two observers, and visits with marked signs."""

    def csv(name, table):
        return f"{name}.csv", table.to_csv(index=False).encode()

    seen, deployments = cameras.simulated_tables(1, cameras=12, days=10)
    filmed = api.upload_survey(
        csv("sightings", seen),
        csv("deployments", deployments),
        triggers=csv("triggers", seen[["station", "timestamp"]]),
        transect_type="point",
        units={"distance": "m", "area": "km2"},
        cameras={"snapshot_interval": cameras.INTERVAL},
    )
    units = {"distance": "m", "effort": "m", "area": "m2"}
    paired = api.upload_survey(csv("pairs", observers.paired_rows(animals=200)), transect_type="line", units=units)
    header, *rows = samples.flat_file()[1].decode().splitlines()
    rounds = "\n".join([f"{header},round", *(f"{row},{at % 2 + 1}" for at, row in enumerate(rows))]).encode()
    dung = api.upload_survey(
        ("dung.csv", rounds), signs=("signs.csv", SIGNS), **samples.UNITS, columns={"visit": "round"}
    )
    assert filmed["activity"] and dung["decay"] and dung["n_visits"] == 24
    requests = {
        "Cameras": (filmed, {"detection": samples.DETECTION | {"truncation": 15}, "bootstrap": {"replicates": 20}}),
        "Two observers": (paired, {"detection": samples.DETECTION | {"observers": "independent"}}),
        "Süd, twice": (dung, {"detection": samples.DETECTION}),
    }
    return [
        api.run("abundance", {"survey": survey["id"], **inputs}, name=name, notes="A first try.\nToo few.")
        for name, (survey, inputs) in requests.items()
    ]


def on_the_record(api):
    """Counts with trials, and a published edition on a survey that was appended to and corrected."""
    with tempfile.TemporaryDirectory() as folder:
        plots = api.submit_request(write_example("plot-abundance", folder)).wait()
    plots.publish(title="Moose", licence="CC0-1.0")
    survey = scheme.upload_scheme(api, 2020, 2021)
    scheme.append_year(api, survey, 2022)
    api.correct_survey(survey, [{"file": "obs.csv", "row": 2, "column": "size", "value": 2}], reason="A pair")
    programme = api.create_programme("Birds", survey, [scheme.analysis()])
    edition = programme.start_edition("The first").wait()
    edition.review("approve", "Agreed")
    edition.publish(title="Vögel", licence="CC-BY-4.0")
    paths = [f"/surveys/{survey}/versions", f"/programmes/{programme.id}", f"/editions/{edition.id}"]
    paths += [f"/collections/catalogue/items/{id}" for id in (edition.id, plots.id)]
    return [plots, edition.job("Trend", "wren")], paths


def answers(service, finished, more):
    """What the service says about everything that it holds."""
    uploads = {route: service.http.get(f"/{route}").json()[route] for route in ("surveys", "layers")}
    collections = service.http.get("/collections").json()["collections"]
    paths = ["/surveys", "/layers", *more]
    paths += [f"/collections/{one['id']}/items" for one in collections if one["id"] != "catalogue"]
    for job in finished:
        tables = [name for name, output in job.outputs.items() if "json" in output["formats"]]
        paths += [f"/jobs/{job.id}", *(f"/jobs/{job.id}/results/{name}?f=json" for name in ["summary", *tables])]
    return {
        "documents": {path: service.http.get(path).raise_for_status().json() for path in paths},
        "originals": {
            f"/{route}/{upload['id']}/files/{file['field']}": file["sha256"]
            for route, listed in uploads.items()
            for upload in listed
            for file in upload["files"]
        },
        "finished": [job.id for job in finished],
    }


def write(target, folder, postgres):
    with Service(folder, postgres=postgres, public_url=PUBLIC_URL) as service:
        key = service.make_key("forest")
        api, service.http.headers["Authorization"] = Client(service.url, key=key), f"Bearer {key}"
        flat = api.upload_survey(samples.flat_file("Süd"), **samples.UNITS)["id"]
        published, more = on_the_record(api)
        finished = [*first_kinds(api), *later_kinds(api), *published]
        whole = api.run("simulation", SPLIT)
        undisturbed = whole.table("estimates")["estimate"].tolist()
        whole.dismiss()
        begun = api.submit("simulation", SPLIT)
        until(lambda: "pieces done" in begun.status()["message"])
        service.stop()
        service.workers = 0
        service.start()
        assert begun.status()["status"] == "running"
        unfinished = api.submit("abundance", {"survey": flat, "detection": samples.DETECTION})
        expected = {
            "public_url": PUBLIC_URL,
            "key": key,
            "unfinished": unfinished.id,
            **answers(service, finished, more),
        }
        expected["begun"] = {begun.id: undisturbed}
    if postgres:
        options = "--format=custom", "--compress=0", "--no-owner", "--file=transecta.dump"
        postgres.run("pg_dump", *options, service.settings["database_url"])
        backup = postgres.folder / "transecta.dump"
    else:
        with closing(sqlite3.connect(folder / "data" / "transecta.sqlite")) as store:
            store.execute("VACUUM INTO ?", [str(backup := folder / "transecta.sqlite")])
    with zipfile.ZipFile(target, "x", zipfile.ZIP_DEFLATED) as archive:
        archive.write(backup, backup.name)
        archive.writestr("expected.json", json.dumps(expected))


if __name__ == "__main__":
    with closing(Postgres()) as server:
        for suffix, postgres in (("", None), ("-postgis", server)):
            with tempfile.TemporaryDirectory() as scratch:
                write(Path(__file__).parent / "stores" / f"{sys.argv[1]}{suffix}.zip", Path(scratch), postgres)
