"""A service with keys, so that there are outsiders."""

from contextlib import ExitStack
from functools import cache

import pytest

from tests.support.reserve import SURFACE, upload_reserve
from tests.support.service import start_service
from transecta.client import Client

PORTAL = "https://portal.example"


@pytest.fixture(scope="package")
def service_in(request):
    """Starts the service of a mode when it is first wanted. Its `http` has no key, and its `api` has one."""

    @cache
    def started(mode):
        service = stack.enter_context(start_service(request, mode, embed_origins=PORTAL, public_cache_seconds=45))
        service.key = service.make_key()
        service.own = {"Authorization": f"Bearer {service.key}"}
        service.other = {"Authorization": f"Bearer {service.make_key('other')}"}
        service.api = stack.enter_context(Client(service.url, key=service.key))
        service.survey = upload_reserve(service.api)
        return service

    with ExitStack() as stack:
        yield started


@pytest.fixture
def keyed(service_in, mode):
    return service_in(mode)


@pytest.fixture
def job(keyed):
    """A map of kites, which is deleted afterwards."""
    found = keyed.api.run("density-surface", SURFACE | {"survey": keyed.survey, "filter": {"species": "kite"}})
    yield found
    found.dismiss()
