"""The stratum of each transect, where the file of transects does not give it."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from transecta import limits
from transecta.notices import Fix
from transecta.readers.options import SurveyOptions
from transecta.readers.sheet import Sheet
from transecta.readers.surveys.distances import RECORDED, has_distances
from transecta.readers.surveys.groups import group, respell
from transecta.readers.surveys.lines import share_out
from transecta.readers.surveys.occasions import are_occasions, seem_complete
from transecta.readers.surveys.pieces import Pieces
from transecta.readers.surveys.region import RegionFile
from transecta.wording import listed


def stratified(
    pieces: Pieces, sheet: Sheet, sightings: Sheet | None, region: RegionFile | None, options: SurveyOptions
) -> Pieces | None:
    """Pieces without a stratum of their own take it from the sightings' rows, or else from where they lie."""
    mapped = region is not None and len(region.label) > 1 and not options.strata_share_region
    mapped = mapped and region is not None and region.geometry is not None and pieces.geometry is not None
    named = set() if sightings is None else set(sightings.labels("stratum")) - {""}
    if (
        sightings is not None
        and len(named) > 1
        and not mapped
        and _on_every_occasion(pieces, sheet, sightings, options)
    ):
        occasions = pd.unique(sightings.labels("stratum")[sightings.labels("stratum") != ""])
        limits.require("rows", len(pieces.row) * len(occasions), "Transects in all strata", "Check `columns.stratum`.")
        repeated = pieces.take(np.tile(np.arange(len(pieces.row)), len(occasions)))
        return replace(repeated, stratum=np.repeat(occasions, len(pieces.row)))
    if sightings is not None and named and (found := _strata_of_sightings(pieces, sheet, sightings, mapped, options)):
        return found
    if mapped and region is not None:
        return _strata_on_map(pieces, sheet, region)
    if len(named) > 1 or (named and region is not None and len(region.label) > 1 and not options.strata_share_region):
        sheet.lacks(
            "stratum",
            "The sightings have strata, but nothing tells the stratum of every transect.",
            ", or send a `region` with a polygon for each stratum, or set `columns.stratum` to null; or, if the strata "
            "are occasions on each of which every transect was surveyed, set `visit_coverage` to 'complete'",
        )
        return None
    return replace(pieces, stratum=np.full(len(pieces.row), named.pop() if named else "", dtype=object))


def _on_every_occasion(pieces: Pieces, sheet: Sheet, sightings: Sheet, options: SurveyOptions) -> bool:
    """Whether the strata are occasions that share the file of transects, so that each has all of its effort."""
    if "visit" in sheet or options.visit_coverage == "listed":
        return False
    if options.visit_coverage == "complete":
        return are_occasions(sightings, options) or "visit" not in sightings
    label, stratum = sightings.labels("transect"), sightings.labels("stratum")
    missing = len(set(pieces.label)) * len(set(stratum)) - len(group(label, stratum)[1])
    lists_empty_ones = has_distances(sightings) and not sightings.filled(*RECORDED).all()
    if missing > 0 and lists_empty_ones and "effort" in sightings:
        return False
    is_shared = are_occasions(sightings, options) and ("transect" not in sightings or seem_complete(label, stratum))
    if is_shared and missing > 0:
        sheet.warn(
            "visits-assumed",
            f"Every transect of {sheet.file} was taken to be surveyed in every stratum, those where it has no sighting "
            "too. If some were missed, list the transects of each stratum in that file.",
        )
    elif missing > 0 and "effort" in sightings and len(group(label, stratum)[1]) > len(set(label)):
        sheet.warn(
            "empty-visits-missing",
            "A transect counts only in the strata where it has a row. If the strata are occasions on each of which "
            "every transect was surveyed, the density is too high: set `visit_coverage` to 'complete'.",
            fix=Fix("Count every transect as surveyed each time", {"visit_coverage": "complete"}),
        )
    return is_shared


def _strata_of_sightings(
    pieces: Pieces, sheet: Sheet, sightings: Sheet, mapped: bool, options: SurveyOptions
) -> Pieces | None:
    """If every transect has rows among the sightings. In a flat file it may be in several strata, such as years."""
    if "transect" not in sheet:
        return None
    pairs = pd.DataFrame(
        {"label": respell(sightings.labels("transect"), pieces.label), "stratum": sightings.labels("stratum")}
    )
    pairs = pairs[pairs.stratum != ""].drop_duplicates()
    found = pd.DataFrame({"label": pieces.label}).reset_index().merge(pairs, on="label")
    shared_labels = len(set(pieces.label)) < len(pieces.label)
    repeats_allowed = ("effort" in sightings or options.visit_coverage == "listed") and not shared_labels and not mapped
    if found["index"].nunique() < len(pieces.row) or (len(found) > len(pieces.row) and not repeats_allowed):
        return None
    if mapped and shared_labels:
        return None
    return replace(pieces.take(found["index"].to_numpy()), stratum=found["stratum"].to_numpy(object))


def _strata_on_map(pieces: Pieces, sheet: Sheet, region: RegionFile) -> Pieces | None:
    assert pieces.geometry is not None and region.geometry is not None
    if shapely.area(region.geometry).sum() > 1.05 * shapely.area(shapely.union_all(region.geometry)):
        sheet.lacks("stratum", "The region's strata overlap, so a transect's place does not tell its stratum.")
        return None
    source, stratum, shapes = share_out(pieces.geometry, region.geometry)
    cut = np.bincount(source) > 1
    if cut.any():
        sheet.warn(
            "positions-read",
            f"Transect {listed(pd.unique(pieces.label[cut]))} crosses from one stratum into another, and was cut "
            "there: each part is a transect of its own stratum.",
        )
    share = np.ones(len(source))
    np.divide(shapely.length(shapes), shapely.length(pieces.geometry)[source], out=share, where=cut[source])
    return replace(pieces.take(source), stratum=region.label[stratum], geometry=shapes, share=share)
