"""Versions of a survey: appending, replacing and correcting, and what changed."""
