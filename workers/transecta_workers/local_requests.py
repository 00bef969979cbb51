"""Running a whole request file in the caller's own program: its uploads, its earlier jobs, and then its own job."""

import secrets
from collections.abc import Mapping
from typing import Any

from transecta.client.requests import Request, UploadRequest, with_ids
from transecta.errors import Refusal
from transecta.limits import Limits
from transecta.progress import Progress, silent, within
from transecta.readers.source import load
from transecta_workers.contract import OutputValue
from transecta_workers.local import LocalContext, LocalJob


def run_request(
    request: Request, progress: Progress = silent, workers: int = 1, limits: Limits | None = None
) -> tuple[dict[str, Any], Mapping[str, OutputValue]]:
    """The summary and the other outputs of a request that `read_request` gave."""
    context, limits = LocalContext(), limits or Limits()
    share = len(request.jobs) / (len(request.jobs) + 1)
    with limits.applied():
        ids = {name: add_upload(context, upload) for name, upload in request.uploads.items()}
        ids = run_earlier_jobs(request, context, ids, within(progress, 0, share), limits, workers)
        job = LocalJob.checked(request.process, with_ids(request.inputs, ids), context)
        return job.run(within(progress, share, 1), limits, workers)


def add_upload(context: LocalContext, upload: UploadRequest) -> str:
    """Read a survey or a layer into the context, and return its id."""
    files, id = {field: load(path) for field, path in upload.files.items()}, secrets.token_hex(12)
    context.add(id, upload.route.removesuffix("s"), files, upload.options)
    return id


def run_earlier_jobs(
    request: Request, context: LocalContext, ids: Mapping[str, str], progress: Progress, limits: Limits, workers: int
) -> dict[str, str]:
    """Run the jobs that the request builds on, and keep them in the context. Returns `ids` with theirs added."""
    ids, count = dict(ids), len(request.jobs)
    for at, (name, earlier) in enumerate(request.jobs.items()):
        try:
            job = LocalJob.checked(earlier.process, with_ids(earlier.inputs, ids), context)
            result = job.run(within(progress, at / count, (at + 1) / count), limits, workers)
        except Refusal as error:
            raise error.about(f"In the earlier job '{name}': ", fix=None) from None
        ids[name] = secrets.token_hex(12)
        context.add_job(ids[name], *result)
    return ids
