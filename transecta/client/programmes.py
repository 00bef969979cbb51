"""A programme on a server, and its editions."""

import time
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Self
from urllib.parse import quote

from transecta.client.jobs import Job
from transecta.client.session import Session
from transecta.errors import InputError
from transecta.progress import Progress, silent

if TYPE_CHECKING:
    import pandas as pd

_DOWNLOADS = {"report": "docx", "tables": "xlsx", "archive": "zip"}


class Edition:
    """One run of a programme, as `Programme.start_edition` and `Client.edition` return it."""

    def __init__(self, session: Session, id: str) -> None:
        self._session, self._path, self.id = session, f"/editions/{quote(id, safe='')}", id

    def describe(self) -> dict[str, Any]:
        """Ask the server where the edition stands.

        Returns
        -------
        dict[str, Any]
            Its `status`, its `runs` with those that need a look first, the values `left_out`, and its `reviews`.
        """
        return self._session.json("GET", self._path)

    def wait(self, *, progress: Progress = silent, timeout: float | None = None) -> Self:
        """Wait until every run has ended, whether or not it succeeded.

        Parameters
        ----------
        progress : Progress, optional
            A function that is called now and then with the fraction done and a message.
        timeout : float | None, optional
            The seconds after which `TimeoutError` is raised. The edition keeps running. By default there is no limit.

        Returns
        -------
        Edition
            This edition.
        """
        started = time.monotonic()
        while (found := self.describe())["status"] == "running":
            waiting = sum(found["counts"].get(status, 0) for status in ("accepted", "running"))
            progress(found["progress"] / 100, f"{len(found['runs']) - waiting} of {len(found['runs'])} runs done")
            if timeout is not None and time.monotonic() - started > timeout:
                raise TimeoutError(f"The edition {self.id} is still running.")
            time.sleep(min(2, 0.1 + (time.monotonic() - started) / 20))
        return self

    def table(self) -> "pd.DataFrame":
        """Give the edition's results as one table.

        Returns
        -------
        pd.DataFrame
            One row for each run, with its estimate, its trend, the previous edition's and its grave warnings.
        """
        from transecta.report.edition import results_table

        return results_table(self.describe()).data

    def job(self, analysis: str, value: str | None = None) -> Job:
        """Refer to the job of one run, which has all of that run's outputs.

        Parameters
        ----------
        analysis : str
            The name of the analysis.
        value : str | None, optional
            The species or other value, where the analysis has a run for each.

        Returns
        -------
        Job
            The job.
        """
        for run in (run for run in self.describe()["runs"] if (run["analysis"], run["value"]) == (analysis, value)):
            return Job(self._session, run["jobID"])
        raise InputError(f"The edition has no run of '{analysis}' for '{value}'.", code="label-unknown")

    def cancel(self) -> None:
        """Stop the runs that have not finished. The others keep their results."""
        self._session.request("POST", f"{self._path}/cancellation")

    def rerun(
        self,
        analysis: str | None = None,
        value: str | None = None,
        *,
        inputs: Mapping[str, Any] | None = None,
        reason: str | None = None,
    ) -> Self:
        """Start some runs again, without waiting. An approval of the old results lapses.

        Parameters
        ----------
        analysis : str | None, optional
            The name of the analysis. By default, every run that has no result is started again.
        value : str | None, optional
            The one species or other value to run again.
        inputs : Mapping[str, Any] | None, optional
            Changes to the run's inputs, for this edition alone.
        reason : str | None, optional
            Why it is run again.

        Returns
        -------
        Edition
            This edition.
        """
        body = {"analysis": analysis, "value": value, "inputs": dict(inputs or {}), "reason": reason}
        self._session.request("POST", f"{self._path}/reruns", json=body)
        return self

    def review(self, verdict: Literal["approve", "reject", "comment"], text: str = "") -> None:
        """Add a review, which can never be changed or removed.

        Parameters
        ----------
        verdict : Literal["approve", "reject", "comment"]
            What the review is.
        text : str, optional
            Its words. A rejection or a comment needs some.
        """
        self._session.request("POST", f"{self._path}/reviews", json={"verdict": verdict, "text": text})

    def publish(self, **publication: Any) -> None:
        """Let anyone read an approved edition. Its jobs and its data can then never be deleted.

        Parameters
        ----------
        **publication : Any
            What `Job.publish` takes. `finest_cells` sets the finest cell of single species, as in `{"kite": 10000}`.
            If it corrects a published edition, give that one's id as `supersedes`, with a `reason`.
        """
        self._session.request("PUT", f"{self._path}/publication", json=publication)

    def withdraw(self, reason: str) -> None:
        """Close a published edition to outsiders. The workspace keeps all of it.

        Parameters
        ----------
        reason : str
            Why it is withdrawn. Anyone can read this.
        """
        self._session.request("DELETE", f"{self._path}/publication", params={"reason": reason})

    def save(self, folder: str | Path, names: Iterable[str] = ()) -> list[Path]:
        """Write the edition's files.

        Parameters
        ----------
        folder : str | Path
            The folder, which is made if it is not there.
        names : Iterable[str], optional
            Any of "report" (for Word), "tables" (for Excel) and "archive". By default all three are written.

        Returns
        -------
        list[Path]
            The files.
        """
        if unknown := set(names := list(names) or list(_DOWNLOADS)) - set(_DOWNLOADS):
            remedy = f"Use any of {', '.join(_DOWNLOADS)}."
            raise InputError(f"An edition has no file '{min(unknown)}'.", remedy, code="setting-invalid")
        paths = {name: Path(folder, f"{name}.{_DOWNLOADS[name]}") for name in names}
        try:
            Path(folder).mkdir(parents=True, exist_ok=True)
            for name, path in paths.items():
                path.write_bytes(self._session.request("GET", f"{self._path}/{name}").content)
        except OSError as error:
            message = f"This cannot be written: {error.strerror}."
            raise InputError(message, file=str(error.filename), code="file-unwritable") from None
        return list(paths.values())


