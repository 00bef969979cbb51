"""Commands for a monitoring programme: versions of a survey, programmes, editions, and reproducing an archive."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

import typer

from transecta.errors import InputError
from transecta_service.cli import display
from transecta_service.cli.analysis import LOCAL, DryRun, Folder, Server, connect, json_object

if TYPE_CHECKING:
    from transecta.client import Edition

app = typer.Typer()
survey_app = typer.Typer(no_args_is_help=True, help="Append to a survey on a server, correct it, and show its history.")
programme_app = typer.Typer(no_args_is_help=True, help="Make, change, list and run monitoring programmes.")
edition_app = typer.Typer(no_args_is_help=True, help="Show, review, publish and fetch the editions of a programme.")
for name, commands in (("survey", survey_app), ("programme", programme_app), ("edition", edition_app)):
    app.add_typer(commands, name=name)

SurveyId = Annotated[str, typer.Argument(help="The id of any version of the survey.")]
ProgrammeId = Annotated[str, typer.Argument(help="The programme's id.")]
EditionId = Annotated[str, typer.Argument(help="The edition's id.")]
Definition = Annotated[str, typer.Argument(help="`name`, `survey` and `analyses`: JSON, or the path of a JSON file.")]
Reason = Annotated[str, typer.Option(help="Why. It stays on the record.")]
AnyReason = Annotated[str | None, typer.Option(help="Why. It stays on the record.")]
File = Annotated[Path | None, typer.Option(help="A new file of this kind.")]


def _files_command(change: Literal["append", "replace"], purpose: str) -> None:
    @survey_app.command(change, help=purpose)
    def command(
        survey: SurveyId,
        reason: Reason,
        observations: Annotated[Path | None, typer.Argument(help="A flat file, or a table of sightings.")] = None,
        transects: File = None,
        region: File = None,
        triggers: File = None,
        signs: File = None,
        trials: File = None,
        options: Annotated[str, typer.Option(help="Changes to the survey's options: JSON, or a JSON file.")] = "{}",
        dry_run: DryRun = False,
        server: Server = LOCAL,
    ) -> None:
        files: dict[str, Any] = {
            "transects": transects,
            "region": region,
            "triggers": triggers,
            "signs": signs,
            "trials": trials,
        }
        asked: dict[str, Any] = json_object(options) | {"change": change, "reason": reason, "dry_run": dry_run}
        _print_version(connect(server).add_survey_version(survey, observations, **files, **asked))


_files_command("append", "Add the rows of new files, such as another year's, and print the new version's id.")
_files_command("replace", "Put new files in the place of the survey's, and print the new version's id.")


@survey_app.command()
def correct(
    survey: SurveyId,
    file: Annotated[str, typer.Argument(help="The file's name as it was uploaded.")],
    row: Annotated[int, typer.Argument(help="The row as a spreadsheet shows it.")],
    reason: Reason,
    cells: Annotated[list[str] | None, typer.Argument(help="Such as `distance=12`. `size=` empties the cell.")] = None,
    remove: Annotated[bool, typer.Option("--remove", help="Remove the whole row.")] = False,
    restore: Annotated[bool, typer.Option("--restore", help="Put back a row that was removed.")] = False,
    dry_run: DryRun = False,
    server: Server = LOCAL,
) -> None:
    """Correct one row, and print the new version's id."""
    if remove + restore + bool(cells) != 1 or any("=" not in cell for cell in cells or ()):
        raise InputError("Give each cell as column=value, or else give --remove or --restore.", code="setting-missing")
    changes: list[dict[str, Any]] = [
        dict(zip(("column", "value"), cell.split("=", 1), strict=True)) for cell in cells or ()
    ]
    corrections = [{"file": file, "row": row} | one for one in changes or [{"remove" if remove else "restore": True}]]
    _print_version(connect(server).correct_survey(survey, corrections, reason=reason, dry_run=dry_run))


@survey_app.command()
def history(survey: SurveyId, server: Server = LOCAL) -> None:
    """Print each version: who made it, when and why, and what changed."""
    for one in connect(server).survey_versions(survey):
        who = f" by {one['author']}" if one["author"] else ""
        display.paragraph(f"Version {one['version']} ({one['id']}), {one['created'][:10]}{who}. {one['reason'] or ''}")
        for line in [f"Files: {', '.join(file['name'] for file in one['files'])}.", *_changes(one["changes"])]:
            display.paragraph(line, indent="  ")


@programme_app.command()
def create(definition: Definition, server: Server = LOCAL) -> None:
    """Store a programme, and print its id."""
    print(connect(server).create_programme(**_definition(definition, required=True)).id)


@programme_app.command()
def change(programme: ProgrammeId, definition: Definition, reason: Reason, server: Server = LOCAL) -> None:
    """Store a new version of a programme. What the definition leaves out stays as it is."""
    connect(server).programme(programme).change(reason, **_definition(definition, required=False))


@programme_app.command("list")
def list_programmes(server: Server = LOCAL) -> None:
    """Print the programmes, each with its editions."""
    client = connect(server)
    for one in client.programmes():
        display.paragraph(f"{one['id']}  {one['name']}")
        for edition in client.programme(one["id"]).editions():
            about = f"edition {edition['number']}, {edition['created'][:10]}, {edition['status']}"
            display.paragraph(f"{edition['id']}  {about}", indent="  ")


