"""Making one member of two who are the same person.

The member who goes stays behind as a name, which the history points to and by which an import still finds the other.
"""

import hashlib
from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from risk.accounts.services import access_changes, members
from risk.core import access, what_if
from risk.core.cleaning import clean, get_in_project
from risk.core.errors import Conflict, Invalid
from risk.core.writing import Write, writing
from risk.models import Assessment, Member, Project, Review, Role, Source
from risk.models.ids import batches
from risk.models.workshops import Participant, Workshop
from scoring.scales import FACTORS


@dataclass(frozen=True)
class Overlap:
    """A row that both have rated at one stage."""

    going: Assessment
    staying: Assessment

    @property
    def pair(self) -> tuple[Assessment, Assessment]:
        return self.going, self.staying

    @property
    def by_precedence(self) -> list[Assessment]:
        """The later one first, as if one person had rated twice; but a rejected one last."""
        return sorted(self.pair, key=lambda one: (one.status != Review.REJECTED, one.created_at, one.pk), reverse=True)

    @property
    def ratings(self) -> dict[str, str]:
        """What stands afterwards. A factor that the first lacks is taken from the second, unless that is rejected."""
        first, second = self.by_precedence
        spare = {} if second.status == Review.REJECTED else second.ratings
        return {factor: text or spare.get(factor, "") for factor, text in first.ratings.items()}

    @property
    def stands(self) -> str:
        first = self.by_precedence[0]
        return "both" if self.ratings != first.ratings else "going" if first is self.going else "staying"

    @property
    def status(self) -> Review:
        """A rating that is made of two is approved only if both were."""
        first, second = self.by_precedence
        return Review.SUBMITTED if self.stands == "both" and first.status != second.status else Review(first.status)


@dataclass(frozen=True)
class Merge:
    """`moves` counts what `going` has. `role`, `weight` and `is_former` describe `staying` afterwards."""

    going: Member
    staying: Member
    role: str
    weight: float
    is_former: bool
    moves: dict[str, int]
    overlaps: list[Overlap]

    @property
    def token(self) -> str:
        """Differs once the merge would have another outcome than the one shown."""
        pairs = [(one.going.pk, one.staying.pk, one.stands, one.status.value) for one in self.overlaps]
        people = [(member.pk, member.user_id, member.weight) for member in (self.going, self.staying)]
        return hashlib.sha256(repr((people, str(self.role), self.is_former, pairs)).encode()).hexdigest()[:16]


def preview(by: Member, going_id: int, staying_id: int, weight: float | None = None) -> Merge:
    access.require(by, Role.OWNER)
    return _plan(by.project, going_id, staying_id, weight)


def changing_rows(project: Project, plan: Merge) -> dict[str, Any]:
    """Those whose class, rank or urgency the merge would change. Ask before it is carried out."""
    overlaps = {one.staying.pk: one for one in plan.overlaps}
    dropped, standing = {one.going.pk for one in plan.overlaps}, []
    for one in what_if.stored_ratings(project.assessments.standing()):
        if overlap := overlaps.get(one.pk):
            standing.append(one._replace(texts=tuple(overlap.ratings.values()), status=overlap.status))
        elif one.pk not in dropped:
            standing.append(one)
    weights = dict.fromkeys((plan.going.pk, plan.staying.pk), plan.weight)
    return what_if.changing_rows(project, standing, project.rating_scales(), weights)


def merge(by: Member, going_id: int, staying_id: int, weight: float | None = None, token: str | None = None) -> Merge:
    """For good. With the `token` of a preview, it is refused if that no longer holds."""
    with writing(by, Role.OWNER) as write:
        plan = _plan(write.project, going_id, staying_id, weight)
        if token not in (None, plan.token):
            raise Conflict(_("These members or their ratings have changed since the preview. Nothing was merged."))
        going, staying = plan.going, plan.staying
        combined = _settle(write, plan.overlaps)
        _move(write, going, staying)
        for assessment in Assessment.objects.bulk_create(combined, batch_size=2000):
            said = assessment.ratings | {"rationale": assessment.rationale}
            write.log("rated", assessment, after={name: text for name, text in said.items() if text})
        _join(write, plan)
        write.text.recount(write.project)
        write.rescore()
        return plan


