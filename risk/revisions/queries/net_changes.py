"""What differs between two snapshots in their functions and failures. Both are matched by number."""

from collections.abc import Iterator

from django.utils.text import Truncator, capfirst
from django.utils.translation import gettext as _

from risk.core.record_types import FAILURES, FUNCTION_LINKS, FUNCTIONS, Record, RecordType
from risk.models import Failure
from risk.revisions.queries import differences
from risk.revisions.queries.differences import Difference
from risk.revisions.queries.sides import Side

# These name another project's failure, and mean nothing to a reader.
_SOURCE = Failure.SOURCE_FIELDS


def between(old: Side, new: Side) -> Iterator[Difference]:
    yield from _numbered(FUNCTIONS, old, new, _("Function added"), _("Function removed"))
    yield from _function_links(old, new)
    yield from _numbered(FAILURES, old, new, _("Failure added"), _("Failure removed"))


def _numbered(section: RecordType, old: Side, new: Side, added: str, removed: str) -> Iterator[Difference]:
    later_items = {was["id"]: now["id"] for was, now in old.pairs[section.links["item"]] if was and now}
    records = old.snapshot.records(section), new.snapshot.records(section)
    for was, now in differences.pairs(*records, lambda one, _side: one["number"]):
        if not (was and now):
            yield Difference(
                section.entity, added if now else removed, _told(section, old, was), _told(section, new, now)
            )
            continue
        # An item that was only renamed is told once.
        stayed = ["item"] if "item" in now and later_items.get(was.get("item")) == now["item"] else []
        before, after, name = old.plain(section, was), new.plain(section, now), Truncator(_name(section, now)).chars(80)
        for found in differences.of_fields(section, before, after, f"{section.entity}.", [*stayed, *_SOURCE]):
            yield found._replace(label=f"{name}: {found.label}")
        if any(was.get(part) != now.get(part) for part in _SOURCE):
            tied = _("a failure of another project")
            then, since = ("source_number" in one for one in (was, now))
            later = _("a failure of another project, as reviewed since") if then else tied
            yield Difference("failure.source", f"{name}: {capfirst(_('source'))}", tied * then, later * since)


def _name(section: RecordType, record: Record) -> str:
    return f"F{record['number']} {record['text']}" if section is FAILURES else str(record["text"])


def _told(section: RecordType, side: Side, record: Record | None) -> str:
    if record is None:
        return ""
    rest = differences.in_full(section, side.plain(section, record), ["number", "text", *_SOURCE])
    return f"{_name(section, record)} ({rest})" if rest else _name(section, record)


def _function_links(old: Side, new: Side) -> Iterator[Difference]:
    before, after = _links(old), _links(new)
    for key in after | before:
        if (key in before) != (key in after):
            label = _("Functions linked") if key in after else _("Functions unlinked")
            yield Difference(FUNCTION_LINKS.entity, label, before.get(key, ""), after.get(key, ""))


def _links(side: Side) -> dict[tuple[int, int], str]:
    functions = {one["id"]: one for one in side.snapshot.records(FUNCTIONS)}
    ends = ((functions[one["lower"]], functions[one["upper"]]) for one in side.snapshot.records(FUNCTION_LINKS))
    return {(lower["number"], upper["number"]): f"{lower['text']} → {upper['text']}" for lower, upper in ends}
