"""The built wheel holds everything: installed outside the checkout, the demo works."""

import asyncio
import json
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile

import numpy as np
import pytest
import yaml
from fastapi import Request
from packaging.version import Version
from PIL import Image

from tests.support.service import ROOT, environment
from transecta import __version__
from transecta.examples.density_surface import truth
from transecta_service.routes import manual


def test_the_demo_runs_from_a_wheel(tmp_path):
    """The dependencies are this environment's, so that the test needs no network."""
    target, quiet = tmp_path / "installed", {"check": True, "capture_output": True}
    subprocess.run([sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT], **quiet)
    (wheel,) = tmp_path.glob("*.whl")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel], **quiet
    )
    outside = {"cwd": tmp_path, "env": environment() | {"PYTHONPATH": os.fspath(target)}, "text": True}
    assert all(name.startswith("transecta") for name in zipfile.ZipFile(wheel).namelist())
    assert "Transecta" in (target / "transecta_service" / "web" / "manual" / "index.html").read_text()
    origins = "import transecta as a, transecta_migrations as b, transecta_service as c; print(a, b, c)"
    assert subprocess.run([sys.executable, "-c", origins], **outside, **quiet).stdout.count(str(target)) == 3
    for compiled in ROOT.glob("transecta/**/*.nb[ic]"):  # Saves compiling again; numba checks the source's hash.
        shutil.copy(compiled, target / compiled.relative_to(ROOT))

    done = subprocess.run([target / "bin" / "transecta", "demo"], **outside, capture_output=True)
    assert done.returncode == 0, done.stderr
    (row,) = [line for line in done.stdout.splitlines() if "Whole region" in line and "spatial" in line]
    true, estimate, lower, upper = (float(text.replace(",", "")) for text in re.findall(r"\d[\d,]*", row)[:4])
    assert lower < true == sum(truth().values()) < upper
    cells = json.loads((tmp_path / "transecta-demo" / "grid.geojson").read_text())["features"]
    assert sum(cell["properties"]["abundance"] for cell in cells) == pytest.approx(estimate, abs=1)
    assert np.asarray(Image.open(tmp_path / "transecta-demo" / "density_map.png")).std() > 10


@pytest.mark.parametrize("builder", ["cannot be had", "fails"])
def test_a_wheel_is_built_without_the_manual(builder, tmp_path):
    settings = environment() | {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": str(tmp_path)}
    script = f"import hatchling.build; hatchling.build.build_wheel({str(tmp_path)!r})"
    if builder == "fails":
        (tmp_path / "zensical.py").write_text("raise SystemExit('a damaged installation')")
        settings["PYTHONPATH"] = str(tmp_path)
    else:
        script = f"import sys; sys.modules['zensical'] = None; {script}"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert ("a damaged installation" if builder == "fails" else "'pip', 'install'") in done.stderr
    names = zipfile.ZipFile(next(tmp_path.glob("*.whl"))).namelist()
    assert "transecta_service/web/static/index.html" in names and not any("/web/manual/" in name for name in names)


def test_the_build_requires_only_its_backend():
    """An installer stops at a requirement of the build that it cannot get."""
    (backend,) = tomllib.loads((ROOT / "pyproject.toml").read_text())["build-system"]["requires"]
    assert backend.startswith("hatchling>=")


def test_without_the_site_help_says_where_the_pages_are(tmp_path, monkeypatch):
    monkeypatch.setattr(manual._FILES, "all_directories", [tmp_path / "manual"])
    for path in ("", "docs/web-page.html"):
        reply = asyncio.run(manual.manual(Request({"type": "http"}), path))
        named = re.findall(r"<code>(\S+\.md)</code>", reply.body.decode())
        assert reply.status_code == 200 and named and all((ROOT / name).exists() for name in named)


def test_every_dependency_has_a_floor_that_its_pin_respects():
    floors = subprocess.run(
        [sys.executable, ROOT / "scripts" / "floors.py"], check=True, capture_output=True, text=True
    )
    pins = dict(re.findall(r"^(\S+)==(\S+)", (ROOT / "constraints.txt").read_text().lower(), re.MULTILINE))
    below = [name for name, floor in re.findall(r"(\S+)==(\S+)", floors.stdout) if Version(pins[name]) < Version(floor)]
    assert "geoalchemy2==" in floors.stdout and below == []


def test_the_citation_and_the_changelog_name_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
    assert f"\n## {__version__}\n" in (ROOT / "CHANGELOG.md").read_text()
