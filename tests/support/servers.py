"""Throwaway PostGIS, PgBouncer and Redis servers on free loopback ports."""

import os
import shutil
import socket
import subprocess
import tempfile
import time
import uuid
from pathlib import Path

import psycopg
import redis


class Missing(Exception):
    """A server is not installed."""


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def until(condition, seconds=120):
    """The first true value of `condition()`. The time is only a bound on a hang, not a measure of speed."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "the awaited condition never held"
        time.sleep(0.05)
    return value


def postgres_programs():
    """The folder of the newest PostgreSQL that has PostGIS."""
    controls = Path("/usr/share/postgresql").glob("*/extension/postgis.control")
    for version in sorted((control.parts[-3] for control in controls), key=float, reverse=True):
        if (folder := Path("/usr/lib/postgresql", version, "bin")).joinpath("initdb").exists():
            return folder
    if shutil.which("initdb") and shutil.which("shp2pgsql"):
        return Path(shutil.which("initdb")).parent
    raise Missing("PostGIS is not installed (Debian: apt-get install postgresql postgresql-postgis)")


class Postgres:
    def __init__(self, durable=False):
        self.programs = postgres_programs()
        self.folder = Path(tempfile.mkdtemp(prefix="transecta-postgres-"))
        self.port = free_port()
        self.options = f"-p {self.port} -h 127.0.0.1 -k {self.folder} -c max_connections=200" + (
            "" if durable else " -F"
        )
        self.user = "postgres" if os.geteuid() == 0 else None  # PostgreSQL refuses to run as root.
        if self.user:
            shutil.chown(self.folder, self.user)
        self.run("initdb", "-D", "data", "-U", "postgres", "-A", "trust", "-E", "UTF8", "--no-locale", "--no-sync")
        self.start()

    def run(self, program, *arguments):
        subprocess.run(
            [self.programs / program, *arguments], cwd=self.folder, user=self.user, check=True, capture_output=True
        )

    def start(self):
        self.run("pg_ctl", "-D", "data", "-l", "log", "-o", self.options, "-w", "start")

    def stop(self):
        """As in a crash: without a checkpoint."""
        if (self.folder / "data/postmaster.pid").exists():
            self.run("pg_ctl", "-D", "data", "-m", "immediate", "-w", "stop")

    def new_database(self):
        name, server = f"test_{uuid.uuid4().hex}", f"postgresql://postgres@127.0.0.1:{self.port}"
        with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return f"{server}/{name}"

    def close(self):
        self.stop()
        shutil.rmtree(self.folder)


class PgBouncer:
    """In transaction mode, giving each transaction the session that has waited longest."""

    def __init__(self, postgres):
        program = shutil.which("pgbouncer", path=os.environ["PATH"] + os.pathsep + "/usr/sbin")
        if not program:
            raise Missing("PgBouncer is not installed (Debian: apt-get install pgbouncer)")
        self.postgres, self.port = postgres, free_port()
        settings = postgres.folder / f"pgbouncer-{self.port}.ini"
        settings.write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port} user=postgres\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\nauth_type = any\n"
            "pool_mode = transaction\nserver_round_robin = 1\nmin_pool_size = 3\ndefault_pool_size = 3\n"
        )
        self.process = subprocess.Popen([program, "--quiet", settings], user=postgres.user, cwd=postgres.folder)
        until(self._listens)

    def _listens(self):
        assert self.process.poll() is None, "PgBouncer did not start"
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", self.port)) == 0

    def url_of(self, database_url):
        return database_url.replace(f":{self.postgres.port}/", f":{self.port}/")

    def close(self):
        self.process.kill()
        self.process.wait()


def make_certificates(folder):
    """Writes an authority, `ca.pem`, and `server.pem` and `server.key`, which it has signed for 127.0.0.1 only."""
    if not shutil.which("openssl"):
        raise Missing("OpenSSL is not installed (Debian: apt-get install openssl)")
    for options in (
        "-subj /CN=authority -keyout ca.key -out ca.pem -addext keyUsage=critical,keyCertSign",
        "-subj /CN=server -keyout server.key -out server.pem -CA ca.pem -CAkey ca.key "
        "-addext subjectAltName=IP:127.0.0.1 -addext basicConstraints=CA:FALSE",
    ):
        command = f"openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 2 {options}"
        subprocess.run(command.split(), cwd=folder, check=True, capture_output=True)
    return folder


class Redis:
    def __init__(self, certificates=None):
        """With a folder from `make_certificates`, it also speaks TLS on `tls_port`."""
        if not shutil.which("redis-server"):
            raise Missing("Redis is not installed (Debian: apt-get install redis-server)")
        self.port, self.tls_port, self.certificates = free_port(), free_port(), certificates
        self.url = f"redis://127.0.0.1:{self.port}/0"
        self.start()

    def start(self):
        """Always empty: nothing is saved."""
        command = ["redis-server", "--port", str(self.port), "--bind", "127.0.0.1", "--save", "", "--appendonly", "no"]
        if folder := self.certificates:
            command += ["--tls-port", str(self.tls_port), "--tls-auth-clients", "no"]
            command += ["--tls-cert-file", folder / "server.pem", "--tls-key-file", folder / "server.key"]
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, cwd=tempfile.gettempdir())
        until(self._answers)

    def _answers(self):
        try:
            with redis.Redis("127.0.0.1", self.port) as client:
                return client.ping()
        except redis.ConnectionError:
            return False

    def close(self):
        self.process.kill()
        self.process.wait()
