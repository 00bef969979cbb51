"""What users stored with a release opens, whole, in every later one.

Each zip in `stores` holds a store as a release wrote it (a SQLite file, or a dump of PostGIS), and `expected.json`:
what that release answered. Add a pair with `python -m tests.promises.write_store VERSION` when the format changes.
Never write one again.
"""

import hashlib
import json
import shutil
import zipfile
from pathlib import Path

import pytest

from tests.support.service import Service
from transecta.client import Client
from transecta_models import outputs

STORES = sorted((Path(__file__).parent / "stores").glob("*.zip"))


def holds(found, expected):
    """Later versions may add fields. A link has a title where 1.0.0 gave null, which OGC forbids."""
    if isinstance(expected, dict):
        if "rel" in expected and expected.get("title", "") is None:
            expected = expected | {"title": str(found["title"])}
        return all(key in found and holds(found[key], value) for key, value in expected.items())
    if isinstance(expected, list):
        return len(found) == len(expected) and all(map(holds, found, expected))
    return found == expected


@pytest.mark.parametrize("store", STORES, ids=lambda path: path.stem)
def test_a_released_store_opens_whole(store, tmp_path, request):
    with zipfile.ZipFile(store) as archive:
        archive.extractall(tmp_path / "data")
    expected = json.loads((tmp_path / "data" / "expected.json").read_text())
    settings = {"public_url": expected["public_url"]}
    if (dump := tmp_path / "data" / "transecta.dump").exists():
        postgres = request.getfixturevalue("postgres")
        settings |= {"postgres": postgres, "database_url": postgres.new_database()}
        readable = shutil.copy(dump, postgres.folder)
        postgres.run("pg_restore", "--exit-on-error", "--no-owner", f"--dbname={settings['database_url']}", readable)
    with Service(tmp_path, **settings) as service:
        api = Client(service.url, key=expected["key"])
        service.http.headers["Authorization"] = f"Bearer {expected['key']}"
        for path, document in expected["documents"].items():
            assert holds(service.http.get(path).json(), document), path
        for path, digest in expected["originals"].items():
            assert hashlib.sha256(service.http.get(path).content).hexdigest() == digest
        for id in expected["finished"]:
            job = api.job(id)
            assert [notice["text"] for notice in job.summary["notices"]] == job.summary["warnings"]
            assert service.http.get(f"/jobs/{id}/results").json()["summary"]["value"] == job.summary
            if dump.exists():  # Drawing is slow, and figures are packed alike in both modes.
                with service.backend.database.reading() as connection:
                    listed = outputs.listed(connection, id, with_sensitive=True)
                    figures = [row for row in listed if row.kind == "figure"]
                    assert figures and all(outputs.load(connection, id, row.name).title for row in figures)
            else:
                assert len(job.download("report")) > 10_000  # It draws every stored figure.
            again = api.run(job.summary["provenance"]["process"], job.summary["provenance"]["inputs"])
            assert again.table("estimates")["estimate"].tolist() == pytest.approx(
                job.table("estimates")["estimate"].tolist(), rel=1e-4
            )
            for covariate in job.summary["provenance"]["inputs"].get("covariates") or ():
                found, stored = (one.table("grid")[covariate["name"]].tolist() for one in (again, job))
                assert found == pytest.approx(stored, rel=1e-9)
            old, new = api.compare([job, again])["runs"]
            assert old.get("data_set") == new.get("data_set") and old["estimate"]["unit"] == new["estimate"]["unit"]
        assert api.job(expected["unfinished"]).wait().summary["detection"]["n"] == 96
        for id, undisturbed in expected.get("begun", {}).items():  # One of its pieces was done before the backup.
            assert api.job(id).wait().table("estimates")["estimate"].tolist() == pytest.approx(undisturbed, rel=1e-4)
