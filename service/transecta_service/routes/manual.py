"""The manual, as the site that is built when Transecta is installed."""

import base64
import hashlib
import re
from pathlib import Path

from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse, HTMLResponse, RedirectResponse
from fastapi.staticfiles import StaticFiles

from transecta_service import web
from transecta_service.links import base_url

router = APIRouter(include_in_schema=False)
_FILES = StaticFiles(directory=Path(web.__file__).with_name("manual"), check_dir=False)
_POLICY = (
    "default-src 'self'; script-src 'self' {scripts}; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    "object-src 'none'; base-uri 'self'"
)
_NOT_BUILT = """<!doctype html>
<html lang="en"><meta charset="utf-8"><title>Transecta's manual</title>
<h1>The manual was not built</h1>
<p>The program that turns the manual into a site was missing or failed when Transecta was installed. Nothing else is
affected.</p>
<p>The pages are text files in the folder from which Transecta was installed. <code>README.md</code> lists them, and the
guide to the web page is <code>docs/web-page.md</code>.</p>
<p>To get the site, install Transecta again with a connection to the internet. With the option <code>--verbose</code>,
pip shows what went wrong.</p>
</html>"""


@router.get("/manual")
async def manual_without_slash(request: Request) -> Response:
    """The pages' relative addresses need the final slash."""
    return RedirectResponse(f"{base_url(request)}/manual/")


@router.get("/manual/{path:path}")
async def manual(request: Request, path: str) -> Response:
    """A file of the site. A page may run the scripts that were written into it, and no others."""
    path = path or "index.html"
    if path.endswith(".html") and not _FILES.lookup_path("index.html")[1]:
        return HTMLResponse(_NOT_BUILT, headers={"Cache-Control": "no-store"})
    response = await _FILES.get_response(path, request.scope)
    scripts = []
    if path.endswith(".html"):
        page, _ = _FILES.lookup_path(path)
        # Browsers hash a script with plain line ends, as read_text gives it on Windows too.
        scripts = re.findall(r"<script>(.*?)</script>", Path(page).read_text(encoding="utf-8"), re.DOTALL)
    elif isinstance(response, FileResponse) and Path(path).suffix in ("", ".toml", ".yaml"):
        response.headers["Content-Type"] = "text/plain; charset=utf-8"
    hashes = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    response.headers["Content-Security-Policy"] = _POLICY.format(scripts=" ".join(f"'sha256-{one}'" for one in hashes))
    return response
