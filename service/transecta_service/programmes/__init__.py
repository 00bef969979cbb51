"""Programmes of analyses, and their editions: running, reviewing, publishing and archiving them."""
