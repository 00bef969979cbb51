"""Chunks, tiles and the upgrade to them, on SQLite and PostGIS."""

from dataclasses import replace
from datetime import timedelta
from importlib import resources

import numpy as np
import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import JSON, bindparam, delete, event, func, inspect, select, text
from sqlalchemy.exc import DBAPIError

from tests.support import rasters
from transecta.errors import InputError
from transecta.readers import Source, read_layer
from transecta_migrations.format_2 import values as old_values
from transecta_models import archive, audit, chunks, jobs, outputs, schema, sessions, steps, uploads
from transecta_models.database import Database
from transecta_models.errors import NotFound
from transecta_models.idempotency import Attempt
from transecta_models.people import Person
from transecta_models.upgrade import upgrade
from transecta_service import ingest

DEFAULT = schema.DEFAULT_WORKSPACE
ATTEMPT = Attempt(DEFAULT, None, "")
NOISE = np.random.default_rng(0).bytes(10_000)
FILE = rasters.geotiff(rasters.numbers())
SUMMARY = {"text": "Süd\0" * 3000, "float": 0.0}


@pytest.fixture
def database(request, mode, tmp_path, monkeypatch):
    """An empty database, whose chunks are small so that short values cross their borders."""
    monkeypatch.setattr(chunks, "CHUNK_BYTES", 1000)
    monkeypatch.setattr(old_values, "CHUNK_BYTES", 3000)
    monkeypatch.setattr(old_values, "PIECE_BYTES", 7001)
    embedded = f"sqlite:///{tmp_path}/store.sqlite"
    database = Database(embedded if mode == "embedded" else request.getfixturevalue("postgres").new_database())
    yield database
    database.close()


def count(database, table):
    with database.reading() as connection:
        return connection.scalar(select(func.count()).select_from(table))


def tile_types(values):
    return {tile.numbers.dtype.name for _, tile in values.items()}


def test_values_are_read_whole_or_in_part_and_go_with_their_job(database):
    upgrade(database)
    with database.writing() as connection:
        id = jobs.add(connection, jobs.NewJob(process="", inputs=SUMMARY, delivery={}, pieces=2), (), ATTEMPT)
        steps.finish_piece(connection, steps.claim(connection, id, "worker")[0], NOISE)
        jobs.add_document(connection, id, "summary", SUMMARY)
        for size in (0, 1, 1000, 4000, 4001, 10_000):
            (stored := outputs.stored(id, str(size))).write(connection, NOISE[:size])
            assert stored.size(connection) == size
            for start, stop in ((0, None), (0, 0), (999, 1001), (1000, 2000), (3500, 9999), (9999, 20_000), (7, 3)):
                assert stored.read(connection, start, stop) == NOISE[:size][start:stop]
        assert steps.piece_result(connection, id, 0) == NOISE and jobs.document(connection, id, "summary") == SUMMARY
        assert connection.scalar(select(func.max(func.length(schema.job_chunks.c.content)))) == 1000
    blocks = stored.blocks(database, 500)
    assert next(blocks) == NOISE[500:4000]

    with database.writing() as connection:
        jobs.dismiss(connection, DEFAULT, id)
        assert set(connection.scalars(select(schema.job_chunks.c.name))) == {"inputs"}
    with pytest.raises(NotFound):  # A download that has begun must not end as if it were whole.
        next(blocks)


def test_a_lost_chunk_or_tile_is_an_error_and_never_a_gap(database):
    upgrade(database)
    layer = ingest.layer({"file": Source(*FILE)}, {})
    with database.writing() as connection:
        uploads.add(connection, layer, ATTEMPT)
        connection.execute(delete(schema.raster_tiles).filter_by(tile_row=1, tile_column=2))
        connection.execute(delete(schema.upload_chunks).filter_by(name="file/file", start=5000))
        with pytest.raises(RuntimeError, match="lacks a chunk"):
            uploads.original(connection, DEFAULT, "layer", layer.id, "file")[1].read(connection)
    values = uploads.load(database, DEFAULT, "layer", layer.id).raster().values
    np.testing.assert_array_equal(values[:, :512], rasters.values()[:, :512])
    with pytest.raises(NotFound):
        values[:, :]
    with database.writing() as connection:
        uploads.remove(connection, DEFAULT, "layer", layer.id)
    assert count(database, schema.raster_tiles) == count(database, schema.upload_chunks) == 0


def test_a_feature_too_large_for_one_row_is_refused(database, monkeypatch):
    upgrade(database)
    monkeypatch.setattr(chunks, "ROW_BYTES", 2000)
    layer = ingest.layer({"file": Source("trees.csv", b"x,y,note\n1,2," + b"a" * 2000)}, {"crs": "local"})
    with pytest.raises(InputError, match="One feature takes"), database.writing() as connection:
        uploads.add(connection, layer, ATTEMPT)
    assert count(database, schema.uploads) == 0


def test_a_file_of_several_chunks_comes_back_whole_and_its_tiles_keep_their_type(service):
    numbers = np.random.default_rng(0).integers(1, 900, (1500, 1500), np.uint16)
    name, content = rasters.geotiff(numbers)
    id = service.client.upload_layer((name, content))["id"]
    reply = service.http.get(f"/layers/{id}/files/file")
    assert reply.content == content and len(content) > chunks.CHUNKS_AT_ONCE * chunks.CHUNK_BYTES
    values = uploads.load(service.backend.database, DEFAULT, "layer", id).raster().values
    np.testing.assert_array_equal(values[:, :], numbers * rasters.SCALE + rasters.OFFSET, strict=True)
    assert tile_types(values) == {"uint16"}


