"""A density surface over time: a map for each time, and the map of change."""
