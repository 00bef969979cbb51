"""Where a sheet's rows are: the coordinate system of its shapes or columns, checked against the numbers in them."""

import re
from dataclasses import dataclass

import numpy as np
import pyproj
import shapely

from transecta.arrays import Bools, Floats, Geometries
from transecta.errors import InputError
from transecta.geometry.frames import LONLAT, Frame
from transecta.geometry.worldwide import cylindrical_frame, reaches_rim
from transecta.notices import Fix
from transecta.readers.findings import Findings
from transecta.readers.roles import plain
from transecta.readers.sheet import LARGEST, Sheet
from transecta.units import METRES
from transecta.wording import quoted

_NAMES_A_FILE = re.compile(r"(grids|init|file)\s*=\s*[^\s]*[/\\]|PARAMETERFILE[^\]]*[/\\]", re.IGNORECASE)
_EDGE_DEGREES = 0.05
_ADDED_CORNERS = 400
_FAR_DEGREES = 12
_STRAY_METRES = 50_000
_HEMISPHERE = re.compile(
    r"(gps)?(lat|latitude|lon|long|longitude)(dir|direction|ref)|.*hem(i|isphere)?.*|(l\w+)?(ns|ew)"
)


def stated_frame(crs: str | None) -> Frame | None:
    """The frame that the uploader names."""
    if crs is None:
        return None
    if _NAMES_A_FILE.search(crs) or "\0" in crs:
        remedy = "Give a code such as EPSG:32633, or the text of a .prj file."
        raise InputError("The coordinate system refers to a file.", remedy, field="crs", code="setting-invalid")
    return Frame.parse(crs)


def carried_frame(crs: str, file: str, findings: Findings) -> Frame | None:
    """The frame that a file names; None if it names none that can be used, so that `crs` applies."""
    try:
        return stated_frame(crs.strip()[:20_000].encode(errors="replace").decode() or None)
    except InputError:
        if not re.match(r"\s*(LOCAL_CS|ENGCRS)", crs):
            findings.warn(
                "crs-chosen",
                f"The coordinate system in {file} is not a known one, so `crs` was used in its place.",
                subject=file,
            )
        return None


@dataclass(frozen=True, eq=False)
class Shapes:
    """A shape, or None, for each row of a sheet."""

    sheet: Sheet
    geometry: Geometries
    frame: Frame
    role: str | None = None
    """The role whose column messages name."""

    @property
    def present(self) -> Bools:
        """For each row, whether it has a shape."""
        return ~shapely.is_missing(self.geometry)

    def working_frame(self) -> Frame:
        """The frame to compute in, for these shapes."""
        try:
            frame = self.frame.working_frame(*shapely.get_coordinates(self.geometry).T)
        except InputError as error:
            raise error.about(file=self.sheet.file, field="crs") from None
        polygons = self.geometry[shapely.get_dimensions(self.geometry) == 2]
        if self.frame.is_geographic and len(polygons) and reaches_rim(polygons := _along_parallels(polygons), frame):
            return cylindrical_frame(polygons)
        return frame

    def swapped(self) -> "Shapes":
        """The shapes with x and y exchanged."""
        return Shapes(self.sheet, shapely.transform(self.geometry, lambda xy: xy[:, ::-1]), self.frame, self.role)

    def in_frame(self, target: Frame, *, quietly: bool = False) -> Geometries:
        """The shapes in `target`. Those that have no place there are refused, and become None."""
        geometry = self.geometry.copy()
        if self.frame.is_geographic:
            polygons = shapely.get_dimensions(geometry) == 2
            geometry[polygons] = _along_parallels(geometry[polygons])
        try:
            xy, owner = shapely.get_coordinates(geometry, return_index=True)
            xy = np.column_stack(self.frame.move_points(xy[:, 0], xy[:, 1], target))
        except InputError as error:
            raise error.about(file=self.sheet.file, field="crs") from None
        placed = np.isfinite(xy).all(axis=1)
        geometry = shapely.set_coordinates(geometry, np.where(placed[:, None], xy, 0))
        lost = np.unique(owner[~placed])
        if not quietly:
            message = "The coordinates have no place in the coordinate system of the rest of the data."
            self.sheet.refuse(lost, self.role, message, "Check them, and `crs`.", code="crs-unsuited")
        geometry[lost] = None
        return geometry