@programme_app.command("show")
def show_programme(programme: ProgrammeId, server: Server = LOCAL) -> None:
    """Print a programme's definition, as `change` takes it."""
    found = connect(server).programme(programme).describe()
    print(json.dumps({name: found[name] for name in ("name", "survey", "analyses")}, indent=2))


@programme_app.command("run")
def run_programme(
    programme: ProgrammeId,
    reason: AnyReason = None,
    id: Annotated[bool, typer.Option("--id", help="Only print the edition's id, without waiting.")] = False,
    server: Server = LOCAL,
) -> None:
    """Start an edition on the survey's newest version, wait for it, and print its table."""
    edition = connect(server).programme(programme).start_edition(reason)
    return print(edition.id) if id else _show(edition)


@edition_app.command()
def show(edition: EditionId, server: Server = LOCAL) -> None:
    """Wait for an edition, and print its table and its record."""
    _show(connect(server).edition(edition))


@edition_app.command()
def cancel(edition: EditionId, server: Server = LOCAL) -> None:
    """Stop the runs that have not finished."""
    connect(server).edition(edition).cancel()


@edition_app.command()
def rerun(
    edition: EditionId,
    analysis: Annotated[str | None, typer.Argument(help="By default, every run that has no result.")] = None,
    value: Annotated[str | None, typer.Argument(help="The one species or other value.")] = None,
    inputs: Annotated[str, typer.Option(help="Changes to its inputs: JSON, or a JSON file.")] = "{}",
    reason: AnyReason = None,
    server: Server = LOCAL,
) -> None:
    """Do some runs again, and print the table."""
    _show(
        connect(server).edition(edition).rerun(analysis, value, inputs=json_object(inputs, "--inputs"), reason=reason)
    )


@edition_app.command()
def review(
    edition: EditionId,
    verdict: Annotated[str, typer.Argument(help="`approve`, `reject` or `comment`.")],
    text: Annotated[str, typer.Argument(help="The review's words.")] = "",
    server: Server = LOCAL,
) -> None:
    """Add a review, which can never be changed."""
    connect(server).edition(edition).review(verdict, text)  # type: ignore[arg-type]


@edition_app.command()
def withdraw(edition: EditionId, reason: Reason, server: Server = LOCAL) -> None:
    """Close a published edition to outsiders, who are told the reason."""
    connect(server).edition(edition).withdraw(reason)


@edition_app.command()
def fetch(
    edition: EditionId,
    names: Annotated[list[str] | None, typer.Argument(help="`report`, `tables` or `archive`; by default all.")] = None,
    output: Folder = Path("results"),
    server: Server = LOCAL,
) -> None:
    """Write an edition's Word report, workbook and archive, and print their paths."""
    print(*connect(server).edition(edition).save(output, names or ()), sep="\n")


@app.command()
def reproduce(archive: Annotated[Path, typer.Argument(help="An edition's archive, or its unpacked folder.")]) -> None:
    """Check an edition's archive, and run it again without a server. The exit status is 1 unless all agrees."""
    from transecta_service.cli.reproducing import reproduce_archive

    raise typer.Exit(0 if reproduce_archive(archive) else 1)


def _definition(text: str, *, required: bool) -> dict[str, Any]:
    found, fields = json_object(text, "DEFINITION"), {"name", "survey", "analyses"}
    if found.keys() - fields or (required and fields - found.keys()):
        message = "A programme has the fields name, survey and analyses, and no others."
        raise InputError(message, field="DEFINITION", code="setting-invalid")
    return found


def _changes(changes: dict[str, Any] | None) -> list[str]:
    lines = []
    for name, table in ((name, changes[name]) for name in ("sightings", "transects", "strata") if changes):
        if counts := [f"{table[how]:,} {how}" for how in ("added", "removed", "changed") if table[how]]:
            lines.append(f"{name.title()}: {', '.join(counts)}.")
        for cell in table["cells"][:10]:
            before, after = (cell[when] or "empty" for when in ("before", "after"))
            lines.append(f"{cell['file']}, row {cell['row']}, {cell['column']}: {before} became {after}.")
        lines += [f"{row['file']}, row {row['row']} was removed." for row in table["removed_rows"][:10]]
    options = changes["options"] if changes else {}
    return lines + [f"The option {name} is now {json.dumps(one['after'])}." for name, one in options.items()]


def _print_version(described: dict[str, Any]) -> None:
    """The id goes to the standard output, for scripts, and everything else to the standard error."""
    for line in (
        *_changes(described["changes"]),
        *(one["text"] for one in described["notices"] if one["severity"] != "note"),
    ):
        display.err.print(display.wrapped(line), markup=False)
    if described["id"]:
        print(described["id"])


def _show(edition: "Edition") -> None:
    from transecta.report import edition as report

    display.err.print(f"Edition {edition.id}")
    with display.progress_bar() as progress:
        found = edition.wait(progress=progress).describe()
    display.paragraph(report.title_of(found), style="bold")
    for sentence in report.standing(found):
        display.paragraph(sentence)
    for name, *lines in report.run_lines(found):
        display.paragraph(name, style="bold")
        for line in lines:
            display.paragraph(line, indent="  ")
    failures = (
        f"{run['analysis']} {run['value'] or ''}: {run['message']}"
        for run in found["runs"]
        if run["status"] == "failed"
    )
    for sentence in (*failures, *(f"Left out of {line}" for line in report.left_out(found)), *report.record(found)):
        display.paragraph(sentence)
