"""A stratified, spatially balanced sample from a frame of plots."""
