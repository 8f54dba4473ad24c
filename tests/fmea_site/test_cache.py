import pickle
from dataclasses import dataclass

import pytest
from django.core.cache import cache


@dataclass
class Kept:
    count: int


@pytest.mark.services
@pytest.mark.parametrize("gone", [b"risk.analysis.follow_up\nOutlook", b"risk.models\nDoor"])
def test_what_an_older_release_left_in_redis_is_worked_out_again(settings, gone):
    if not settings.REDIS_URL:
        pytest.skip("Needs Redis.")
    cache.set("today", Kept(3))
    cache._cache.get_client(write=True).set(cache.make_key("earlier"), pickle.GLOBAL + gone + b"\n" + pickle.STOP)

    assert (cache.get("earlier"), cache.get("today")) == (None, Kept(3))
