"""Downloads: their names, the parts of them that a caller asks for, and the files that are kept for such callers."""

import asyncio
import hashlib
import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import dataclass
from urllib.parse import quote

from fastapi import HTTPException, Request, Response
from fastapi.responses import StreamingResponse

from transecta_service.middleware import is_head

_BLOCK_BYTES = 1 << 20


def attachment(name: str, disposition: str = "attachment") -> dict[str, str]:
    """A Content-Disposition header (RFC 6266) with a plain name and the real one."""
    plain = re.sub(r"[^A-Za-z0-9._-]", "_", name)
    return {"Content-Disposition": f"{disposition}; filename=\"{plain}\"; filename*=UTF-8''{quote(name, safe='')}"}


def file_words(text: str | None) -> str:
    """A name as part of a file's name: short, and with nothing that a file system might refuse.

    >>> file_words("Süd: wrens / 70 m")
    'Süd-wrens-70-m'
    """
    kept = "".join(one if unicodedata.category(one)[0] in "LMN" else " " for one in text or "")
    return "-".join(kept.split()).encode()[:60].decode(errors="ignore").rstrip("-")


@dataclass(frozen=True)
class RangedFile:
    """A file that can be read in parts, as GIS programs do."""

    size: int
    version: str
    """Differs whenever the bytes do."""
    blocks: Callable[[int, int], Iterable[bytes]]
    """Gives the bytes from a start up to, but not including, a stop."""

    @classmethod
    def of(cls, content: bytes) -> "RangedFile":
        """A file that is in memory."""

        def blocks(start: int, stop: int) -> Iterator[bytes]:
            return (content[at : min(at + _BLOCK_BYTES, stop)] for at in range(start, stop, _BLOCK_BYTES))

        return cls(len(content), hashlib.sha256(content).hexdigest(), blocks)

    def response(self, request: Request, media_type: str) -> Response:
        """The whole file, the range that was asked for, or the news that it has not changed (RFC 9110, section 13)."""
        asked, tag = request.headers, f'"{self.version}"'
        headers = {"ETag": tag, "Accept-Ranges": "bytes"}
        if "if-match" in asked and {tag, "*"}.isdisjoint(_tags(request, "if-match")):
            raise HTTPException(412, "The file is not the one that If-Match names.", headers)
        if not {tag, f"W/{tag}", "*"}.isdisjoint(_tags(request, "if-none-match")):
            return Response(status_code=304, headers=headers)
        ranged = not is_head(request) and asked.get("if-range", tag) == tag
        part = self._part(asked.get("range", "")) if ranged else None
        start, stop = part or (0, self.size)
        headers["Content-Length"] = str(stop - start)
        if part:
            headers["Content-Range"] = f"bytes {start}-{stop - 1}/{self.size}"
        body = () if is_head(request) else self.blocks(start, stop)
        return StreamingResponse(body, 206 if part else 200, headers, media_type)

    def _part(self, header: str) -> tuple[int, int] | None:
        """The start and stop of one range. Anything else, such as several ranges, is answered with the whole file."""
        found = re.fullmatch(r"bytes=(\d{0,30})-(\d{0,30})", header, re.ASCII | re.IGNORECASE)
        first, last = found.groups() if found else ("", "")
        if not (first or last) or (first and last and int(last) < int(first)):
            return None
        start = int(first) if first else max(self.size - int(last), 0)
        if start >= self.size:
            detail = f"The range lies beyond the file, which has {self.size} bytes."
            raise HTTPException(416, detail, {"Content-Range": f"bytes */{self.size}"})
        return start, min(int(last) + 1, self.size) if first and last else self.size


def _tags(request: Request, header: str) -> list[str]:
    return [tag.strip() for line in request.headers.getlist(header) for tag in line.split(",")]


class RecentFiles:
    """Files that were made lately, so that a reader of many parts does not have the file made for each.

    A file is dropped `seconds` after its last use, or sooner if newer ones need the room. The newest always stays.
    """

    def __init__(self, max_bytes: int = 256 << 20, seconds: float = 120) -> None:
        self.max_bytes, self.seconds = max_bytes, seconds
        self._kept: dict[Hashable, tuple[RangedFile, asyncio.TimerHandle]] = {}

    def find(self, key: Hashable) -> RangedFile | None:
        """The file, if it is still kept."""
        return self._kept.get(key, (None,))[0]

    def keep(self, key: Hashable, download: RangedFile) -> None:
        """Keep a file, or renew its time. Call this from the event loop."""
        self._drop(key)
        while self._kept and download.size + sum(one.size for one, _ in self._kept.values()) > self.max_bytes:
            self._drop(next(iter(self._kept)))
        self._kept[key] = download, asyncio.get_running_loop().call_later(self.seconds, self._drop, key)

    def _drop(self, key: Hashable) -> None:
        if key in self._kept:
            self._kept.pop(key)[1].cancel()