def _along_parallels(polygons: Geometries) -> Geometries:
    """Polygons with enough corners that their edges, straight in degrees, keep their course when projected."""
    west, _, east, _ = shapely.bounds(polygons).T
    for row in np.flatnonzero((east - west > 180) & (east - west < 360)):
        polygons[row] = _unwrapped(polygons[row])
    if (east >= 360).any():  # A projection would put 360° on the same side of its map as 0°.
        polygons = shapely.transform(polygons, lambda xy: xy - (xy == 360) * (1e-8, 0))
    return shapely.segmentize(polygons, np.maximum(_EDGE_DEGREES, shapely.length(polygons) / _ADDED_CORNERS))


def _unwrapped(polygon: shapely.Geometry) -> shapely.Geometry:
    """An edge that spans more than half the globe is taken to go the short way, across the antimeridian."""
    parts = []
    for part in shapely.get_parts(polygon):
        rings = [shapely.get_coordinates(ring) for ring in shapely.get_rings(part)]
        for ring in rings:
            longitudes = np.unwrap(ring[:, 0], period=360)
            if abs(longitudes[-1] - longitudes[0]) < 1:  # Otherwise the ring goes round a pole.
                ring[:-1, 0] = longitudes[:-1]
        parts.append(shapely.Polygon(rings[0], rings[1:]))
    return parts[0] if len(parts) == 1 else shapely.MultiPolygon(parts)


def find_shapes(sheet: Sheet, crs: Frame | None, *, prefix: str = "", needed: bool = True) -> Shapes | None:
    """The sheet's own shapes, or those in its columns; None if it has neither. Unused coordinate roles are withdrawn.

    `prefix` picks a second place in the row, such as `end_`. Unless the shapes are `needed`, columns in an unknown
    coordinate system give a warning rather than a refusal.
    """
    pairs = [(f"{prefix}x", f"{prefix}y"), (f"{prefix}longitude", f"{prefix}latitude")]
    sources: list[tuple[str, ...]] = [*(pairs if crs and not crs.is_geographic else pairs[::-1])]
    sources = sources if prefix else [("geometry",), *sources]
    named = [roles for roles in sources if any(sheet.stated.get(role) for role in roles)]
    own = not prefix and not named and sheet.geometry is not None and not shapely.is_missing(sheet.geometry).all()
    usable = [roles for roles in sources if all(role in sheet for role in roles) and sheet.filled(*roles).any()]
    chosen = () if own else next(iter(named + usable), ())
    for role in {role for roles in sources for role in roles} - set(chosen):
        sheet.roles.pop(role, None)
    if missing := [role for role in chosen if role not in sheet]:
        sheet.lacks(missing[0], f"There is no column for the {missing[0]}.")
        return None
    if not own and not chosen:
        return None
    frame = _own_frame(sheet, crs) if own else crs
    if chosen == pairs[1] and not (crs and crs.is_geographic):
        frame = LONLAT
    if frame is None:
        _no_frame(sheet, chosen, needed or own)
        return None
    if frame.is_geographic:
        _warn_of_hemispheres(sheet, chosen)
    else:
        _check_unit(sheet, chosen, frame)
    geometry = _tidied(sheet, sheet.geometry if own else _from_columns(sheet, chosen))
    shapes = Shapes(sheet, geometry, frame, chosen[-1] if chosen else None)
    if shapes.present.any():
        if frame.is_geographic:
            _check_degrees(shapes, needed=needed)
        else:
            _check_metres(shapes)
        _question_strays(shapes)
    return shapes if shapes.present.any() else None


def _check_unit(sheet: Sheet, roles: tuple[str, ...], frame: Frame) -> None:
    """A header such as `x (km)` may not contradict the unit of the coordinate system."""
    for role in roles:
        written = sheet.column(role).unit
        if written in METRES and abs(METRES[written] / _unit(frame) - 1) > 0.01:
            raise InputError(
                f"The file gives {quoted(sheet.roles[role])} in {written}, which is not the unit of "
                f"{quoted(frame.name)}.",
                "Convert the coordinates ('local' is in metres), or set `crs` to a system in their unit.",
                file=sheet.file,
                column=sheet.roles[role],
                field="crs",
                code="crs-unsuited",
            )


