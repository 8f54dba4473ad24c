"""An item's functions, with their requirements, and the functions of the levels above that they serve."""

from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _

from risk.core.cleaning import clean, find_in_project, get_in_project
from risk.core.errors import Conflict, Invalid, Stale
from risk.core.item_paths import Tree
from risk.core.writing import Values, Write, writing
from risk.models import FailureMode, Function, FunctionLink, Item, Member, Role, bulk, id_lists
from risk.models.ids import batches, possible_ids
from risk.structure.queries import dependents
from risk.structure.services import failures, net_records
from risk.structure.services.net_records import Key, brief

FIELDS = ("item", "text", "requirement")


def create(by: Member, entries: Sequence[Values]) -> list[Function]:
    """`serves` lists the ids of functions above."""
    with writing(by, Role.FACILITATOR) as write:
        items = write.project.items.in_bulk(net_records.ids_in(entries, "item"))
        taken = set(net_records.present(write.project, Function, [None, *items]))
        made = []
        for index, values in enumerate(entries):
            try:
                made.append(function := bulk.new(Function, **_cleaned({"text": "", **values}, items)))
                if (key := Key.of(function).folded) in taken:
                    raise _twin(function.text)
                taken.add(key)
            except Invalid as error:
                raise error.at(index) if len(entries) > 1 else error from None
        net_records.add(write, made)
        for index, (function, values) in enumerate(zip(made, entries, strict=True)):
            try:
                if values.get("serves"):
                    _serve(write, function, values["serves"])
            except Invalid as error:
                raise error.at(index) if len(entries) > 1 else error from None
        return made


def update(by: Member, function_id: int, values: Values, seen: int | None = None) -> Function:
    """A new wording goes to every row that points at it. Moved to another item, it takes its failures along."""
    with writing(by, Role.FACILITATOR) as write:
        function = get_in_project(write.project.functions.all(), function_id, "function")
        cleaned = _cleaned(values, write.project.items.in_bulk(net_records.ids_in([values], "item")))
        old_item, item = function.item_id, cleaned.get("item", function.item)
        key = Key(item and item.pk, cleaned.get("text", function.text)).folded
        if key != Key.of(function).folded and key in net_records.present(write.project, Function, [key.item]):
            raise _twin(cleaned.get("text", function.text))
        changed = write.change(function, cleaned, seen=seen)
        if "text" in changed:
            net_records.reword_rows(write, function)
        if "item" in changed:
            for failure in function.failures.select_related("item"):
                failures.move(write, failure, {"item": item})
            rows = function.rows.filter(item=old_item, mode_failure=None).select_related("item")
            net_records.change_rows(write, ((row, {"item": item}) for row in rows))
        if "serves" in values:
            _serve(write, function, values["serves"], seen)
        return function


def delete(by: Member, function_id: int, *, detach: bool = False) -> None:
    """Refused while anything depends on it, unless that is to `detach`: rows keep their text, failures their item."""
    with writing(by, Role.FACILITATOR) as write:
        function = get_in_project(write.project.functions.all(), function_id, "function")
        if not detach and (found := dependents.of_function(function)):
            raise Conflict(found.refusal(), dependents=found.as_data())
        net_records.unlink_rows(write, function)
        for failure in function.failures.all():
            write.change(failure, {"function": None})
        _unlink(write, [*function.links_up.all(), *function.links_down.all()])
        write.log("deleted", function, before=net_records.said(function))
        function.delete()


def ensure(by: Member, keys: Iterable[Key]) -> tuple[dict[Key, int], list[int]]:
    """The function with each key, in any letter case, and those of them that had to be added."""
    with writing(by, Role.FACILITATOR) as write:
        ids, missing = net_records.matched(write.project, Function, keys := list(keys))
        made = create(by, [{"item": key.item, "text": key.text} for key in missing]) if missing else []
        return net_records.with_added(keys, ids, missing, made)


