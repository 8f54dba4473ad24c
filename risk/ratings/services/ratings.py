"""Recording ratings. An assessment is never edited: a new one supersedes it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from risk.columns import ASSESSMENT_FIELDS
from risk.core import access, text_size
from risk.core.cleaning import clean, unknown_id_error
from risk.core.errors import Invalid, Stale
from risk.core.writing import Write, writing
from risk.models import Assessment, FailureMode, Member, Project, Review, Role, Source, Stage, bulk, id_lists
from risk.models.ids import batches, possible_ids
from risk.ratings.queries import typed_ratings
from scoring import RatingError, Scales, parse_rating
from scoring.scales import FACTORS

WITHDRAWN: Mapping[str, str] = {"severity": "", "occurrence": "", "detection": ""}
_STAGES, _SOURCES = Stage.values, Source.values
# What makes a later assessment supersede an earlier one: the row, stage, source and, for an expert, who they are.
Slot = tuple[int, str, str, int | None]


@dataclass(slots=True)
class Entry:
    """`values` holds any of the three factors and `rationale`. What is left out carries over, and "" clears.

    Clearing all three factors withdraws the assessment. `member` is the expert, if not the one who records.
    `seen` is the id of the assessment that the editor had before them, or 0 for none, to refuse a stale edit.
    `top` is the highest level of the scales that they rated on, to refuse it if those have changed.

    A form sends every field, and says in `shown` what they held before the editor typed. Then only the fields that
    differ from it are edits, and they may clash. It lists several states where the form has saves still under way.
    """

    row_id: int
    values: Mapping[str, Any]
    stage: str = Stage.CURRENT
    source: str = Source.EXPERT
    member: Member | None = None
    seen: int | None = None
    top: int | None = None
    shown: Sequence[Mapping[str, str]] = ()
    is_vote: bool = False


def record(by: Member, entries: Sequence[Entry]) -> list[Assessment | None]:
    """Record all or nothing, and return what then stands for each entry: None where it was withdrawn."""
    with writing(by, Role.EXPERT) as write:
        if any(entry.source != Source.EXPERT or entry.member not in (None, by) for entry in entries):
            access.require(by, Role.FACILITATOR)
        live, standing = _load(write.project, {entry.row_id for entry in entries})
        scales = write.project.rating_scales()
        known: typed_ratings.Known = {}
        steps: list[tuple[Assessment | None, Assessment | None]] = []
        for index, entry in enumerate(_following_merges(write.project, entries)):
            typed_ratings.require_top(write.project, entry.top)
            slot = _slot(entry.row_id, entry.stage, entry.source, (entry.member or by).pk)
            try:
                if entry.row_id not in live:
                    raise unknown_id_error(FailureMode, entry.row_id, "failure_mode")
                standing[slot] = _successor(write, entry, old := standing.get(slot), scales, known)
            except Invalid as error:
                raise error.at(index) if len(entries) > 1 else error from None
            steps.append((old, standing[slot]))
        _store(write, [(old, new) for old, new in steps if old is not new])
        return [new for _old, new in steps]


def check_against_scales(project: Project, rows: QuerySet[FailureMode], field: str) -> None:
    """Refuse if a standing rating of these rows does not fit the project's scales."""
    standing = Assessment.objects.standing().filter(failure_mode__in=rows.order_by()).order_by()
    for scale in project.rating_scales():
        for text in standing.exclude(**{scale.factor: ""}).values_list(scale.factor, flat=True).distinct():
            try:
                parse_rating(text, scale)
            except RatingError as error:
                row = standing.filter(**{scale.factor: text})[0].failure_mode
                message = _("%(row)s has the %(factor)s %(text)s, which does not fit a scale from 1 to %(top)d.")
                values = {"row": row, "factor": _(scale.factor), "text": text, "top": scale.top}
                raise Invalid.field(field, message % values) from error


def values_of(assessment: Assessment | None) -> dict[str, str]:
    return assessment.ratings | {"rationale": assessment.rationale} if assessment else {}


def vote_note(round_number: object, workshop_title: str) -> str:
    """The reason of a revealed vote whose expert gave none."""
    return _("Voted in round %(number)s of “%(title)s”.") % {"number": round_number, "title": workshop_title}


def is_vote_note(reason: str) -> bool:
    pattern = re.escape(vote_note("NUMBER", "TITLE")).replace("NUMBER", r"\d+").replace("TITLE", ".*")
    return bool(re.fullmatch(pattern, reason))


def _following_merges(project: Project, entries: Sequence[Entry]) -> Sequence[Entry]:
    """A sheet or a vote from before a merge may name the member who went."""
    if not any(entry.member for entry in entries):
        return entries
    merged = project.members.exclude(merged_into=None).select_related("merged_into")
    heirs: dict[Member | None, Member | None] = {member: member.merged_into for member in merged}
    return [replace(entry, member=heirs.get(entry.member, entry.member)) for entry in entries] if heirs else entries


def _slot(row_id: int, stage: str, source: str, member_id: int) -> Slot:
    return row_id, stage, source, member_id if source == Source.EXPERT else None


