"""What the workshop routes give."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers
from rest_framework.serializers import BooleanField, CharField, ChoiceField, DateTimeField, FloatField, IntegerField

from risk.models import Role, Stage
from risk.models.actions import Status
from risk.models.workshops import Topic, Workshop
from risk.workshops.queries import joining

Plain = serializers.Serializer[Any]


def _names() -> serializers.ListField:
    return serializers.ListField(child=CharField(), help_text="Empty while names are hidden.")


def _withheld() -> serializers.ListField:
    return serializers.ListField(child=CharField(), help_text="The factors that blind rating keeps from you here.")


def _points() -> serializers.ListField:
    return serializers.ListField(child=FloatField(), help_text="The six points that give μ and ν, in levels.")


class WorkshopInvitationSerializer(Plain):
    link = CharField()
    code = CharField()
    code_page = CharField(help_text="Where the code is typed.")
    reachable = BooleanField(help_text="False where these addresses work on the server's own machine only.")
    revoked = BooleanField(help_text="Whoever made it no longer leads the project's workshops. Renew it.")


class WorkshopSerializer(serializers.ModelSerializer[Workshop]):
    invitation = serializers.SerializerMethodField(help_text="For facilitators only, until the workshop ends.")

    class Meta:
        model = Workshop
        fields = [
            *("id", "title", "stage", "facilitator", "state", "phase", "locked", "hide_names"),
            *("present", "started_at", "ended_at", "invitation"),
        ]
        read_only_fields = fields

    @extend_schema_field(WorkshopInvitationSerializer(allow_null=True))
    def get_invitation(self, workshop: Workshop) -> Any:
        leads = self.context["member"].is_at_least(Role.FACILITATOR)
        invitation = joining.invitation(self.context["request"], workshop) if leads else None
        return WorkshopInvitationSerializer(invitation).data if invitation else None


class TopicSerializer(serializers.ModelSerializer[Topic]):
    number = IntegerField(source="failure_mode.number")
    title = CharField(source="failure_mode.title")
    decision = ChoiceField(Topic.Decision.choices, allow_blank=True)
    position = IntegerField(source="place", help_text="For an expert who rates blind, by row number.")
    sealed_votes = serializers.SerializerMethodField(help_text="How many wait for their reveal.")

    class Meta:
        model = Topic
        fields = ["failure_mode", "number", "title", "position", "decision", "reason", "decided_at", "sealed_votes"]

    def get_sealed_votes(self, topic: Topic) -> int:
        return int(self.context["sealed"].get(topic.failure_mode_id, 0))


class AttendeeSerializer(Plain):
    name = CharField()
    is_guest = BooleanField()


class ParticipantSerializer(AttendeeSerializer):
    id = IntegerField()
    removed = BooleanField()
    has_left = BooleanField(help_text="Their membership of the project has ended while the workshop goes on.")
    voted = BooleanField(help_text="In the open row's latest round.")


class _Ratings(Plain):
    severity = CharField(allow_blank=True)
    occurrence = CharField(allow_blank=True)
    detection = CharField(allow_blank=True)


class _Levels(Plain):
    severity = IntegerField(allow_null=True)
    occurrence = IntegerField(allow_null=True)
    detection = IntegerField(allow_null=True)


class _Vote(_Ratings):
    abstained = BooleanField()


class OwnVoteSerializer(_Vote):
    version = IntegerField(help_text="Rises each time you change your vote in this round.")


class CastVoteSerializer(OwnVoteSerializer):
    failure_mode = IntegerField()
    round = IntegerField()


class VoteReadingSerializer(Plain):
    level = IntegerField()
    points = _points()


class RevealedVoteSerializer(_Vote):
    participant = IntegerField(allow_null=True, help_text="Null while names are hidden.")
    name = CharField(allow_null=True)
    mine = BooleanField()
    readings = serializers.DictField(child=VoteReadingSerializer(), help_text="By factor.")


class RoundPoolSerializer(_Levels):
    action_priority = CharField(allow_null=True)
    urgent = BooleanField()
    scores = serializers.DictField(child=FloatField(allow_null=True), help_text="By method.")


class SpreadSerializer(Plain):
    raters = IntegerField()
    lowest = IntegerField()
    highest = IntegerField()
    lowest_by = _names()
    highest_by = _names()
    deviation = FloatField(help_text="The standard deviation of the voters' levels.")
    disagreement = BooleanField()
    points = _points()


class AcceptanceSerializer(_Levels):
    """The row's team levels if the pool is accepted. Ratings from outside the room count in them too."""

    replaces_agreed = BooleanField()


class RoundSerializer(Plain):
    number = IntegerField()
    revealed_at = DateTimeField()
    hidden = BooleanField(help_text="The project rates blind, and you have not rated all that was voted on.")
    withheld = _withheld()
    voters = IntegerField(help_text="Without those who abstained.")
    abstentions = IntegerField()
    top = IntegerField(help_text="The highest level of the scales.")
    votes = RevealedVoteSerializer(many=True)
    pool = RoundPoolSerializer(allow_null=True)
    spread = serializers.DictField(child=SpreadSerializer(), help_text="By factor.")
    priority_range = serializers.ListField(
        child=CharField(), help_text="The Action Priority by the lowest votes and by the highest, if those differ."
    )
    consensus = BooleanField(allow_null=True)
    trend = ChoiceField(["closer", "unchanged", "apart"], allow_null=True, help_text="Since the round before.")
    if_accepted = AcceptanceSerializer(allow_null=True)


