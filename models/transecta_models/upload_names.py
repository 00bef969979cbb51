"""The name of a stored survey or layer, which is the one thing about it that can be changed."""

from collections.abc import Collection

from sqlalchemy import Connection, select, update

from transecta_models import keys, uploads
from transecta_models.schema import collections
from transecta_models.schema import uploads as uploads_table


def rename(connection: Connection, workspace: str, kind: str, id: str, name: str) -> None:
    """Name it anew in its description, in the options that later jobs record, and in its collections' titles."""
    keys.lock_workspace(connection, workspace)
    described = uploads.get(connection, workspace, kind, id).description
    renamed = described | {"name": name, "options": described["options"] | {"name": name}}
    connection.execute(update(uploads_table).filter_by(id=id).values(description=renamed))
    for one in connection.execute(select(collections).filter_by(upload=id)).all():
        titled = one.description | {"title": f"{name}: {one.id.removeprefix(f'{id}-')}"}
        connection.execute(update(collections).filter_by(key=one.key).values(description=titled))


def names_of(connection: Connection, workspace: str, ids: Collection[str]) -> dict[str, str]:
    """What uploads are called now, by id. Those that have been deleted are left out."""
    return {id: str(one["name"]) for id, one in uploads.descriptions(connection, workspace, ids).items()}
