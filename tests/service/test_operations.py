"""Migrations, backups, metrics, logs, expiry and the container files."""

import re
import sqlite3
from contextlib import closing
from datetime import timedelta

import pytest
import yaml
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text

from tests.support.samples import STRIP, UNITS, flat_file, surface, upload_mapped
from tests.support.servers import until
from tests.support.service import ROOT, Service
from transecta.errors import TransectaError
from transecta_models import jobs, schema
from transecta_models.database import Database
from transecta_models.upgrade import upgrade
from transecta_workers import sweeper
from transecta_workers.backend import Backend
from transecta_workers.settings import Settings


def test_the_tables_are_what_the_migrations_make(service):
    with service.backend.database.reading() as connection:

        def ours(item, name, kind, reflected, counterpart):
            other_dialect = item.info.get("dialect") not in (None, connection.dialect.name)
            return name != "spatial_ref_sys" and not other_dialect

        context = MigrationContext.configure(connection, opts={"include_object": ours, "compare_type": True})
        assert compare_metadata(context, schema.metadata) == []


def test_a_store_of_a_newer_version_is_refused(tmp_path):
    database = Database(f"sqlite:///{tmp_path}/store.sqlite")
    upgrade(database)
    with database.writing() as connection:
        connection.execute(text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(TransectaError, match="newer Transecta"):
        upgrade(database)


def test_a_backup_restores_whole(service, tmp_path):
    survey = upload_mapped(service.client)
    job = service.client.run("density-surface", surface(survey))
    settings = {}
    if postgres := service.postgres:
        settings["database_url"] = postgres.new_database()
        postgres.run("pg_dump", "--format=custom", "--file=backup.dump", service.settings["database_url"])
        postgres.run(
            "pg_restore", "--exit-on-error", "--no-owner", f"--dbname={settings['database_url']}", "backup.dump"
        )
    else:
        (tmp_path / "data").mkdir()
        with closing(sqlite3.connect(service.folder / "data" / "transecta.sqlite")) as live:
            live.execute("VACUUM INTO ?", [str(tmp_path / "data" / "transecta.sqlite")])
    with Service(tmp_path, postgres=postgres, **settings) as restored:
        again = restored.client.job(job.id)
        assert again.summary == job.summary and again.features("grid")["features"] == job.features("grid")["features"]
        assert restored.client.run("density-surface", surface(survey)).summary == job.summary


def test_metrics_and_logs_follow_a_request_to_its_job(service):
    inputs = {"survey": service.client.upload_survey(flat_file(), **UNITS)["id"], "detection": STRIP}
    reply = service.http.post(
        "/processes/abundance/execution", json={"inputs": inputs}, headers={"X-Request-ID": f"r-{inputs['survey']}"}
    )
    (job,) = {
        line["job_id"]
        for line in service.log()
        if line.get("request_id") == reply.headers["X-Request-ID"] and "job_id" in line
    }
    assert reply.headers["Location"].endswith(job)
    until(lambda: any((line.get("job_id"), line["message"]) == (job, "job finished") for line in service.log()))

    samples = [
        one for family in text_string_to_metric_families(service.http.get("/metrics").text) for one in family.samples
    ]
    values = {(one.name, *one.labels.values()): one.value for one in samples}
    assert values["transecta_jobs", "abundance", "successful"] >= 1 and values[("transecta_queue_up",)] == 1
    assert values["transecta_requests_total", "POST", "/processes/{processID}/execution", "200"] >= 1


def test_old_results_expire_by_setting_unless_published(service):
    survey = upload_mapped(service.client)
    old, published, recent = (service.client.run("density-surface", surface(survey)) for _ in range(3))
    with service.backend.database.writing() as connection:
        for job in (old, published):
            jobs.change(connection, job.id, finished=schema.now() - timedelta(days=31), published=job is published)
    sweeper.sweep(service.backend)
    assert old.status()["status"] == "successful"

    sweeper.sweep(Backend.of(Settings(**service.settings, keep_results_days=30)))
    assert [job.status()["status"] for job in (old, published, recent)] == ["dismissed", "successful", "successful"]
    assert "expired" in old.status()["message"] and service.http.get(f"/collections/{old.id}-grid").status_code == 404
    assert service.http.get(f"/surveys/{survey}").status_code == 200
    published.dismiss()


def test_the_container_files_agree_with_the_program():
    """As far as can be told without an engine."""
    source = (ROOT / "docker-compose.yml").read_text()
    services = yaml.safe_load(source)["services"]
    assert not re.search(r"PASSWORD(:-|})", source), "a secret has a default, or may be empty"
    assert {f"TRANSECTA_{name.upper()}" for name in Settings.model_fields} >= set(services["api"]["environment"])
    assert all("healthcheck" in services[name] for name in ("database", "redis", "api"))
    tags = [one["image"] for one in services.values() if "build" in one and "image" in one]
    assert len(tags) == len(set(tags)), "services that build one tag at the same time collide"
    assert all(set(one.get("depends_on", ())) <= set(services) for one in services.values())

    from typer.main import get_command

    from transecta_service.cli import app

    for name in ("migrate", "api", "worker"):
        command, *arguments = services[name]["command"]
        assert get_command(app).commands[command].make_context(command, arguments).params
    copied = {line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")}
    assert copied >= {"docs", "scripts", "CHANGELOG.md", "CONTRIBUTING.md", "openapi.yaml"}, "the manual needs these"
    packages = [*ROOT.glob("*/__init__.py"), *ROOT.glob("*/transecta_*/__init__.py")]
    assert {path.relative_to(ROOT).parts[0] for path in packages} - copied == {"benchmarks"}
