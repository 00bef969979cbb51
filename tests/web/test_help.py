"""Help is the manual as a site. The `page` fixture fails a test that reaches another origin or breaks the policy."""

import re

from playwright.sync_api import expect

from tests.promises.interface import public_modules
from tests.support.service import ROOT


def test_help_opens_beside_the_page_and_searches_offline(page, embedded):
    page.goto(embedded.url)
    with page.expect_popup() as opened:
        page.get_by_role("link", name="Help").click()
    address = opened.value.url
    page.goto(address)
    assert address == f"{embedded.url}/manual/docs/web-page.html"
    page.get_by_role("button", name="Search").click()
    page.get_by_placeholder("Search").fill("truncation")
    assert "/manual/docs/" in page.locator("a[href*='?h=truncation']").first.get_attribute("href")
    page.get_by_placeholder("Search").fill("TruncationScan")
    expect(page.locator("a[href*='reference/transecta.abundance.html?h=TruncationScan']")).to_be_visible()
    page.get_by_placeholder("Search").fill("g(0)")
    expect(page.locator("a[href*='?h=g']").first).to_have_attribute("href", re.compile("#.*g0"))
    page.get_by_placeholder("Search").fill("seed dispersal kernel")
    page.locator("a[href*='methods/seed-dispersal.html?h=']").first.click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("Seed dispersal")


def test_the_site_has_every_page_and_every_public_name(embedded):
    get = embedded.http.get
    menu = get("/manual", follow_redirects=True).text
    for source in ROOT.glob("docs/**/*.md"):
        assert f'{source.relative_to(ROOT).with_suffix(".html").as_posix()}"' in menu, "run `make manual`"
    for module in public_modules():
        reference = get(f"/manual/reference/{module.__name__}.html").text
        headings = re.findall(r'<h2 id="[\w.]*?(\w+)"', reference)
        assert set(module.__all__) <= set(headings)
        # Read as plain Markdown, a docstring's parameters run together under a heading, and its example is a quotation.
        assert not re.search(r"<h\d[^>]*>(Parameters|Returns)<|<blockquote", reference), module.__name__
    assert get("/manual/LICENSE").headers["content-type"].startswith("text/plain")
    for missing in ("docs/nothing.html", "%2e%2e/static/index.html"):
        assert get(f"/manual/{missing}").status_code == 404
