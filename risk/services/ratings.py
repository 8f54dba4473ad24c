"""Recording ratings. An assessment is never edited: a new one supersedes it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from risk import access
from risk.errors import Invalid, Stale
from risk.models import Assessment, FailureMode, Member, Project, Review, Role, Source, Stage
from risk.models.ids import batches, possible_ids
from risk.services.cleaning import clean, unknown
from risk.services.writing import Write, writing
from scoring import RatingError, Scales, parse_rating
from scoring.scales import FACTORS

WITHDRAWN: Mapping[str, str] = {"severity": "", "occurrence": "", "detection": ""}
# What makes a later assessment supersede an earlier one: the row, stage, source and, for an expert, who they are.
Slot = tuple[int, str, str, int | None]


@dataclass(frozen=True)
class Entry:
    """`values` holds any of the three factors and `rationale`. What is left out carries over, and "" clears.

    Clearing all three factors withdraws the assessment. `member` is the expert, if not the one who records.
    `seen` is the id of the assessment that the editor had before them, or 0 for none, to refuse a stale edit.
    """

    row_id: int
    values: Mapping[str, Any]
    stage: str = Stage.CURRENT
    source: str = Source.EXPERT
    member: Member | None = None
    seen: int | None = None


def record(by: Member, entries: Sequence[Entry]) -> list[Assessment | None]:
    """Record all or nothing, and return what then stands for each entry: None where it was withdrawn."""
    with writing(by, Role.EXPERT) as write:
        if any(entry.source != Source.EXPERT or entry.member not in (None, by) for entry in entries):
            access.require(by, Role.FACILITATOR)
        live, standing = _load(write.project, {entry.row_id for entry in entries})
        scales = write.project.rating_scales()
        steps: list[tuple[Assessment | None, Assessment | None]] = []
        for index, entry in enumerate(entries):
            slot = _slot(entry.row_id, entry.stage, entry.source, (entry.member or by).pk)
            try:
                if entry.row_id not in live:
                    raise unknown(FailureMode, entry.row_id, "failure_mode")
                steps.append((standing.get(slot), _successor(write, entry, standing.get(slot), scales)))
            except Invalid as error:
                raise error.at(index) if len(entries) > 1 else error from None
            standing[slot] = steps[-1][1]
        _store(write, [(old, new) for old, new in steps if old is not new])
        return [new for _old, new in steps]


def canonical(values: Mapping[str, Any], scales: Scales) -> dict[str, str]:
    """The canonical text of each factor in `values`, "" for a blank one, or Invalid naming each that is no rating."""
    texts, faults = {}, {}
    for factor in FACTORS:
        if factor in values:
            typed = "" if values[factor] is None else str(values[factor]).strip()
            try:
                texts[factor] = parse_rating(typed, scales[factor]).text if typed else ""
            except RatingError as error:
                faults[str(factor)] = [str(error)]
    if faults:
        raise Invalid.of(faults)
    return dict(texts.items())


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


def _slot(row_id: int, stage: str, source: str, member_id: int) -> Slot:
    return row_id, stage, source, member_id if source == Source.EXPERT else None


def _load(project: Project, row_ids: set[int]) -> tuple[set[int], dict[Slot, Assessment | None]]:
    live: set[int] = set()
    standing: dict[Slot, Assessment | None] = {}
    for wanted in batches(possible_ids(row_ids)):
        rows = FailureMode.objects.filter(pk__in=wanted).order_by()
        batch = [pk for pk, *where in rows.values_list("pk", "project", "state") if where == [project.pk, "live"]]
        live.update(batch)
        for old in Assessment.objects.standing().filter(failure_mode__in=batch).select_related("member"):
            standing[_slot(old.failure_mode_id, old.stage, old.source, old.member_id)] = old
    return live, standing


def _said(assessment: Assessment | None) -> dict[str, str]:
    return assessment.ratings | {"rationale": assessment.rationale} if assessment else {}


def _successor(write: Write, entry: Entry, old: Assessment | None, scales: Scales) -> Assessment | None:
    """What stands after this entry: a new assessment, the old one if nothing differs, or None."""
    others = {name: value for name, value in entry.values.items() if name not in FACTORS}
    given = canonical(entry.values, scales) | clean(Assessment, others, ["rationale"])
    if entry.stage not in Stage.values or entry.source not in Source.values:
        clean(Assessment, {"stage": entry.stage, "source": entry.source}, ["stage", "source"])
    member = entry.member or write.by
    if member.project_id != write.project.pk:
        raise unknown(Member, member.pk, "member")
    # A rejected rating must not come back on the strength of a change to another factor.
    kept = _said(old) if old and old.status != Review.REJECTED else {}
    said = kept | given
    if kept and said == kept:
        return old
    _refuse_if_stale(entry, old, given)
    if not any(said.get(factor) for factor in FACTORS):
        return None
    if entry.source == Source.AGREED and not said.get("rationale"):
        raise Invalid.field("rationale", _("Give the reason for the agreed rating."))
    new = Assessment(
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
    return new


def _refuse_if_stale(entry: Entry, old: Assessment | None, given: dict[str, str]) -> None:
    if entry.seen is None or entry.seen == (old.pk if old else 0):
        return
    earlier = Assessment.objects.filter(pk=entry.seen, failure_mode=entry.row_id, source=entry.source)
    if entry.source == Source.EXPERT:
        earlier = earlier.filter(member=old.member if old else None)
    seen, theirs = _said(earlier.first()), _said(old)
    clashing = [
        name for name in FACTORS if name in given and theirs.get(name, "") not in (seen.get(name, ""), given[name])
    ]
    if clashing:
        raise Stale.between(
            _("this rating"),
            entry.row_id,
            old.pk if old else 0,
            yours={name: given[name] for name in clashing},
            theirs={name: theirs.get(name, "") for name in clashing},
        )


def _store(write: Write, steps: list[tuple[Assessment | None, Assessment | None]]) -> None:
    superseded = [old for old, _new in steps if old]
    stored = [old.pk for old in superseded if old.pk]
    for assessment in superseded:
        assessment.superseded_at = write.now
    for batch in batches(stored):
        Assessment.objects.filter(pk__in=batch).update(superseded_at=write.now)
    Assessment.objects.bulk_create([new for _old, new in steps if new], batch_size=2000)
    for old, new in steps:
        before, after = ({name: text for name, text in _said(one).items() if text} for one in (old, new))
        if subject := new or old:
            write.log("rated" if new else "withdrew", subject, before, after)
            write.rescore()
