"""One tree from a sheet that analyses several levels, where one row's higher level is another's focus element."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from functools import cache
from itertools import pairwise

from risk import limits
from risk.models.names import name_key
from risk.spreadsheets.own.nets import Path


def grafted(paths: Iterable[Path], known: Collection[Path]) -> dict[Path, Path]:
    """For those paths that start inside another or a `known` one, the path from the top.

    A name that stands inside two elements is two things, and one that the project has at its top stays there.
    """
    key, paths = cache(name_key), list(dict.fromkeys(filter(None, paths)))
    tops = {key(path[0]) for path in known if path}
    parents: defaultdict[str, dict[str, str]] = defaultdict(dict)
    for path in (*known, *paths):
        for above, name in pairwise(path):
            parents[key(name)].setdefault(key(above), above)

    @cache
    def above_of(name: str) -> Path:
        found: Path = ()
        while key(name) not in tops and (own := parents.get(key(name))):
            if len(own) > 1 or len(found) == limits.ITEM_DEPTH:
                return ()
            (name,) = own.values()
            found = (name, *found)
        return found

    whole = {path: (*above_of(path[0]), *path) for path in paths}
    return {path: longer for path, longer in whole.items() if len(path) < len(longer) <= limits.ITEM_DEPTH}