def _unit(frame: Frame) -> float:
    """The metres in one unit of a frame that is not geographic."""
    return 1.0 if frame.is_local else pyproj.CRS.from_user_input(frame.crs).axis_info[0].unit_conversion_factor


def _warn_of_hemispheres(sheet: Sheet, roles: tuple[str, ...]) -> None:
    """A GPS log may keep the S or W in a column of its own, beside degrees without a sign."""
    for name, column in sheet.columns.items() if len(roles) == 2 else ():
        for role, letter, side in zip(roles, "WS", ("east", "north"), strict=True):
            if _HEMISPHERE.fullmatch(plain(name)):
                degrees = sheet.column(role).in_degrees("EW" if letter == "W" else "NS").numbers()
                if (rows := (column.says(letter.lower()) & (degrees > 0))).any():
                    sheet.warn(
                        "crs-doubtful",
                        f"{quoted(sheet.roles[role])} was read as degrees {side}, though {quoted(name)} says {letter} "
                        f"({sheet.where(rows)}). If so, give those a minus sign.",
                    )


def _question_strays(shapes: Shapes) -> None:
    """A few points or corners of lines far from all the others: a lost digit or sign, or a code for no position."""
    sheet, frame = shapes.sheet, shapes.frame
    xy, owner = shapely.get_coordinates(shapes.geometry, return_index=True)
    if len(xy) < 2 or frame.is_local:
        return
    if frame.is_geographic:
        lon, lat = np.radians(xy.T)
        metres = 6_371_000 * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    else:
        metres = xy * _unit(frame)
        null = (xy[:, 0] == xy[:, 1]) & np.isin(xy[:, 0], (0, -1, -99, -999, -9999, -99999))
        if null.any() and not null.all() and np.hypot(*metres[~null].T).min() > 2 * _STRAY_METRES:
            rows = np.unique(owner[null])
            message = f"The position is {xy[null][0, 0]:g}, {xy[null][0, 0]:g}, far from the others."
            sheet.refuse(
                rows,
                shapes.role,
                message,
                "If it stands for no position, give one or leave it empty.",
                code="value-impossible",
            )
            shapes.geometry[rows] = None
            return
    gaps = np.linalg.norm(metres - np.median(metres, axis=0), axis=1)
    far = (gaps > max(_STRAY_METRES, 50 * np.median(gaps))) & (shapely.get_dimensions(shapes.geometry)[owner] < 2)
    if 0 < far.sum() <= max(2, 0.05 * len(xy)):
        sheet.warn(
            "positions-doubtful",
            f"Some coordinates lie up to {gaps[far].max() / 1000:,.0f} km from the rest "
            f"({sheet.where(np.unique(owner[far]))}). They were kept: look for a lost digit or sign, or a bad GPS fix.",
        )


def _no_frame(sheet: Sheet, roles: tuple[str, ...], needed: bool) -> None:
    remedy = "Set `crs`: a code such as EPSG:32633, EPSG:4326 for degrees, or 'local' for plot coordinates in metres."
    if needed or any(sheet.stated.get(role) for role in roles):
        # Numbers that may be degrees are never offered as metres.
        is_planar = roles[:1] == ("x",) and any((np.abs(sheet.column(role).numbers()) > 360).any() for role in roles)
        fix = Fix("They are metres: go on without a base map", {"crs": "local"}) if is_planar else None
        message = "The coordinate system is not known."
        sheet.findings.refuse(message, remedy, file=sheet.file, field="crs", code="crs-missing", fix=fix)
    else:
        sheet.warn(
            "crs-unknown", f"The coordinates in {sheet.file} were not used, since their system is not known. {remedy}"
        )
        for role in roles:
            del sheet.roles[role]


def _own_frame(sheet: Sheet, crs: Frame | None) -> Frame | None:
    if sheet.frame_is_default and crs is not None:
        xy = np.abs(shapely.get_coordinates(sheet.geometry))
        if crs.is_local or crs.is_geographic or (xy > (360, 180)).any():
            return crs
    return sheet.frame or crs


