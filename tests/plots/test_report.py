import base64
import html
import json
import re

import pandas as pd
import pytest

from tests.support.figures import ROUNDED_COLUMNS, ROUNDED_ESTIMATES, chart, svg_texts
from transecta.estimates import Estimate, estimates_table
from transecta.notices import Notice
from transecta.report.content import Report
from transecta.report.document import render_html
from transecta.tables import Table

ESTIMATES = estimates_table([({"quantity": "Density", "unit": "per km2"}, Estimate.lognormal(12.3, 4))])
REQUEST = {"process": "abundance", "inputs": {"confidence_level": 0.9, "list": [{"a": "x" * 50}, {"b": "é" * 50}]}}


def report(text="Text", **changes):
    provenance = {"version": "1.2.3", "inputs": REQUEST["inputs"], "checksums": {"s1": {"file": "ab12"}}, "seed": 0}
    provenance["uploads"] = {"s1": {"route": "layers", "files": {"file": "a.tif"}, "options": {}}}
    parts = {
        "title": text,
        "job": {"jobID": "j1", "processID": "abundance", "finished": "2026-03-04T23:30:00-02:00"},
        "summary": {
            "notices": [Notice("few-sightings", text, subject=text).document()],
            "methods": text,
            "provenance": provenance,
        },
        "tables": [("Estimates", ESTIMATES), ("Models", Table(pd.DataFrame({text: [text]})))],
        "figures": [chart(title=text)],
        "request": REQUEST,
    }
    return render_html(Report.of(**parts | changes))


def contents(tag, page):
    return [html.unescape(text) for text in re.findall(rf"<{tag}\b[^>]*>(.*?)</{tag}>", page, re.DOTALL)]


def test_sections_come_in_a_managers_order():
    order = ["Estimates", "Warnings", "Figures", "Models", "Methods", "Provenance"]
    assert contents("h2", report()) == [*order, "The request that reproduces this result"]


def test_it_states_the_level_the_unit_the_time_and_the_provenance():
    page = report()
    assert "90% interval" in contents("th", page)
    assert "per km²" in contents("td", page)
    assert "5 March 2026, 01:30 UTC" in page
    assert contents("dd", page)[:4] == ["1.2.3", "abundance", "j1", "0"]
    assert json.loads(contents("pre", page)[0]) == REQUEST


def test_it_needs_no_other_file():
    page = report()
    assert "<script" not in page
    assert all(address.startswith("data:") for address in re.findall(r'(?:src|href)="([^"]*)"', page))
    assert "Distance (m)" in svg_texts(base64.b64decode(re.search(r'base64,([^"]+)', page)[1]))


def test_warnings_show_their_severity_title_and_subject_and_the_grave_ones_lead():
    mild, grave = Notice("few-sightings", "Mild."), Notice("units-doubtful", "Grave.", subject="a.csv")
    titles = [one.document()["title"] for one in (mild, grave)]
    page = report(summary={"notices": [mild.document(), grave.document()]}, figures=[])
    assert contents("b", page) == [f"Serious: {titles[1]} (a.csv)", f"Check: {titles[0]}"]
    assert re.findall('<li class="(.*?)"', page) == ["grave", "caution"]
    assert page.index(titles[1]) < page.index("<h2>Estimates") < page.index(titles[0])
    assert 'class="alert"' not in report(figures=[])


def test_users_text_stays_text():
    text = '<i>"North"</i>'
    page = report(text, request={"inputs": {"filter": text}})
    assert "<i>" not in page and '"North"' not in page
    assert all(text in contents(tag, page) for tag in ("title", "h1", "th", "td", "p"))
    assert contents("li", page)[0].count(text) == 2


@pytest.mark.parametrize(("numbers", "shown"), ROUNDED_ESTIMATES)
def test_estimates_are_rounded_to_what_they_can_tell(numbers, shown):
    table = estimates_table([({}, Estimate(*numbers)), ({}, Estimate.normal(1, 1))])
    assert tuple(contents("td", report(tables=[("Estimates", table)], figures=[]))[:4]) == shown


@pytest.mark.parametrize(("numbers", "shown"), ROUNDED_COLUMNS)
def test_other_columns_keep_their_differences(numbers, shown):
    table = Table(pd.DataFrame({"mean_rmse": numbers}, dtype=float))
    page = report(tables=[("Models", table)], figures=[])
    assert (contents("th", page), contents("td", page)) == (["Mean RMSE"], shown)


def test_the_headline_is_the_first_abundance_and_density_with_their_labels():
    rows = [("abundance", "total", 500), ("abundance", "North", 200), ("density", "total", 5), ("density", "North", 4)]
    table = estimates_table(({"quantity": q, "scope": s, "unit": "deer"}, Estimate.normal(n, 1)) for q, s, n in rows)
    page = report(tables=[("Estimates", table)], figures=[])
    assert contents("strong", page) == ["500.0", "5.00"]
    assert "Density (total)" in page and "90% interval 3.04 to 6.96; CV 20.0%" in page


def test_a_wide_table_is_cut_into_parts_that_each_name_their_rows():
    numbers = {f"measure_{at}": [1000.5 + at, 2000.5 + at, 3000.5 + at] for at in range(20)}
    data = pd.DataFrame({"scenario": [1, 1, 2], "name": list("aab"), "estimator": list("xyx"), **numbers})
    parts = contents("table", report(tables=[("Performance", Table(data))], figures=[]))
    assert len(parts) > 1
    assert all(contents("th", part)[:3] == ["Scenario", "Name", "Estimator"] for part in parts)
    assert [name for part in parts for name in contents("th", part)[3:]] == [f"Measure {at}" for at in range(20)]


def test_a_long_table_says_that_it_was_cut():
    page = report(tables=[("Cells", Table(pd.DataFrame({"n": range(5000)})))], figures=[])
    assert len(contents("td", page)) == 200
    assert "The first 200 of 5,000 rows" in page


def test_a_result_with_little_in_it_is_still_a_report():
    page = report(summary={}, job={}, tables=[("Estimates", estimates_table([]))], figures=[], request=None)
    assert contents("h2", page) == ["Estimates", "Warnings", "Provenance"]
    assert "no warnings" in page
