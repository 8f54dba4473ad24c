"""Whose a filled-in rating sheet is, and what it changes."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _

from risk.core.errors import Forbidden, Invalid
from risk.exports.workbooks.rating_sheet import own_cells
from risk.imports.queries import baselines, experts, remembering, versions
from risk.imports.queries.baselines import Base, Baseline
from risk.imports.queries.differences import Differ
from risk.imports.queries.name_matching import match
from risk.imports.queries.pairing import Numbering, Pairing
from risk.imports.queries.people import Person, Roster
from risk.imports.queries.plan import Plan, Rating, RowEdit
from risk.imports.queries.updates import report_realigned
from risk.models import Member, Role, Source
from risk.spreadsheets.own.alignment import realign
from risk.spreadsheets.own.columns import RATINGS
from risk.spreadsheets.own.rows import Cells, Incoming, Upload, ratings_of
from risk.spreadsheets.reading import Question
from risk.spreadsheets.reading.sheet import excerpt


def stage_of(upload: Upload) -> str:
    return "residual" if any(role in RATINGS["residual"] for role in upload.roles) else "current"


def scope_of(upload: Upload, expert: Member) -> str:
    """A sheet's earlier versions are those with the same expert's ratings."""
    return f"{stage_of(upload)} {expert.pk}"


def plan_rating_sheet(plan: Plan, upload: Upload, filename: str, roster: Roster, options: Mapping[str, Any]) -> None:
    by, stage = roster.by, stage_of(upload)
    person = _expert(plan, upload, roster, options.get("expert") or upload.worksheet.title_block.get("expert", ""))
    experts.add_expert(plan, roster, person, None)
    expert = person.member
    selves = {member.pk: member for member in roster.members if roster.heir(member) == expert}
    given = by.project.assessments.standing().filter(member=expert, stage=stage, source=Source.EXPERT)
    standing = {one.failure_mode_id: one for one in given} if expert else {}
    ids: dict[int, int] = {}
    project: dict[int, Cells] = {}
    for number, pk, name, cause in by.project.failure_modes.live().values_list("number", "pk", "name", "cause"):
        ids[number], project[number] = pk, {"name": name, "cause": cause} | own_cells(standing.get(pk), stage)
    report_realigned(plan, realign(upload.rows, upload.keys or [], project, has_numbers="number" in upload.roles))
    rows = _rows_of_the_worksheet(plan, upload.rows, project, stage)
    for row in rows:
        # The key of someone else's sheet, or of one with no name, says nothing of this expert's ratings.
        row.key, row.is_vouched = row.key if row.key and row.key.member in selves else None, True

    def pair(baseline: Baseline) -> Pairing:
        bases = baseline.lines
        known = {base.number: base for base in bases}
        blank = [
            Base(row.number, label=row.number) for row in rows if row.number and not row.key and row.number not in known
        ]
        return Pairing(rows, [*bases, *blank], project, Numbering(ours=True, has_keys=True))

    earlier = baselines.earlier_files(
        by.project, [scope_of(upload, one) for one in selves.values()], upload.stamp, filename
    )
    version = versions.find_version(plan, earlier, pair, by, filename, options)
    differ = Differ(plan, options, is_untyped=upload.is_untyped)
    for index, row in enumerate(rows):
        base = version.pairing.pairs[index].base
        edit = RowEdit(ids[base.number], base.number, project[base.number]["name"], row)
        _merge(differ, edit, base, project[base.number], Rating(stage, Source.EXPERT, {}, expert or person.name))
    differ.ask_about_clashes()
    remembering.plan_memory(plan, upload, version.baseline)
    if not plan.edits and not expert:
        plan.experts, plan.weights, plan.memory = {}, {}, None


def _rows_of_the_worksheet(
    plan: Plan, rows: Sequence[Incoming], project: Mapping[int, Cells], stage: str
) -> list[Incoming]:
    """One line for each row. With no key, or beside a copy, only its texts show that the number is its own."""

    def claim(row: Incoming) -> int:
        cells = project.get(row.number or 0)
        same = [row.cells.get(name, "") == cells[name] for name in ("name", "cause")] if cells else []
        return 1 + sum(same) if same and (row.key or same[0]) else 0

    chosen: dict[int | None, Incoming] = {}
    for row in sorted(filter(claim, rows), key=claim, reverse=True):
        chosen.setdefault(row.number, row)
    for row in rows:
        if chosen.get(row.number) is not row:
            plan.left_out += 1
            if any(row.cells.get(name) for name in (*RATINGS[stage], "rationale")):
                message = _("Row %(line)d is not in the worksheet, so its ratings were left out.")
                plan.notices.add("rows that are not in the worksheet", message % {"line": row.line})
    return [row for row in rows if chosen.get(row.number) is row]


def _merge(differ: Differ, edit: RowEdit, base: Base, now: Cells, rating: Rating) -> None:
    plan, row = differ.plan, edit.incoming
    typed = {name: row.cells[name] for name in (*RATINGS[rating.stage], "rationale") if name in row.cells}
    kept = plan.lines[id(row)] = remembering.of_line(row, base)
    kept.cells, kept.edited = base.cells | typed, differ.edited(base, typed, now)
    edit.differences = list(differ.differences(row, base, typed, now))
    changed = {difference.field: difference.after for difference in edit.differences}
    if (
        changed
        and not any(ratings_of(now, rating.stage).values())
        and not any(ratings_of(changed, rating.stage).values())
    ):
        plan.notices.add("rationales without a rating", _("Row %(line)d has no rating.") % {"line": row.line})
        # The rationale is still to come, with the rating.
        changed, kept.cells, kept.edited = {}, base.cells, {}
    if changed:
        edit.ratings = [
            rating._replace(values={name.removeprefix("residual_"): text for name, text in changed.items()})
        ]
        plan.edits.append(edit)
    else:
        plan.unchanged += 1


def _expert(plan: Plan, upload: Upload, roster: Roster, name: str) -> Person:
    """The member that the sheet was made for, unless it now has someone else's name on it."""
    by = roster.by
    made_for = roster.by_id.get(next((key.member for key in upload.keys or ()), 0))
    made_for = made_for and roster.heir(made_for)
    named = roster.by_name(name) if name else Person(name)
    is_theirs = made_for and (
        made_for in named.candidates or (named.member is None and (not name or match(name, made_for.name)))
    )
    if made_for and is_theirs:
        named = Person(name or made_for.name, made_for)
    chosen = roster.find(named.name)
    person = chosen if chosen.is_chosen else named
    plan.people = [person] if person.name else []
    if not by.is_at_least(Role.FACILITATOR):
        return _own_sheet(plan, roster, named, person)
    if not person.name:
        raters = by.project.members.active().exclude(role=Role.VIEWER).values_list("pk", flat=True)
        choices: list[tuple[int | str, str]] = [(roster.labels[pk], roster.labels[pk]) for pk in raters]
        plan.questions.append(Question("expert", _("Whose ratings are these?"), choices, assumed=""))
        raise Invalid.field("expert", _('The sheet names nobody. Choose the expert, or type a name beside "Rated by".'))
    if person.candidates:
        names = {"name": excerpt(name), "members": roster.either(person.candidates)}
        person.member = None
        raise Invalid.field(
            "people", _('The sheet is signed "%(name)s", who may be %(members)s. Say who it is.') % names
        )
    return person


def _own_sheet(plan: Plan, roster: Roster, named: Person, person: Person) -> Person:
    """An expert may claim a name that is nobody else's."""
    by = roster.by
    claimed = (None if by in named.candidates else named.member, person.member if person.is_chosen else None)
    if other := next((one for one in claimed if one and one != by), None):
        plan.people = []
        message = _("This is the rating sheet of %(name)s. Only a facilitator can upload it for them.")
        raise Forbidden(message % {"name": excerpt(other.name)})
    if person.name and person.member != by and by not in named.candidates:
        person.candidates = [by]
        message = _(
            'The sheet is signed "%(name)s". If that is you, say so. Anyone else\'s is for a facilitator to upload.'
        )
        raise Invalid.field("people", message % {"name": excerpt(person.name)})
    plan.people = [Person(person.name or by.name, by, is_chosen=person.is_chosen)]
    return plan.people[0]
