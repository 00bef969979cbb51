"""The parts of the region that totals are given for: its strata, all of them together, and zones."""

from dataclasses import dataclass

import numpy as np
import shapely

from transecta.arrays import Bools, Floats, Geometries
from transecta.counts import Counts
from transecta.errors import InputError
from transecta.plot_abundance.sample import Sample
from transecta.zones import Zones


@dataclass(frozen=True, eq=False, kw_only=True)
class Part:
    """Some strata, or a share of each plot in them."""

    strata: Bools
    of_units: Floats
    """The share of each counted plot that belongs to it."""
    of_plots: Floats | None
    """The same for every listed plot; None where that is unknown."""
    is_whole: bool
    """Whether it has all of each of its strata."""

    @classmethod
    def of(cls, sample: Sample, zone: Floats | None = None) -> "Part":
        """All that the selection keeps, or what lies in a zone."""
        selection, rows = sample.selection, sample.counts.plot_rows[sample.first]
        of_units, listed = selection.inside[sample.first].astype(float), selection.listed
        of_plots = None if listed is None else listed.astype(float)
        if zone is not None:
            of_units, of_plots = of_units * np.append(zone, 0)[rows], None if of_plots is None else of_plots * zone
        is_whole = zone is None and listed is not None and bool(listed.all())
        return cls(strata=sample.number > 0, of_units=of_units, of_plots=of_plots, is_whole=is_whole)


def require_positions(counts: Counts, purpose: str, field: str) -> Geometries:
    """The shapes of all the plots."""
    plots = counts.plots
    if plots.geometry is None or (absent := shapely.is_missing(plots.geometry)).any():
        row = None if plots.geometry is None else plots.attributes.index[absent.argmax()]
        raise InputError(
            f"{purpose} needs the position of every plot, and {'they have' if row is None else 'this one has'} none.",
            "Upload the plots with their centres or outlines.",
            file=plots.file,
            row=row,
            field=field,
            code="geometry-missing",
        )
    if (counts.plot_rows < 0).any():
        raise InputError(
            f"{purpose} needs to know which plots were counted and empty, and `plots_counted` only gives their number.",
            "Give each such plot a row with a count of 0.",
            field=field,
            code="geometry-missing",
        )
    return plots.geometry


def zone_shares(counts: Counts, zones: Zones | None) -> dict[str, Floats]:
    """For each zone, the share of each listed plot's area or length that lies in it. A centre is in or out."""
    if zones is None:
        return {}
    shapes = require_positions(counts, "A total for a zone", "zones")
    assert counts.frame is not None
    dimension, tree = shapely.get_dimensions(shapes[0]), shapely.STRtree(shapes)
    measure = shapely.area if dimension == 2 else shapely.length
    found: dict[str, Floats] = {}
    for name, outline in zones.shapes(counts.frame).items():
        found[name], near = np.zeros(len(shapes)), tree.query(outline, "intersects")
        found[name][near] = 1
        if dimension:
            cut = np.setdiff1d(near, tree.query(outline, "covers"))
            found[name][cut] = measure(shapely.intersection(shapes[cut], outline)) / measure(shapes[cut])
    if not any(share.any() for share in found.values()):
        message, remedy = "No plot lies in any zone.", "Check the coordinate systems of the two."
        raise InputError(message, remedy, field="zones", code="places-apart")
    return found
