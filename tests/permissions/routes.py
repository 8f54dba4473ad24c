"""How a line of the permission table is written."""

from typing import NamedTuple

# The least that a request needs, in rising order.
ANYONE, ACCOUNT, VIEWER, EXPERT, FACILITATOR, OWNER = LADDER = (
    "anonymous",
    "outsider",
    "viewer",
    "expert",
    "facilitator",
    "owner",
)


class Route(NamedTuple):
    """`needs` maps each HTTP method to the least that it needs. `arguments` says which of the world's values fills
    an argument of the route, where that is not the value of the same name."""

    name: str
    needs: dict
    arguments: dict


def route(name, arguments=None, **needs):
    return Route(name, needs, arguments or {})
