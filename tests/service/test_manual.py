"""The commands and examples that the manual shows are run, and what it lists is what there is."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.service import ROOT, environment
from transecta.examples import write_example
from transecta_workers.processes import all_processes
from transecta_workers.settings import Settings

PAGES = {
    str(path.relative_to(ROOT)): path.read_text() for path in [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
}
SHOWN_URL = "http://127.0.0.1:8000"


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)


def shell_script(page):
    """What a reader does, in order: types the commands, and saves each JSON block under the name that precedes it."""
    steps = re.findall(r"(?:as `([\w.]+)`:\n\n```json|^```sh)\n(.*?)^```", PAGES[page], re.DOTALL | re.MULTILINE)
    return "".join(
        f"cat > {name} <<'END'\n{block}END\n" if name else block
        for name, block in steps
        if not re.match("make |transecta serve|python3 -m venv", block)
    )


def pages_with(language):
    return [page for page in PAGES if blocks(page, language)]


@pytest.mark.parametrize("page", pages_with("python"))
def test_the_python_examples_run(page, embedded, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for block in blocks(page, "python"):
        exec(block.replace(SHOWN_URL, embedded.url), names)
    assert len(names) > 2


@pytest.mark.parametrize(
    "page", [page for page in pages_with("json") if any('"process"' in one for one in blocks(page, "json"))]
)
def test_the_requests_are_valid(page):
    requests = [json.loads(block) for block in blocks(page, "json") if re.match(r'(?s){.*"process".*"inputs"', block)]
    analyses = [
        one for block in blocks(page, "json") if re.match(r'(?s)\[.*"process"', block) for one in json.loads(block)
    ]
    requests += [one | {"inputs": one["inputs"] | {"survey": "any"}} for one in analyses]
    assert requests
    for request in requests:
        all_processes()[request["process"]].inputs.model_validate(request["inputs"])


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("README.md", "grid.geojson"),
        ("docs/walkthrough.md", "map/grid.tif"),
        ("docs/monitoring.md", "published/report.docx"),
    ],
)
def test_the_shell_commands_run(page, made, embedded, tmp_path):
    if missing := [program for program in ("curl", "jq") if not shutil.which(program)]:
        pytest.skip(f"install {' and '.join(missing)}")
    if page == "README.md":
        write_example("density-surface", tmp_path)
    script = shell_script(page)
    settings = environment(server=embedded.url) | {
        "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    }
    command = ["bash", "-euo", "pipefail", "-c", script.replace(SHOWN_URL, embedded.url)]
    done = subprocess.run(command, cwd=tmp_path, env=settings, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert "estimate" in done.stdout and next(tmp_path.rglob(made)).stat().st_size > 10_000


@pytest.mark.parametrize("page", PAGES)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\((?!https?:)([^)#\s]*)#?([^)\s]*)\)", re.sub(r"(?s)```.*?```", "", PAGES[page])
    ):
        path = (ROOT / page).parent / target if target else ROOT / page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_commands_stand_on_one_line():
    """The Command Prompt and PowerShell do not join a line that ends in a backslash to the next."""
    assert [page for page, text in PAGES.items() if re.search(r"(?m)^transecta .*\\$", text)] == []


def test_every_setting_and_every_page_is_listed():
    for name in Settings.model_fields:
        assert f"`{name.upper().removeprefix('MAX_')}`" in PAGES["docs/operations.md"]
    for page in PAGES.keys() - {"README.md"}:
        if page.startswith("docs/validation/"):
            assert f"(../validation/{Path(page).name})" in PAGES[page.replace("/validation/", "/methods/")]
        else:
            assert f"({page})" in PAGES["README.md"]


@pytest.mark.parametrize("path", sorted(ROOT.glob("benchmarks/studies/requests/*.json")), ids=lambda path: path.stem)
def test_the_requests_of_the_validation_studies_are_valid(path):
    request = json.loads(path.read_text())
    assert all_processes()[request["process"]].inputs.model_validate(request["inputs"]).scenarios
