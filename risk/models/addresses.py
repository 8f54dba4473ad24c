"""The address of a page, which takes longer to work out than to remember."""

from functools import lru_cache

from django.urls import get_script_prefix, reverse


def address_of(route: str, *ids: int) -> str:
    return _reversed(get_script_prefix(), route, ids)


@lru_cache(maxsize=10_000)
def _reversed(_prefix: str, route: str, ids: tuple[int, ...]) -> str:
    return reverse(route, args=ids)
