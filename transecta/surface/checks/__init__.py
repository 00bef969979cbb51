"""Whether a map is any good, and what it means for management. These work for every kind of `SurfaceModel`."""
