import pytest
from django.core.cache import cache

from risk.core import caching


@pytest.mark.parametrize("redis_url", ["", "redis://127.0.0.1"])
def test_a_value_is_worked_out_once_for_each_version(project, settings, redis_url):
    settings.REDIS_URL, numbers = redis_url, iter(range(9))

    def value():
        return caching.cached_per_version(project, "count", lambda: next(numbers))

    assert [value(), value()] == [0, 0]
    project.version += 1
    assert [value(), value()] == [1, 1]


def test_with_redis_a_process_uses_its_own_copy_and_else_that_of_another(project, settings):
    settings.REDIS_URL = "redis://127.0.0.1"
    caching.cached_per_version(project, "count", lambda: "first")

    caching._nearby.clear()
    assert caching.cached_per_version(project, "count", lambda: "second") == "first"
    cache.clear()
    assert caching.cached_per_version(project, "count", lambda: "third") == "first"
