"""Stored uploads and results name the library's classes and fields, so renaming one would make them unreadable."""

from dataclasses import MISSING, fields

import pytest

from transecta_models import archive

STORED = {
    "Survey": "transect_type units strata transects sightings frame name file columns transect_columns warnings",
    "Strata": "label area geometry attributes",
    "Transects": "label stratum length visits geometry attributes measures",
    "Sightings": "transect distance size bands position attributes measures",
    "Units": "distance area effort",
    "Layer": "name content file columns warnings source_frame",
    "Raster": "values transform frame unit",
    "Table": "data geometry frame units",
    "Grid": "square_x square_y cell_size clipped",
    "Frame": "crs",
    "Chart": "title panels caption",
    "Panel": "x_label y_label marks title categories x_log y_log y_from_zero equal_scales",
    "Mark": "kind x y label lower upper weights series",
    "Map": "title layers caption",
    "MapLayer": "table label colour_by size_by palette sensitive",
}


@pytest.mark.parametrize("name", STORED)
def test_what_format_1_stored_can_still_be_built(name):
    present, stored = fields(archive._CLASSES[name]), set(STORED[name].split())
    required = {one.name for one in present if one.default is MISSING and one.default_factory is MISSING}
    assert required <= stored <= {one.name for one in present}
