"""The one way in which a process shares its bootstrap among workers, and marks the tables that hold it."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Protocol

from transecta.abundance.settings import Bootstrap
from transecta.geometry.grid import Grid
from transecta.progress import Progress, within
from transecta.resampling import Resampling, split
from transecta.tables import Table
from transecta_workers.contract import Arrays, Context, InputsT, Result, Split


class Replicated(Protocol):
    """The settings of any bootstrap."""

    @property
    def replicates(self) -> int:
        """How many there are."""


def bootstrap_split(
    size: Callable[[InputsT, Context], int],
    resampling: Callable[[InputsT, Context, Progress], Resampling],
    settings: Callable[[Any, Context], Replicated | None] = lambda inputs, context: inputs.bootstrap,
) -> Split[InputsT]:
    """The split of inputs that have a `bootstrap`, given the replicates in a piece and a way to fit and resample.

    The last piece is left to the job's own step, which has the fit in hand and calls `Resampling.finish`.
    """

    def pieces(inputs: Any, context: Context) -> list[range]:
        bootstrap = settings(inputs, context)
        return split(range(bootstrap.replicates), size(inputs, context)) if bootstrap else []

    def run(inputs: InputsT, context: Context, piece: int) -> Arrays:
        def fitted() -> tuple[Resampling, list[range]]:
            return resampling(inputs, context, within(context.progress, 0, 0.3)), pieces(inputs, context)

        ready, replicates = context.once("bootstrap", fitted)
        return ready.run(replicates[piece], within(context.progress, 0.3, 1))

    return Split(count=lambda inputs, context: len(pieces(inputs, context)[:-1]), run=run)


class ResampledAnalysis(Protocol):
    """An analysis of the library that knows its own bootstrap."""

    @property
    def bootstrap(self) -> Bootstrap | None:
        """The settings, where there is one."""

    def piece_size(self) -> int:
        """How many resamples take about a second."""

    def resampling(self, progress: Progress) -> Resampling:
        """The bootstrap, ready to run."""


def analysis_split(analysis: Callable[[InputsT, Context], ResampledAnalysis]) -> Split[InputsT]:
    """The split of a process whose inputs make such an analysis."""
    return bootstrap_split(
        lambda inputs, context: analysis(inputs, context).piece_size(),
        lambda inputs, context, progress: analysis(inputs, context).resampling(progress),
        lambda inputs, context: analysis(inputs, context).bootstrap,
    )


def with_intervals_named(result: Result, bootstrap: object, *resampled: str) -> Result:
    """If there is a `bootstrap`, every table of errors says in a column `interval` which kind it holds.

    `resampled` names the tables that hold the bootstrap's. A table of both kinds tells them apart by its `method`, and
    a grid by the names of its columns.
    """
    outputs = dict(result.outputs)
    for name, table in result.outputs.items() if bootstrap else ():
        if not isinstance(table, Table) or isinstance(table.geometry, Grid) or "interval" in table.data:
            continue
        has_errors = any(re.fullmatch("(.+_)?(lower|cv|se|covariance)", column) for column in table.data)
        if has_errors and "bootstrap" not in list(table.data.get("method", ())):
            kind = "bootstrap" if name in resampled else "analytic"
            outputs[name] = replace(table, data=table.data.assign(interval=kind))
    return replace(result, outputs=outputs)
