"""A process's view of the store: one workspace, read only."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from transecta.layers import Layer
from transecta.progress import Progress, silent
from transecta.survey import Survey
from transecta.tables import Table
from transecta_models import archive, jobs, outputs, steps, uploads
from transecta_models.database import Database
from transecta_workers.contract import Arrays, no_such_table


@dataclass
class StoredContext:
    """The `Context` that processes are given. Every look-up is confined to `workspace`."""

    database: Database
    workspace: str
    progress: Progress = silent
    claim: steps.Claim | None = None
    loaded: dict[tuple[str, str], Any] = field(default_factory=dict)

    def survey(self, id: str) -> Survey:
        """An uploaded survey."""
        return self._upload("survey", id)

    def layer(self, id: str) -> Layer:
        """An uploaded layer."""
        return self._upload("layer", id)

    def summary(self, job: str) -> dict[str, Any]:
        """The summary of an earlier job."""
        with self.database.reading() as connection:
            return jobs.summary(connection, jobs.get(connection, self.workspace, job).id)

    def table(self, job: str, output: str) -> Table:
        """A table among the outputs of an earlier job."""
        with self.database.reading() as connection:
            earlier = jobs.get(connection, self.workspace, job)
            kinds = {row.name: row.kind for row in outputs.listed(connection, job, with_sensitive=True)}
            if kinds.get(output) not in ("table", "features"):
                raise no_such_table(earlier.process, job, output)
            return outputs.load(connection, job, output)

    def parts(self) -> Iterator[Arrays]:
        """What each piece returned, in order."""
        assert self.claim is not None
        for number in range(self.claim.job.pieces):
            with self.database.reading() as connection:
                content = steps.piece_result(connection, self.claim.job.id, number)
            yield archive.unpack(content)

    def _upload(self, kind: str, id: str) -> Any:
        if (kind, id) not in self.loaded:
            self.loaded[kind, id] = uploads.load(self.database, self.workspace, kind, id)
        return self.loaded[kind, id]
