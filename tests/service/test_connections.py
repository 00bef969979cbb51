"""Redis over TLS, and PostGIS behind PgBouncer."""

from contextlib import closing
from itertools import count

import psycopg
import pytest
from pydantic import ValidationError
from sqlalchemy import text

from tests.support.samples import STRIP, upload_mapped
from tests.support.servers import Missing, PgBouncer, Redis, make_certificates
from tests.support.service import Service
from transecta.errors import TransectaError
from transecta_models.database import Database
from transecta_workers.queue import JobQueue
from transecta_workers.settings import Settings

DATABASES = count(1)
"""Celery shares one pool among the clients of a Redis database, whatever their TLS options."""


@pytest.fixture(scope="module")
def secure_redis(tmp_path_factory):
    try:
        server = Redis(make_certificates(tmp_path_factory.mktemp("certificates")))
    except Missing as error:
        pytest.skip(str(error))
    with closing(server):
        yield server


@pytest.fixture(scope="module")
def pooler(postgres):
    try:
        server = PgBouncer(postgres)
    except Missing as error:
        pytest.skip(str(error))
    with closing(server):
        yield server


@pytest.mark.parametrize(
    ("host", "query", "refusal"),
    [
        ("127.0.0.1", "", "self.signed|issuer"),
        ("127.0.0.1", "?ssl_check_hostname=false", "self.signed|issuer"),
        ("127.0.0.1", "?ssl_ca_certs={authority}", None),
        ("localhost", "?ssl_ca_certs={authority}", "mismatch"),
        ("localhost", "?ssl_ca_certs={authority}&ssl_check_hostname=false", None),
        ("localhost", "?ssl_cert_reqs=none", None),
        ("localhost", "?ssl_cert_reqs=CERT_NONE", None),
    ],
)
def test_the_certificate_of_redis_is_verified_unless_the_address_says_otherwise(secure_redis, host, query, refusal):
    query = query.format(authority=secure_redis.certificates / "ca.pem")
    queue = JobQueue(Settings(broker_url=f"rediss://{host}:{secure_redis.tls_port}/{next(DATABASES)}{query}"))
    queue.send("a-job")
    if refusal:
        assert queue.length() is None
        with pytest.raises(TransectaError, match=f"({refusal}).*ssl_ca_certs=/path"):
            queue.require_trust()
    else:
        queue.require_trust()
        assert queue.length() == 1


@pytest.mark.parametrize(
    ("query", "message"), [("ssl_cert_reqs=yes", "required, optional or none"), ("ssl_ca_certs=lost.pem", "not a file")]
)
def test_a_wrong_tls_option_is_named_and_the_password_is_not(query, message):
    with pytest.raises(ValidationError, match=message) as refused:
        Settings(broker_url=f"rediss://:secret@localhost/0?{query}")
    assert "secret" not in str(refused.value)


def test_a_cluster_works_through_pgbouncer_and_tls(postgres, pooler, secure_redis, tmp_path):
    """The store is migrated through the pooler too, by the API and the workers at once."""
    address = f"rediss://127.0.0.1:{secure_redis.tls_port}/0"
    settings = {
        "database_url": pooler.url_of(postgres.new_database()),
        "broker_url": f"{address}?ssl_ca_certs={secure_redis.certificates / 'ca.pem'}",
    }
    with Service(tmp_path, postgres=postgres, **settings) as service:
        survey = upload_mapped(service.client)  # Its features are written with COPY.
        job = service.client.run("abundance", {"survey": survey, "detection": STRIP})
        assert job.summary["detection"]["n"] == service.http.get(f"/surveys/{survey}").json()["n_sightings"]
        job.dismiss()
        assert [line for line in service.log() if line["level"] != "info"] == []

        with psycopg.connect(settings["database_url"], prepare_threshold=None, autocommit=True) as other:
            left = (
                "SELECT pg_backend_pid(), (SELECT count(*) FROM pg_prepared_statements)"
                " + (SELECT count(*) FROM pg_settings WHERE source = 'session' AND name != 'application_name')"
                " + (SELECT count(*) FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid())"
                " + (SELECT count(*) FROM pg_cursors WHERE is_holdable)"
                " + (SELECT count(*) FROM pg_listening_channels())"
            )
            sessions = dict(other.execute(left).fetchone() for _ in range(30))
        assert len(sessions) > 1 and set(sessions.values()) == {0}

        service.settings["broker_url"] = address
        refused = service.command("worker", timeout=120)
        assert refused.returncode == 1 and "ssl_ca_certs" in refused.stderr and "Traceback" not in refused.stderr


def test_without_a_pooler_the_server_watches_for_a_dead_client(postgres):
    with closing(Database(postgres.new_database())) as database, database.reading() as connection:
        assert connection.scalar(text("SHOW tcp_keepalives_idle")) == "15"
