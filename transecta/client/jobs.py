"""A job on a server: waiting for it, and fetching what it made."""

import json
import re
import time
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self
from urllib.parse import quote

from transecta.client.requests import usual_files
from transecta.client.session import ReportedError, ServiceError, Session
from transecta.errors import InputError
from transecta.progress import Progress, silent

if TYPE_CHECKING:
    import pandas as pd


class JobFailed(ReportedError):
    """The job failed or was dismissed. The message is its reason."""

    def __init__(self, *message: object, problem: dict[str, Any] | None = None) -> None:
        super().__init__(*message)
        self.problem = problem or {}


class Job:
    """A job on a server, as `Client.submit`, `Client.run` and `Client.job` return it."""

    def __init__(self, session: Session, id: str) -> None:
        self._session = session
        self._path = f"/jobs/{quote(id, safe='')}"
        self.id = id

    def status(self) -> dict[str, Any]:
        """Ask the server where the job stands.

        Returns
        -------
        dict[str, Any]
            The status document, with `status`, `progress` in percent and `message`.
        """
        return self._session.json("GET", self._path)

    def wait(self, *, progress: Progress = silent, timeout: float | None = None) -> Self:
        """Wait until the job has finished.

        Parameters
        ----------
        progress : Progress, optional
            A function that is called now and then with the fraction done and a message.
        timeout : float | None, optional
            The seconds after which `TimeoutError` is raised. The job keeps running. By default there is no limit.

        Returns
        -------
        Job
            This job. If it failed or was dismissed, `JobFailed` is raised.
        """
        started = time.monotonic()
        while True:
            status = self.status()
            progress(status["progress"] / 100, status["message"])
            if status["status"] == "successful":
                return self
            if status["status"] in ("failed", "dismissed"):
                try:
                    self._session.request("GET", f"{self._path}/outputs")
                except ServiceError as error:
                    raise JobFailed(status["message"], problem=error.problem) from None
            waited = time.monotonic() - started
            if timeout is not None and waited > timeout:
                raise TimeoutError(f"The job {self.id} is still {status['status']} after {timeout:g} s.")
            time.sleep(min(1, 0.02 + waited / 10))

    def label(self, *, name: str | None = None, notes: str | None = None) -> None:
        """Change the job's name or notes, which `status` gives back.

        Parameters
        ----------
        name : str | None, optional
            The new name. Empty text removes it, and by default it stays.
        notes : str | None, optional
            The new notes. Empty text removes them, and by default they stay.
        """
        given = {field: text for field, text in (("name", name), ("notes", notes)) if text is not None}
        self._session.request("PATCH", self._path, json=given)

    def cancel(self) -> bool:
        """Cancel the job if it has not finished. A result is never deleted.

        Returns
        -------
        bool
            False if the job had succeeded or failed already.
        """
        return bool(self._session.json("POST", f"{self._path}/cancellation")["status"] == "dismissed")

    def dismiss(self) -> None:
        """Cancel the job, or delete its results if it has finished."""
        self._session.request("DELETE", self._path)

    def publish(self, **publication: Any) -> dict[str, Any]:
        """Let anyone read the result, and list it in the catalogue. What locates sightings stays private.

        Parameters
        ----------
        **publication : Any
            Any of `title`, `description`, `species`, `period`, `extent`, `licence`, `contact`, `creator` and
            `citation`. For a sensitive species, `finest_cell` is the side in metres of the smallest cell that outsiders
            see. What is left out stays as it was, and None removes it.

        Returns
        -------
        dict[str, Any]
            Its record in the catalogue, with the suggested citation and the links to its maps.
        """
        self._session.request("PUT", f"{self._path}/publication", json=publication)
        return self._session.json("GET", f"/collections/catalogue/items/{self.id}")

    def withdraw(self) -> None:
        """Close the result to outsiders again, and take it out of the catalogue."""
        self._session.request("DELETE", f"{self._path}/publication")

    @cached_property
    def summary(self) -> dict[str, Any]:
        """The estimates, with `warnings`, `notices`, `units`, `methods` and `provenance`."""
        return dict(json.loads(self.download("summary")))

    @cached_property
    def outputs(self) -> dict[str, dict[str, Any]]:
        """The title, kind and formats of each output besides the summary."""
        return self._session.json("GET", f"{self._path}/outputs")

    def download(self, output: str, format: str | None = None, *, band: str | None = None) -> bytes:
        """Download one output.

        Parameters
        ----------
        output : str
            The name of the output, as `outputs` lists it.
        format : str | None, optional
            One of the formats that `outputs` lists for it, such as "csv". By default it is the first.
        band : str | None, optional
            For a grid, the one column that "tif" holds, or that "qml" or "gpkg" is coloured by.

        Returns
        -------
        bytes
            The content of the file.
        """
        path = f"{self._path}/results/{quote(output, safe='')}"
        asked = {name: value for name, value in (("f", format), ("band", band)) if value}
        return self._session.request("GET", path, params=asked).content

    def features(self, output: str) -> dict[str, Any]:
        """Download an output that has geometry.

        Parameters
        ----------
        output : str
            The name of the output, as `outputs` lists it.

        Returns
        -------
        dict[str, Any]
            A GeoJSON FeatureCollection.
        """
        return dict(json.loads(self.download(output, "geojson")))

    def table(self, output: str) -> "pd.DataFrame":
        """Download the rows of an output, without their geometry.

        Parameters
        ----------
        output : str
            The name of the output, as `outputs` lists it.

        Returns
        -------
        pd.DataFrame
            The rows. `attrs["units"]` holds the units of the columns.
        """
        import pandas as pd

        document = json.loads(self.download(output, "json"))
        table = pd.DataFrame(document["rows"], columns=document["columns"])
        table.attrs["units"] = document["units"]
        return table

    def save(self, folder: str | Path, names: Iterable[str] = (), *, band: str | None = None) -> list[Path]:
        """Write outputs to a folder.

        Parameters
        ----------
        folder : str | Path
            The folder to write to. It is made if it does not exist, and files of the same names are replaced.
        names : Iterable[str], optional
            The outputs to write, such as "grid", or with a format "grid.tif". By default all are written: the
            report both as HTML and for Word, and a grid both as GeoJSON and as GeoTIFF, with its style for QGIS.
        band : str | None, optional
            A column of the grids in `names`, to write alone with its style, as "grid-cv.tif" and "grid-cv.qml".

        Returns
        -------
        list[Path]
            The files that were written.
        """
        formats = {"summary": ["json"]} | {name: output["formats"] for name, output in self.outputs.items()}
        Path(folder).mkdir(parents=True, exist_ok=True)
        paths = []
        wanted_files = list(names) or (["grid"] if band else usual_files(formats))
        if band:
            wanted_files = [one + end for one in wanted_files for end in ([""] if "." in one else [".tif", ".qml"])]
        for wanted in wanted_files:
            name, _, extension = wanted.partition(".")
            file = f"{name}.{extension or formats.get(name, ['?'])[0]}"
            if not re.fullmatch(r"[\w-]+\.\w+", file):  # The server's names must not lead out of the folder.
                raise InputError(
                    f"The job has no output '{wanted}'.", f"It has {', '.join(formats)}.", code="setting-invalid"
                )
            content = self.download(*file.split("."), band=band)
            paths.append(Path(folder, file.replace(".", "-" + re.sub(r"\W", "_", band) + ".") if band else file))
            paths[-1].write_bytes(content)
        return paths
