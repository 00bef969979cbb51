"""Uploading repeated visits and other layouts on the page."""

from playwright.sync_api import expect

from tests.support.page import choose_units, drop, fact, field, job_id, press

ROUNDS = "transect,effort,year,round,date,distance,size\n" + "".join(
    f"L{line},2,{year},{visit},{year}-0{visit}-14,{7 * line + visit},{line}\n"
    for line in range(4)
    for year in (2030, 2031)
    for visit in (3, 4)
)


def open_abundance(page):
    press(page, "Save the survey")
    page.get_by_role("link", name="Choose an analysis").click()
    page.locator("a[href^='#/analyses/abundance']").click()


def test_two_columns_name_the_visits_and_rows_are_left_out(page, embedded):
    page.goto(embedded.url)
    drop(page, {"rounds.csv": ROUNDS.encode()})
    choose_units(page)
    expect(page.get_by_role("alert")).to_contain_text("its effort counts once")
    for header in ("year", "round"):
        field(page, f"Role of the column {header}").select_option(label="Visit (date or round)")
    page.get_by_text("More options").click()
    skipping = page.get_by_role("group", name="Skip sightings", exact=True)
    skipping.get_by_role("button", name="Add").click()
    skipping.get_by_label("Column", exact=True).fill("size")
    skipping.get_by_role("combobox", name="Matches").select_option(label="one value")
    skipping.get_by_label("Value", exact=True).fill("0")
    skipping.get_by_label("Value", exact=True).blur()
    expect(fact(page, "Sightings")).to_have_text("12")
    expect(fact(page, "Visits")).to_have_text("16")
    expect(fact(page, "Effort")).to_have_text("32 km")
    open_abundance(page)
    expect(page.locator("datalist option[value='month(date)']")).to_have_count(1)


def test_counts_in_bands_are_the_sightings_beside_a_file_of_transects(page, embedded):
    page.goto(embedded.url)
    drop(page, {"lines.csv": b"transect,habitat\nA,wood\nB,heath", "counts.csv": b"transect,0-25,25-50\nA,3,1\nB,0,2"})
    choose_units(page)
    page.get_by_text("More options").click()
    field(page, "Line length").fill("1.5")
    field(page, "Line length").blur()
    expect(fact(page, "Sightings")).to_have_text("6")
    expect(fact(page, "Effort")).to_have_text("3 km")


def test_distances_alone_show_a_detection_function(page, embedded):
    page.goto(embedded.url)
    drop(page, {"distances.csv": ("distance\n" + "".join(f"{step**2 / 10}\n" for step in range(30))).encode()})
    choose_units(page)
    expect(fact(page, "Effort")).to_have_text("not given")
    open_abundance(page)
    press(page, "Run")
    assert embedded.client.job(job_id(page)).wait().summary["individuals"] is None
    expect(page.get_by_role("region", name="Estimates")).to_contain_text("effective distance", ignore_case=True)


def test_a_band_that_was_not_recorded_needs_no_limits(page, embedded):
    page.goto(embedded.url)
    drop(page, {"loons.csv": b"transect,effort,band\nT1,2,A\nT1,2,B\nT2,2,Not recorded\n"})
    names = page.get_by_role("group", name="Bands", exact=True).get_by_label("Name", exact=True)
    expect(names).to_have_count(2)
    assert [name.input_value() for name in names.all()] == ["A", "B"]
