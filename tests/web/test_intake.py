"""What was chosen about dropped files is never lost without a word."""

import io

import openpyxl
from playwright.sync_api import expect

from tests.readers.test_r_storage import frame, vector, workspace
from tests.support.cameras import PACKAGE
from tests.support.page import choose_units, drop, drop_paths, fact, field, field_sheet, press
from tests.support.readers import workbook as sheets_of

LOSE_A_REPLY = """() => {
    const real = fetch;
    window.fetch = async (address, options) => {
        const response = await real(address, options);
        if (response.status === 201) throw new TypeError("The connection was lost");
        return response;
    };
}"""


def workbook(**sheets):
    """Each sheet has two lines, with this many sightings on each and this header over its distances."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, (count, header) in sheets.items():
        sheet = book.create_sheet(name)
        sheet.append(["Transect", "Effort", header])
        for at in range(2 * count):
            sheet.append(["AB"[at % 2], 2, 3.5 * at])
    book.save(content)
    return {"counts.xlsx": content.getvalue()}


def test_choices_outlast_a_corrected_file_and_a_lost_reply_saves_once(page, embedded):
    page.goto(embedded.url)
    drop(page, workbook(old=(2, "How far"), new=(3, "How far")))
    field(page, "Sheet or layer").select_option("new")
    expect(page.get_by_text("6 rows")).to_be_visible()
    field(page, "Role of the column How far").select_option("distance")
    choose_units(page)
    expect(fact(page, "Sightings")).to_have_text("6")
    drop(page, workbook(old=(2, "How far"), new=(4, "How far")), on="form.panel")
    expect(fact(page, "Sightings")).to_have_text("8")
    page.get_by_text("More options").click()
    with page.expect_response("**/surveys?dry_run=true") as reading:
        field(page, "Decimal mark").select_option(label="point")
    assert reading.value.json()["options"]["columns"] == {"distance": "How far"}

    drop(page, workbook(old=(2, "How far"), newer=(5, "Distance")))
    expect(field(page, "Sheet or layer").locator("option:checked")).to_contain_text("new (not in this file)")
    expect(fact(page, "Sightings")).to_have_count(0)
    field(page, "Sheet or layer").select_option("newer")
    press(page, "Forget this role")
    expect(fact(page, "Sightings")).to_have_text("10")

    field(page, "Name").fill("Saved once")
    page.evaluate(LOSE_A_REPLY)
    press(page, "Save the survey")
    expect(page.get_by_role("alert")).to_contain_text("could not be reached")
    page.reload()
    expect(fact(page, "Sightings")).to_have_text("10")
    press(page, "Save the survey")
    expect(page.get_by_role("heading", level=1)).to_have_text("Saved once")
    assert [one["name"] for one in embedded.http.get("/surveys?limit=200").json()["surveys"]].count("Saved once") == 1


def test_folders_and_files_dropped_at_once_are_all_taken_and_units_leave_with_their_file(page, embedded, tmp_path):
    files = {"season/lines.csv": "transect,effort\nA,2", "season/raw/feet.csv": "transect,distance (ft)\nA,5"}
    for name, text in (files | {f"package/{name}": text for name, text in PACKAGE.items()}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "empty").mkdir()
    page.goto(embedded.url)
    drop_paths(page, tmp_path / "empty")
    expect(page.get_by_role("alert")).to_contain_text("“empty” is empty")
    drop_paths(page, tmp_path / "season")
    drop(page, {"sheet.csv": field_sheet()})
    expect(field(page, "This file holds")).to_have_count(3)
    expect(field(page, "Units > Distance").locator("option:checked")).to_have_text("ft")
    field(page, "Units > Area").select_option(label="ha")
    press(page, "Remove feet.csv")
    expect(field(page, "Units > Distance")).to_have_value("")
    expect(field(page, "Units > Area").locator("option:checked")).to_have_text("ha")
    for name in ("sheet.csv", "lines.csv"):
        press(page, f"Remove {name}")
    expect(page.get_by_role("form")).to_have_count(0)
    drop(page, {"farm.csv": b'name,outline\nA,"POLYGON ((0 0, 9 0, 9 9, 0 0))"'})
    expect(field(page, "This file holds")).to_have_value("layer")
    press(page, "Remove farm.csv")
    drop_paths(page, tmp_path / "package")
    expect(field(page, "Snapshot interval")).to_be_visible()
    expect(page.get_by_role("button", name="Remove package.zip")).to_be_visible()


def test_a_fix_may_name_a_part_of_the_one_file_or_the_zone_of_this_computer(page, embedded):
    book = sheets_of(sightings=[["transect", "effort", "distance"], ["A", 2, 10]], transects=[["remark"], ["wet"]])
    page.goto(embedded.url)
    drop(page, {book.name: book.content})
    choose_units(page)
    notice = page.locator("[data-code=sheet-left-out]")
    notice.locator(".fix").click()
    expect(notice).to_have_count(0)
    page.reload()
    expect(fact(page, "Sightings")).to_have_text("1")
    expect(notice).to_have_count(0)
    press(page, "Forget this")
    expect(notice).to_have_count(1)

    press(page, f"Remove {book.name}")
    expect(page.get_by_role("form")).to_have_count(0)
    times = vector([1.93e9], {"class": ["POSIXct", "POSIXt"], "tzone": [""]})
    seen = workspace(seen=frame(1, transect=vector(["A"]), effort=vector([2.0]), distance=vector([1.0]), at=times))
    drop(page, {seen.name: seen.content})
    choose_units(page)
    notice = page.locator("[data-code^=time-zone-]")
    notice.locator(".fix").click()
    expect(notice).to_have_count(0)
    expect(field(page, "Time zone")).to_have_value(page.evaluate("Intl.DateTimeFormat().resolvedOptions().timeZone"))
