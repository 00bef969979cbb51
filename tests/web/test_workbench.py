"""Choosing a model on the page: the histogram, drafts, candidates and runs side by side."""

import json

import pytest
from playwright.sync_api import expect

from tests.support.page import SURVEY, choose_units, download, drawn_map, drop, field, field_sheet, job_id, press
from tests.support.reference import reference_file


def drop_public(page, *names):
    drop(page, {name.rpartition("/")[2]: reference_file(name).read_bytes() for name in names})


def choose(scope, choices):
    for name, label in choices.items():
        field(scope, name).select_option(label=label)


def choose_named(chooser, name):
    """The newest upload of this name."""
    chooser.select_option(chooser.locator("option", has_text=f"{name} ·").first.get_attribute("value"))


def open_form(page, process):
    page.get_by_role("link", name="Choose an analysis").click()
    page.locator(f"a[href^='#/analyses/{process}']").click()


def drag(page, handle, distance):
    """Drag a handle of the histogram to a distance."""
    slider = page.get_by_role("slider", name=handle)
    slider.hover()
    plot, end = page.locator(".plot").bounding_box(), float(slider.get_attribute("aria-valuemax"))
    page.mouse.down()
    page.mouse.move(plot["x"] + plot["width"] * distance / end, plot["y"] + 30, steps=3)
    page.mouse.up()


def bars(page):
    return [int(count or 0) for count in page.locator(".plot .bars span").all_inner_texts()]


def run_as(page, service, name):
    field(page, "Name of this run").fill(name)
    press(page, "Run")
    expect(page.get_by_role("heading", level=1)).to_have_text(name)
    return service.client.job(job_id(page)).wait()


def test_three_runs_of_the_minke_survey_are_compared(page, embedded):
    page.goto(embedded.url)
    drop_public(page, "flat/minke.csv")
    choose(page, {"Transect type": "line", "Units > Distance": "nmi", "Units > Effort": "nmi", "Units > Area": "nmi2"})
    press(page, "Save the survey")
    open_form(page, "abundance")
    drag(page, "Farthest distance kept", 1.5)
    expect(field(page, "Detection > Truncation")).to_have_value("1.5")
    expect(page.get_by_text("88 of 90 sightings are kept")).to_be_visible()
    expect(field(page, "Key")).to_have_count(3)
    standard = run_as(page, embedded, "Standard")
    assert standard.summary["provenance"]["inputs"]["detection"]["candidates"] is None

    models = page.get_by_role("region", name="Detection models")
    models.scroll_into_view_if_needed()
    expect(models.get_by_role("columnheader", name="Abundance", exact=True)).to_be_in_viewport(ratio=0.99)
    hazard_rate = page.get_by_role("listitem", name="hazard-rate", exact=True)
    expect(hazard_rate.get_by_role("img")).to_be_visible()
    for shown in ("scale (nmi)", "shape", "Cramér–von Mises test", "Abundance"):
        expect(hazard_rate).to_contain_text(shown)
    press(hazard_rate, "Use this one")
    expect(page.get_by_role("heading", level=1)).to_have_text("Standard: hazard-rate")
    alone = embedded.client.job(job_id(page)).wait()
    abundance = alone.summary["individuals"]["total"]["abundance"]["estimate"]
    shown = standard.summary["each_model"]["hazard-rate"]["individuals"]["total"]["abundance"]["estimate"]
    assert abundance == pytest.approx(shown, rel=1e-4)
    press(page, "Change the name and notes")
    field(page, "Notes").fill("It has a <b>shoulder</b>.")
    press(page, "Save")
    expect(page.get_by_text("It has a <b>shoulder</b>.")).to_be_visible()

    page.get_by_role("link", name="Change the settings").click()
    field(page, "Detection > Truncation").fill("1.2")
    run_as(page, embedded, "Nearer")
    page.get_by_role("link", name="Compare with other runs").click()
    for name in ("Standard", "Standard: hazard-rate", "Nearer"):
        field(page, f"Compare {name}").check()
    press(page, "Compare")
    rows = page.get_by_role("region", name="Comparison").locator("tbody tr")
    expect(rows).to_have_count(3)
    first, second, third = (row.locator("td").all_inner_texts() for row in rows.all())
    aics = [job.summary["detection"]["aic"] for job in (standard, alone)]
    assert first[4:6] == ["1.5 nmi", "88"] and first[7:] == [f"{aics[0]:.2f} A", "0.00"]
    assert second[6:] == ["hazard-rate", f"{aics[1]:.2f} A", f"{aics[1] - aics[0]:.2f}"]
    assert second[1].startswith(f"{abundance:,.0f}") and "<b>shoulder</b>" in second[0]
    assert third[4] == "1.2 nmi" and third[7].endswith(" B") and third[8] == "–"
    expect(page.get_by_role("img", name="side by side")).not_to_have_js_property("naturalWidth", 0)
    assert "3. Nearer" in download(page, "Table as CSV").path().read_text()
    embedded.http.delete(f"/jobs/{alone.id}")
    page.reload()
    expect(rows).to_have_count(2)
    expect(page.locator(".notice.warning").first).to_contain_text("Standard: hazard-rate")


