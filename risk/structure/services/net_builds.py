"""The course of "Build the net": propose, choose, build, and perhaps undo. A large project's steps are jobs."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager

from django.db import transaction
from django.utils.translation import gettext as _

from risk.core import access, job_queue, row_counts
from risk.core.errors import Conflict, Invalid
from risk.core.writing import Write, require_unarchived, writing
from risk.models import Job, Member, NetBuild, Project, Role
from risk.structure.queries import build_plan, build_proposal
from risk.structure.queries.build_plan import Journal, Plan, pack, unpack
from risk.structure.queries.build_proposal import Proposal
from risk.structure.services import build_applying, build_undoing

# Up to this many rows are read, and up to this many changed, while the user waits.
QUICK_READS, QUICK_WRITES = 5000, 1000

Stage = NetBuild.Stage
OPEN = (Stage.STARTED, Stage.PROPOSED)


def propose(by: Member) -> NetBuild:
    """This replaces a proposal that is still open. It changes nothing in the project."""
    access.require(by, Role.FACILITATOR)
    require_unarchived(by.project)
    is_quick = row_counts.of(by.project).live <= QUICK_READS
    # Before the lock is taken. What changes meanwhile is noticed like any later change.
    proposal = build_proposal.propose(by.project) if is_quick else None
    with writing(by, Role.FACILITATOR) as write:
        _refuse_while_busy(write.project)
        write.project.net_builds.filter(stage__in=OPEN).delete()
        build = write.project.net_builds.create()
        return _keep_proposal(build, proposal) if proposal else _start_job(build, by)


def choose(by: Member, build_id: int, choices: Mapping[int, int | None]) -> NetBuild:
    """By a match's id, the place of a target in its list, or None to leave it apart."""
    with _working_on(by, build_id, Stage.PROPOSED) as (_write, build):
        matches = build_plan.proposed_matches(build)
        for match_id, chosen in choices.items():
            if not 0 <= match_id < len(matches):
                raise Invalid.field("id", _("This proposal has no match with the id %(id)s.") % {"id": match_id})
            if chosen is not None and not 0 <= chosen < (count := len(matches[match_id].targets)):
                message = _("Match %(id)s has the targets 0 to %(last)d. Choose one of those, or none.")
                raise Invalid.field("chosen", message % {"id": match_id, "last": count - 1})
            build.choices[str(match_id)] = chosen
            if chosen == matches[match_id].chosen:
                del build.choices[str(match_id)]
        build.save(update_fields=["choices"])
        return build


def choose_all(by: Member, build_id: int, kind: str, *, join: bool) -> NetBuild:
    """A match with several targets has no one to join, and keeps its choice."""
    with _working_on(by, build_id, Stage.PROPOSED) as (_write, build):
        found = [match for match in build_plan.proposed_matches(build) if match.kind == kind]
        choices = {match.id: 0 if join else None for match in found if not join or len(match.targets) == 1}
        return choose(by, build_id, choices)


def discard(by: Member, build_id: int) -> None:
    with _working_on(by, build_id, *OPEN) as (_write, build):
        build.delete()


def apply(by: Member, build_id: int) -> NetBuild:
    with _working_on(by, build_id, Stage.PROPOSED) as (write, build):
        if build.proposed["rows"] > QUICK_WRITES:
            return _start_job(build, by)
        build.job = None
        return _apply(write, build, lambda done: None)


def undo(by: Member, build_id: int) -> NetBuild:
    with _working_on(by, build_id, Stage.BUILT) as (write, build):
        if build != undoable(write.project):
            raise Conflict(_("The net has been built further since. Undo that first."))
        if build.built["rows"] > QUICK_WRITES:
            return _start_job(build, by)
        build.job = None
        return _undo(write, build, lambda done: None)


def undoable(project: Project) -> NetBuild | None:
    """A later one may rest on an earlier one's failures, so they are undone from the latest back."""
    return project.net_builds.filter(stage=Stage.BUILT).select_related("job").first()


