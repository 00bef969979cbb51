"""The landing page, the conformance classes, the API definition, and the web page's files."""

import orjson
from fastapi import APIRouter, Request, Response
from fastapi.responses import FileResponse, RedirectResponse

from transecta_service import openapi
from transecta_service.links import base_url
from transecta_service.web import PAGES
from transecta_workers.documents import OGC_REL, Document, Link

router = APIRouter(tags=["Service"])
_CLASSES = {
    "ogcapi-processes-1": ("core", "json", "job-list", "dismiss", "callback"),
    "ogcapi-features-1": ("core", "geojson"),
    "ogcapi-records-1": ("record-core", "json"),
    "ogcapi-tiles-1": ("core", "tileset", "geodata-tilesets", "png"),
}
_SWAGGER_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src 'self' data: blob:; "
    "base-uri 'none'; form-action 'none'"
)


class LandingPage(Document):
    """Where everything is."""

    title: str
    description: str
    links: list[Link]


class Conformance(Document):
    """The OGC conformance classes that the service meets."""

    conformsTo: list[str]


@router.get("/", response_model=LandingPage, responses={200: {"content": {"text/html": {}}}})
async def landing_page(request: Request, f: str | None = None) -> Response:
    """Links to everything else; for a browser, or with `f=html`, the web page."""
    base, headers = base_url(request), {"Vary": "Accept"}
    if f == "html" or (f is None and "text/html" in request.headers.get("accept", "")):
        if not request.scope["raw_path"].endswith(b"/"):  # The page's relative addresses need a prefix's final slash.
            return RedirectResponse(f"{base}/?f=html")
        return FileResponse(PAGES / "index.html", headers=headers)
    links = [
        Link(href=f"{base}/", rel="self", title="This document"),
        Link(href=f"{base}/?f=html", rel="alternate", type="text/html", title="The web page"),
        Link(href=f"{base}/openapi.json", rel="service-desc", type=openapi.MEDIA_TYPE, title="The API definition"),
        Link(href=f"{base}/docs", rel="service-doc", type="text/html", title="The API documentation"),
        Link(href=f"{base}/conformance", rel="conformance", title="Conformance classes"),
        Link(href=f"{base}/conformance", rel=f"{OGC_REL}conformance", title="Conformance classes"),
        Link(href=f"{base}/processes", rel=f"{OGC_REL}processes", title="Processes"),
        Link(href=f"{base}/jobs", rel=f"{OGC_REL}job-list", title="Jobs"),
        Link(href=f"{base}/collections", rel="data", title="Collections"),
        Link(href=f"{base}/collections/catalogue", rel=f"{OGC_REL}ogc-catalog", title="What is published"),
        Link(href=f"{base}/surveys", rel="related", title="Surveys"),
        Link(href=f"{base}/layers", rel="related", title="Layers"),
    ]
    page = LandingPage(title="Transecta", description=openapi.DESCRIPTION, links=links)
    return Response(page.model_dump_json(), headers=headers, media_type="application/json")


@router.get("/conformance")
async def conformance() -> Conformance:
    """The OGC conformance classes that the service meets."""
    classes = (f"{standard}/1.0/conf/{name}" for standard, names in _CLASSES.items() for name in names)
    return Conformance(conformsTo=[f"http://www.opengis.net/spec/{name}" for name in classes])


@router.get("/openapi.json", **openapi.json_content(openapi.MEDIA_TYPE))
def api_definition(request: Request) -> Response:
    """This definition."""
    definition = openapi.definition(request.app) | {"servers": [{"url": base_url(request)}]}
    return Response(orjson.dumps(definition), media_type=openapi.MEDIA_TYPE)


@router.get("/docs", include_in_schema=False)
async def api_documentation() -> Response:
    """The definition, for people, in Swagger UI."""
    return FileResponse(PAGES / "swagger.html", headers={"Content-Security-Policy": _SWAGGER_POLICY})
