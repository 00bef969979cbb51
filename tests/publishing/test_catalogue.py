"""The catalogue, as OWSLib and a portal read it."""

import pytest
from owslib.ogcapi.records import Records
from sqlalchemy import delete

from tests.support.reserve import map_of_each_species
from transecta_models.schema import publications
from transecta_service.publishing.entries import enter_earlier

pytestmark = pytest.mark.both_modes
ITEMS = "/collections/catalogue/items"
TITLE = "Kites <b>100%</b> & 'friends'"


def found(keyed, **asked):
    return [one["id"] for one in keyed.http.get(ITEMS, params=asked).raise_for_status().json()["features"]]


def test_owslib_finds_a_publication_by_words_place_and_time(keyed, job):
    told = {"title": TITLE, "description": "Milan royal en été.", "licence": "CC0-1.0", "contact": "The office"}
    record = job.publish(**told, creator="The agency")
    about, catalogue = record["properties"], Records(keyed.url)
    assert (about["title"], about["license"], about["contacts"]) == (TITLE, "CC0-1.0", [{"name": "The office"}])
    assert about["species"] == ["kite"] and record["time"] == {"interval": ["2021-01-01", "2021-12-31"]}
    assert record["bbox"] == pytest.approx([10, 50, 10.1, 50.1], abs=1e-3)
    assert about["citation"].startswith(f"The agency ({about['created'][:4]}). {TITLE}.")
    assert catalogue.records() == ["catalogue"] and catalogue.collection_item("catalogue", job.id) == record

    def finds(**asked):
        return job.id in [one["id"] for one in catalogue.collection_items("catalogue", **asked)["features"]]

    assert all(finds(q=words) for words in ("ETE milan", "otter,kite", "100%", "density surface"))
    assert not any(finds(q=words) for words in ("milan otter", "1%0", "_ites", "\0"))
    assert finds(bbox=[10.05, 50.05, 11, 51]) and not finds(bbox=[11, 50, 12, 51])
    assert (
        finds(datetime_="2021-06-01T00:00:00Z")
        and finds(datetime_="../2021-01-01")
        and not finds(datetime_="2022-01-01/..")
    )
    assert finds(type="dataset") and not finds(type="series")
    assert all(
        keyed.http.get(link["href"]).status_code == 200 for link in record["links"] if link["rel"] != "enclosure"
    )
    assert keyed.http.get(f"/collections/{job.id}-grid").json()["title"] == f"{TITLE}: Density grid"

    job.publish(extent=[179, -18, -179, -16], period="2019/2020-02")
    assert finds(q="milan", bbox=[-179.5, -17, -170, 0], datetime_="2020-02-29") and not finds(bbox=[0, -17, 10, 0])
    job.withdraw()
    assert not finds() and keyed.http.get(f"{ITEMS}/{job.id}").status_code == 404


@pytest.mark.parametrize(
    "sent",
    [{"period": "2021/2019"}, {"period": "2021-13"}, {"extent": [0, 95, 1, 96]}, {"finest_cell": 0}, {"finest": 1}],
)
def test_a_bad_description_publishes_nothing(keyed, sent):
    reply = keyed.http.put("/jobs/any/publication", headers=keyed.own, json=sent)
    assert reply.status_code == 422 and reply.json()["errors"][0]["field"] == next(iter(sent))


def test_what_an_earlier_release_published_gets_an_entry_and_a_title(keyed, job):
    job.label(name="By the old mill")
    keyed.http.put(f"/jobs/{job.id}/publication", headers=keyed.own).raise_for_status()
    with keyed.backend.database.writing() as connection:
        connection.execute(delete(publications).filter_by(id=job.id))
    enter_earlier(keyed.backend.database)
    assert job.id in found(keyed, q="kite", bbox="10,50,11,51") and not found(keyed, q="mill")
    assert keyed.http.get(f"/collections/{job.id}-grid").json()["title"].startswith("Density surface of kite: Secret")


def test_the_shell_publishes_and_withdraws(keyed, job, monkeypatch):
    from typer.testing import CliRunner

    from transecta_service.cli import app

    monkeypatch.setenv("TRANSECTA_API_KEY", keyed.key)
    flags = ["--title=Kites", "--species=Milvus milvus", "--extent=9,49,11,51", "--finest-cell=4000"]
    assert CliRunner().invoke(app, ["publish", job.id, *flags, f"--server={keyed.url}"]).stdout.startswith("Kites (")
    (record,) = keyed.http.get(ITEMS, params={"q": "milvus"}).json()["features"]
    assert (record["bbox"], record["properties"]["finest_cell"]) == ([9, 49, 11, 51], 4000)
    CliRunner().invoke(app, ["withdraw", job.id, f"--server={keyed.url}"])
    assert not found(keyed, q="milvus")


def test_a_species_has_one_address_for_its_latest_result_and_keeps_its_finest_cell(keyed):
    programme = keyed.api.create_programme("Raptors", keyed.survey, [map_of_each_species()])
    latest = f"/programmes/{programme.id}/latest"

    def published(**told):
        edition = programme.start_edition().wait()
        edition.review("approve")
        edition.publish(**told)
        return edition

    def record(species):
        return keyed.http.get(f"{latest}/{species}", follow_redirects=True).json()["properties"]

    assert keyed.http.get(f"{latest}/kite").status_code == 404
    first = published(title="Birds of 2021", finest_cells={"kite": 4000})
    assert record("kite")["title"] == "Birds of 2021: kite, Map" and "finest_cell" not in record("Mésange")
    assert found(keyed, q="mesange", edition=first.id)[0] == first.id and len(found(keyed, edition=first.id)) == 3
    second = published(supersedes=first.id, reason="A slip")
    assert (record("kite")["edition"], record("kite")["finest_cell"]) == (second.id, 4000)
    assert keyed.http.get(f"{ITEMS}/{first.id}").json()["properties"]["superseded_by"] == second.id
    assert keyed.http.get(f"{latest}/kite?view=map").headers["Location"].endswith("-grid/map/view")
    misspelt = keyed.http.put(
        f"/editions/{second.id}/publication", headers=keyed.own, json={"finest_cells": {"Kite": 1}}
    )
    assert misspelt.json()["notices"][0]["code"] == "label-unknown"
    second.withdraw("Not yet")
    assert record("kite")["edition"] == first.id and not found(keyed, edition=second.id)
    first.withdraw("Nor this")