def _plan(project: Project, going_id: int, staying_id: int, weight: float | None) -> Merge:
    members = project.members.unmerged().select_related("user")
    going, staying = get_in_project(members, going_id, "member"), get_in_project(members, staying_id, "into")
    _check(going, staying)
    # A merge lets nobody back in: a former member with an account stays one.
    is_former = bool(staying.removed_at and (staying.user_id or going.removed_at))
    role = max(staying.role, _role_handed_on(going, staying), key=Role.values.index)
    theirs = {(one.failure_mode_id, one.stage): one for one in _standing(staying)}
    given = list(_standing(going))
    overlaps = [Overlap(one, other) for one in given if (other := theirs.get((one.failure_mode_id, one.stage)))]
    moves = {
        "ratings": len(given),
        "actions": going.actions.count(),
        "comments": going.comments.count(),
        "proposals": going.proposals.count(),
        "workshops": going.attendances.count(),
    }
    weight = staying.weight if weight is None else clean(Member, {"weight": weight}, ["weight"])["weight"]
    return Merge(going, staying, role, weight, is_former, moves, overlaps)


def _role_handed_on(going: Member, staying: Member) -> str:
    """A role that came in a file, which anyone can edit, lets an account rate and no more."""
    if going.user_id:
        return going.role if access.has_access(going) else staying.role
    return min(going.role, Role.EXPERT.value, key=Role.values.index) if staying.user_id else going.role


def _check(going: Member, staying: Member) -> None:
    names = {"going": going.name, "staying": staying.name}
    if going == staying:
        raise Invalid.field("into", _("Choose two different members."))
    if going.user_id and not staying.user_id:
        raise Invalid.field("into", _("%(going)s has an account, so has to stay. Merge the other way round.") % names)
    if access.has_access(going) and not access.has_access(staying):
        message = _("%(staying)s has no access, and %(going)s would lose theirs. Merge the other way round.")
        raise Invalid.field("into", message % names)
    if seat := going.attendances.exclude(workshop__state=Workshop.State.ENDED).first():
        message = _("%(going)s has a seat in the workshop “%(title)s”. End that first.")
        raise Conflict(message % (names | {"title": seat.workshop.title}))


def _standing(member: Member) -> QuerySet[Assessment]:
    found = member.assessments.standing().filter(source=Source.EXPERT).select_related("failure_mode")
    return found.order_by("failure_mode__position", "stage")


def _settle(write: Write, overlaps: list[Overlap]) -> list[Assessment]:
    """Supersede the ratings that give way. Returns, unsaved, those that are made of two."""
    giving_way, combined = [], []
    for overlap in overlaps:
        first, second = overlap.by_precedence
        giving_way.append(second)
        if overlap.stands == "both":
            giving_way.append(first)
            combined.append(_combined(write, overlap))
    for batch in batches(giving_way):
        Assessment.objects.filter(pk__in=[one.pk for one in batch]).update(superseded_at=write.now)
    for one in giving_way:
        write.log("superseded", one, before={factor: text for factor in FACTORS if (text := getattr(one, factor))})
    return combined


def _combined(write: Write, overlap: Overlap) -> Assessment:
    first, second = overlap.by_precedence
    return Assessment(
        project=write.project,
        failure_mode_id=first.failure_mode_id,
        member=overlap.staying.member,
        stage=first.stage,
        rationale=first.rationale or second.rationale,
        created_at=write.now,
        **overlap.ratings,
        **(first.review_fields if overlap.status == Review.APPROVED else {}),
    )


def _move(write: Write, going: Member, staying: Member) -> None:
    for owned in (going.assessments, going.comments):
        owned.update(member=staying)
    going.proposals.update(proposed_by=staying)
    for action in going.actions.all():
        write.change(action, {"owner": staying})
    # Where both sat in one workshop, its rounds hold two votes, and go on saying so.
    shared = list(staying.attendances.values_list("workshop", flat=True))
    Participant.objects.filter(member=going).exclude(workshop__in=shared).update(member=staying)
    going.aliases.update(merged_into=staying)


def _join(write: Write, plan: Merge) -> None:
    going, staying = plan.going, plan.staying
    before = {name: old for name in ("role", "weight") if (old := getattr(staying, name)) != getattr(plan, name)}
    who = {"merged_member": going.name} | ({"merged_username": going.user.username} if going.user else {})
    counts = plan.moves | {"rows_rated_by_both": len(plan.overlaps)}
    outcome = {"role": plan.role, "weight": plan.weight}
    write.log("merged", staying, before, who | outcome | {name: count for name, count in counts.items() if count})
    going.user, going.merged_into, going.removed_at = None, staying, going.removed_at or write.now
    staying.role, staying.weight = plan.role, plan.weight
    staying.is_guest &= going.is_guest
    staying.removed_at = staying.removed_at if plan.is_former else None
    going.save()
    staying.save()
    # A guest and a former member make one member more.
    members.check_member_limit(write, is_guest=staying.is_guest, adding=0)
    access_changes.revoke(write, write.project.invitations.filter(member=going))
    access_changes.access_changed(write, going)
    if "role" in before:
        access_changes.access_changed(write, staying)
