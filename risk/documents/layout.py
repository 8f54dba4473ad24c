"""What a document holds. Revisions are stored in this format, so a name here never changes its meaning.

A new field needs a default, which older documents then read as. Any other change raises VERSION,
and `packing.unpack` and `reader.read` must go on reading the versions before it.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.db import models

from risk.columns import ROW_FIELDS
from risk.models import Assessment, Change, FailureMode, Item, Member, Project
from risk.models.actions import Action
from risk.models.comments import Comment
from risk.models.revisions import Revision
from risk.models.software import Reading, SoftwareRisk
from risk.models.workshops import Minutes, Participant, Proposal, Round, Topic, Vote, Workshop

FORMAT = "kite-fmea"
VERSION = 1

Record = dict[str, Any]


@dataclass(frozen=True)
class Section:
    """A list of records of one model. Each has an `id`, by which others point at it within the document.

    `path` leads from the model to its project, and `row_path` to its row, if it has one.
    """

    name: str
    model: Any
    names: str
    path: str = "project"
    row_path: str = ""
    order: str = "pk"

    @cached_property
    def fields(self) -> dict[str, Any]:
        return {name: self.model._meta.get_field(name) for name in self.names.split()}

    @cached_property
    def links(self) -> dict[str, "Section"]:
        """The section that each of its relations points into."""
        return {name: section_of(field.related_model) for name, field in self.fields.items() if field.is_relation}

    def of(self, project: Project) -> models.QuerySet[Any]:
        found: models.QuerySet[Any] = self.model._default_manager.filter(**{self.path: project.pk})
        return found.order_by(self.order)


PROJECT = Section(
    "project",
    Project,
    """name kind description subject document_number company customer responsible location model_year start_date
    revision_date confidentiality team scales factors main_method aggregation defuzzifier fuzzy_defuzzifier
    factor_weights rules rule_advice rpn_threshold top_n blind require_approval fmeca software_risks
    reserved_numbers created_at""",
    path="pk",
)
MEMBERS = Section("members", Member, "name role weight is_guest joined_at removed_at merged_into")
ITEMS = Section("items", Item, "parent name failure_rate")
ROWS = Section(
    "failure_modes",
    FailureMode,
    " ".join(("number", "state", "proposed_by", *ROW_FIELDS)),
    order="position",
)
ASSESSMENTS = Section(
    "assessments",
    Assessment,
    """failure_mode member stage source severity occurrence detection rationale status review_reason reviewed_by
    reviewed_at created_at superseded_at""",
    row_path="failure_mode",
)
ACTIONS = Section(
    "actions",
    Action,
    "failure_mode description kind owner owner_name due status evidence completed adopted_at spent_at created_at",
    row_path="failure_mode",
)
SOFTWARE_RISKS = Section(
    "software_risks",
    SoftwareRisk,
    """failure_mode cost_impact schedule_impact quality_impact response response_reason contingency_plan
    contingency_trigger metric unit threshold direction triggered_at triggered_by trigger_note checklist_key""",
    row_path="failure_mode",
)
READINGS = Section(
    "readings",
    Reading,
    "risk date value note recorded_by recorded_on metric unit",
    path="risk__project",
    row_path="risk__failure_mode",
)
COMMENTS = Section("comments", Comment, "failure_mode member text created_at", row_path="failure_mode")
WORKSHOPS = Section("workshops", Workshop, "title stage facilitator hide_names started_at ended_at")
PARTICIPANTS = Section("participants", Participant, "workshop member joined_at", path="workshop__project")
TOPICS = Section(
    "topics",
    Topic,
    "workshop failure_mode position decision severity occurrence detection reason decided_at",
    path="workshop__project",
)
TOPIC_ACTIONS = Section("topic_actions", Topic.actions.through, "topic action", path="topic__workshop__project")
ROUNDS = Section("rounds", Round, "topic number opened_at revealed_at result", path="topic__workshop__project")
VOTES = Section(
    "votes",
    Vote,
    "round participant severity occurrence detection weight readings",
    path="participant__workshop__project",
)
PROPOSALS = Section("proposals", Proposal, "workshop failure_mode participant", path="workshop__project")
FIXED_MINUTES = Section("minutes", Minutes, "workshop fixed_at contents", path="workshop__project")
REVISIONS = Section("revisions", Revision, "label note created_by created_at approved_by approved_at approval_note")
HISTORY = Section(
    "history", Change, "version at actor door verb entity entity_id label failure_mode before after rater stage"
)

# The analysis itself, which is what a revision freezes and a copy takes. A section points only at earlier ones.
ANALYSIS = (MEMBERS, ITEMS, ROWS, ASSESSMENTS, ACTIONS, SOFTWARE_RISKS, READINGS)
MINUTES = (WORKSHOPS, PARTICIPANTS, TOPICS, TOPIC_ACTIONS, ROUNDS, VOTES, PROPOSALS, FIXED_MINUTES)
EVERYTHING = (*ANALYSIS, COMMENTS, *MINUTES, REVISIONS, HISTORY)


def section_of(model: type[models.Model]) -> Section:
    return next(section for section in EVERYTHING if section.model is model)
