"""The one-line commands, which run a process without a server, and the documents that they share with the service."""

import json
import os
import shlex
import subprocess
import sys

import docx
import openpyxl
import pandas as pd
import pytest

from tests.support.samples import STRIP, UNITS, flat_file, mapped_survey
from transecta import Limits
from transecta.client import Client
from transecta.errors import InputError
from transecta.notices import SEVERITY_NAMES, Fix, merged
from transecta.progress import silent
from transecta.readers import Source
from transecta_service import cli
from transecta_service.cli import fixes, local
from transecta_service.cli.flags import Common
from transecta_workers import local as running
from transecta_workers.processes import all_processes, process_named

LINES = "--transect-type line --distance-unit m --effort-unit km --area-unit km2 --truncation 100"
SOUTH = "=South of the river and a long way beyond it"


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, and gives what it printed or its error."""
    monkeypatch.chdir(tmp_path)
    (tmp_path / "survey.csv").write_bytes(flat_file()[1] + f"\n{SOUTH},10,1,2,5\n{SOUTH},10,2,3,".encode())

    def run(line):
        monkeypatch.setattr(sys, "argv", ["transecta", *line.split()])
        with pytest.raises(SystemExit) as ended:
            cli.main()
        printed = ended.value.code or capsys.readouterr().out
        assert max(map(len, printed.splitlines())) <= 80
        return " ".join(printed.split())

    return run


@pytest.fixture
def summaries(monkeypatch):
    """Collects each command's summary in place of drawing and writing its outputs."""
    found = []
    monkeypatch.setattr(local, "_write", lambda process, summary, *rest: found.append(summary) or [])
    return found


def test_abundance_prints_and_writes_what_the_service_gives(shell, tmp_path, embedded):
    assert "Abundance (total): 1,010 individuals" in shell(f"abundance survey.csv {LINES} --model uniform -o out")
    out, api = tmp_path / "out", Client(embedded.url)
    table = pd.read_csv(out / "by_stratum.csv")
    assert table[
        ["area", "effort", "transects", "n", "encounter_rate", "abundance"]
    ].to_numpy().ravel() == pytest.approx(
        [50, 24, 12, 96, 4, 1000, 10, 5, 2, 1, 0.2, 10, 60, 29, 14, 97, 97 / 29, 1010]
    )
    job = api.run(
        "abundance", {"survey": api.upload_survey(tmp_path / "survey.csv", **UNITS)["id"], "detection": STRIP}
    )
    served = job.save(tmp_path / "served")
    assert {path.name for path in served} == {path.name for path in out.iterdir()} > {"report.docx", "tables.xlsx"}
    assert all(path.read_bytes() == (out / path.name).read_bytes() for path in served if path.suffix == ".csv")
    summary = json.loads((out / "summary.json").read_text())
    assert list(summary["reading"].values()) == list(job.summary["reading"].values())
    assert summary | {"provenance": None, "reading": None} == job.summary | {"provenance": None, "reading": None}
    for folder in (out, tmp_path / "served"):
        by_stratum = docx.Document(folder / "report.docx").tables[1]
        assert [cell.text for cell in by_stratum.columns[0].cells] == ["Stratum", "North", SOUTH, "Total"]
        cell = openpyxl.load_workbook(folder / "tables.xlsx")["By stratum"]["A3"]
        assert (cell.value, cell.data_type) == (SOUTH, "s")
    assert "spreadsheetml" in embedded.http.get(f"/jobs/{job.id}/results/tables").headers["content-type"]


