"""Uploading, and submitting jobs."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import quote

from transecta.client.jobs import Job
from transecta.client.programmes import Edition, Programme
from transecta.client.requests import read_file, read_request, with_ids
from transecta.client.session import Session
from transecta.progress import Progress, silent

File = str | Path | tuple[str, bytes]
"""A path, or a name and the content."""
_FURTHER_FILES = ("transects", "region", "triggers", "signs", "trials")


class Client:
    """A connection to a server. The key is `TRANSECTA_API_KEY` unless one is given.

    An access token of the service's sign-in provider can be given in place of a key. If it is for several workspaces,
    name one with `workspace` or `TRANSECTA_WORKSPACE`.

    While the server is unreachable or unavailable, a request is retried for `retry_seconds`, safely.
    """

    def __init__(
        self, url: str, *, key: str | None = None, retry_seconds: float = 30, workspace: str | None = None
    ) -> None:
        workspace = workspace or os.environ.get("TRANSECTA_WORKSPACE")
        self._session = Session(url, key or os.environ.get("TRANSECTA_API_KEY"), retry_seconds, workspace)
        self.url = self._session.url

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections."""
        self._session.close()

    def upload_survey(
        self,
        observations: File,
        transects: File | None = None,
        region: File | None = None,
        *,
        triggers: File | None = None,
        signs: File | None = None,
        trials: File | None = None,
        dry_run: bool = False,
        **options: Any,
    ) -> dict[str, Any]:
        """Upload a survey.

        Parameters
        ----------
        observations : File
            A flat file with both sightings and effort, or only the sightings if `transects` gives the effort. Each file
            is a path, or a pair of a name and the content.
        transects : File | None, optional
            A file with the effort or the geometry of each transect, or with the deployments of cameras.
        region : File | None, optional
            A file with the outlines or the areas of the strata.
        triggers : File | None, optional
            For cameras, a file with the time of day of each triggering.
        signs : File | None, optional
            For dung or nests, a file of marked signs with their ages and states.
        trials : File | None, optional
            For counts without distances, a file of sightability trials.
        dry_run : bool, optional
            Whether only to check the upload. Nothing is then stored, and the description has no `id`.
        **options : Any
            The options of the upload, such as `transect_type`, `units` and `crs`.

        Returns
        -------
        dict[str, Any]
            The description of the survey as the server read it, with its `id` and its warnings.
        """
        files = {"observations": observations, "transects": transects, "region": region}
        return self._upload(
            "surveys", files | {"triggers": triggers, "signs": signs, "trials": trials}, options, dry_run
        )

    def upload_layer(self, file: File, *, dry_run: bool = False, **options: Any) -> dict[str, Any]:
        """Upload a map layer: points, lines, polygons or a raster.

        Parameters
        ----------
        file : File
            A path, or a pair of a name and the content.
        dry_run : bool, optional
            Whether only to check the upload. Nothing is then stored, and the description has no `id`.
        **options : Any
            The options of the upload, such as `crs`.

        Returns
        -------
        dict[str, Any]
            The description of the layer as the server read it, with its `id` and its warnings.
        """
        return self._upload("layers", {"file": file}, options, dry_run)

    def add_survey_version(
        self,
        id: str,
        observations: File | None = None,
        *,
        change: Literal["append", "replace"] | Mapping[str, str],
        reason: str,
        dry_run: bool = False,
        **more: Any,
    ) -> dict[str, Any]:
        """Append files to a survey, or replace its files. The earlier versions stay as they are.

        Parameters
        ----------
        id : str
            The id of any version of the survey. The change is made to the newest.
        observations : File | None, optional
            A new flat file, or a new file of sightings.
        change : Literal["append", "replace"] | Mapping[str, str]
            Whether the files' rows are added to the survey's or take their place; or this for each file.
        reason : str
            Why the survey is changed.
        dry_run : bool, optional
            Whether only to check the files and to see what would change.
        **more : Any
            Further files, such as `transects`, as for `upload_survey`, and any options that are to change.

        Returns
        -------
        dict[str, Any]
            The description of the new version, with its own `id`, its `version` and its `changes`.
        """
        files = {"observations": observations} | {field: more.pop(field, None) for field in _FURTHER_FILES}
        options = more | {"change": change, "reason": reason}
        return self._upload(f"surveys/{quote(id, safe='')}/versions", files, options, dry_run)

    def correct_survey(
        self,
        id: str,
        corrections: Sequence[Mapping[str, Any]] = (),
        *,
        reason: str,
        dry_run: bool = False,
        **options: Any,
    ) -> dict[str, Any]:
        """Correct cells of a survey's files, or the options that they are read with, in a new version.

        Parameters
        ----------
        id : str
            The id of any version of the survey. The change is made to the newest.
        corrections : Sequence[Mapping[str, Any]], optional
            Each has a `file`, a `row` as a spreadsheet shows it, and either a `column` with its `value` or `remove`.
        reason : str
            Why the survey is changed.
        dry_run : bool, optional
            Whether only to see what would change.
        **options : Any
            Any options that are to change.

        Returns
        -------
        dict[str, Any]
            The description of the new version, with its own `id`, its `version` and its `changes`.
        """
        body = {"corrections": list(corrections), "reason": reason, "options": options}
        path = f"/surveys/{quote(id, safe='')}/versions"
        return self._session.json("POST", path, json=body, params={"dry_run": dry_run})

    def survey_versions(self, id: str) -> list[dict[str, Any]]:
        """Give the history of a survey.

        Parameters
        ----------
        id : str
            The id of any version of the survey.

        Returns
        -------
        list[dict[str, Any]]
            Each version, oldest first, with who made it, when and why, and what changed.
        """
        return list(self._session.json("GET", f"/surveys/{quote(id, safe='')}/versions")["versions"])

    def create_programme(self, name: str, survey: str, analyses: Sequence[Mapping[str, Any]]) -> Programme:
        """Store a named set of analyses on a survey. Nothing is run yet.

        Parameters
        ----------
        name : str
            What the programme is called.
        survey : str
            The id of any version of the survey.
        analyses : Sequence[Mapping[str, Any]]
            Each has a `name`, a `process` and its `inputs` without the survey, and may have `each` and `overrides`.

        Returns
        -------
        Programme
            The programme.
        """
        body = {"name": name, "survey": survey, "analyses": list(analyses)}
        return self.programme(self._session.json("POST", "/programmes", json=body)["id"])

    def programmes(self) -> list[dict[str, Any]]:
        """List the workspace's programmes.

        Returns
        -------
        list[dict[str, Any]]
            The newest version of each, with its `id` and its `name`.
        """
        found: list[dict[str, Any]] = []
        while page := self._session.json("GET", "/programmes", params={"offset": len(found)})["programmes"]:
            found += page
        return found

    def programme(self, id: str) -> Programme:
        """Refer to a programme that was stored earlier.

        Parameters
        ----------
        id : str
            The id of any version of the programme.

        Returns
        -------
        Programme
            The programme.
        """
        return Programme(self._session, id)

    def edition(self, id: str) -> Edition:
        """Refer to an edition that was started earlier.

        Parameters
        ----------
        id : str
            The id of the edition.

        Returns
        -------
        Edition
            The edition.
        """
        return Edition(self._session, id)

    def rename_survey(self, id: str, name: str) -> dict[str, Any]:
        """Give a survey another name.

        Parameters
        ----------
        id : str
            The id of the survey.
        name : str
            The new name. The reports of finished jobs keep the one that it had when they ran.

        Returns
        -------
        dict[str, Any]
            The description of the survey.
        """
        return self._session.json("PATCH", f"/surveys/{quote(id, safe='')}", json={"name": name})

    def rename_layer(self, id: str, name: str) -> dict[str, Any]:
        """Give a layer another name.

        Parameters
        ----------
        id : str
            The id of the layer.
        name : str
            The new name.

        Returns
        -------
        dict[str, Any]
            The description of the layer.
        """
        return self._session.json("PATCH", f"/layers/{quote(id, safe='')}", json={"name": name})

    def submit(
        self, process: str, inputs: Mapping[str, Any], *, name: str | None = None, notes: str | None = None
    ) -> Job:
        """Start a job without waiting for it.

        Parameters
        ----------
        process : str
            The id of the process, such as "abundance" or "density-surface".
        inputs : Mapping[str, Any]
            The inputs of the process, as JSON values. Uploads are named by their ids.
        name : str | None, optional
            A short name that tells the job from others.
        notes : str | None, optional
            Anything worth keeping with the job.

        Returns
        -------
        Job
            The job. Inputs that the server refuses raise `ServiceError`.
        """
        body = {"inputs": dict(inputs), "response": "document"}
        body |= {field: text for field, text in (("name", name), ("notes", notes)) if text is not None}
        path, headers = f"/processes/{process}/execution", {"Prefer": "respond-async"}
        return self.job(self._session.json("POST", path, headers=headers, json=body)["jobID"])

    def run(
        self,
        process: str,
        inputs: Mapping[str, Any],
        *,
        progress: Progress = silent,
        name: str | None = None,
        notes: str | None = None,
    ) -> Job:
        """Start a job and wait for its result.

        Parameters
        ----------
        process : str
            The id of the process, such as "abundance" or "density-surface".
        inputs : Mapping[str, Any]
            The inputs of the process, as JSON values. Uploads are named by their ids.
        progress : Progress, optional
            A function that is called now and then with the fraction done and a message.
        name : str | None, optional
            A short name that tells the job from others.
        notes : str | None, optional
            Anything worth keeping with the job.

        Returns
        -------
        Job
            The finished job. A job that fails raises `JobFailed`.
        """
        return self.submit(process, inputs, name=name, notes=notes).wait(progress=progress)

    def submit_request(self, path: str | Path) -> Job:
        """Upload the files that a request file names, and start its job. Jobs that it builds on are waited for.

        Parameters
        ----------
        path : str | Path
            The request file. The paths in it are taken from its own folder.

        Returns
        -------
        Job
            The job, which may still be running.
        """
        request = read_request(Path(path))
        ids = {name: self._upload(one.route, one.files, one.options)["id"] for name, one in request.uploads.items()}
        for name, earlier in request.jobs.items():
            ids[name] = self.run(earlier.process, with_ids(earlier.inputs, ids)).id
        return self.submit(request.process, with_ids(request.inputs, ids))

    def job(self, id: str) -> Job:
        """Refer to a job that was submitted earlier.

        Parameters
        ----------
        id : str
            The id of the job.

        Returns
        -------
        Job
            The job. The server is not asked about it until it is used.
        """
        return Job(self._session, id)

    def compare(self, jobs: Iterable[Job | str]) -> dict[str, Any]:
        """Put finished jobs side by side.

        Parameters
        ----------
        jobs : Iterable[Job | str]
            The jobs, or their ids.

        Returns
        -------
        dict[str, Any]
            The `runs`, each with its `detection` and its `estimate`, and `warnings`. A run has a `delta` of AIC only
            if another fitted the same data. Jobs that have no result are listed in `left_out`.
        """
        ids = ",".join(job if isinstance(job, str) else job.id for job in jobs)
        return self._session.json("GET", "/runs/comparison", params={"jobIDs": ids})

    def _upload(
        self, route: str, files: Mapping[str, File | None], options: Mapping[str, Any], dry_run: bool = False
    ) -> dict[str, Any]:
        parts = {
            field: one if isinstance(one, tuple) else read_file(Path(one))
            for field, one in files.items()
            if one is not None
        }
        form, query = {"options": json.dumps(options)}, {"dry_run": "true"} if dry_run else None
        return self._session.json("POST", f"/{route}", files=parts, data=form, params=query)
