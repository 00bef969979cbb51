"""Signing in at a real provider, and what the page then offers each role."""

import pytest
from playwright.sync_api import expect

from tests.support.page import download, field, fits_the_screen, press
from tests.support.provider import service_with_provider, sign_in
from tests.support.scheme import upload_scheme


@pytest.fixture(scope="module")
def agency(request):
    with service_with_provider(request, "embedded", workers=0) as service:
        service.survey = upload_scheme(service.client_of("analyst"), 2020)
        yield service


def test_someone_in_two_workspaces_is_offered_each_role_and_signs_out(page, agency):
    sign_in(page, agency, "both", f"/surveys/{agency.survey}")
    expect(page.get_by_role("heading", name="What was read")).to_be_visible()
    expect(page.locator("#account")).to_contain_text("viewer in")
    expect(page.get_by_text("Each change makes a new version")).to_be_visible()
    for name in ("Delete", "Rename", "Append files…", "Choose an analysis", "Analysis", "Workspace"):
        expect(page.get_by_role("button", name=name, exact=True)).to_have_count(0)
        expect(page.get_by_role("link", name=name, exact=True)).to_have_count(0)

    field(page, "Workspace").select_option("sea")
    expect(page.get_by_role("heading", name="Drop files here")).to_be_visible()
    expect(page.locator("#account")).to_contain_text("analyst in")
    page.set_viewport_size({"width": 360, "height": 700})
    assert fits_the_screen(page)

    press(page, "Sign out")
    press(page, "Sign out here too")
    expect(page.get_by_role("heading", name="Sign in")).to_be_visible()
    page.get_by_role("main").get_by_role("link", name="Sign in").click()
    field(page, "User").fill("nobody")
    press(page, "Continue")
    expect(page.get_by_role("heading", name="You are in no workspace")).to_be_visible()


def test_an_admin_manages_keys_and_another_site_cannot_use_their_session(page, agency):
    sign_in(page, agency, "admin", "/workspace")
    press(page, "Make a key…")
    field(page, "What it is for").fill("<i>GIS desk</i>")
    press(page, "Make the key")
    key = {"Authorization": f"Bearer {field(page, 'The new key').input_value()}"}
    assert agency.http.get(f"/surveys/{agency.survey}", headers=key).status_code == 200
    page.once("dialog", lambda dialog: dialog.accept())
    press(page, "Revoke")
    log = page.get_by_role("region", name="Audit log")
    expect(log.get_by_role("row").nth(1)).to_contain_text("The adminRevokeKey <i>GIS desk</i>")
    assert agency.http.get("/surveys", headers=key).status_code == 401
    field(page, "An edition must be approved by someone who did not run it").check()
    expect(log).to_contain_text("Independent review: yes")
    assert download(page, "Download as CSV").path().read_text("utf-8-sig").count("\n") == 5

    # The provider's port is another origin of the same site, so the browser does send the cookie from there.
    page.goto(f"{agency.provider.url}/absent")
    page.set_content(
        f"""<form method="post" enctype="text/plain" action="{agency.url}/keys">
        <input name='{{"roles": ["analyst"], "name": "' value='"}}'><button>Send</button></form>"""
    )
    with page.expect_response(f"{agency.url}/keys") as sent:
        press(page, "Send")
    assert sent.value.status == 403
    assert len(agency.http.get("/keys", headers=agency.provider.bearer("admin")).json()["keys"]) == 1