def _load(project: Project, row_ids: set[int]) -> tuple[set[int], dict[Slot, Assessment | None]]:
    rows = FailureMode.objects.filter(pk__in=id_lists.subquery(possible_ids(row_ids))).order_by()
    live = {pk for pk, *where in rows.values_list("pk", "project", "state") if where == [project.pk, "live"]}
    standing = Assessment.objects.standing().filter(failure_mode__in=id_lists.subquery(live)).select_related("member")
    return live, {_slot(old.failure_mode_id, old.stage, old.source, old.member_id): old for old in standing}


def _successor(
    write: Write, entry: Entry, old: Assessment | None, scales: Scales, known: typed_ratings.Known
) -> Assessment | None:
    """What stands after this entry: a new assessment, the old one if nothing differs, or None."""
    given = typed_ratings.canonical(entry.values, scales, known)
    if len(given) < len(entry.values):
        others = {name: value for name, value in entry.values.items() if name not in FACTORS}
        given |= clean(Assessment, others, ["rationale"])
    if entry.stage not in _STAGES or entry.source not in _SOURCES:
        clean(Assessment, {"stage": entry.stage, "source": entry.source}, ["stage", "source"])
    member = entry.member or write.by
    if member.project_id != write.project.pk:
        raise unknown_id_error(Member, member.pk, "member")
    if entry.shown:
        given = _with_others_edits(entry, old, given, scales)
    # A rejected rating must not come back on the strength of a change to another factor.
    kept = values_of(old) if old and old.status != Review.REJECTED else {}
    said = kept | given
    if kept and said == kept:
        return old
    _refuse_if_stale(entry, old, given)
    if not any(map(said.get, FACTORS)):
        return None
    if old and not entry.is_vote and _has_outdated_vote_note(old, said):
        said["rationale"] = ""
    if entry.source == Source.AGREED and not said.get("rationale"):
        raise Invalid.field("rationale", _("Give the reason for the agreed rating."))
    new = bulk.new(
        Assessment,
        project_id=write.project.pk,
        failure_mode_id=entry.row_id,
        member=member,
        stage=entry.stage,
        source=entry.source,
        created_at=write.now,
        **said,
    )
    if entry.source != Source.EXPERT:
        new.status, new.reviewed_by, new.reviewed_at = Review.APPROVED, write.by.name, write.now
    elif old and old.status == Review.APPROVED and old.ratings == new.ratings:
        # What was approved is the ratings, and they are the same.
        vars(new).update(old.review_fields)
    return new


def _has_outdated_vote_note(old: Assessment, said: Mapping[str, str]) -> bool:
    is_changed = any(said.get(factor, "") != text for factor, text in old.ratings.items())
    return is_changed and said.get("rationale") == old.rationale and is_vote_note(old.rationale)


def _with_others_edits(entry: Entry, old: Assessment | None, given: dict[str, str], scales: Scales) -> dict[str, str]:
    """The form's values, with what stands now in the fields that the editor left alone."""
    theirs, merged, clashing = values_of(old), {}, []
    for name, text in given.items():
        known = {_as_stored(name, state.get(name, ""), scales) for state in entry.shown}
        now = _as_stored(name, theirs.get(name, ""), scales)
        merged[name] = now if known == {text} else text
        if now not in {*known, merged[name]}:
            clashing.append(name)
    _refuse_clashes(entry, old, given, clashing)
    return merged


def _as_stored(name: str, text: str, scales: Scales) -> str:
    try:
        return typed_ratings.canonical({name: text}, scales).get(name, text.replace("\r\n", "\n").strip())
    except Invalid:
        return text


def _refuse_if_stale(entry: Entry, old: Assessment | None, given: dict[str, str]) -> None:
    if entry.seen is None or entry.seen == (old.pk if old else 0):
        return
    earlier = Assessment.objects.filter(pk=entry.seen, failure_mode=entry.row_id, source=entry.source)
    if entry.source == Source.EXPERT:
        earlier = earlier.filter(member=old.member if old else None)
    seen, theirs = values_of(earlier.first()), values_of(old)
    clashing = [
        name for name in FACTORS if name in given and theirs.get(name, "") not in (seen.get(name, ""), given[name])
    ]
    _refuse_clashes(entry, old, given, clashing)


def _refuse_clashes(entry: Entry, old: Assessment | None, given: dict[str, str], clashing: Sequence[str]) -> None:
    if clashing:
        raise Stale.between(
            _("this rating"),
            entry.row_id,
            old.pk if old else 0,
            yours={name: given[name] for name in clashing},
            theirs={name: values_of(old).get(name, "") for name in clashing},
        )


def _store(write: Write, steps: list[tuple[Assessment | None, Assessment | None]]) -> None:
    superseded, made = [old for old, _new in steps if old], [new for _old, new in steps if new]
    write.text.add(text_size.of_assessments(made) - text_size.of_assessments(superseded))
    stored = [old.pk for old in superseded if old.pk]
    for assessment in superseded:
        assessment.superseded_at = write.now
    for batch in batches(stored):
        Assessment.objects.filter(pk__in=batch).update(superseded_at=write.now)
    bulk.create(made)
    for old, new in steps:
        if subject := new or old:
            write.log("rated" if new else "withdrew", subject, _said(old), _said(new))
            write.rescore()


def _said(assessment: Assessment | None) -> dict[str, str]:
    return {name: text for name in ASSESSMENT_FIELDS if (text := getattr(assessment, name))} if assessment else {}
