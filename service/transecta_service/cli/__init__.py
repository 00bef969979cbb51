"""The `transecta` command. Each command imports what it needs when it runs, so that the others start quickly."""

import sys
from typing import Annotated

import typer

from transecta.errors import TransectaError
from transecta.version import __version__
from transecta_service.cli import (
    access,
    administration,
    analysis,
    demo,
    display,
    one_line,
    portability,
    programmes,
    publishing,
)
from transecta_workers import compiled_cache

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for commands in (demo.app, one_line.app, analysis.app, programmes.app, publishing.app, administration.app, access.app):
    app.add_typer(commands)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(__version__)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """Abundance, density maps and simulation studies from transect surveys."""


def main() -> None:
    """Run a command. An error that has words for the user is printed as those words, with exit status 1."""
    portability.print_any_character()
    compiled_cache.folder()
    try:
        app(prog_name="transecta")
    except TransectaError as error:
        sys.exit(display.refusal(error))
