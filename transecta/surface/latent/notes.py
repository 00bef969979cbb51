"""The warnings and the methods text that go with a latent field."""

from collections.abc import Iterator

import numpy as np
import shapely

from transecta.citations import Methods, paragraph
from transecta.covariates.attachment import Places
from transecta.gam.field.posterior import FieldFit
from transecta.gam.field.resolution import SD_BOUNDS
from transecta.notices import Fix, Notice
from transecta.surface.latent.calibration import Calibration
from transecta.surface.latent.defaults import EdgeFilled
from transecta.surface.segment_data import SegmentData
from transecta.surface.settings import DROP_MISSING
from transecta.wording import quantity

_FEW_SEGMENTS = 20
"""With sightings."""


def field_warnings(data: SegmentData, fit: FieldFit, barrier: shapely.Geometry | None) -> Iterator[Notice]:
    """What should be known before relying on the field."""
    inputs, lengths, occupied = data.inputs, data.lengths, int(np.sum(data.counts.y > 0))
    if occupied < _FEW_SEGMENTS:
        yield Notice(
            "map-few-sightings",
            f"With sightings on {occupied} of the segments, the range and the strength of the field rest mostly on "
            "their priors. Read the map as a sketch, and quote the design-based total.",
        )
    if lengths.any() and (length := lengths @ lengths / lengths.sum()) > fit.range:
        position, shorter = inputs.survey.sightings.position, {"length": float(f"{fit.range / 4:.1g}"), "equal": True}
        can_cut = position is not None and np.isfinite(position).all()
        yield Notice(
            "segments-unsuited",
            f"The segments ({quantity(length, 'm')}) are longer than the range of the field "
            f"({quantity(fit.range, 'm')}), and each counts as a point at its centre. Cut them shorter with "
            "`segments`, which needs the sightings' positions.",
            fix=Fix("Cut shorter segments", {"segments": shorter}) if can_cut else None,
        )
    if fit.sd > 0.999 * SD_BOUNDS[1]:
        yield Notice(
            "total-unreliable",
            "The field is as strong as the fit allows: the animals are confined to a few places. Densities away "
            "from the transects, and the total, may be far too high. Add a covariate that tells those places "
            "apart.",
        )
    if barrier is not None:
        yield from _barrier_warnings(data, barrier)
    used = inputs.variables.names(*inputs.variables.formulas)
    filled = [
        f"'{one.name}' ({counts[0]:,} segments, {counts[1]:,} cells)"
        for one in inputs.covariates
        if isinstance(one, EdgeFilled) and one.name in used and one.method == "point"
        if any(counts := [one.count_filled(Places(xy, inputs.frame)) for xy in (data.centres, inputs.grid.centres)])
    ]
    if filled:
        yield Notice(
            "covariate-filled",
            f"Some places lie just beyond the data of a raster, and took the value of its nearest cell: "
            f"{', '.join(filled)}. To leave them out instead, set `missing_covariates` to 'drop'.",
            fix=DROP_MISSING,
        )


def _barrier_warnings(data: SegmentData, barrier: shapely.Geometry) -> Iterator[Notice]:
    grid = data.inputs.grid
    if barrier.is_empty:
        yield Notice(
            "barrier-misplaced",
            "The barrier lies nowhere near the survey, so it has no effect. Check its coordinate system.",
        )
        return
    if (share := shapely.contains_xy(barrier, *data.centres.T).mean()) > 0.02 and barrier.area:
        yield Notice(
            "barrier-misplaced",
            f"{share:.0%} of the segments lie on the barrier, where they say nothing of the density beside it. Its "
            "polygons must be the ground that the animals do not cross, such as the land in a survey at sea.",
        )
    if (
        share := np.average(shapely.contains_xy(barrier, *grid.centres.T), weights=data.inputs.cell_areas)
    ) > 0.01 and barrier.area:
        yield Notice(
            "barrier-misplaced",
            f"{share:.0%} of the grid lies on the barrier. Those cells are given a density and count in the "
            "totals. If no animals live there, use a region that leaves the land out.",
        )


def field_methods(data: SegmentData, fit: FieldFit, sizes_vary: bool) -> Methods:
    """A few sentences on the field."""
    size, lattice, factor = data.counts.group_size, fit.block.lattice, Calibration.of(fit).factor
    return paragraph(
        f"Log density also held a latent Matérn field of smoothness 1, with a range of {quantity(fit.range, 'm')} and "
        f"a standard deviation of {fit.sd:.2g}, on a lattice of {quantity(lattice.spacing, 'm')} (Lindgren, Rue and "
        "Lindström 2011) and with the priors of Fuglstad et al. (2019).",
        "" if lattice.shore is None else Methods("The field did not cross the barrier.", "bakka-2019"),
        "The posterior was approximated by the nearest normal distribution (Opper and Archambeau 2009), and a cell's "
        "density is its posterior mean.",
        f"Far from the transects it was multiplied by {factor:.2f}, to agree with the counts."
        if factor < 0.995
        else "",
        f"Groups were multiplied by their expected size, on average {size.estimate:.3g}, with its error."
        if size
        else "",
        "That size differed from place to place, and was mapped by a second, coarser field." if sizes_vary else "",
        cites=["lindgren-2011", "fuglstad-2019", "opper-2009"],
    )