class Programme:
    """A named set of analyses on a survey, as `Client.create_programme` and `Client.programme` return it."""

    def __init__(self, session: Session, id: str) -> None:
        self._session, self._path, self.id = session, f"/programmes/{quote(id, safe='')}", id

    def describe(self) -> dict[str, Any]:
        """Give the programme's newest version.

        Returns
        -------
        dict[str, Any]
            Its `name`, its `survey` and its `analyses`, with who made that version, when and why.
        """
        return dict(self._session.json("GET", f"{self._path}/versions")["programmes"][-1])

    def change(
        self,
        reason: str,
        *,
        name: str | None = None,
        survey: str | None = None,
        analyses: Sequence[Mapping[str, Any]] | None = None,
    ) -> Self:
        """Store a new version of the programme. What is not given stays as it is.

        Parameters
        ----------
        reason : str
            Why it is changed.
        name : str | None, optional
            Its new name.
        survey : str | None, optional
            The id of another survey. A new version of the same survey is used without this.
        analyses : Sequence[Mapping[str, Any]] | None, optional
            All of its analyses.

        Returns
        -------
        Programme
            This programme.
        """
        old, given = self.describe(), {"name": name, "survey": survey, "analyses": analyses}
        body = {field: old[field] if value is None else value for field, value in given.items()}
        self._session.request("POST", f"{self._path}/versions", json=body | {"reason": reason})
        return self

    def start_edition(self, reason: str | None = None) -> Edition:
        """Start all the analyses on the survey's newest version, without waiting.

        Parameters
        ----------
        reason : str | None, optional
            Why it is run, such as "The season of 2023".

        Returns
        -------
        Edition
            The edition, which is still running.
        """
        return Edition(
            self._session, self._session.json("POST", f"{self._path}/editions", json={"reason": reason})["id"]
        )

    def editions(self) -> list[dict[str, Any]]:
        """List the programme's editions.

        Returns
        -------
        list[dict[str, Any]]
            The `id`, the `number` and the `status` of each, newest first.
        """
        return list(self._session.json("GET", f"{self._path}/editions")["editions"])
