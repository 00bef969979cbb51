"""Looks for a place in everything that an outsider gets of a result with a finest cell."""

import json
import re

import numpy as np

from transecta.geometry.grid import Grid
from transecta.plots.figures import Map
from transecta.tables import Table
from transecta_models import collections, jobs
from transecta_service.delivery import Outputs

PLACE_COLUMNS = ("stratum", "transect", "zone", "plot", "trap", "tree", "point", "segment", "x", "y")


def assert_places_withheld(service, job):
    """No shape but a whole square of the finest cell, no name of a place, no coordinate and no file."""
    with service.backend.database.reading() as connection:
        own = Outputs(connection, jobs.get(connection, "default", job.id), True, "")
        tables = {row.name: own.load(row.name) for row in own.listed if row.kind in ("table", "features")}
    grids = {name: table for name, table in tables.items() if isinstance(table.geometry, Grid)}
    finest = 6.5 * max((table.geometry.cell_size for table in grids.values()), default=100)
    places = {str(one) for table in tables.values() for name in PLACE_COLUMNS for one in table.data.get(name, ())}
    places = {name for name in places if re.search("[A-Za-z].|.[A-Za-z]", name)} - {"Total", "nan", "All"}

    job.publish(finest_cell=finest)
    with service.backend.database.reading() as connection:
        shown = Outputs(connection, jobs.get(connection, "default", job.id), False, "")
        values, summary = {row.name: shown.load(row.name) for row in shown.listed}, shown.summary()
        listed = {row.output: row.description["count"] for row in collections.of_published_job(connection, job.id)}
        assert shown.content("tables", "xlsx")
    job.withdraw()

    assert listed == {name: len(values[name]) for name in grids} and len(values["estimates"]) > 0
    texts = [json.dumps({name: value for name, value in summary.items() if name != "references"})]
    for name, value in values.items():
        assert not isinstance(value, bytes), name
        parts = [layer.table for layer in value.layers] if isinstance(value, Map) else [value]
        for table in (part for part in parts if isinstance(part, Table)):
            assert set(PLACE_COLUMNS).isdisjoint(table.data), name
            assert table.geometry is None or (table.geometry.cell_size >= finest and not table.geometry.clipped), name
            texts.append(table.data.select_dtypes(exclude="number").to_csv())
        texts += [] if isinstance(value, Table | Map) else [repr(value)]
    assert [name for name in places if re.search(rf"\b{re.escape(name)}\b", " ".join(texts))] == []
    assert not summary["provenance"]["uploads"] and set(summary["provenance"]["inputs"]) <= {"confidence_level"}
    for name, table in grids.items():
        if "abundance" in table.data:
            np.testing.assert_allclose(values[name].data["abundance"].sum(), table.data["abundance"].sum())