def test_the_whale_map_from_raw_files(page, embedded):
    page.goto(embedded.url)
    drop_public(
        page, *(f"whales/{name}" for name in ("sightings.csv", "tracklines.zip", "study_area.zip", "depth.img"))
    )
    survey = page.get_by_role("form", name="New survey")
    choose(survey, {"Transect type": "line", "Units > Distance": "m", "Units > Effort": "km", "Units > Area": "km2"})
    press(survey, "Save the survey")
    expect(page.get_by_text("Saved:")).to_be_visible()
    press(page, "Save the layer")
    open_form(page, "density-surface")
    drag(page, "Farthest distance kept", 6000)
    covariates = page.locator("[data-path=covariates]")
    press(covariates, "Add covariate")
    field(covariates, "Name").first.fill("depth")
    choose_named(field(covariates, "Layer").first, "depth")
    field(page, "Formula").first.fill("s(depth)")
    field(page, "Grid > Cell size").fill("20000")
    summary = run_as(page, embedded, "Sperm whales").summary
    assert summary["detection"]["truncation"] == 6000 and summary["model"]["latent_field"]
    mapped, conventional = (summary[name]["total"]["abundance"] for name in ("kriged", "design_based"))
    assert conventional["lower"] < mapped["estimate"] < conventional["upper"]
    expect(page.locator(".headlines")).to_contain_text(f"{mapped['estimate']:,.0f}")
    expect(page.locator(".candidates .best")).to_contain_text(f"{conventional['estimate']:,.0f}")
    drawn_map(page)
    expect(field(page, "Colour by").locator("option:checked")).to_contain_text("Density")
    field(page, "Colour by").select_option(label="CV")
    expect(page.locator(".explorer .legend")).to_contain_text("5 or more")
    sightings = page.locator(".explorer").get_by_role("checkbox", name="Sightings")
    expect(sightings).to_be_checked()
    field(page, "Colour by").select_option(label="Residual")
    expect(sightings).not_to_be_checked()


def test_drafts_survive_back_and_reload(page, embedded):
    page.goto(embedded.url)
    drop(page, {"sheet.csv": field_sheet(distance="How far")})
    choose_units(page)
    field(page, "Role of the column How far").select_option("distance")
    page.get_by_role("link", name="Results", exact=True).click()
    expect(page.get_by_role("heading", level=1)).to_have_text("Results")
    page.go_back()
    expect(page.get_by_role("img", name="Histogram of distances")).to_be_visible()
    page.reload()
    expect(field(page, "Role of the column How far")).to_have_value("distance")
    press(page, "Save the survey")

    open_form(page, "abundance")
    field(page, "Detection > Truncation").fill("70")
    field(page, "Detection > Left truncation").fill("1,5")
    field(page, "Name of this run").fill("Draft")
    page.get_by_role("button", name="Remove this candidate").last.click()
    page.get_by_role("link", name="Data", exact=True).click()
    expect(page.get_by_role("heading", name="Your data", exact=True)).to_be_visible()
    expect(page.get_by_role("form", name="New survey")).to_have_count(0)
    for come_back in (page.go_back, page.reload):
        come_back()
        for name, text in {
            "Detection > Truncation": "70",
            "Left truncation": "1,5",
            "Name of this run": "Draft",
        }.items():
            expect(field(page, name)).to_have_value(text)
        expect(field(page, "Key")).to_have_count(2)
    press(page, "Start afresh")
    expect(field(page, "Detection > Truncation")).to_be_empty()


