"""What has become of a deleted row's failure mode since, as the history tells it."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from risk.columns import LINKS
from risk.models import Change, FailureMode, Project, modes
from risk.models.ids import batches


def present_texts(project: Project, deleted: Sequence[FailureMode]) -> dict[int, dict[str, Any]]:
    """By row, the texts that all other causes of its mode have been given since it was deleted, with their links."""
    named = {row.pk: row for row in deleted if row.name}
    deleted_at: dict[int, int] = {}
    for batch in batches(list(named)):
        deletions = Change.objects.filter(failure_mode__in=batch, entity="failure_mode", verb="deleted")
        deleted_at |= deletions.order_by("pk").values_list("entity_id", "version")
    together = defaultdict(list)
    for pk, version in deleted_at.items():
        together[version].append(named[pk])
    found = {}
    for version, rows in together.items():
        if not (edited := _edited_since(project, version)):
            continue
        still = modes.rows_of(project, set(map(modes.mode_key, rows)))
        for row in rows:
            causes = {one: one.effect for one in still[modes.mode_key(row)] if one.state == FailureMode.State.LIVE}
            # The history knows an item that a row has left only by its name.
            for item in (row.item_id, row.item and str(row.item)):
                causes |= edited.get((item, row.function, row.name), {})
            found[row.pk] = _agreed(row, list(causes), modes.FIELDS)
            if row.effect:
                found[row.pk] |= _agreed(
                    row, [one for one, effect in causes.items() if effect == row.effect], ["effect"]
                )
    return found


def _edited_since(project: Project, version: int) -> dict[tuple[Any, ...], dict[FailureMode, str]]:
    """The live rows whose texts have changed, by the mode that they were of, each with the effect that it had."""
    edits = project.changes.filter(version__gt=version, entity="failure_mode", before__has_any_keys=modes.TEXTS)
    earlier: dict[int, dict[str, Any]] = defaultdict(dict)
    for pk, before in edits.order_by("-pk").values_list("entity_id", "before"):
        earlier[pk] |= before
    found: dict[tuple[Any, ...], dict[FailureMode, str]] = defaultdict(dict)
    for pk, row in FailureMode.objects.live().select_related("item").in_bulk(earlier).items():
        was = {name: row.serializable_value(name) for name in modes.TEXTS} | earlier[pk]
        found[was["item"], was["function"], was["name"]][row] = was["effect"]
    return found


def _agreed(deleted: FailureMode, causes: Sequence[FailureMode], fields: Sequence[str]) -> dict[str, Any]:
    """Nothing where the causes have gone different ways, or have lost their name."""
    values = {tuple(getattr(row, name) for name in fields) for row in causes}
    if len(values) != 1 or not causes[0].name:
        return {}
    agreed = dict(zip(fields, values.pop(), strict=True))
    for name, link in LINKS.items():
        if agreed.get(name, getattr(deleted, name)) == getattr(deleted, name):
            continue
        [pk, *others] = {row.serializable_value(link) for row in causes}
        own = {"name": (deleted.effect_failure_id, deleted.cause_failure_id), "effect": (deleted.mode_failure_id,)}
        if pk and not others and pk not in own.get(name, ()):
            agreed[link] = getattr(causes[0], link)
    return agreed