class DecisionSerializer(_Ratings):
    kind = ChoiceField(Topic.Decision.choices)
    reason = CharField(allow_blank=True)
    decided_at = DateTimeField()
    withheld = _withheld()
    differs_from_round = BooleanField(help_text="An accepted pool also holds ratings from outside the last round.")


class WorkshopRowSerializer(Plain):
    id = IntegerField()
    number = IntegerField()
    item = CharField(allow_blank=True)
    function = CharField(allow_blank=True)
    name = CharField(allow_blank=True)
    effect = CharField(allow_blank=True)
    cause = CharField(allow_blank=True)
    prevention_control = CharField(allow_blank=True)
    detection_control = CharField(allow_blank=True)


class WorkshopActionSerializer(Plain):
    id = IntegerField()
    description = CharField()
    owner_name = CharField(source="owner", allow_blank=True)
    due = serializers.DateField(allow_null=True)
    status = ChoiceField(Status.choices)


class ProposalSerializer(Plain):
    id = IntegerField()
    failure_mode = IntegerField()
    name = CharField(allow_blank=True)
    effect = CharField(allow_blank=True)
    cause = CharField(allow_blank=True)
    proposed_by = CharField(allow_null=True)
    outcome = ChoiceField(["waiting", "accepted", "declined"])
    deleted = BooleanField(help_text="It was accepted, and its row has been deleted since.")


class WorkshopProgressSerializer(Plain):
    rows = IntegerField()
    decided = IntegerField()
    parked = IntegerField()


class SeatSerializer(Plain):
    name = CharField()
    participant = IntegerField(allow_null=True)
    takes_part = BooleanField()


class _Heading(Plain):
    id = IntegerField()
    title = CharField()
    stage = ChoiceField(Stage.choices)
    state = ChoiceField(Workshop.State.choices)
    hide_names = BooleanField()


class _Outcome(Plain):
    rounds = RoundSerializer(many=True, help_text="Those that have been revealed.")
    decision = DecisionSerializer(allow_null=True)
    actions = WorkshopActionSerializer(many=True)


class LiveWorkshopSerializer(_Heading, _Outcome):
    pulse = CharField(help_text="Send it back as `seen`.")
    locked = BooleanField()
    phase = ChoiceField(Workshop.Phase.choices)
    present = IntegerField()
    voted = IntegerField()
    you = SeatSerializer()
    row = WorkshopRowSerializer(allow_null=True)
    round = IntegerField(allow_null=True)
    my_vote = OwnVoteSerializer(allow_null=True, help_text="Your own, while it is sealed.")
    scales = serializers.JSONField(help_text="The project's scales, with their criteria.")


class MinutedAgreementSerializer(_Ratings):
    reason = CharField(allow_blank=True)


class MinutedWorksheetSerializer(_Levels):
    """The team levels that counted in the worksheet when the workshop ended; until then, those that count now."""

    top = IntegerField(help_text="The highest level of the scales.")
    sources = serializers.DictField(child=CharField(), help_text="By factor: agreed, expert or imported.")
    raters = serializers.DictField(child=IntegerField(), help_text="By factor: how many experts' ratings stood.")
    agreed = MinutedAgreementSerializer(allow_null=True)
    awaiting_approval = IntegerField(help_text="How many ratings did not count for want of it.")
    changed_since_decision = BooleanField()
    withheld = _withheld()


class MinutedRowSerializer(_Outcome):
    row = WorkshopRowSerializer()
    deleted = BooleanField(help_text="Whether the row is deleted today.")
    worksheet = MinutedWorksheetSerializer(
        allow_null=True, help_text="Null for a row that had been deleted, and in minutes that were `fixed_later`."
    )


class MinutesSerializer(_Heading):
    facilitator = CharField(allow_null=True)
    started_at = DateTimeField()
    ended_at = DateTimeField(allow_null=True)
    fixed_at = DateTimeField(allow_null=True, help_text="Since when these minutes have not changed.")
    fixed_later = BooleanField(help_text="They were fixed by an upgrade or an import, not by the workshop's end.")
    unrevealed = IntegerField(allow_null=True, help_text="How many votes were never revealed.")
    attendance = IntegerField()
    attended = AttendeeSerializer(many=True)
    progress = WorkshopProgressSerializer()
    topics = MinutedRowSerializer(many=True)
    proposals = ProposalSerializer(many=True)


class AdmissionSerializer(Plain):
    id = IntegerField(help_text="The participant.")
    project = IntegerField()
    workshop = IntegerField()
    key = CharField(allow_null=True, help_text="For `Authorization: Guest KEY`. Shown once; null for a member.")
