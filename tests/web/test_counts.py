"""Counts without distances on the page."""

import docx
from playwright.sync_api import expect

from tests.support.page import SURVEY, download, drop, fact, field, field_sheet, press, shown_inputs
from tests.support.reference import reference_file

MOOSE = ("minnesota_trials.csv", "minnesota_2004_strata.csv", "minnesota_2004.csv")


def test_minnesotas_moose_from_the_files_to_a_word_report(page, embedded):
    files = {name: reference_file(f"plots/{name}").read_bytes() for name in MOOSE}
    embedded.client.upload_survey(("lines.csv", field_sheet()), crs="local", name="Deer on lines", **SURVEY)
    page.goto(embedded.url)
    drop(page, files)
    expect(fact(page, "Sightability trials")).to_have_text("124")
    expect(field(page, "Role of the column plots_counted")).to_have_value("plots_counted")
    expect(page.get_by_role("group", name="Units")).to_be_hidden()
    press(page, "Save the survey")
    page.get_by_role("link", name="Its results").wait_for()
    expect(fact(page, "Plots counted")).to_have_text("30")
    expect(page.locator("main")).not_to_contain_text("ighting")

    page.get_by_role("link", name="Choose an analysis").click()
    expect(page.locator("h2:text-is('How many are there?') + ul h3")).to_have_text(["Abundance from plots"])
    expect(page.get_by_role("heading", name="Where are they?")).to_have_count(0)
    page.get_by_role("link", name="Abundance from plots").click()
    expect(page.locator(".chosen").first).to_contain_text("518 animals counted on 30 plots")
    expect(field(page, "Survey")).not_to_contain_text("Deer on lines")
    press(page, "Add ratio")
    for label, text in {"Name": "Calves per cow", "Numerator": "calves", "Denominator": "cows"}.items():
        field(page, f"Ratios > {label}").fill(text)
    press(page, "Run")

    report = docx.Document(download(page, "Report for Word").path())
    rows = {(row.cells[0].text, row.cells[1].text): row.cells for table in report.tables for row in table.rows}
    # SightabilityModel 1.5.5 gives 13,096.3 with an SE of 3,117.3, and 0.4307 with an SE of 0.0456.
    found = [
        rows[key][at].text for key in [("abundance", "total"), ("ratio: Calves per cow", "total")] for at in (3, 6)
    ]
    assert found == ["13,096", "3,117", "0.431", "0.046"]
    assert [cell.text for cell in rows["Total", "336"][2:4]] == ["30", "518"]
    assert len(report.inline_shapes) == 2


def test_counts_sent_as_lines_are_led_to_plots_and_asked_about_empty_cells(page, embedded):
    page.goto(embedded.url)
    strips = b"transect,stratum,plot_area,count\nA,N,2,5\nB,N,2,\nC,N,3,7\n"
    drop(page, {"strata.csv": b"stratum,area\nN,50\n", "strips.csv": strips})
    field(page, "Transect type").select_option(label="line")
    press(page, "Read the file as counts on plots")
    expect(field(page, "Role of the column plot_area")).to_have_value("plot_area")
    expect(field(page, "Role of the column area")).to_have_value("area")
    expect(page.get_by_role("group", name="Units").locator("label:visible")).to_have_text(["Area"])
    field(page, "Units > Area").select_option(label="km2")
    question = page.locator(".questions [data-code=empty-counts-unclear]")
    expect(question.get_by_role("button")).to_have_count(2)
    press(page, "Read them as not counted")
    expect(fact(page, "Plots counted")).to_have_text("2")
    expect(fact(page, "Plots listed")).to_have_text("3")
    page.get_by_text("More options").click()
    expect(field(page, "Strip width")).to_be_visible()
    expect(field(page, "Signed distances")).to_be_hidden()
    press(page, "Save the survey")
    page.get_by_role("link", name="All data").click()
    expect(page.get_by_role("row", name="strips")).to_contain_text("12 animals counted on 2 plots")


def test_a_design_starts_from_the_frame_of_the_survey_that_one_comes_from(page, embedded):
    frame = "plot,x,y,count\n" + "".join(f"{at},{500 * at},0,{at % 3 if at < 5 else ''}\n" for at in range(9))
    survey = embedded.client.upload_survey(("frame.csv", frame.encode()), transect_type="plot", crs="local")["id"]
    for process in ("trend", "density-surface"):
        page.goto(f"{embedded.url}/#/analyses/{process}?survey={survey}")
        expect(page.locator(".chosen").first).to_contain_text("plots")
        expect(page.locator("[data-path=detection]")).to_have_count(1)
        expect(page.locator("[data-path=detection]")).to_be_hidden()
        page.goto("about:blank")
    page.goto(f"{embedded.url}/#/analyses?survey={survey}")
    page.get_by_role("link", name="Survey design").click()
    expect(field(page, "Pilot > Survey")).to_be_visible()
    expect(field(page, "Pilot > Dispersion")).to_be_hidden()
    inputs = shown_inputs(page)
    assert inputs["region"] == inputs["pilot"] == {"survey": survey}
    assert inputs["design"] == {"type": "plot"}