def _from_columns(sheet: Sheet, roles: tuple[str, ...]) -> Geometries:
    if len(roles) == 1:
        texts = sheet.labels("geometry")
        nested = np.array([text.upper().count("COLLECTION") > 20 for text in texts], dtype=bool)
        curved = np.array([bool(re.search("CURVE|CIRCULAR|SURFACE", text.upper())) for text in texts], dtype=bool)
        with np.errstate(all="ignore"):
            shapes = shapely.from_wkt(np.where(nested | curved, "", texts), on_invalid="ignore")
        remedy = "Write it as POINT (x y), LINESTRING (x y, x y) or POLYGON ((...))."
        sheet.refuse(
            shapely.is_missing(shapes) & (texts != ""),
            "geometry",
            "{} is not a shape.",
            remedy,
            code="value-unreadable",
        )
        return shapely.force_2d(shapes)
    for role, other in (roles, roles[::-1]):
        half = sheet.filled(other) & ~sheet.filled(role)
        sheet.refuse(
            half, role, "One coordinate is given without the other.", "Give both, or neither.", code="value-missing"
        )
    if roles[0].endswith("longitude"):
        for role in roles:
            sheet.columns[sheet.roles[role]] = sheet.column(role).in_degrees("EW" if role == roles[0] else "NS")
    x, y = map(sheet.numbers, roles)
    points = np.full(len(sheet), None)
    given = ~np.isnan(x + y)
    points[given] = shapely.points(x[given], y[given])
    return points


def _tidied(sheet: Sheet, geometry: Geometries | None) -> Geometries:
    """None for what is empty or not finite; single shapes for collections of one; no mixed collections."""
    assert geometry is not None
    geometry = geometry.copy()
    geometry[shapely.is_empty(geometry)] = None
    xy, owner = shapely.get_coordinates(geometry, return_index=True)
    broken = np.unique(owner[~(np.abs(xy) <= LARGEST).all(axis=1)])
    sheet.refuse(
        broken, None, "A coordinate is not a usable number.", "Correct or remove the feature.", code="value-unreadable"
    )
    geometry[broken] = None
    for row in np.flatnonzero(shapely.get_type_id(geometry) > 3):
        geometry[row] = largest_parts(geometry[row])
    return geometry


def largest_parts(shape: shapely.Geometry) -> shapely.Geometry | None:
    """The parts of a shape that have its highest dimension, as one simple or multiple shape."""
    parts = np.array([shape], dtype=object)
    while (shapely.get_type_id(parts) > 3).any():
        parts = shapely.get_parts(parts)
    parts = parts[~shapely.is_empty(parts)]
    if not len(parts):
        return None
    dimensions = shapely.get_dimensions(parts)
    parts = parts[dimensions == dimensions.max()]
    gather = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)[dimensions.max()]
    return parts[0] if len(parts) == 1 else gather(parts)


def _surround_zero(xy: Floats) -> bool:
    """Whether there are positions on every side of 0° north, 0° east, as in a worldwide table."""
    east, north = (xy[:, 0] + 180) % 360 - 180, xy[:, 1]
    return all(((east * e > 0) & (north * n > 0) & (np.abs(east) < 60)).any() for e in (-1, 1) for n in (-1, 1))


def _check_degrees(shapes: Shapes, *, needed: bool) -> None:
    xy, owner = shapely.get_coordinates(shapes.geometry, return_index=True)
    outside = (np.abs(xy) > (360, 90)).any(axis=1)
    if not outside.any():
        null = np.unique(owner[(xy == 0).all(axis=1)])
        if len(null) and np.hypot(*np.median(xy, axis=0)) > 5 and not _surround_zero(xy):
            remedy = "A GPS writes that when it has no fix: give the position, or leave it empty."
            message = "The position is 0° north, 0° east, far from the others."
            if needed:
                shapes.sheet.refuse(null, shapes.role, message, remedy, code="value-impossible")
            else:
                where = shapes.sheet.where(null)
                shapes.sheet.warn("positions-doubtful", f"{message[:-1]} ({where}), so it was read as empty. {remedy}")
            shapes.geometry[null] = None
        return
    if (np.abs(xy) <= (90, 360)).all():
        remedy = "Longitude and latitude are probably swapped: x is the longitude, and y the latitude."
    elif outside.mean() > 0.5:
        remedy = "They are probably metres: set `crs` to their projected system, and give columns the roles x and y."
    else:
        remedy = "Write decimal degrees, such as -71.455, and look for a lost decimal mark."
    first = dict(zip(owner[outside][::-1], xy[outside][::-1], strict=True))
    rows = np.unique(owner[outside])
    shapes.sheet.refuse(
        rows,
        shapes.role,
        lambda row: "Longitude {:.10g}, latitude {:.10g} is not on the Earth.".format(*first[row]),
        remedy,
        code="value-impossible",
    )
    shapes.geometry[rows] = None


