"""Which member each expert of a file is, and what a filled-in rating sheet changes."""

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from risk import limits
from risk.core.errors import Forbidden, Invalid
from risk.exports.workbooks.rating_sheet import own_cells
from risk.imports.queries.merging import differences
from risk.imports.queries.plan import Plan, Rating, RowEdit
from risk.models import Member, Role, Source
from risk.models.names import name_key
from risk.spreadsheets.own import keys
from risk.spreadsheets.own.columns import RATINGS
from risk.spreadsheets.own.rows import Upload, ratings_of
from risk.spreadsheets.reading import Question
from risk.spreadsheets.reading.sheet import excerpt

_LONGEST_NAME = 320
_LIGHTEST, _HEAVIEST = 0.001, 1000


def match_experts(plan: Plan, by: Member | None, weights: Mapping[str, float | None]) -> None:
    """By name or username, former members too: their ratings still count, and must not be doubled."""
    members = list(by.project.members.select_related("user")) if by else []
    members.sort(key=lambda member: (member.merged_into_id is None, member.removed_at is None, -member.pk))
    by_id = {member.pk: member for member in members}
    known = {name_key(member.user.username): member for member in members if member.user}
    known |= {name_key(member.name): by_id[member.merged_into_id or member.pk] for member in members}
    for name, weight in weights.items():
        member = known.get(name_key(name))
        if member in plan.experts.values():
            member = None
        plan.experts[name] = member or name
        if member is None or is_returning(member):
            plan.weights[name] = _checked_weight(name, weight or (member.weight if member else 1.0))
        elif weight not in (None, member.weight):
            message = _("%(name)s keeps the weight %(kept)g, not the file's %(weight)g. Change it under Members.")
            plan.notices.add("weights that stay", message % {"name": name, "kept": member.weight, "weight": weight})
    if weights and by and by.project.require_approval:
        plan.notices.add("reviews", _("This project requires approval, so the experts' ratings count once reviewed."))
    active = sum(member.removed_at is None for member in members) or 1
    if active + len(plan.weights) > limits.MEMBERS:
        message = _("With the file's %(count)d experts, the project would pass the limit of %(limit)d members.")
        raise Invalid.field("file", message % {"count": len(plan.weights), "limit": limits.MEMBERS})


def is_returning(member: Member) -> bool:
    """An imported expert whom undoing an import had removed comes back with the next."""
    return member.removed_at is not None and member.user_id is None


def _checked_weight(name: str, weight: float) -> float:
    if len(name) > _LONGEST_NAME:
        message = _('The expert\'s name "%(name)s" has over %(limit)d characters. Check which column names the expert.')
        raise Invalid.field("file", message % {"name": excerpt(name), "limit": _LONGEST_NAME})
    if not _LIGHTEST <= weight <= _HEAVIEST:
        message = _("%(name)s has the weight %(weight)g. Weights lie from 0.001 to 1000.")
        raise Invalid.field("file", message % {"name": excerpt(name), "weight": weight})
    return weight


def plan_rating_sheet(plan: Plan, upload: Upload, by: Member | None, options: Mapping[str, Any]) -> None:
    tag = by and keys.project_tag(by.project_id, by.project.created_at)
    if by is None or any(row.key and row.key.tag != tag for row in upload.rows):
        message = _("This is a rating sheet of another project. Upload it on the Import page of that project.")
        raise Invalid.field("file", message)
    expert = _expert(plan, upload, by, options.get("expert") or upload.worksheet.title_block.get("expert", ""))
    stage = "residual" if any(column.role in RATINGS["residual"] for column in upload.worksheet.columns) else "current"
    expert_id = expert.pk if isinstance(expert, Member) else None
    given = by.project.assessments.standing().filter(member=expert_id, stage=stage, source=Source.EXPERT)
    standing = {one.failure_mode_id: one for one in given}
    live = by.project.failure_modes.live().values_list("number", "pk", "name")
    rows = {number: (pk, name) for number, pk, name in live}
    for row in upload.rows:
        typed = {name: row.cells[name] for name in (*RATINGS[stage], "rationale") if name in row.cells}
        row_id, name = rows.get(row.number or 0, (0, ""))
        # With no key, only the name shows that the number is this project's.
        if not row_id or (row.key is None and row.cells.get("name") != name):
            plan.left_out += 1
            if any(typed.values()):
                message = _("Row %(line)d is not in the worksheet, so its ratings were left out.")
                plan.notices.add("rows that are not in the worksheet", message % {"line": row.line})
            continue
        if row.key is None or row.key.member != expert_id:
            row.key, typed = None, {field: text for field, text in typed.items() if text}
        now = own_cells(standing.get(row_id), stage)
        found = list(differences(row, typed, now))
        changed = {difference.field: difference.after for difference in found}
        if changed and not now and not any(ratings_of(changed, stage).values()):
            plan.notices.add("rationales without a rating", _("Row %(line)d has no rating.") % {"line": row.line})
            changed = {}
        if changed:
            values = {field.removeprefix("residual_"): text for field, text in changed.items()}
            rating = Rating(stage, Source.EXPERT, values, expert)
            plan.edits.append(RowEdit(row_id, name, row, ratings=[rating], differences=found))
        else:
            plan.unchanged += 1
    if not plan.edits:
        plan.experts, plan.weights = {}, {}


def _expert(plan: Plan, upload: Upload, by: Member, name: str) -> Member | str:
    """The member that the sheet was made for, unless it now has another name on it."""
    made_for = next((row.key.member for row in upload.rows if row.key), 0)
    member = by.project.members.filter(pk=made_for).first()
    if member and name and name_key(name) != name_key(member.name):
        member = None
    member = member and (member.merged_into or member)
    if not by.is_at_least(Role.FACILITATOR):
        names = ("", name_key(by.name), name_key(by.user.username if by.user else ""))
        if member != by and (member or name_key(name) not in names):
            message = _("This is the rating sheet of %(name)s. Only a facilitator can upload it for them.")
            raise Forbidden(message % {"name": excerpt(member.name if member else name)})
        member = by
    if member is None and not name:
        raters = by.project.members.active().exclude(role=Role.VIEWER).values_list("name", flat=True)
        choices: list[tuple[int | str, str]] = [(each, each) for each in dict.fromkeys(raters)]
        plan.questions.append(Question("expert", _("Whose ratings are these?"), choices, assumed=""))
        raise Invalid.field("expert", _('The sheet names nobody. Choose the expert, or type a name beside "Rated by".'))
    if member:
        plan.experts[member.name] = member
        plan.weights |= {member.name: member.weight} if is_returning(member) else {}
    else:
        match_experts(plan, by, {name: None})
    return next(iter(plan.experts.values()))