def test_the_histogram_is_binned_split_and_truncated(page, embedded):
    survey = embedded.client.upload_survey(("sheet.csv", field_sheet()), crs="local", **SURVEY)["id"]
    page.goto(f"{embedded.url}/#/analyses/abundance?survey={survey}")
    field(page, "Width of the bins").press("End")
    assert len(wide := bars(page)) <= 4 and sum(wide) == 120
    field(page, "Split by").select_option("Stratum")
    expect(page.get_by_text("South: 60 sightings", exact=True)).to_be_visible()
    assert [north + south for north, south in zip(bars(page), bars(page)[len(wide) :], strict=False)] == wide
    field(page, "Detection > Truncation").fill("71")
    page.get_by_role("slider", name="Farthest distance kept").press("ArrowLeft")
    drag(page, "Nearest distance kept", 6)
    press(page, "Analyse in these bins")
    press(page, "Edit as JSON")
    expected = {"truncation": 70, "left_truncation": 6, "cutpoints": [6, 30, 60, 70]}
    assert json.loads(field(page, "Inputs").input_value())["detection"] == expected


def test_samples_are_a_layer_and_lists_offer_only_what_fits(page, embedded):
    heights = b"ncols 2\nnrows 2\nxllcorner 9.95\nyllcorner 49.95\ncellsize 0.1\n1 2\n4 3\n"
    embedded.client.upload_layer(("heights.asc", heights), crs="EPSG:4326", name="Heights")
    embedded.client.upload_layer(("a.csv", b'wkt\n"POLYGON ((0 0, 9 0, 9 9, 0 0))"\n'), crs="local", name="Field")
    page.goto(embedded.url)
    drop(page, {"soil.csv": b"x,y,zinc,dist\n1,2,300,0.1\n5,3,410,0.4\n8,7,220,0.6\n"})
    expect(field(page, "This file holds")).to_have_value("layer")
    field(page, "Coordinate system").fill("local")
    press(page, "Save the layer")
    open_form(page, "kriging")
    samples, region = (page.locator(f"[data-path='{path}'] select") for path in ("layer", "grid.region"))
    expect(samples.locator("option:checked")).to_contain_text("soil")
    offered = [
        {text.split(" · ")[0] for text in one.locator("option").all_text_contents()} for one in (samples, region)
    ]
    assert not offered[0] & {"Heights", "Field"} and offered[1] & {"Heights", "Field", "soil"} == {"Field"}


def test_one_function_of_several_takes_another_candidate_and_keeps_its_observers(page, embedded):
    units, columns = {"distance": "m", "effort": "m", "area": "m2"}, {"observer": "observer", "detected": "detected"}
    tees = reference_file("tees/golftees.csv")
    survey = embedded.client.upload_survey(tees, transect_type="line", units=units, columns=columns)["id"]
    page.goto(f"{embedded.url}/#/analyses/abundance?survey={survey}")
    field(page, "Detection > Truncation").fill("4")
    page.get_by_role("button", name="Remove this candidate").last.click()
    for at in range(2):
        field(page, "Adjustment").nth(at).select_option(label="none")
    field(page, "Observers").select_option(label="independent")
    field(page, "Detection > Separate functions by").fill("sex")
    expect(page.locator(".plot .group")).to_have_count(2)
    first = run_as(page, embedded, "Tees")
    rival = next(one for one in json.loads(first.download("candidates")) if not one["chosen"])
    card = page.get_by_role("listitem", name=rival["model"], exact=True).first
    expect(card).to_contain_text("g(0)")
    press(card, "Use this one")
    expect(page.get_by_role("heading", level=1)).to_contain_text(rival["model"])
    summary = embedded.client.job(job_id(page)).wait().summary
    assert summary["detection"]["each"][rival["function"]]["aic"] == pytest.approx(rival["aic"], abs=1e-3)
    assert summary["individuals"]["total"]["abundance"]["estimate"] == pytest.approx(
        rival["abundance"]["estimate"], rel=1e-3
    )