def run(job: Job) -> None:
    """The next step of the job's build. The job ends in the same transaction, so it takes effect once."""
    by, stage = job.member, job.parameters["stage"]
    proposal = build_proposal.propose(by.project, job.report) if stage == Stage.STARTED else None
    with transaction.atomic():
        with writing(by, Role.FACILITATOR) as write:
            build = _found(write.project, job.parameters["build"], stage)
            if proposal:
                _keep_proposal(build, proposal)
            else:
                (_apply if stage == Stage.PROPOSED else _undo)(write, build, job.report)
        job_queue.finish(job, {})


@contextmanager
def _working_on(by: Member, build_id: int, *stages: str) -> Iterator[tuple[Write, NetBuild]]:
    with writing(by, Role.FACILITATOR) as write:
        _refuse_while_busy(write.project)
        yield write, _found(write.project, build_id, *stages)


def _found(project: Project, build_id: int, *stages: str) -> NetBuild:
    if not (build := project.net_builds.filter(pk=build_id).first()):
        raise Conflict(_("This proposal has been discarded, or replaced by a newer one."))
    if build.stage not in stages:
        reasons = {
            Stage.STARTED: _("No links have been proposed. Propose them again."),
            Stage.PROPOSED: _("This net has not been built, so there is nothing to undo."),
            Stage.BUILT: _("This proposal has been built already."),
            Stage.UNDONE: _("This has been undone already."),
        }
        raise Conflict(reasons[Stage(build.stage)])
    return build


def _refuse_while_busy(project: Project) -> None:
    if project.net_builds.filter(job__isnull=False, job__finished_at=None).exists():
        raise Conflict(_("The net is being worked on. Wait until that has ended, or stop it."))


def _start_job(build: NetBuild, by: Member) -> NetBuild:
    build.job = job_queue.start(by, "build_net", {"build": build.pk, "stage": build.stage, "door": by.channel})
    build.save(update_fields=["job"])
    return build


def _keep_proposal(build: NetBuild, proposal: Proposal) -> NetBuild:
    build.stage, build.proposed = Stage.PROPOSED, proposal.counts
    build.plan, build.matches = pack(proposal.plan), pack(proposal.matches)
    build.save()
    return build


def _apply(write: Write, build: NetBuild, report: Callable[[float], None]) -> NetBuild:
    plan, matches = unpack(build.plan, Plan), build_plan.reviewed_matches(build)
    journal, build.built = build_applying.apply(write, plan, matches, report)
    if not journal.rows:
        if build.built["rows_changed"]:
            raise Conflict(_("The rows have been changed since the links were proposed. Propose them again."))
        raise Conflict(_("There is nothing to link."))
    build.stage, build.built_at, build.journal = Stage.BUILT, write.now, pack(journal)
    build.plan, build.matches, build.choices = None, None, {}
    said = {"cells": "cells_linked", "functions": "functions_added", "failures": "failures_added"}
    return _log(write, build, "built", {label: build.built[name] for name, label in said.items()})


def _undo(write: Write, build: NetBuild, report: Callable[[float], None]) -> NetBuild:
    build.undone = build_undoing.undo(write, unpack(build.journal, Journal), report)
    build.stage, build.undone_at, build.journal = Stage.UNDONE, write.now, None
    write.project.net_builds.filter(stage__in=OPEN).delete()
    return _log(
        write, build, "undid", {"cells_restored": build.undone["cells"], "rows_kept": build.undone["rows_kept"]}
    )


def _log(write: Write, build: NetBuild, verb: str, counts: Mapping[str, int]) -> NetBuild:
    write.log(verb, build, after=counts)
    latest = Project.objects.values_list("version", flat=True).get(pk=write.project.pk)
    build.versions = [*build.versions, [write.version, max(write.version, latest)]]
    build.save()
    return build
