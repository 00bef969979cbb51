"""Small surveys of counts, written as text."""

from tests.support.notices import upload
from transecta.readers import Source


def described(observations, files=None, **options):
    texts = {"observations": observations, **(files or {})}
    sources = {field: Source(f"{field}.csv", text.encode()) for field, text in texts.items()}
    return upload(sources, {"transect_type": "plot", **options})


def counts(observations, files=None, **options):
    return described(observations, files, **options)["read"]
