"""Warnings and refusals on the page: the gravest first, each with its fix and a way to its control."""

import pytest
from playwright.sync_api import expect

from tests.support.page import SURVEY, choose_units, drop, fact, field, job_id, press, shown_inputs

SPECIES = "transect,effort,distance,species\n" + "".join(
    f"L{line},2,{(line + 1) * at**1.5:.1f},{'hare' if at % 2 else 'deer'}\n" for line in range(4) for at in range(1, 9)
)
EMPTY = "L0,2,3.3,Nothing observed\n"
ROUNDS = b"transect,effort,round,distance,count\nA,2,1,5,1\nA,2,2,9,2\nB,3,1,7,1\nB,3,2,3,2\n"


def test_an_upload_is_mended_by_buttons_and_asks_before_it_is_saved(page, embedded):
    page.goto(embedded.url)
    drop(page, {"rounds.csv": ROUNDS})
    choose_units(page)
    refusal = page.get_by_role("alert").locator("[data-code=visits-uncounted]")
    expect(refusal).to_contain_text("the role “Visit")
    expect(refusal).not_to_contain_text("columns.")
    refusal.locator(".fix").click()
    expect(field(page, "Role of the column round")).to_have_value("visit")
    expect(fact(page, "Effort")).to_have_text("10 km")

    question = page.locator(".questions [data-code=group-size-unread]")
    expect(question.locator(".subject")).to_have_text("rounds.csv")
    press(page, "Save the survey")
    expect(question).to_be_focused()
    question.get_by_role("button", name="Yes").click()
    expect(field(page, "Role of the column count")).to_have_value("size")
    expect(question).to_have_count(0)
    press(page, "Save the survey")
    page.wait_for_url("**/#/surveys/*")
    saved = embedded.http.get(page.url.partition("#")[2]).json()
    assert saved["options"]["columns"] == {"visit": "round", "size": "count"}


def test_a_column_that_lies_like_visits_is_asked_about_and_the_reading_is_said_back(page, embedded):
    rows = [f"L{line},2,{7 * at + line + it},{it}\n" for it in (1, 2, 3) for line in range(8) for at in range(3)]
    page.goto(embedded.url)
    drop(page, {"coded.csv": "".join(["transect,effort,distance,V4\n", *rows]).encode()})
    field(page, "Transect type").select_option(label="line")
    expect(page.get_by_text("Fill in what is needed (Units › Distance")).to_be_visible()
    choose_units(page)
    question = page.locator(".questions [data-code=visits-uncounted]")
    expect(question.locator(".subject")).to_have_text("V4")
    question.get_by_role("button", name="No, it is right").click()
    expect(question).to_have_count(0)
    press(page, "Remove this confirmed value")
    question.get_by_role("button", name="No, it is right").click()
    expect(question).to_have_count(0)
    before = page.locator(".reading").inner_text()
    press(page, "Save the survey")
    page.wait_for_url("**/#/surveys/*")
    saved = embedded.http.get(page.url.partition("#")[2]).json()
    assert saved["options"]["confirmed_values"] == ["V4"] and saved["effort"] == 16
    assert before == " ".join(saved["reading"])
    expect(page.locator(".reading")).to_have_text(before)


@pytest.fixture
def job(embedded):
    survey = embedded.client.upload_survey(("two.csv", (SPECIES + EMPTY).encode()), **SURVEY)["id"]
    return embedded.client.run("abundance", {"survey": survey, "detection": {"truncation": 85}})


def test_the_warnings_of_a_result_lead_to_a_control_a_new_run_or_the_files(page, embedded, job):
    page.goto(f"{embedded.url}/#/jobs/{job.id}")
    pooled = page.locator("[data-code=species-pooled]")
    expect(pooled).to_contain_text("Serious")
    shown = page.locator(".ranked li").evaluate_all("items => items.map((item) => item.className)")
    severities = [notice["severity"] for notice in job.summary["notices"]]
    assert shown == sorted(severities, key=["grave", "caution", "note"].index)
    expect(page.locator(".ranked li:visible")).to_have_count(min(4, len(shown)))

    pooled.get_by_role("link", name="Go to Filter").click()
    expect(page.locator("[data-path=filter] .advice")).to_be_in_viewport()
    page.go_back()
    pooled.locator(".fix").click()
    page.wait_for_url(lambda url: job.id not in url)
    mended = embedded.client.job(job_id(page)).wait()
    inputs = mended.summary["provenance"]["inputs"]
    assert inputs["by"] == ["species"] and inputs["detection"]["truncation"] == 85

    page.locator("[data-code=empty-sightings-counted] .fix").click()
    expect(fact(page, "Sightings")).to_have_text("32")
    press(page, "Save the survey")
    again = shown_inputs(page)
    assert again["survey"] != inputs["survey"] and again["by"] == ["species"]
    assert embedded.http.get(f"/surveys/{again['survey']}").json()["n_sightings"] == 32


def test_fields_in_a_text_are_named_as_their_controls(page, embedded):
    page.goto(embedded.url)
    texts = {
        "Set `detection.by`.": "Set Detection › Separate functions by.",
        "Lower `truncation`.": "Lower Detection › Truncation.",
        "Set `columns.size` to null.": "Set the role “Size” to nothing.",
        "In `transect_columns.effort`.": "In the role “Effort” in the file of transects.",
        "Give `crs`, or `local`.": "Give Coordinate system, or local.",
        "`inputs.multipliers.0.se`": "Multipliers › SE",
    }
    shown = page.evaluate(
        """async (texts) => {
            const [{ el }, { get }, wording] = await Promise.all(
                ["dom", "api", "wording"].map((name) => import(`./static/${name}.js`)));
            const inputs = wording.inputsSchema(await get("processes/abundance"));
            const forms = [inputs, await wording.optionsSchema("survey")];
            return texts.map((text) => el("p", {}, wording.prose(text, forms)).textContent);
        }""",
        list(texts),
    )
    assert shown == list(texts.values())
