"""Taking the workshops that are under way along to other scales. One that has ended is a record, and keeps its own."""

from collections.abc import Callable, Collection, Mapping
from datetime import datetime

from django.db.models import QuerySet

from risk.core.writing import Write
from risk.models import Project
from risk.models.workshops import Ratings, Round, Topic, Vote, Workshop
from risk.projects.queries.scale_plan import Plan
from risk.workshops import ballot_box
from risk.workshops.queries import tally
from risk.workshops.services.writing import save_and_redraw
from scoring.scales import FACTORS

_TEXTS = [*FACTORS, "as_given"]


def prepare(write: Write, plan: Plan) -> Callable[[Mapping[int, int]], None]:
    in_force = _pools_in_force(write.project)
    return lambda successors: _convert(write, plan, successors, in_force)


def _pools_in_force(project: Project) -> set[int]:
    """The ids of the topics whose accepted pool is what the worksheet says."""
    accepted = Topic.objects.filter(workshop__in=_under_way(project), decision=Topic.Decision.ACCEPTED)
    return {topic.pk for topic in accepted.select_related("workshop") if topic.ratings == _pooled(project, topic)}


def _under_way(project: Project) -> QuerySet[Workshop]:
    return project.workshops.exclude(state=Workshop.State.ENDED)


def _pooled(project: Project, topic: Topic) -> dict[str, str]:
    levels = tally.if_accepted(project, topic, ())
    return {factor: str(levels[factor] or "") for factor in FACTORS}


def _convert(write: Write, plan: Plan, successors: Mapping[int, int], in_force: Collection[int]) -> None:
    _follow_assessments(write.project, successors)
    for workshop in _under_way(write.project):
        workshop.project = write.project
        ballot_box.convert_to_scales(workshop, lambda vote: _carry_over(write, plan, vote))
        for topic in workshop.topics.exclude(decision=""):
            _carry_over(write, plan, topic)
            # The pool of converted ratings may round to another level than the converted pool.
            for factor, level in _pooled(write.project, topic).items() if topic.pk in in_force else ():
                setattr(topic, factor, level)
            topic.save(update_fields=_TEXTS)
        for round_ in Round.objects.filter(topic__workshop=workshop).exclude(revealed_at=None).select_related("topic"):
            round_.topic.workshop = workshop
            # Release 1.0.0 changed the scales past a revealed round, which then kept its own.
            if round_.result["top"] == plan.step.old.top:
                _follow_round(write, plan, round_)
        save_and_redraw(workshop)


def _follow_assessments(project: Project, successors: Mapping[int, int]) -> None:
    """Sending a voter out takes their ratings back, even after the end, so a vote must know what it has become."""
    votes = Vote.objects.filter(participant__workshop__project=project).values_list("pk", "assessment")
    moved = [Vote(pk=pk, assessment_id=successors[old]) for pk, old in votes if old in successors]
    Vote.objects.bulk_update(moved, ["assessment"], batch_size=200)


def _follow_round(write: Write, plan: Plan, round_: Round) -> None:
    votes = list(round_.votes.select_related("participant"))
    for vote in votes:
        _carry_over(write, plan, vote)
    if plan.step.resizes:
        round_.result = tally.count(votes, write.project)
        if voted := round_.result["spread"]:
            round_.result["if_accepted"] = tally.if_accepted(write.project, round_.topic, voted)
        round_.save(update_fields=["result"])
    Vote.objects.bulk_update(votes, [*_TEXTS, "readings"])


def _carry_over(write: Write, plan: Plan, said: Ratings) -> bool:
    """Always from the words first given, while they still stand, so that an undo arrives at those again."""
    before = said.ratings, said.as_given
    since = datetime.fromisoformat(said.as_given["at"]) if said.as_given else write.now
    if not said.as_given or plan.history.since(since).carry_all(said.as_given["ratings"]) != said.ratings:
        since, said.as_given = write.now, {"at": write.now.isoformat(), "ratings": said.ratings}
    for factor, text in plan.history.since(since).then(plan.step).carry_all(said.as_given["ratings"]).items():
        setattr(said, factor, text)
    return (said.ratings, said.as_given) != before
