import gc
import os

import pytest
from django.core.cache import cache
from django.db import transaction
from hypothesis import settings

from tests.permissions import world as worlds
from tests.support import Cast, add_row, api_client, rate

# Playwright runs an event loop in the test's thread, which Django would take for async code.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    # All that is loaded by now stays to the end, so the collector need not walk through it again and again.
    gc.freeze()


@pytest.fixture(autouse=True)
def _empty_cache():
    cache.clear()


@pytest.fixture
def cast(db):
    """A project with no rows, a member in each role, and an outsider."""
    return Cast.create()


@pytest.fixture(scope="module")
def furnished(django_db_setup, django_db_blocker):
    """A cast and its world, built once for a module. What each of its tests changes is still undone."""
    with django_db_blocker.unblock(), transaction.atomic():
        cast = Cast.create()
        yield cast, worlds.build(cast)
        transaction.set_rollback(True)


@pytest.fixture
def project(cast):
    return cast.project


@pytest.fixture
def api(cast):
    """The owner's API client."""
    return api_client(cast.owner)


@pytest.fixture
def pages(cast, client):
    """The owner's signed-in page client."""
    client.force_login(cast.owner.user)
    return client


@pytest.fixture
def panel(cast):
    """One row, on which the expert's severity lies six levels from the median. Returns the three assessments."""
    row = add_row(cast.owner)
    return [rate(cast.owner, row, 3, 4, 4), rate(cast.expert, row, 9, 4, 4), rate(cast.facilitator, row, 3, 5, 4)]
