"""Pasted lines of our full AIAG-VDA form, as rows of the worksheet."""

from collections import defaultdict

from django.utils.translation import gettext as _

from risk.core.item_paths import Tree
from risk.models import Project
from risk.models.names import name_key
from risk.spreadsheets.own import forms
from risk.spreadsheets.own.nets import Element, Path
from risk.spreadsheets.own.rows import Upload


def flatten(project: Project, upload: Upload) -> list[str]:
    """Give each line its item, and extra columns for the other levels. Returns what to tell the user."""
    shown, is_kept = _shown_elements(project), False
    for row in upload.rows:
        if row.links and forms.FOCUS.element in row.links.edited:
            upper, focus = (name_key(row.cells.get(level.element, "")) for level in (forms.UPPER, forms.FOCUS))
            found = shown.get((upper, focus)) or shown.get((None, focus), [])
            row.path = found[0] if len(found) == 1 else row.path
        extras = forms.as_extras(upload.form, row.cells, row.path)
        row.cells |= extras
        is_kept |= bool(extras)
    message = _("The form's other levels were kept as columns of your own. To link them into a net, import the file.")
    return [message] if is_kept else []


def _shown_elements(project: Project) -> dict[tuple[str | None, str], list[Path]]:
    """By what a form shows for the element above, or None for any if it has a number, and for the element itself."""
    tree, items = Tree.of(project), list(project.items.values_list("pk", "parent", "number", "work_type"))
    elements = {
        pk: Element(tuple(map(tree.name, tree.ancestry(pk))), number=number, work_type=work_type)
        for pk, _parent, number, work_type in items
    }
    shown: dict[tuple[str | None, str], list[Path]] = defaultdict(list)
    for pk, parent, number, _work_type in items:
        element, above = elements[pk], name_key(elements[parent].label) if parent else ""
        for upper in (above, None) if number else (above,):
            shown[upper, name_key(element.label)].append(element.path)
    return shown
