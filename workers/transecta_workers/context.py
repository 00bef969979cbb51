"""A process's view of the store: one workspace, read only."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any

from transecta.layers import Layer
from transecta.progress import Progress, silent
from transecta.survey import Survey
from transecta.tables import Table
from transecta_models import archive, jobs, outputs, steps, uploads
from transecta_models.database import Database
from transecta_workers.contract import Arrays, no_such_table
from transecta_workers.kept import Kept


@dataclass
class StoredContext:
    """The `Context` that processes are given. Every look-up is confined to `workspace`."""

    database: Database
    workspace: str
    progress: Progress = silent
    claim: steps.Claim | None = None
    loaded: dict[tuple[str, str], Any] = field(default_factory=dict)
    """The uploads that this job has used, by kind and id."""
    kept: Kept = field(default_factory=lambda: Kept(1))
    """Uploads that other jobs have used, by workspace, kind and id."""
    made: dict[str, Any] = field(default_factory=dict)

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

    def once(self, name: str, make: Callable[[], Any]) -> Any:
        """What the pieces of the job share."""
        if name not in self.made:
            self.made[name] = make()
        return self.made[name]

    def parts(self) -> Iterator[Arrays]:
        """What each piece returned, in order."""
        assert self.claim is not None
        for number in range(self.claim.job.pieces):
            with self.database.reading() as connection:
                content = steps.piece_result(connection, self.claim.job.id, number)
            yield archive.unpack(content)

    def _upload(self, kind: str, id: str) -> Any:
        if (kind, id) not in self.loaded:
            key = self.workspace, kind, id
            self.loaded[kind, id] = self.kept.get(key, lambda: uploads.load(self.database, *key))
        return self.loaded[kind, id]
