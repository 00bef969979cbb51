"""From uploaded files to what is stored: the survey or layer, its description, and its collections."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any, Literal

import numpy as np
import pandas as pd
import shapely
from pydantic import StringConstraints

from transecta.abundance import estimate_activity, estimate_decay
from transecta.abundance.activity import Activity
from transecta.abundance.decay import Decay
from transecta.counts import Counts, visit_totals
from transecta.exports.geojson import field_types
from transecta.layers import LayerKind, Raster
from transecta.notices import NoticeDocument
from transecta.readers import LayerOptions, Source, SurveyOptions
from transecta.readers.options import FileOptions
from transecta.survey import Survey, SurveyType
from transecta.tables import Table, unused_name
from transecta_models.uploads import NewUpload
from transecta_workers import reading
from transecta_workers.contract import Model
from transecta_workers.documents import Document, Link

Kind = Literal["survey", "layer"]


class UploadedFile(Document):
    """A file as it was sent."""

    field: str
    name: str
    bytes: int
    sha256: str


class Upload(Document):
    """What surveys and layers have in common. After a dry run there is no id, time or link."""

    id: str | None = None
    created: datetime | None = None
    name: str
    crs: str | None
    """The name of the coordinate system that work is done in."""
    columns: dict[str, str]
    """The header that each role was read from."""
    fields: dict[str, str]
    """The type of every column that an analysis can name."""
    warnings: list[str]
    notices: tuple[NoticeDocument, ...] = ()
    """The same warnings in the same order, each with its code, severity, field, subject and fix."""
    options: dict[str, Any]
    """The options that it was read with."""
    files: list[UploadedFile]
    collections: list[str]
    """Its parts that have geometry. Each is the collection `{id}-{part}`."""
    links: list[Link] = []  # noqa: RUF012 (pydantic copies it)


class Histogram(Document):
    """Counts between edges."""

    edges: list[float]
    counts: list[int]


class SurveyDescription(Upload):
    """A survey as it was read. Numbers are in its own units."""

    reading: tuple[str, ...] = ()
    """What the files were taken to say, in a few plain sentences. Empty for a survey that version 1.1 or 1.0 stored."""
    version: int | None = None
    """Its place in the survey's history, from 1."""
    previous: str | None = None
    """The id of the version that it was made from."""
    newest: str | None = None
    """The id of the survey's newest version."""
    newest_version: int | None = None
    transect_type: SurveyType
    holds: Literal["distances", "counts"] = "distances"
    """Whether it has distances, or counts without them. Each process says which it takes."""
    units: dict[str, str]
    transect_columns: dict[str, str]
    """The header that each role was read from in the file of transects."""
    n_strata: int
    n_transects: int
    n_visits: int | None = None
    """The visits to all transects together, where a column tells them apart."""
    n_sightings: int
    """Of counts, those above 0."""
    n_plots: int | None = None
    """Of counts, the plots that the files list, counted or not."""
    n_animals: float | None = None
    """Of counts, their sum over all visits."""
    n_trials: int | None = None
    """The sightability trials."""
    effort: float | None
    """Null for a file of distances alone."""
    area: float | None
    """The strata's total area, where all are known."""
    distances: Histogram
    """The recorded distances."""
    activity: tuple[Activity, ...] = ()
    """The activity of each species that has enough times of triggering, with 95% intervals."""
    decay: Decay | None = None
    """The mean life of the marked signs, with a 95% interval."""


class LayerDescription(Upload):
    """A layer as it was read."""

    kind: LayerKind
    n_features: int | None = None
    shape: list[int] | None = None
    """A raster's rows and columns."""
    unit: str | None = None
    """The unit of a raster's values."""


class PreviewForm(Model):
    """The JSON part of a preview."""

    options: FileOptions


class UploadLabel(Model):
    """What can be changed of a stored survey or layer."""

    name: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
    """What to call it from now on."""


def survey(files: Mapping[str, Source], options: Any) -> NewUpload:
    """Read a survey."""
    read, sent = reading.survey(files, options)
    tables, units = survey_tables(read), read.units
    area = read.strata.area.sum() / units.area_square_metres
    attributes = (read.strata.attributes, read.transects.attributes, read.sightings.attributes)
    description = SurveyDescription(
        name=read.name,
        crs=read.frame.name if read.frame else None,
        columns=dict(read.columns),
        fields={name: kind for table in attributes for name, kind in field_types(table).items()},
        collections=list(tables),
        transect_type=read.transect_type,
        units=read.unit_names(),
        transect_columns=dict(read.transect_columns),
        n_strata=len(read.strata),
        n_transects=read.transects.count if read.has_effort else 0,
        n_visits=None if read.transects.visit is None else len(read.transects),
        **_numbers(read),
        effort=_effort(read).sum() if read.has_effort else None,
        area=area if np.isfinite(area) else None,
        distances=_histogram(read),
        activity=estimate_activity(read) if read.cameras and read.cameras.triggers else (),
        decay=estimate_decay(read) if read.signs else None,
        **sent,
    )
    return _new("survey", read, description, files, tables)


