"""The seven steps of the AIAG-VDA method: what a project has done in each, and what is missing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from django.contrib.humanize.templatetags.humanize import intcomma
from django.db.models import F
from django.utils.translation import gettext as _

from risk.actions.queries import follow_up
from risk.core import access, scoreboard
from risk.core.record_types import ANALYSIS, PROJECT
from risk.models import Member, Revision
from risk.projects.queries.project_fields import TITLE_FIELDS
from risk.ranking.queries import checks
from risk.structure.queries.step_gaps import Analysis
from risk.structure.queries.unlinked_cells import CAUSE, EFFECT

SUBJECTS = ("field", "item", "function", "failure", "failure_mode", "action", "revision", "project")
GAPS = (
    *("header", "team", "no_kind", "no_item", "no_function", "serves_nothing"),
    *("unlinked", "no_failure", "no_effect", "no_cause", "unrated", "severity_differs"),
    *("no_action", "overdue", "open_actions", "no_revision", "not_approved", "changed_since"),
)
STATES = ("done", "open", "not_started", "hidden")


class Missing(NamedTuple):
    """One of `SUBJECTS`, with its id, or a header field's name."""

    subject: str
    key: Any
    detail: str = ""


@dataclass(frozen=True)
class Gap:
    """`route` is the page on which all of it is put right, where there is one, and `way` a link's words for that."""

    id: str
    label: str
    remedy: str
    missing: Sequence[Missing]
    route: str = ""
    way: str = ""

    @property
    def is_counted(self) -> bool:
        return self.missing[0].subject not in ("project", "revision")

    @property
    def count(self) -> int:
        return len(self.missing)


class Fact(NamedTuple):
    label: str
    value: str


@dataclass
class Step:
    """`facts` say what is there."""

    id: str
    label: str
    purpose: str
    route: str
    is_started: bool
    facts: list[Fact]
    gaps: list[Gap] = field(default_factory=list)
    is_hidden: bool = False

    def __post_init__(self) -> None:
        self.gaps = [gap for gap in self.gaps if gap.missing]

    @property
    def state(self) -> Literal["done", "open", "not_started", "hidden"]:
        if self.is_hidden:
            return "hidden"
        return "not_started" if not self.is_started else "open" if self.gaps else "done"


def of_member(member: Member) -> list[Step]:
    found = _Steps(member)
    steps = (found.planning, found.structure, found.functions, found.failures, found.risk, found.optimisation)
    return [step() for step in (*steps, found.results)]


def gap_among(steps: Sequence[Step], gap_id: str) -> Gap | None:
    return next((gap for step in steps for gap in step.gaps if gap.id == gap_id), None)


def _each(subject: str, keys: Any) -> list[Missing]:
    return [Missing(subject, key) for key in keys]


def _of_check(name: str, missing: list[Missing], route: str = "", way: str = "") -> Gap:
    return Gap(name, str(checks.CHECKS[name].label), str(checks.CHECKS[name].remedy), missing, route, way)


def _counted(*counts: tuple[str, int]) -> list[Fact]:
    return [Fact(label, intcomma(count)) for label, count in counts]


