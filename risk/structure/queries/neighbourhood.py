"""The part of a net that a picture shows: a failure between a few levels of its effects and its causes."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from scoring.cognitive_map import CognitiveMap, Links

# Besides the failure's own. Each side has half of them, and whatever the other does not need.
LEVELS = 4
ON_A_LEVEL = 8


class Place(NamedTuple):
    """Effects stand on levels below 0, and causes above. A failure in a loop can stand on both sides."""

    level: int
    failure: int


class Neighbourhood(NamedTuple):
    """`links` has the strength from a cause to its effect. `more` counts the links that lead on, and are not drawn."""

    places: list[Place]
    links: dict[tuple[Place, Place], float]
    more: dict[Place, tuple[int, int]]

    @property
    def failures(self) -> set[int]:
        return {place.failure for place in self.places}


def around(net: CognitiveMap, failure: int) -> Neighbourhood:
    effects, causes = (list(islice(_levels(links, failure), LEVELS)) for links in (net.effects, net.causes))
    effects = effects[: max(LEVELS // 2, LEVELS - len(causes))]
    causes = causes[: LEVELS - len(effects)]
    levels = dict(enumerate([*reversed(effects), [failure], *causes], -len(effects)))
    places = [Place(level, pk) for level, ids in levels.items() for pk in ids]
    links = {
        (cause, Place(cause.level - 1, pk)): net.effects[cause.failure][pk]
        for cause in places
        for pk in levels.get(cause.level - 1, ())
        if pk in net.effects.get(cause.failure, ())
    }

    def more(place: Place) -> tuple[int, int]:
        """Effects and causes, on its side away from the middle."""
        up = len(net.effects.get(place.failure, ())) - sum(cause == place for cause, _effect in links)
        down = len(net.causes.get(place.failure, ())) - sum(effect == place for _cause, effect in links)
        return up * (place.level <= 0), down * (place.level >= 0)

    return Neighbourhood(places, links, {place: more(place) for place in places})


def _levels(links: Links, start: int) -> Iterator[list[int]]:
    """Those one link further each time, of which the most strongly linked are kept."""
    seen, level = {start}, {start: 1.0}
    while True:
        reached: dict[int, float] = {}
        for node, strength in level.items():
            for other, link in links.get(node, {}).items():
                if other not in seen:
                    reached[other] = max(reached.get(other, 0), min(strength, link))
        if not reached:
            return
        level = dict(sorted(reached.items(), key=lambda one: (-one[1], one[0]))[:ON_A_LEVEL])
        seen |= reached.keys()
        yield list(level)
