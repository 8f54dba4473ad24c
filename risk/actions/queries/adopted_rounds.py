"""What earlier rounds achieved: each row's scores just before and after its residual rating was made current.

Assessments are never edited and the history only grows, so this follows from them, also for adoptions by 1.0.0.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.cache import cache

from risk.core import access, blind_rating, record_types
from risk.core.caching import cached_per_version
from risk.core.record_types import Record
from risk.documents import capture, records, score_sheet
from risk.models import Assessment, Change, FailureMode, Member, Project, Review, Source, Stage
from risk.models.assessments import status_counts
from risk.models.ids import batches
from scoring import METHODS, ScoringError
from scoring.priority_order import is_two_factor
from scoring.scales import FACTORS

# It scores a row against the others of its day, which are not on record.
RELATIVE_METHOD = "fuzzy_topsis"
_SHOWN = (*FACTORS, "action_priority", "urgent")


@dataclass(frozen=True)
class Round:
    """`before` and `after` hold the team levels, on a scale from 1 to `top`, and each method's value as `scores`."""

    row_id: int
    at: datetime
    by: str
    top: int
    before: dict[str, Any]
    after: dict[str, Any]
    # Those whose level, on either side, is one expert's own.
    single_rater_factors: frozenset[str]


def visible_to(member: Member) -> tuple[list[Round], int]:
    """Those of the worksheet's rows, newest first; and how many more are withheld by blind rating."""
    rounds = cached_per_version(member.project, "adopted-rounds", lambda: _rounds(member.project))
    if not (access.is_blind(member) and any(one.single_rater_factors for one in rounds)):
        return rounds, 0
    rated = blind_rating.rated_factors(member, Stage.CURRENT)
    shown = [one for one in rounds if one.single_rater_factors <= set(rated.get((one.row_id, Stage.CURRENT), ()))]
    return shown, len(rounds) - len(shown)


def _adoption_ids(project: Project) -> list[int]:
    """A history is long and only grows, so each search goes on from the entry at which the last one ended."""
    key, history = f"adoptions:{project.pk}", project.changes.all()
    searched, ids = cache.get(key, (None, []))
    # A restored database may lack that entry.
    if not (searched and history.filter(**searched).exists()):
        searched, ids = {"pk": 0}, []
    if newest := history.values("pk", "at").first():
        news = history.filter(pk__gt=searched["pk"], pk__lte=newest["pk"], verb="reassessed")
        ids = [*ids, *news.values_list("pk", flat=True)]
        cache.set(key, (newest, ids), None)
    return list(ids)


def _rounds(project: Project) -> list[Round]:
    live = Change.objects.filter(failure_mode__state=FailureMode.State.LIVE)
    adoptions = list(live.in_bulk(_adoption_ids(project)).values())
    if not adoptions:
        return []
    header = capture.header(project) | {"fmeca": False}
    edits = list(project.changes.filter(entity="project", at__gt=min(one.at for one in adoptions)).order_by("pk"))
    by_settings = defaultdict(list)
    for adoption in adoptions:
        by_settings[_settings_at(adoption.at, header, edits)].append(adoption)
    rounds: list[Round] = []
    for (other_scales, require_approval), alike in by_settings.items():
        then = header | {"require_approval": require_approval}
        rounds += _scored(project, then | ({"scales": other_scales.before["scales"]} if other_scales else {}), alike)
    return sorted(rounds, key=lambda one: one.at, reverse=True)


def _settings_at(moment: datetime, header: Record, edits: list[Change]) -> tuple[Change | None, bool]:
    """The edit that ended the scales of that time, if they had another number of levels; and the need of approval.

    Otherwise today's settings apply, so that the scores can be added to today's.
    """
    later = [edit for edit in edits if edit.at > moment]
    scales = next((edit for edit in later if isinstance(edit.before.get("scales"), dict)), None)
    approval = next((edit.before for edit in later if "require_approval" in edit.before), header)
    differ = scales is not None and scales.before["scales"].get("top") != header["scales"]["top"]
    return scales if differ else None, bool(approval.get("require_approval"))


def _scored(project: Project, header: Record, adoptions: list[Change]) -> Iterator[Round]:
    """Each adoption is scored as two rows of one sheet."""
    of_row = defaultdict(list)
    for batch in batches(sorted({one.failure_mode_id or 0 for one in adoptions})):
        for assessment in Assessment.objects.filter(failure_mode__in=batch):
            of_row[assessment.failure_mode_id].append(assessment)
    sides = [side for one in adoptions for side in _sides(of_row[one.failure_mode_id or 0], one.at, header)]
    contents = {
        "project": header,
        "members": records.read(record_types.MEMBERS, record_types.MEMBERS.of(project)),
        "failure_modes": [{"id": index, "number": index} for index in range(len(sides))],
        "assessments": [one | {"failure_mode": index} for index, side in enumerate(sides) for one in side],
    }
    try:
        sheet = score_sheet.ScoreSheet(score_sheet.compute(contents)[Stage.CURRENT])
    except ScoringError:
        # The history of an imported file may not fit its ratings.
        return
    top, columns = header["scales"]["top"], sheet.columns
    two_factor = project.always_uses_matrix or is_two_factor(sheet.levels)
    classes = sheet.priority("tifn", top, two_factor=two_factor).entries()

    def side(index: int) -> dict[str, Any]:
        entry = sheet.entry(index, METHODS)
        values = {name: None if name == RELATIVE_METHOD else score["value"] for name, score in entry["scores"].items()}
        return {name: entry[name] for name in _SHOWN} | {"risk_class": classes[index]["risk_class"], "scores": values}

    for place, one in enumerate(adoptions):
        before, after = 2 * place, 2 * place + 1
        single = frozenset(
            factor
            for factor in FACTORS
            for index in (before, after)
            if (columns[f"{factor}_source"][index], columns[f"{factor}_raters"][index]) == (Source.EXPERT.value, 1)
        )
        yield Round(one.failure_mode_id or 0, one.at, one.actor, top, side(before), side(after), single)


def _sides(assessments: list[Assessment], moment: datetime, header: Record) -> tuple[list[Record], list[Record]]:
    """The ratings that counted up to the adoption, and those that it left."""
    standing: dict[tuple[str, str, int, datetime], Assessment] = {}
    for one in assessments:
        if one.created_at <= moment and (one.superseded_at is None or one.superseded_at >= moment):
            # A later conversion of the scales copies an assessment with its time. The original comes first.
            standing.setdefault((one.stage, one.source, one.member_id, one.created_at), one)
    counting = [one for one in standing.values() if status_counts(_status_at(one, moment), header["require_approval"])]
    current, residual = ([_record(one) for one in counting if one.stage == stage] for stage in Stage)
    rerated = {factor: "" for one in residual for factor in FACTORS if one[factor]}
    return current, [*residual, *(one | rerated for one in current)]


def _status_at(assessment: Assessment, moment: datetime) -> str:
    is_later = assessment.source == Source.EXPERT and assessment.reviewed_at and assessment.reviewed_at > moment
    return Review.SUBMITTED if is_later else assessment.status


def _record(assessment: Assessment) -> Record:
    told = {"member": assessment.member_id, "source": assessment.source}
    return assessment.ratings | told | {"stage": Stage.CURRENT, "status": Review.APPROVED}