def layer(files: Mapping[str, Source], options: Any) -> NewUpload:
    """Read a layer."""
    read, sent = reading.layer(files, options)
    content = read.content
    tables = {} if isinstance(content, Raster) else {"features": content}
    particulars: dict[str, Any] = (
        {"shape": content.values.shape, "unit": content.unit, "fields": {}}
        if isinstance(content, Raster)
        else {"n_features": len(content), "fields": field_types(content.data)}
    )
    description = LayerDescription(
        name=read.name,
        kind=read.kind,
        crs=read.frame.name,
        columns=dict(read.columns),
        collections=list(tables),
        **particulars,
        **sent,
    )
    return _new("layer", read, description, files, tables)


@dataclass(frozen=True)
class Uploadable:
    """How one kind of upload is sent, read and described."""

    kind: Kind
    required: str
    optional: tuple[str, ...]
    options: type
    description: type[Upload]
    read: Callable[[Mapping[str, Source], Any], NewUpload]


UPLOADABLE = {
    "survey": Uploadable("survey", "observations", reading.FURTHER_FILES, SurveyOptions, SurveyDescription, survey),
    "layer": Uploadable("layer", "file", (), LayerOptions, LayerDescription, layer),
}


def _new(
    kind: Kind, content: Any, description: Upload, files: Mapping[str, Source], tables: dict[str, Table]
) -> NewUpload:
    originals = {field: (file.name, file.content) for field, file in files.items()}
    stored = description.model_dump(
        exclude={"id", "created", "links", "version", "previous", "newest", "newest_version"}
    )
    return NewUpload(kind=kind, content=content, description=stored, files=originals, tables=tables)


def _numbers(read: Survey) -> dict[str, Any]:
    if not isinstance(read, Counts):
        return {"n_sightings": len(read.sightings)}
    trials = None if read.trials is None else len(read.trials.seen)
    seen = int((read.sightings.size > 0).sum())
    numbers = {"n_sightings": seen, "n_plots": len(read.plots), "n_animals": np.nansum(read.sightings.size)}
    return {"holds": "counts", "n_trials": trials, **numbers}


def _effort(read: Survey) -> Any:
    return read.transects.effort / (read.units.effort_metres if read.transect_type == "line" else 1)


def _histogram(read: Survey) -> Histogram:
    distance = read.sightings.distance[np.isfinite(read.sightings.distance)]
    if not len(distance):
        return Histogram(edges=[], counts=[])
    if read.sightings.bands is not None and np.isfinite(read.sightings.bands).all():
        edges = np.unique(read.sightings.bands)
    else:
        edges = np.linspace(0, distance.max() or 1, int(np.clip(np.sqrt(len(distance)), 5, 30)) + 1)
    counts = np.histogram(distance, edges)[0]
    return Histogram(edges=(edges / read.units.distance_metres).tolist(), counts=counts.tolist())


def survey_tables(read: Survey) -> dict[str, Table]:
    """The parts that can be put on a map: what was understood first, then the file's own columns."""
    strata, transects, sightings, names = read.strata, read.transects, read.sightings, read.unit_names()
    stratum = strata.label[transects.stratum]
    places = None if sightings.position is None else shapely.points(sightings.position)
    visit = {} if transects.visit is None else {"visit": transects.visit}
    seen = {
        "stratum": stratum[sightings.transect],
        "transect": transects.label[sightings.transect],
        "distance": sightings.distance / read.units.distance_metres,
        "size": sightings.size.astype(float),
    }
    parts: dict[str, tuple[Any, dict[str, Any], Any]] = {
        "region": (
            strata.geometry,
            {"stratum": strata.label, "area": strata.area / read.units.area_square_metres},
            strata,
        ),
        "transects": (
            transects.geometry,
            {"stratum": stratum, "transect": transects.label, **visit, "effort": _effort(read)},
            transects,
        ),
        "sightings": (places, seen, sightings),
    }
    if isinstance(read, Counts):
        del seen["distance"]
        parts["transects"][1]["count"] = visit_totals(read)
        parts["plots"] = (read.plots.geometry, {"stratum": read.plots.stratum, "plot": read.plots.label}, read.plots)
    tables = {}
    for name, (geometry, columns, part) in parts.items():
        if geometry is not None and len(geometry):
            units = {column: names[column] for column in columns if column in names}
            for header, values in part.attributes.items():
                columns[unused_name(header, columns)] = values.array
            tables[name] = Table(pd.DataFrame(columns), geometry, read.frame, units)
    return tables