def write_format_1(database, layers):
    """The tables of 1.0.0, with these archives as rasters, and a job that has a value in every column that moves."""
    config = Config()
    config.set_main_option("script_location", str(resources.files("transecta_migrations")).replace("%", "%%"))
    with database.writing() as connection:
        config.attributes["connection"] = connection
        command.upgrade(config, "0001")

        def add(table, **row):
            documents = [bindparam(name, type_=JSON) for name, value in row.items() if isinstance(value, dict)]
            statement = f"INSERT INTO {table} ({', '.join(row)}) VALUES (:{', :'.join(row)})"
            connection.execute(text(statement).bindparams(*documents), row)

        time = "2030-01-01 00:00:00"
        common = {"workspace": DEFAULT, "created": time, "fingerprint": ""}
        for id, content in layers.items():
            add(
                "uploads",
                id=id,
                kind="layer",
                description={"kind": "raster", "options": {}, "warnings": []},
                content=content,
                **common,
            )
            add("upload_files", upload=id, field="file", name=FILE[0], content=FILE[1] if id == "scaled" else b"")
        common |= dict.fromkeys(("progress", "pieces", "pieces_done", "seconds", "resends"), 0)
        common |= {"process": "", "status": "", "message": "", "published": False, "updated": time, "dispatched": time}
        add("jobs", id="job", delivery={}, inputs={"small": 1}, summary=SUMMARY, **common)
        for number, result in enumerate((NOISE, NOISE[:3000], None)):
            add("steps", job="job", number=number, state="done", attempts=0, result=result)
        about = {"title": "", "description": "", "formats": {}, "in_report": False, "sensitive": False}
        add("outputs", job="job", name="table", position=0, kind="file", content=NOISE[:3001], **about)


def test_the_upgrade_loses_nothing_even_if_it_is_interrupted(database):
    layer, random = read_layer(Source(*FILE)), np.random.default_rng(0).normal(size=(3, 300))
    arrays = {
        "scaled": (rasters.values(), {"uint8"}),
        "whole": (np.array([[-30_000, np.nan, 7]]), {"int16"}),
        "single": (random.astype(np.float32).astype(float), {"float32"}),
        "mixed": (np.where(np.arange(300) < 256, np.nan, random), {"uint8", "float64"}),
    }
    packed = {
        id: archive.pack(replace(layer, content=replace(layer.raster(), values=array)))
        for id, (array, _) in arrays.items()
    }
    write_format_1(database, packed | {"damaged": packed["scaled"][:-9]})

    def interrupt(connection, cursor, statement, *others):
        if "outputs DROP COLUMN" in statement:
            raise ZeroDivisionError

    event.listen(database.engine, "before_cursor_execute", interrupt)
    with pytest.raises(ZeroDivisionError):
        upgrade(database)
    event.remove(database.engine, "before_cursor_execute", interrupt)
    with database.reading() as connection:
        assert not inspect(connection).has_table("raster_tiles")
        assert connection.scalar(text("SELECT content FROM uploads WHERE id = 'scaled'")) == packed["scaled"]

    upgrade(database)
    for id, (array, types) in arrays.items():
        found = uploads.load(database, DEFAULT, "layer", id).raster()
        np.testing.assert_array_equal(found.values[:, :], array, strict=True)
        assert (tile_types(found.values), found.transform) == (types, layer.raster().transform)
    with database.reading() as connection:
        assert chunks.Stored.of_upload("damaged", "content").read(connection) == packed["scaled"][:-9]
        for id, content in (("scaled", FILE[1]), ("whole", b"")):
            assert uploads.original(connection, DEFAULT, "layer", id, "file")[1].read(connection) == content
        assert [jobs.document(connection, "job", name) for name in ("inputs", "summary")] == [{"small": 1}, SUMMARY]
        assert [steps.piece_result(connection, "job", number) for number in (0, 1)] == [NOISE, NOISE[:3000]]
        assert outputs.load(connection, "job", "table") == NOISE[:3001]
        assert connection.scalar(select(func.max(func.length(schema.upload_chunks.c.content)))) == 3000


def test_the_database_refuses_to_edit_the_audit_log(service):
    database = service.backend.database
    with database.writing() as connection:
        audit.record(connection, "elsewhere", Person("A\0"), "delete", "job", "absent")
    for change in (schema.audit_log.update().values(person="Someone else"), schema.audit_log.delete()):
        with pytest.raises(DBAPIError, match="cannot be changed"), database.writing() as connection:
            connection.execute(change)


def test_a_session_is_found_by_its_secret_until_it_ends(service):
    with service.backend.database.writing() as connection:
        secret = sessions.start(connection, Person("A", "issuer#a"), ["staff"], "token", timedelta(hours=1))
        assert sessions.find(connection, secret).groups == ["staff"] and sessions.find(connection, "other") is None
        assert sessions.end(connection, secret) == "token" and sessions.find(connection, secret) is None
