"""What readers without a key, and other sites' pages, can make the service do."""

import anyio
import httpx
import pytest

from tests.support.samples import STRIP, UNITS, flat_file, mapped_survey
from tests.support.service import start_service
from transecta.client import Client
from transecta_service.app import create_app
from transecta_service.concurrency import MAX_CONCURRENT


@pytest.fixture(scope="module")
def keyed(request):
    with start_service(request, "embedded") as service:
        service.key = service.make_key()
        yield service


def test_a_map_of_nothing_but_sightings_is_withheld_and_the_report_still_opens(keyed):
    header, *rows = mapped_survey()[0][1].decode().splitlines()
    file = "sightings.csv", "\n".join([f"{header},effort", *(f"{row},11" for row in rows)]).encode()
    with Client(keyed.url, key=keyed.key) as api:
        survey = api.upload_survey(file, **UNITS, crs="EPSG:4326")["id"]
        job = api.run("abundance", {"survey": survey, "detection": STRIP})
        assert "survey_map" in job.outputs
    keyed.http.put(f"/jobs/{job.id}/publication", auth=("", keyed.key)).raise_for_status()
    assert keyed.http.get(f"/jobs/{job.id}/results/survey_map").status_code == 404
    assert keyed.http.get(f"/jobs/{job.id}/results/report").status_code == 200


def test_counts_summed_by_transect_are_withheld(keyed):
    sightings, transects, region = mapped_survey()
    with Client(keyed.url, key=keyed.key) as api:
        survey = api.upload_survey(sightings, transects=transects, region=region, **UNITS, crs="EPSG:4326")["id"]
        job = api.run("density-surface", {"survey": survey, "detection": STRIP, "observed_by": ["transect"]})
        assert job.table("observed_expected").observed.sum() == job.table("segments")["count"].sum()
        assert "Counts summed over the segments" in job.download("report").decode()
    keyed.http.put(f"/jobs/{job.id}/publication", auth=("", keyed.key)).raise_for_status()
    public = f"/jobs/{job.id}/results"
    for name in ("observed_expected", "observed_expected_plot"):
        assert keyed.http.get(f"{public}/{name}").status_code == 404
    assert '"T1"' not in keyed.http.get(f"{public}/summary").raise_for_status().text
    assert "Counts summed over the segments" not in keyed.http.get(f"{public}/report").raise_for_status().text


def test_another_sites_form_cannot_use_a_password_that_the_browser_remembers(keyed):
    def status(headers, **options):
        return keyed.http.post("/previews", files={"file": flat_file()}, headers=headers, **options).status_code

    foreign, basic = {"Origin": "https://other.example", "Sec-Fetch-Site": "cross-site"}, ("", keyed.key)
    assert status(foreign, auth=basic) == 403
    assert status(foreign | {"Authorization": f"Bearer {keyed.key}"}) == 200
    assert status({"Origin": keyed.url, "Sec-Fetch-Site": "same-origin"}, auth=basic) == 200
    assert status({}, auth=basic) == 200


def test_exports_wait_their_turn_and_hold_up_nothing_else(embedded):
    survey = embedded.client.upload_survey(flat_file(), **UNITS)["id"]
    job = embedded.client.run("abundance", {"survey": survey, "detection": STRIP})
    app, exported = create_app(embedded.backend), []
    line = app.state.semaphores["outputs"]

    async def crowd():
        for _ in range(MAX_CONCURRENT["outputs"]):
            await line.acquire()
        async with (
            httpx.AsyncClient(transport=httpx.ASGITransport(app), base_url=f"http://localhost/jobs/{job.id}") as http,
            anyio.create_task_group() as group,
        ):

            async def export():
                exported.append((await http.get("/results/estimates")).content)

            for _ in range(45):  # More than there are threads or connections.
                group.start_soon(export)
            while line.statistics().tasks_waiting < 45 and not exported:
                await anyio.sleep(0.01)
            assert (await http.get("/results")).json()["summary"]["value"] == job.summary
            assert not exported
            line.release()

    anyio.run(crowd)
    assert exported == [job.download("estimates")] * 45
