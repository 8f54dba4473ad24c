import os

import pytest

from tests.installation import installed


@pytest.fixture
def postgres_url():
    if not os.environ.get("DATABASE_URL", "").startswith("postgres"):
        pytest.skip("Needs PostgreSQL and Redis: run `make test-services`.")
    return os.environ["DATABASE_URL"]


@pytest.fixture
def site(tmp_path):
    """A running installation of the kind that the suite is run on."""
    with installed(tmp_path, os.environ.get("DATABASE_URL")) as running:
        yield running


@pytest.fixture
def cluster(tmp_path, postgres_url):
    """A running installation with PostgreSQL, Redis and separate workers."""
    with installed(tmp_path, postgres_url) as running:
        yield running
