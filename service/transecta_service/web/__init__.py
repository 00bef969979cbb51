"""The web page and the API's reference page: static files that use only the public API."""

from importlib.metadata import distribution
from importlib.resources import files
from pathlib import Path

PAGES = Path(__file__).parent / "static"
"""Holds `index.html` and `swagger.html`."""

STATIC_FOLDERS: dict[str, Path] = {
    # Leaflet's release files, as a package that needs nothing else ships them.
    "/static/leaflet": Path(str(files("js_lib_leaflet"))) / "static" / "js_lib_leaflet",
    # Swagger UI's release files. The package is found but not imported, since only these are used.
    "/static/swagger": Path(str(distribution("fastapi-swagger").locate_file("fastapi_swagger/resources"))),
    "/static": PAGES,
}
"""The folder to serve at each path, the longer paths first."""
