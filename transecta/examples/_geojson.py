"""The examples' shapes as GeoJSON files."""

import json
from collections.abc import Iterable
from typing import Any


def geojson(features: Iterable[tuple[Any, Any]], **members: Any) -> bytes:
    """From the properties and the shape of each feature."""
    rows = [{"type": "Feature", "properties": row, "geometry": shape.__geo_interface__} for row, shape in features]
    return json.dumps({"type": "FeatureCollection", **members, "features": rows}).encode()
