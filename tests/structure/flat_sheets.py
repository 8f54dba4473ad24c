"""Flat worksheets, and what "Build the net" makes of them."""

from risk.columns import LINKS, STRENGTHS
from risk.core.item_paths import split
from risk.models import Failure, Function, FunctionLink
from risk.rows.services import items, rows
from risk.structure.queries import build_plan
from risk.structure.services import net_builds
from tests.support import fresh

PUMP = (
    "Pump | Move coolant | Engine overheats | Pump delivers too little | Seal leaks",
    "Pump > Seal | Keep coolant in | Pump delivers too little | Seal leaks | Lip is worn",
    "Pump > Impeller | Push coolant | Pump delivers too little | Vanes erode | Cavitation",
)


def add(by, *lines):
    """Each line is "item | function | effect | mode | cause"."""
    cells = [[cell.strip() for cell in line.split("|")] for line in lines]
    ids, _added = items.add_paths(by, [split(path) for path, *_texts in cells if path])
    names = ("function", "effect", "name", "cause")
    entries = [{"item": ids.get(tuple(split(path))), **dict(zip(names, texts, strict=True))} for path, *texts in cells]
    return rows.create(by, entries)


def propose(by):
    return net_builds.propose(fresh(by))


def build(by):
    return net_builds.apply(by, propose(by).pk)


def matches(proposal):
    """Each as its kind, column and text, the items of its targets, and the one that is chosen."""
    proposal.refresh_from_db()
    return [
        (match.kind, match.column, match.text, [target.item for target in match.targets], match.chosen)
        for match in build_plan.reviewed_matches(proposal)
    ]


def reread(*stale):
    return [type(one).objects.get(pk=one.pk) for one in stale]


def contents(project):
    """All that building may touch."""
    cells = project.failure_modes.values_list("pk", "item", *LINKS, *LINKS.values(), *STRENGTHS)
    records = (list(model.objects.filter(project=project).values()) for model in (Function, FunctionLink, Failure))
    return [list(cells), *records]
