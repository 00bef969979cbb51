"""The API definition is current, and the service keeps to it."""

import importlib
import io
import subprocess
import sys

import pytest
import yaml
from openapi_spec_validator import OpenAPIV30SpecValidator

from tests.support.samples import UNITS, mapped_survey, surface, upload_mapped
from tests.support.service import ROOT, start_service
from transecta.examples import example_request
from transecta_workers.processes import all_processes

GENERATOR = ROOT / ".venv/generator/bin/openapi-python-client"


@pytest.fixture(scope="module")
def generated(tmp_path_factory):
    """The folder of a client that openapi-python-client made with no warning. It is imported as `generated`."""
    if not GENERATOR.exists():
        pytest.skip("`make test` installs openapi-python-client")
    folder = tmp_path_factory.mktemp("client")
    (folder / "config.yaml").write_text("post_hooks: []")
    options = ["--config=config.yaml", "--meta=none", "--output-path=generated", "--fail-on-warning"]
    command = [GENERATOR, "generate", f"--path={ROOT / 'openapi.yaml'}", *options]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout + done.stderr)[-6000:]
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield folder / "generated"


def test_openapi_yaml_is_current(embedded):
    served = embedded.http.get("/openapi.json").json()
    del served["servers"]
    assert yaml.safe_load((ROOT / "openapi.yaml").read_text()) == served, "run `make openapi`"


def test_the_definition_is_valid(embedded):
    validator = OpenAPIV30SpecValidator(embedded.http.get("/openapi.json").json())
    assert [error.message for error in validator.iter_errors()] == []


def test_a_generated_client_has_every_route_and_runs_a_job(embedded, generated):
    paths = embedded.http.get("/openapi.json").json()["paths"]
    routes = {path.stem: path for path in generated.glob("api/*/[!_]*.py")}
    assert routes.keys() == {one["operationId"] for operations in paths.values() for one in operations.values()}
    package, models, types = (importlib.import_module(f"generated{part}") for part in ("", ".models", ".types"))

    def call(route, *arguments, **more):
        module = importlib.import_module(f"generated.api.{routes[route].parent.name}.{route}")
        return module.sync(*arguments, client=client, **more)

    with package.Client(embedded.url, httpx_args={"trust_env": False}, raise_on_unexpected_status=True) as client:
        files = (types.File(io.BytesIO(content), name) for name, content in mapped_survey())
        options = models.SurveyOptions.from_dict(UNITS | {"crs": "EPSG:4326"})
        survey = call("upload_survey", body=models.UploadSurveyBody(*files, options=options))
        request = models.ExecuteDensitySurfaceBody(inputs=models.DensitySurfaceInputs.from_dict(surface(survey.id)))
        status = call("execute_density_surface", body=request, prefer="respond-async")
        expected = embedded.client.job(status.job_id).wait()
        summary = call("execute_density_surface", body=request, prefer="respond-sync").summary.value
        assert summary.trend.total.abundance.estimate == expected.summary["trend"]["total"]["abundance"]["estimate"]
        assert call("job_status", status.job_id).status == "successful"
        assert call("job_output", status.job_id, "grid", f="tif").payload.read() == expected.download("grid", "tif")
        cells = call("collection_items", f"{status.job_id}-grid", bbox=[10.02, 50.03, 10.05, 50.06])
        assert 0 < cells["numberMatched"] < summary.grid.n_cells
        assert call("job_status", "unknown").status == 404


def test_a_generated_client_keeps_the_meaning_of_every_example(generated, embedded):
    """It sends the defaults of the definition, so these must be what the service assumes."""
    for process in all_processes().values():
        seed = {"seed": 1} if "seed" in process.inputs.model_fields else {}  # Otherwise each reading draws its own.
        inputs = seed | example_request(process.id)["inputs"]
        sent = getattr(importlib.import_module("generated.models"), process.inputs.__name__).from_dict(inputs).to_dict()
        stored, meant = (process.inputs.model_validate(one).model_dump(mode="json") for one in (sent, inputs))
        assert stored == meant


def test_schemathesis_finds_no_server_error_and_no_reply_outside_its_schema(request, tmp_path):
    """The service lists no hosts, so it contacts none of the addresses that are generated."""
    with start_service(request, "embedded", sync_seconds=0.01) as service:
        survey, layer = upload_mapped(service.client), service.client.upload_layer(mapped_survey()[2])["id"]
        job = service.client.run("density-surface", surface(survey))
        known = {"jobID": job.id, "collectionId": f"{job.id}-grid", "output": "grid", "processID": "abundance"}
        (tmp_path / "schemathesis.toml").write_text(
            "".join(
                f'[[operations]]\ninclude-method = "GET"\ninclude-path-regex = "{pattern}"\n'
                f'parameters = {{ "path.{name}" = "{value}" }}\n'
                for pattern, name, value in [
                    ("^/surveys/", "id", survey),
                    ("^/layers/", "id", layer),
                    *((name, name, value) for name, value in known.items()),
                ]
            )
        )
        checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
        command = [
            sys.executable,
            "-m",
            "schemathesis.cli",
            "run",
            ROOT / "openapi.yaml",
            f"--url={service.url}",
            f"--checks={checks}",
        ]
        command += [
            "--phases=examples,fuzzing",
            "--max-examples=5",
            "--seed=1",
            "--suppress-health-check=all",
            "--no-color",
        ]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
        assert done.returncode == 0 and " passed" in done.stdout, done.stdout[-6000:] + done.stderr[-2000:]
        assert [line for line in service.log() if line["level"] == "error"] == []
