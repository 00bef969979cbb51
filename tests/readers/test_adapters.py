"""The table of formats."""

import sys
from types import SimpleNamespace

import numpy as np

from tests.support.readers import survey, zipped
from transecta.readers import Source
from transecta.readers.adapters import ADAPTERS, Format, loaded
from transecta.readers.cells import Column
from transecta.readers.previews import preview


def test_every_function_that_the_table_names_exists():
    paths = [path for one in ADAPTERS.values() for path in (one.adapter, one.folder) if path]
    assert all(callable(loaded(path)) for path in paths)


def test_a_new_format_needs_only_its_adapter_and_its_row(monkeypatch):
    def read_tally(source, opener):
        lines = [line.split() for line in source.content.decode().splitlines()[1:]]
        columns = [Column.of(header, np.array(cells, dtype=object)) for header, *cells in lines]
        return opener.sheet(source.name, columns, np.arange(1, len(lines[0])))

    monkeypatch.setitem(sys.modules, "transecta.readers.formats.tally", SimpleNamespace(read_tally=read_tally))
    monkeypatch.setitem(ADAPTERS, "tally", Format("tally.read_tally", rb"TALLY\n", ".tally"))
    file = Source("deer.tally", b"TALLY\ntransect A B\neffort 2 3\ndistance 7 9")
    for sent in (file, zipped({file.name: file.content})):
        assert survey(sent).sightings.distance.tolist() == [7, 9]
    assert preview(file).headers == ("transect", "effort", "distance")
