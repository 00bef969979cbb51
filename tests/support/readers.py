"""Small files in every format that the readers take, and short ways to read them."""

import io
import json
import tempfile
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest
import shapely

from transecta.errors import InputError
from transecta.notices import kinds
from transecta.readers import LayerOptions, Source, SurveyOptions, read_layer, read_survey
from transecta.readers.findings import UNFORESEEN
from transecta.units import Units

UNITS = Units(distance="m", effort="km", area="ha")
UTM = "EPSG:32632"

FLAT = """Region.Label,Area,Sample.Label,Effort,object,distance,size,observer
Süd,1250.5,1,4.25,1,12.5,1,José
Süd,1250.5,1,4.25,2,1250.75,3,Zoë
Süd,1250.5,2,3,,,,
North,830,1,2.125,3,0,2,Ann
North,830,2,10,4,40,1,Ann
"""


def as_source(file, name):
    if file is None or isinstance(file, Source | Path):
        return file
    return Source(name, file if isinstance(file, bytes) else file.encode())


def survey(observations, transects=None, region=None, trials=None, **options):
    options = SurveyOptions(**{"transect_type": "line", "units": UNITS} | options)
    return read_survey(
        as_source(observations, "sightings.csv"),
        options,
        transects=as_source(transects, "transects.csv"),
        region=as_source(region, "region.csv"),
        trials=as_source(trials, "trials.csv"),
    )


def layer(file, **options):
    return read_layer(as_source(file, "layer.csv"), LayerOptions(**options))


def problems(read, *files, **options):
    with pytest.raises(InputError) as caught:
        read(*files, **options)
    assert caught.value.problems[0].message != UNFORESEEN
    return caught.value.problems


def problem(read, *files, **options):
    """The one problem that a file has."""
    (only,) = problems(read, *files, **options)
    return only


def warned(result, code, *facts):
    """Whether a warning has this code, and names these facts: a row, a label or a figure."""
    if code not in kinds():
        return any(code in warning for warning in result.warnings)
    return any(warning.code == code and all(fact in warning for fact in facts) for warning in result.warnings)


def essence(read):
    """What the estimators use of a survey, as plain lists."""
    strata, transects, sightings = read.strata, read.transects, read.sightings
    parts = (strata.label, strata.area, transects.label, transects.stratum, transects.effort)
    return [part.tolist() for part in (*parts, sightings.transect, sightings.distance, sightings.size)]


def line(*points):
    return shapely.LineString(points)


def geojson(shapes, file="features.geojson", crs=None, **columns):
    features = [
        {
            "type": "Feature",
            "properties": {key: values[index] for key, values in columns.items()},
            "geometry": shape and shape.__geo_interface__,
        }
        for index, shape in enumerate(shapes)
    ]
    document = {"type": "FeatureCollection", "features": features} | ({"crs": crs} if crs else {})
    return Source(file, json.dumps(document).encode())


def zipped(members, name="files.zip"):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for path, content in members.items():
            archive.writestr(zipfile.ZipInfo(path), content, zipfile.ZIP_DEFLATED)
    return Source(name, buffer.getvalue())


def _write(path, shapes, crs, columns, **how):
    import pyogrio.raw

    fields = [np.array(values, dtype=object if isinstance(values[0], str) else None) for values in columns.values()]
    kind = shapes[0].geom_type + (" Z" if shapes[0].has_z else "")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of writing no coordinate system.
        pyogrio.raw.write(path, shapely.to_wkb(shapes), fields, list(columns), geometry_type=kind, crs=crs, **how)


def shapefile_parts(shapes, crs=UTM, encoding="utf-8", **columns):
    with tempfile.TemporaryDirectory() as folder:
        _write(Path(folder, "data.shp"), shapes, crs, columns, encoding=encoding)
        return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())}


def geopackage(crs=UTM, **layers):
    """Each layer is its shapes and a dict of columns."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.gpkg")
        for name, (shapes, columns) in layers.items():
            _write(path, shapes, crs, columns, layer=name)
        return Source(path.name, path.read_bytes())


def workbook(**sheets):
    """Each sheet is a list of rows, or a function that fills it."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        if callable(rows):
            rows(sheet)
        else:
            for row in rows:
                sheet.append(row)
    buffer = io.BytesIO()
    book.save(buffer)
    return Source("book.xlsx", buffer.getvalue())


def raster(values, driver="GTiff", crs=UTM, transform=(10, 0, 500_000, 0, -10, 5_500_020), edit=None, **profile):
    import rasterio

    values = np.asarray(values)
    bands = values.reshape(-1, *values.shape[-2:])
    shape = dict(zip(("count", "height", "width"), bands.shape, strict=True))
    placed = {"transform": rasterio.Affine(*transform)} if transform else {}
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # Of writing no position.
        path = Path(folder, "raster")
        with rasterio.open(path, "w", driver=driver, dtype=values.dtype, crs=crs, **shape | placed | profile) as out:
            out.write(bands)
            if edit:
                edit(out)
        return Source("raster.tif", path.read_bytes())
