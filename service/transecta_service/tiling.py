"""The grids and rasters that can be drawn as tiles, and those that are kept ready for it."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass

from fastapi import Request

from transecta.exports.map_tiles import TiledMap
from transecta.wording import listed
from transecta_models import collections, uploads
from transecta_models.errors import NotFound
from transecta_service.access import Caller, backend_of
from transecta_service.concurrency import run_limited
from transecta_service.problems import BadRequest
from transecta_service.publishing import finding
from transecta_service.publishing.view import View

_MOST_MAPS = 200


class RecentMaps:
    """The maps that were drawn lately. The newest always stays. Whether a caller may see one is never kept."""

    def __init__(self, max_bytes: int = 512 << 20) -> None:
        self.max_bytes = max_bytes
        self._kept: OrderedDict[Hashable, TiledMap] = OrderedDict()
        self._lock = threading.Lock()

    def find(self, key: Hashable) -> TiledMap | None:
        """The map, if it is still kept."""
        with self._lock:
            if key in self._kept:
                self._kept.move_to_end(key)
            return self._kept.get(key)

    def keep(self, key: Hashable, drawn: TiledMap) -> TiledMap:
        """Keep a map, and drop those that have gone unused for longest if it needs their room."""
        with self._lock:
            while self._kept and (
                len(self._kept) >= _MOST_MAPS or sum(one.size for one in (drawn, *self._kept.values())) > self.max_bytes
            ):
                self._kept.popitem(last=False)
            self._kept[key] = drawn
        return drawn


@dataclass(frozen=True, kw_only=True)
class Drawable:
    """A grid's column or a raster that the caller may see."""

    key: Hashable
    make: Callable[[], TiledMap]
    title: str
    band: str | None = None
    box: list[float] | None = None
    local: bool = False

    async def drawn(self, request: Request) -> TiledMap:
        """The map. A browser asks for many tiles at once, and only the first of them has it made."""
        recent: RecentMaps = request.app.state.maps
        return recent.find(self.key) or await run_limited(
            request, "maps", lambda: recent.find(self.key) or recent.keep(self.key, self.make())
        )


def grid(request: Request, caller: Caller, id: str, band: str | None) -> Drawable:
    """One column of a collection that is a grid."""
    database = backend_of(request).database
    with database.reading() as connection:
        row = finding.collection(request, connection, caller, id)
        if not collections.is_grid(row):
            raise NotFound("grid", id)
        job = finding.job(request, connection, caller, row.job)
    fields, owner = row.description["fields"], job.workspace == caller.workspace
    column = band or next((name for name, kind in fields.items() if kind == "number"), next(iter(fields)))
    if column not in fields:
        raise BadRequest("The grid has no such column.", f"Use one of {listed(fields, 30)}.", field="band")

    def make() -> TiledMap:
        with database.reading() as connection:
            return TiledMap.of_grid(View(connection, job, owner).load(row.output), column)

    key = job.id, row.output, None if owner else job.finest_cell, column
    box, local = row.description["extent"], row.description["local"]
    return Drawable(key=key, make=make, title=collections.title(row), band=column, box=box, local=local)


def raster(request: Request, workspace: str, id: str) -> Drawable:
    """A layer of the workspace that is a raster."""
    database = backend_of(request).database
    with database.reading() as connection:
        about = uploads.get(connection, workspace, "layer", id).description
    if about["kind"] != "raster":
        raise NotFound("raster", id)
    return Drawable(
        key=id,
        make=lambda: TiledMap.of_raster(uploads.load(database, workspace, "layer", id).raster()),
        title=about["name"],
    )
