"""Inputs that several processes share, so that one idea has one name and one shape."""
