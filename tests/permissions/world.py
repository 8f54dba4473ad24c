"""One project with something of every kind in it, and the address of each route there."""

from django.urls import URLResolver, get_resolver, reverse

from tests.permissions.table import PARTS
from tests.support import work


def build(cast):
    world = {}
    for part in PARTS:
        part.populate(cast, world)
    work()
    return world


def patterns(resolver=None, prefix=""):
    """Every route of the site by name. Those of the admin and allauth have tests of their own."""
    found = {}
    for entry in (resolver or get_resolver()).url_patterns:
        if not isinstance(entry, URLResolver):
            found[f"{prefix}{entry.name}"] = entry
        elif str(entry.pattern) not in ("admin/", "accounts/"):
            found |= patterns(entry, f"{entry.namespace}:" if entry.namespace else prefix)
    return found


def address(line, world):
    names = patterns()[line.name].pattern.regex.groupindex
    return reverse(line.name, kwargs={name: world[line.arguments.get(name, name)] for name in names})
