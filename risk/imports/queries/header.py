"""From a file's title block to the project's header."""

from datetime import date

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from risk import limits
from risk.imports.queries.plan import Plan
from risk.models import Project
from risk.spreadsheets.reading import Question, Worksheet
from risk.spreadsheets.reading.dates import TypedDate, find_date, shown_order
from risk.spreadsheets.reading.sheet import excerpt

# The project's fields, and what a title block may call them.
_TEXTS = {
    "subject": ("subject",),
    "document_number": ("document_number", "fmea_number"),
    "company": ("company",),
    "customer": ("customer",),
    "responsible": ("responsible", "prepared_by"),
    "location": ("location",),
    "model_year": ("model_year", "programme"),
    "confidentiality": ("confidentiality",),
    "team": ("team",),
}
_DATES = {"start_date": ("start_date", "date"), "revision_date": ("revision_date",)}


def plan_header(plan: Plan, worksheet: Worksheet, project: Project, day_first: bool | None) -> None:
    """Only what is still empty is filled in. What has no field, or does not fit it, goes into the description."""
    header = header_fields(plan, worksheet, project, day_first)
    plan.settings |= {field: text for field, text in header.items() if text and not getattr(project, field)}


def header_fields(plan: Plan, worksheet: Worksheet, project: Project, day_first: bool | None) -> dict[str, str]:
    """The title block by the project's fields. A date that the project has is not read."""
    found = {name: text for name, text in worksheet.title_block.items() if name not in ("name", "kind")}
    if found.keys() >= {"model_year", "programme"}:
        found["model_year"] += f" / {found.pop('programme')}"
    header = {}
    for field, names in _TEXTS.items():
        longest = _longest(field)
        if name := next((name for name in names if 0 < len(found.get(name, "")) <= longest), None):
            header[field] = found.pop(name) if field == "team" else " ".join(found.pop(name).split())
    dates = _Dates(plan, worksheet, day_first, keeps_text=not project.description)
    for field, names in _DATES.items():
        name = next((name for name in names if name in found), None)
        if name and not getattr(project, field) and (day := dates.read(name)):
            header[field] = day.isoformat()
        if name and (getattr(project, field) or (field in header and dates.is_bare(name))):
            del found[name]
    rest = "\n".join(f"{capfirst(name.replace('_', ' '))}: {text}" for name, text in found.items())
    header["description"] = rest[: limits.CELL_CHARACTERS]
    return header


def fitted_name(title: str) -> str:
    return " ".join(title.split())[: _longest("name")]


def _longest(field: str) -> int:
    return getattr(Project._meta.get_field(field), "max_length", 0)


class _Dates:
    def __init__(self, plan: Plan, worksheet: Worksheet, day_first: bool | None, keeps_text: bool) -> None:
        self.plan, self.worksheet, self.keeps_text = plan, worksheet, keeps_text
        texts = {name: text for name, text in worksheet.title_block.items() if name.endswith("date")}
        self.typed = {name: typed for name, text in texts.items() if (typed := find_date(text))}
        orders = (day_first, shown_order(self.typed.values()), worksheet.day_first)
        self.day_first = next((order for order in orders if order is not None), None)

    def is_bare(self, name: str) -> bool:
        return not self.typed[name].rest

    def read(self, name: str) -> date | None:
        typed = self.typed.get(name)
        if typed is None or find_date(typed.rest):
            self._leave_out(name, _('"%(text)s" in the title block is not one date such as 2025-03-31.'))
            return None
        if self.day_first is not None or not typed.ambiguous:
            return typed.read(self.day_first is not False)
        if any(question.option == "day_first" for question in self.worksheet.questions):
            self._warn(name, _('"%(text)s" in the title block was read day first, like the dates of the actions.'))
            return typed.day_first
        self._ask(name, typed)
        self._leave_out(name, _('"%(text)s" in the title block may have the day or the month first.'))
        return None

    def _ask(self, name: str, typed: TypedDate) -> None:
        if not any(question.option == "day_first" for question in self.plan.questions):
            text = _('Does the day or the month come first in "%(text)s"?') % self._quoted(name)
            choices: list[tuple[int | str, str]] = [
                (True, _("Day first: %(date)s") % {"date": f"{typed.day_first:%d %B %Y}"}),
                (False, _("Month first: %(date)s") % {"date": f"{typed.month_first:%d %B %Y}"}),
            ]
            self.plan.questions.append(Question("day_first", text, choices, assumed=""))

    def _leave_out(self, name: str, problem: str) -> None:
        kept = _("The text is kept in the description.") if self.keeps_text else _("It is left out.")
        self._warn(name, f"{problem} {kept} {_('You can set the date under Settings.')}")

    def _warn(self, name: str, message: str) -> None:
        cell = self.worksheet.title_cells.get(name, "")
        self.plan.notices.add("dates of the title block", message % self._quoted(name), cell)

    def _quoted(self, name: str) -> dict[str, str]:
        return {"text": excerpt(self.worksheet.title_block[name])}
