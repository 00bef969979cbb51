"""Running a process in the caller's own program, with no store and no queue."""

import multiprocessing
import os
import signal
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from typing import Any

import orjson
from threadpoolctl import threadpool_limits

from transecta.errors import InputError
from transecta.layers import Layer
from transecta.limits import Limits
from transecta.progress import Progress, silent, within
from transecta.readers import Source
from transecta.survey import Survey
from transecta.tables import Table
from transecta_workers import outcome, reading
from transecta_workers.contract import Arrays, Model, OutputValue, Process, no_such_table, references
from transecta_workers.processes import process_named
from transecta_workers.startup import keep_freed_memory
from transecta_workers.validation import unwrapped, validated, with_sound_fixes

_WORTH_SHARING = 8.0
"""Seconds of remaining work that repay starting more processes."""
_FILES = {"survey": ("observations", *reading.FURTHER_FILES), "layer": ("file",)}


@dataclass
class LocalContext:
    """The `Context` of a job whose surveys, layers and earlier jobs are in memory."""

    uploads: dict[str, Any] = field(default_factory=dict)
    descriptions: dict[str, dict[str, Any]] = field(default_factory=dict)
    progress: Progress = silent
    pieces: list[Arrays] = field(default_factory=list)
    summaries: dict[str, dict[str, Any]] = field(default_factory=dict)
    tables: dict[tuple[str, str], Table] = field(default_factory=dict)
    made: dict[str, Any] = field(default_factory=dict)

    def once(self, name: str, make: Callable[[], Any]) -> Any:
        """What the pieces of the job share."""
        if name not in self.made:
            self.made[name] = make()
        return self.made[name]

    def add(self, id: str, kind: str, files: Mapping[str, Source], options: Mapping[str, Any]) -> None:
        """Read a survey or a layer, which inputs may then name by `id`."""
        required, *optional = _FILES[kind]
        if required not in files or not files.keys() <= {required, *optional}:
            remedy = f"It may also have {', '.join(optional)}." if optional else None
            raise InputError(
                f"A {kind} needs the file `{required}`, and has no unknown ones.",
                remedy,
                field="files",
                code="file-missing",
            )
        read, sent = reading.survey(files, options) if kind == "survey" else reading.layer(files, options)
        self.uploads[id], self.descriptions[id] = read, sent | {"kind": kind}

    def add_job(self, id: str, summary: Mapping[str, Any], outputs: Mapping[str, OutputValue]) -> None:
        """Keep what `LocalJob.run` gave, so that the inputs of a later job may name it by `id`."""
        self.summaries[id], self.descriptions[id] = as_stored(summary), {"kind": "job"}
        self.tables |= {(id, name): value for name, value in outputs.items() if isinstance(value, Table)}

    def survey(self, id: str) -> Survey:
        """A survey that was added."""
        return self.uploads[id]

    def layer(self, id: str) -> Layer:
        """A layer that was added."""
        return self.uploads[id]

    def summary(self, job: str) -> dict[str, Any]:
        """The summary of a job that was added."""
        return self.summaries[job]

    def table(self, job: str, output: str) -> Table:
        """A table among the outputs of a job that was added, with the types of columns that a store gives back."""
        from transecta_models import archive

        if (job, output) not in self.tables:
            raise no_such_table(self.summaries[job]["provenance"]["process"], job, output)
        table: Table = archive.unpack(archive.pack(self.tables[job, output]))
        return table

    def parts(self) -> Iterator[Arrays]:
        """What each piece returned, in order."""
        return iter(self.pieces)


@dataclass(frozen=True)
class LocalJob:
    """A job that has passed the checks of a submission."""

    process: Process[Any]
    inputs: Model
    context: LocalContext

    @classmethod
    def checked(cls, process_id: str, sent: Mapping[str, Any], context: LocalContext) -> "LocalJob":
        """Validate the inputs, and check them against the surveys and layers."""
        process = process_named(process_id)
        inputs = validated(process.inputs, {name: unwrapped(value) for name, value in sent.items()})
        for path, id in references(inputs):
            if context.descriptions.get(id, {}).get("kind") != id.kind:
                remedy = f'Name one of `{"jobs" if id.kind == "job" else "uploads"}` in the request, as in "$name".'
                raise InputError(f"There is no {id.kind} '{id}'.", remedy, field=path, code="reference-unknown")
        with with_sound_fixes(inputs):
            process.check_inputs(inputs, context)
        return cls(process, inputs, replace(context, made={}))

    def run(self, progress: Progress, limits: Limits, workers: int) -> tuple[dict[str, Any], Mapping[str, OutputValue]]:
        """The summary and the other outputs. Long work in pieces is shared among `workers` processes."""
        count = self.process.split.count(self.inputs, self.context) if self.process.split else 0
        keep_freed_memory()
        share, pieces = count / (count + 1), []
        with threadpool_limits(1), with_sound_fixes(self.inputs):
            for piece in self._pieces(count, limits, workers):
                pieces.append(piece)
                progress(share * len(pieces) / count, "Running the replicates")
            context = replace(self.context, pieces=pieces, progress=within(progress, share, 1))
            result = self.process.run(self.inputs, context)
        summary = outcome.summary(self.process.id, self.inputs, result, context.descriptions, context.summaries)
        return summary, result.outputs

    def piece(self, number: int) -> Arrays:
        """Run one piece of the work."""
        assert self.process.split is not None
        return self.process.split.run(self.inputs, self.context, number)

    def _pieces(self, count: int, limits: Limits, workers: int) -> Iterator[Arrays]:
        for number in range(count):
            started = time.monotonic()
            yield self.piece(number)
            # The first piece also loads the numerical code, so it says little of the others.
            if number and workers > 1 and (time.monotonic() - started) * (count - number - 1) > _WORTH_SHARING:
                job = self.process.id, self.inputs.model_dump(mode="json"), replace(self.context, made={}), limits
                pool = ProcessPoolExecutor(workers, multiprocessing.get_context("spawn"), _start_worker, job)
                try:
                    yield from pool.map(_run_piece, range(number + 1, count))
                finally:
                    pool.shutdown(cancel_futures=True)
                return


def as_stored(summary: Mapping[str, Any]) -> dict[str, Any]:
    """A summary as a server gives it, with only what JSON has."""
    return dict(orjson.loads(orjson.dumps(summary, option=orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_NON_STR_KEYS)))


_of_this_worker: list[tuple[LocalJob, Limits]] = []


def _start_worker(process_id: str, inputs: dict[str, Any], context: LocalContext, limits: Limits) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # The command that started it ends it.
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    process = process_named(process_id)
    threadpool_limits(1)
    keep_freed_memory()
    _of_this_worker.append((LocalJob(process, process.inputs.model_validate(inputs), context), limits))


def _exit_with_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent is not None
    parent.join()
    os._exit(1)


def _run_piece(number: int) -> Arrays:
    job, limits = _of_this_worker[0]
    with limits.applied():
        return job.piece(number)