def test_a_map_a_trend_and_kriging(shell, summaries, tmp_path):
    for name, content in mapped_survey():
        (tmp_path / name).write_bytes(content)
    files = "sightings.csv --transects transects.geojson --region region.geojson --crs EPSG:4326"
    assert "kriged" in shell(f"map {files} {LINES} --model half-normal --cell-size 1500 --segment-length 3000")
    assert summaries[-1]["model"]["latent_field"] and summaries[-1]["grid"]["cell_size"] == 1500

    counts = {2020: 16, 2021: 8, 2022: 4}
    rows = [
        f"{line},{year},2,{at}" for year, n in counts.items() for line in range(6) for at in range(n * (1 + line % 2))
    ]
    (tmp_path / "years.csv").write_text("\n".join(["transect,year,effort,distance", *rows]))
    shell(f"trend years.csv --time year {LINES} --model uniform")
    assert summaries[-1]["rate"]["estimate"] == pytest.approx(0.5)

    rows = [f"{x},{y},{(x * 7 + y * 3) % 11}" for x in range(6) for y in range(6)]
    (tmp_path / "soil.csv").write_text("\n".join(["x,y,zinc", *rows]))
    variogram = '--set variogram={"model":"exponential","nugget":0,"partial_sill":1,"scale":2}'
    assert "mean over the grid" in shell(f"kriging soil.csv --value zinc --crs local --cell-size 1 {variogram}")
    assert summaries[-1]["n_samples"] == 36


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--area-unit furlongs", "--area-unit: Input should be 'm2'"),
        ("--model hazard", "--model: Input should be 'half-normal'"),
        ("--set colour=red", "colour: There is no such field."),
        ("--set detection.truncation.x=1", "`truncation` has no named parts"),
        ("--column distance", "Write it as NAME=VALUE."),
        ("--region lost.zip", "lost.zip: The file cannot be opened"),
        ("--output survey.csv", "survey.csv: This cannot be written"),
    ],
)
def test_errors_name_the_flag_or_the_file(shell, flags, words):
    assert words in shell(f"abundance survey.csv {LINES} {flags}")


def test_warnings_show_their_severity_and_title(shell, summaries):
    printed = shell(f"abundance survey.csv {LINES} --truncation 12 --model half-normal")
    assert summaries[-1]["notices"]
    for notice in summaries[-1]["notices"]:
        assert f"{SEVERITY_NAMES[notice['severity']]}: {notice['title']}" in printed


def test_the_flags_that_are_advised_apply_the_fix():
    before = {"detection": {"truncation": 5}, "filter": {"wind": ["1"]}}
    patch = {"detection": {"truncation": 2.5, "by": "2020"}, "filter": {"Region.Label": ["O'Hare 1"]}, "by": "a b"}
    _, line = fixes.with_flags({"title": "Mend it", "patch": patch}, "inputs")
    flags = shlex.split(line)
    assert set(flags[::2]) == {"--set"}
    assert Common(set=flags[1::2]).inputs(before) == merged(before, patch)


def test_a_refusal_says_how_to_apply_its_fix(shell, monkeypatch):
    def refuse(*arguments):
        raise InputError("No.", "Mend it.", fix=Fix("Count each date as a visit", {"columns": {"visit": "date"}}))

    monkeypatch.setattr(local, "add_upload", refuse)
    assert shell(f"abundance survey.csv {LINES}").endswith("--read columns.visit=date")


def test_limits_apply_without_a_server(shell, monkeypatch):
    monkeypatch.setenv("TRANSECTA_MAX_ROWS", "10")
    assert "TRANSECTA_MAX_ROWS" in shell(f"abundance survey.csv {LINES}")


def test_work_that_is_shared_among_processes_gives_the_same_numbers(monkeypatch):
    context = running.LocalContext()
    context.add("s", "survey", {"observations": Source(*flat_file())}, UNITS)
    inputs = {"survey": "s", "detection": STRIP, "bootstrap": {"replicates": 6100, "seed": 1}}
    job = running.LocalJob.checked("abundance", inputs, context)
    monkeypatch.setattr(running, "_WORTH_SHARING", 0)
    assert job.process.split.count(job.inputs, context) > 2
    assert job.run(silent, Limits(), workers=2)[0] == job.run(silent, Limits(), workers=1)[0]


def test_every_process_is_found_by_its_id():
    assert all(process_named(id) is process for id, process in all_processes().items())


def test_the_interval_includes_the_doubt_among_several_candidates(shell, summaries):
    shell(f"abundance survey.csv {LINES} --model half-normal --model uniform")
    assert summaries[-1]["detection"]["model_uncertainty"] == "include"


def test_the_files_are_written_when_the_reader_of_the_output_has_gone(tmp_path):
    (tmp_path / "survey.csv").write_bytes(flat_file()[1])
    reader, writer = os.pipe()
    os.close(reader)
    line = f"-m transecta_service abundance survey.csv {LINES} --model uniform -o out"
    subprocess.run([sys.executable, *line.split()], cwd=tmp_path, stdout=writer)
    os.close(writer)
    summary = json.loads((tmp_path / "out" / "summary.json").read_text())
    assert summary["individuals"]["total"]["abundance"]["estimate"] == pytest.approx(1000)