class _Steps:
    def __init__(self, member: Member) -> None:
        self.member, self.project = member, member.project
        self.analysis, self.board = Analysis(self.project), scoreboard.for_member(member)

    @cached_property
    def findings(self) -> dict[str, list[checks.Finding]]:
        return checks.findings(self.board)

    def planning(self) -> Step:
        project, members = self.project, self.project.members.active().filter(is_guest=False).count()
        asked = [name for name in TITLE_FIELDS if name not in ("revision_date", "team")]
        empty = _each("field", (name for name in asked if not getattr(project, name)))
        alone = [Missing("project", project.pk, _("Invite the team"))] * (members < 2 and not project.team)
        filled = _("%(filled)d of %(all)d") % {"filled": len(asked) - len(empty), "all": len(asked)}
        return Step(
            "planning",
            _("Planning and preparation"),
            _("Say what is analysed, for whom, and by which team."),
            "settings",
            True,
            [Fact(_("Header fields"), filled), *_counted((_("Members"), members))],
            [
                Gap("header", _("Empty header fields"), _("They head the printed form."), empty),
                Gap("team", _("No team"), _("Invite others, or name the core team in the header."), alone, "members"),
            ],
        )

    def structure(self) -> Step:
        found = self.analysis
        return Step(
            "structure",
            _("Structure analysis"),
            _("Break the product or process down into its elements, level by level."),
            "structure",
            bool(found.items),
            _counted((_("Elements"), len(found.items))),
            [
                Gap(
                    "no_kind",
                    _("Elements with no kind"),
                    _("The kind says which level an element is on."),
                    _each("item", found.items_without_kind()),
                ),
                Gap(
                    "no_item",
                    _("Rows with no element"),
                    _("Name the item that fails."),
                    _each("failure_mode", found.rows_without_item()),
                ),
            ],
        )

    def functions(self) -> Step:
        found, without = self.analysis, self.analysis.items_without_function()
        return Step(
            "functions",
            _("Function analysis"),
            _("Say what each element must do, and which function of the level above that serves."),
            "structure",
            bool(found.functions) or len(without) < len(found.items),
            _counted((_("Functions"), len(found.functions)), (_("Links upward"), self.project.function_links.count())),
            [
                Gap(
                    "no_function",
                    _("Elements with no function"),
                    _("An element can fail only at something that it is meant to do."),
                    _each("item", without),
                ),
                Gap(
                    "serves_nothing",
                    _("Functions that serve nothing above"),
                    _("Link each to the function of a higher level that needs it."),
                    _each("function", found.functions_serving_nothing()),
                ),
            ],
        )

    def failures(self) -> Step:
        found = self.analysis
        return Step(
            "failures",
            _("Failure analysis"),
            _("Say how each function can fail, what that leads to, and what causes it."),
            "failures" if found.failures else "worksheet",
            bool(found.rows or found.failures),
            _counted((_("Rows"), len(found.rows)), (_("Failures"), len(found.failures))),
            [
                Gap(
                    "unlinked",
                    _("Rows with unlinked cells"),
                    _("Their texts are not part of the net yet."),
                    _each("failure_mode", found.unlinked_rows()),
                    "build_net",
                    _("Build the net"),
                ),
                Gap(
                    "no_failure",
                    _("Functions with no failure"),
                    _("Ask how it could be lost, weakened, late or unintended."),
                    _each("function", found.functions_without_failure()),
                ),
                *self._without_ends(),
            ],
        )

    def _without_ends(self) -> Iterator[Gap]:
        for name, column in (("no_effect", EFFECT), ("no_cause", CAUSE)):
            empty = {finding.rows[0] for finding in self.findings.get(name, ())}
            missing = _each("failure_mode", self.analysis.rows_lacking(column, empty))
            missing += _each("failure", self.analysis.failures_lacking(column))
            yield _of_check(name, missing)

    def risk(self) -> Step:
        about = ("risk", _("Risk analysis"), _("Rate each row's severity, occurrence and detection."), "ranking")
        if access.is_blind(self.member):
            return Step(*about, True, [], is_hidden=True)
        ids = np.array([row.id for row in self.analysis.rows], np.int64)
        unscored = ids[self.board.indexes(ids) < 0].tolist()
        unrated = self._found_by("unrated") + [Missing("failure_mode", pk, _("Not scored yet.")) for pk in unscored]
        high = int((self.board.priority.classes == "H").sum())
        return Step(
            *about,
            bool(ids.size),
            _counted((_("Rated rows"), ids.size - len(unrated)), (_("High"), high)),
            [
                _of_check("unrated", unrated, "rate", _("Rate")),
                _of_check("severity_differs", self._found_by("severity_differs")),
            ],
        )

    def _found_by(self, check: str) -> list[Missing]:
        return [Missing("failure_mode", one.rows[0], one.detail) for one in self.findings.get(check, ())]

    def optimisation(self) -> Step:
        tally, board = follow_up.project_tally(self.project), self.board
        to_do = self.project.actions.live().unfinished().order_by(F("due").asc(nulls_last=True), "pk")
        overdue = dict.fromkeys(to_do.overdue().values_list("pk", flat=True))
        return Step(
            "optimisation",
            _("Optimisation"),
            _("Lower the highest risks by actions, and see them through."),
            "actions",
            bool(tally["total"] or board.priority.rated.any()),
            _counted((_("Actions"), tally["total"]), (_("Done"), tally["done"])),
            [
                Gap(
                    "no_action",
                    _("High or urgent rows with no action"),
                    _("Add an action, or say why none is needed."),
                    _each("failure_mode", board.row_ids[follow_up.needing_action(board)].tolist()),
                    "actions_needed",
                    _("Work through them"),
                ),
                Gap("overdue", _("Overdue actions"), _("Finish each, or agree a new date."), _each("action", overdue)),
                Gap(
                    "open_actions",
                    _("Other open actions"),
                    _("A residual rating is a forecast until its row's actions are done."),
                    _each("action", (pk for pk in to_do.values_list("pk", flat=True) if pk not in overdue)),
                ),
            ],
        )

    def results(self) -> Step:
        about = ("results", _("Documenting results"), _("Freeze a revision, have it approved, and export it."))
        if not (latest := self.project.revisions.last()):
            first = [Missing("project", self.project.pk, _("Freeze a revision"))]
            remedy = _("A revision keeps the analysis as it stands.")
            return Step(
                *about, "revisions", False, [], [Gap("no_revision", _("No revision"), remedy, first, "revisions")]
            )
        revision = [Missing("revision", latest.pk)]
        return Step(
            *about,
            "revisions",
            True,
            [
                Fact(_("Latest revision"), latest.label),
                *[Fact(_("Approved by"), latest.approved_by)] * bool(latest.approved_at),
            ],
            [
                Gap(
                    "not_approved",
                    _("The latest revision is not approved"),
                    _("Open it to approve it."),
                    revision * (not latest.approved_at),
                ),
                Gap(
                    "changed_since",
                    _("Changes since the latest revision"),
                    _("Compare it with the project as it is now, and freeze another."),
                    revision * self._has_changed_since(latest),
                    "revisions",
                    _("Freeze a revision"),
                ),
            ],
        )

    def _has_changed_since(self, revision: Revision) -> bool:
        """In what a revision holds. Comments and archiving are no part of that."""
        changes = access.visible_changes(self.member).filter(entity__in=[one.entity for one in (PROJECT, *ANALYSIS)])
        edits = changes.exclude(entity=PROJECT.entity, verb__in=["created", "archived", "restored"])
        latest = edits.values_list("at", flat=True).first()
        return latest is not None and latest > revision.created_at
