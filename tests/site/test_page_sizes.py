"""No page or fragment grows with the project. Each is fetched once every list has a second page, and again later."""

import re

import pytest
from django.core.cache import cache

from risk.models import User
from tests.permissions import world as worlds
from tests.site.growing import grow
from tests.site.page_addresses import addresses
from tests.support import page_client

pytestmark = pytest.mark.slow

# More than any list shows at once, and then enough that the shortest entries would pass the tolerance.
FIRST, FURTHER = 105, 40
TOLERANCE = 600
# The worksheet sends a cell whole, since it can be copied. One of these holds all the actions of its row.
ACTIONS_CELL = re.compile(r'"actions": ?\[.*?\]')
VARYING = re.compile(r"\b[A-Za-z0-9]{64}\b|\d[\d,.]*")
AS_AN_EXPERT = {"overview", "rate", "propose", "imports", "failure_mode", "workshop_seat", "workshop_minutes"}


def sizes(cast, world):
    """With every number and CSRF token as one digit, for ids and counts do grow."""
    cache.clear()
    found = {}
    for member in (cast.owner, cast.expert):
        client = page_client(member)
        for name, address in addresses(cast, world).items():
            if member is cast.owner or name.partition("?")[0] in AS_AN_EXPERT:
                response = client.get(address, follow=True)
                assert response.status_code == 200, name
                found[f"{name} as {member.role}"] = len(VARYING.sub("0", ACTIONS_CELL.sub("", response.text)))
    return found


def test_no_page_grows_with_the_project(cast):
    User.objects.filter(pk=cast.owner.user_id).update(is_staff=True, is_superuser=True)
    world = worlds.build(cast)
    names = [f"Part {number:04}" for number in range(FIRST + FURTHER)]

    grow(cast, world, names[:FIRST])
    before = sizes(cast, world)
    grow(cast, world, names[FIRST:])
    after = sizes(cast, world)

    grown = [f"{name}: {size:,} to {after[name]:,}" for name, size in before.items() if after[name] > size + TOLERANCE]
    assert not grown, "\n".join(grown)