def ensure_links(by: Member, pairs: Iterable[tuple[int, int]]) -> list[int]:
    """Have each lower function serve the upper one, where that stands above it. Returns the links that are new."""
    with writing(by, Role.FACILITATOR) as write:
        wanted, tree = list(dict.fromkeys(pairs)), Tree.of(write.project)
        found = find_in_project(write.project.functions.all(), (pk for pair in wanted for pk in pair), "serves")
        known = set(write.project.function_links.values_list("lower", "upper"))
        new = [(found[lower], found[upper]) for lower, upper in wanted if (lower, upper) not in known]
        return [link.pk for link in _link(write, [pair for pair in new if _stands_above(tree, *pair)])]


def remove_unused(
    by: Member, function_ids: Iterable[int], link_ids: Iterable[int] = (), restored: Iterable[int] = ()
) -> None:
    """Take back these links, and these functions but for those that are in use or have been edited.

    Those that were `restored` count as never edited.
    """
    with writing(by, Role.FACILITATOR) as write:
        links = write.project.function_links.filter(pk__in=id_lists.subquery(possible_ids(link_ids)))
        _unlink(write, list(links.select_related("lower", "upper")))
        found = net_records.unedited(write.project.functions.all(), function_ids, restored)
        used = FailureMode.objects.kept().filter(project=write.project, mode_function__isnull=False)
        found = found.filter(failures=None, links_up=None, links_down=None).exclude(pk__in=used.values("mode_function"))
        for batch in batches(list(found.select_related("item"))):
            for function in batch:
                write.log("deleted", function, before=net_records.said(function))
            Function.objects.filter(pk__in=[function.pk for function in batch]).delete()


def _cleaned(values: Values, items: dict[int, Item]) -> dict[str, Any]:
    cleaned = clean(Function, {name: value for name, value in values.items() if name != "serves"}, FIELDS)
    if "item" in cleaned:
        cleaned["item"] = net_records.pointed_at(items, Item, cleaned["item"], "item")
    return cleaned


def _twin(text: str) -> Invalid:
    message = _('This item has the function "%(text)s" already. Use that one, or other words.')
    return Invalid.field("text", message % {"text": brief(text)})


def _serve(write: Write, function: Function, upper_ids: Iterable[int], seen: int | None = None) -> None:
    """A link that is there stays, even if an item has been moved since."""
    wanted = find_in_project(write.project.functions.all(), upper_ids, "serves")
    links = {link.upper_id: link for link in function.links_up.select_related("upper")}
    if wanted.keys() == links.keys():
        return
    if seen is not None and function.field_versions.get("serves", 1) > seen:
        sides = ([str(one) for one in wanted.values()], [str(link.upper) for link in links.values()])
        raise Stale.between(function, function.pk, function.version, *({"serves": side} for side in sides))
    new = [upper for pk, upper in wanted.items() if pk not in links]
    tree = Tree.above([function.item_id])
    for upper in new:
        if upper == function:
            raise Invalid.field("serves", _("A function cannot serve itself."))
        if not _stands_above(tree, function, upper):
            message = _('"%(upper)s" is no function of a level above. Choose one of an item that this one is inside.')
            raise Invalid.field("serves", message % {"upper": brief(upper)})
    _unlink(write, [link for pk, link in links.items() if pk not in wanted])
    _link(write, [(function, upper) for upper in new])
    function.version += 1
    function.field_versions |= {"serves": function.version}
    function.save(update_fields=["version", "field_versions"])


def _stands_above(tree: Tree, lower: Function, upper: Function) -> bool:
    """A function with no item is the whole product's, above all items."""
    return lower.item_id is not None and upper.item_id in (None, *tree.ancestry(lower.item_id)[:-1])


def _link(write: Write, pairs: Sequence[tuple[Function, Function]]) -> Sequence[FunctionLink]:
    links = [bulk.new(FunctionLink, project=write.project, lower=lower, upper=upper) for lower, upper in pairs]
    for link in bulk.create(links):
        write.log("added", link)
    return links


def _unlink(write: Write, links: Sequence[FunctionLink]) -> None:
    for batch in batches(links):
        for link in batch:
            write.log("deleted", link)
        FunctionLink.objects.filter(pk__in=[link.pk for link in batch]).delete()
