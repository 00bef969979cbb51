"""Commands on the store itself for keys, workspaces, sessions and the audit log."""

from pathlib import Path
from typing import Annotated, Any

import typer

from transecta.errors import TransectaError
from transecta_models.people import ROLES
from transecta_service.cli.administration import DataDir, open_backend

app = typer.Typer()
keys_app = typer.Typer(no_args_is_help=True, help="Make, list and revoke API keys.")
app.add_typer(keys_app, name="keys")


@app.command()
def workspace(
    name: Annotated[str, typer.Argument(help="The workspace.")] = "default",
    independent_review: Annotated[
        bool | None, typer.Option(help="Whether an edition must be approved by someone who did not run it.")
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Print a workspace's rule for reviews, or change it."""
    from transecta_models import keys

    backend = open_backend(data_dir, create=False)
    with backend.database.writing() as connection:
        if independent_review and not (backend.settings.oidc_issuer or keys.any_made(connection)):
            raise TransectaError("The service cannot tell people apart. Set up sign-in, or make a key for each person.")
        if independent_review is not None:
            keys.set_independent_review(connection, name, independent_review)
        who = "only someone who did not run it" if keys.needs_independent_review(connection, name) else "its author too"
    print(f"In the workspace '{name}', an edition can be approved by {who}.")


@keys_app.command("create")
def create_key(
    workspace: Annotated[
        str,
        typer.Option(
            help="Made if new. Keys of one workspace share all their data, and `default` also holds what was "
            "stored before any key."
        ),
    ] = "default",
    name: Annotated[str, typer.Option(help="Whose key it is.")] = "",
    read_only: Annotated[bool, typer.Option("--read-only", help="It cannot upload, run or delete.")] = False,
    role: Annotated[
        list[str] | None,
        typer.Option(
            help="viewer, analyst, reviewer or admin; repeat it for several. By default analyst and reviewer."
        ),
    ] = None,
    data_dir: DataDir = None,
) -> None:
    """Print a new key. It is stored hashed, and cannot be shown again."""
    from transecta_models import keys

    if unknown := set(role or ()) - set(ROLES):
        raise TransectaError(f"There is no role '{min(unknown)}'. Use {', '.join(ROLES)}.")
    if role and read_only:
        raise TransectaError("Give --read-only or --role, not both. A read-only key has the role viewer.")
    backend, roles = open_backend(data_dir), [one for one in ROLES if one in (role or ())]
    with backend.database.writing() as connection:
        id, key = keys.create(connection, workspace, name=name, read_only=read_only, roles=roles)
    store = backend.database.engine.url.render_as_string(hide_password=True).partition("?")[0]
    typer.echo(f"Key {id} for the workspace '{workspace}' in {store}. Keep it: it cannot be shown again.", err=True)
    print(key)


@keys_app.command("list")
def list_keys(data_dir: DataDir = None) -> None:
    """Print each key's id, workspace, rights, state, date, name and roles."""
    from transecta_models import keys

    with open_backend(data_dir, create=False).database.reading() as connection:
        for key in keys.listed(connection):
            rights, state = "read-only" if key.read_only else "read-write", "revoked" if key.revoked else "active"
            roles = " ".join(keys.roles_of(key))
            _print_line(key.id, key.workspace, rights, state, f"{key.created:%Y-%m-%d}", key.name, roles)


@keys_app.command("revoke")
def revoke_key(id: Annotated[str, typer.Argument(help="From `keys list`.")], data_dir: DataDir = None) -> None:
    """End a key, at once."""
    from transecta_models import keys

    with open_backend(data_dir, create=False).database.writing() as connection:
        keys.revoke(connection, id)
    print(f"The key {id} is revoked.")


@app.command()
def end_sessions(data_dir: DataDir = None) -> None:
    """Sign everyone out of the web page, so that a change to their groups holds at once."""
    from transecta_models import sessions

    with open_backend(data_dir, create=False).database.writing() as connection:
        count = sessions.end_all(connection)
    print(f"Sessions ended: {count}.")


@app.command("audit")
def audit_log(
    workspace: Annotated[str, typer.Option(help="Whose log it is.")] = "default",
    person: Annotated[str | None, typer.Option(help="Only this name, identity or key id.")] = None,
    subject: Annotated[str | None, typer.Option(help="Only the thing with this id.")] = None,
    limit: Annotated[int, typer.Option(min=1, max=100_000, help="How many entries to print.")] = 50,
    csv: Annotated[Path | None, typer.Option(help="Write all the entries to this file instead.")] = None,
    data_dir: DataDir = None,
) -> None:
    """Print who uploaded, ran, changed, reviewed, published and deleted what, newest first."""
    from transecta_models import audit, keys
    from transecta_models.errors import NotFound
    from transecta_service import auditing

    database, selection = open_backend(data_dir, create=False).database, audit.Selection(person, subject=subject)
    with database.reading() as connection:
        if not keys.has_workspace(connection, workspace):
            raise NotFound("workspace", workspace)
        rows = [] if csv else audit.page(connection, workspace, selection, limit)
    for row in rows:
        _print_line(f"{row.created:%Y-%m-%dT%H:%M:%SZ}", row.person, row.action, row.kind, row.subject, row.name)
    if csv:
        try:
            with csv.open("wb") as file:
                file.writelines(auditing.as_csv(database, workspace, selection))
        except OSError as error:
            raise TransectaError(f"{csv} cannot be written: {error.strerror}.") from None


def _print_line(*cells: Any) -> None:
    """With tabs between. A name that holds a line break or an escape cannot pass for another line."""
    print(*("".join(one if one.isprintable() else " " for one in str(cell or "")) for cell in cells), sep="\t")