def _check_metres(shapes: Shapes) -> None:
    sheet, frame = shapes.sheet, shapes.frame
    xy = shapely.get_coordinates(shapes.geometry)
    like_degrees = (np.abs(xy) <= (180, 90)).all() or (np.abs(xy) <= (90, 180)).all()
    if frame.is_local:
        if like_degrees and 0 < np.ptp(xy, axis=0).max() < min(3, np.abs(xy).max() / 5):
            sheet.warn(
                "crs-doubtful",
                f"The coordinates in {sheet.file} look like degrees, but were read as metres on a plot. "
                "If they are longitude and latitude, set `crs` to EPSG:4326.",
                fix=Fix("Read them as longitude and latitude", {"crs": "EPSG:4326"}),
            )
    elif like_degrees:
        raise InputError(
            f"The coordinates look like degrees, but {quoted(frame.name)} is a projected system.",
            "For longitude and latitude use EPSG:4326; for metres on a small plot, 'local'.",
            file=sheet.file,
            column=sheet.roles.get(shapes.role or ""),
            field="crs",
            code="crs-unsuited",
        )
    else:
        x, y = np.median(xy, axis=0)
        warn_if_far_from_home(frame, x, y, sheet.file, sheet.findings)


def warn_if_far_from_home(frame: Frame, x: float, y: float, file: str, findings: Findings) -> None:
    """Point out data whose middle is nowhere near the area that their projected system is meant for."""
    if not _is_near_home(frame, x, y):
        swapped = _is_near_home(frame, y, x)
        findings.warn(
            "crs-doubtful",
            f"The coordinates in {file} lie far outside the area that {quoted(frame.name)} is meant for. "
            + ("With x and y swapped they would lie inside it." if swapped else "Check `crs`."),
            subject=file,
        )


def _is_near_home(frame: Frame, x: float, y: float) -> bool:
    """Whether a point is in or near the system's area of use; true where it has none."""
    area = pyproj.CRS.from_user_input(frame.crs).area_of_use
    if area is None:
        return True
    (lon,), (lat,) = frame.move_points(np.array([x]), np.array([y]), LONLAT)
    span = (area.east - area.west) % 360 or 360
    margin = min(_FAR_DEGREES, max(span, 1))
    if not np.isfinite(lon):
        return False
    return bool(
        (lon - area.west + margin) % 360 <= span + 2 * margin and area.south - margin <= lat <= area.north + margin
    )


def repair_polygons(sheet: Sheet, geometry: Geometries) -> Geometries:
    """The shapes with every invalid polygon made valid, or refused if nothing is left of it."""
    invalid = np.flatnonzero((shapely.get_dimensions(geometry) == 2) & ~shapely.is_valid(geometry))
    if not len(invalid):
        return geometry
    geometry = geometry.copy()
    before = shapely.area(geometry[invalid])
    geometry[invalid] = shapely.make_valid(geometry[invalid], method="structure", keep_collapsed=False)
    after = shapely.area(geometry[invalid])
    sheet.refuse(
        invalid[after == 0],
        None,
        "The polygon has no area.",
        "Correct or remove the feature.",
        code="geometry-unsuited",
    )
    if (changed := (np.abs(after - before) > 1e-6 * after) & (after > 0)).any():
        sheet.warn(
            "polygons-repaired",
            f"Polygons that cross or overlap themselves were repaired, which changed their area "
            f"({sheet.where(invalid[changed])}). Check their outlines.",
        )
    geometry[invalid] = [largest_parts(shape) for shape in geometry[invalid]]
    return geometry
