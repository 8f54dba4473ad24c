"""Live workshops: the agenda, who came, and each round of voting."""

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from risk.limits import CELL_CHARACTERS
from risk.models.addresses import address_of
from risk.models.assessments import Stage
from scoring.ratings import MAX_LENGTH


class Workshop(models.Model):
    class State(models.TextChoices):
        RUNNING = "running", _("Running")
        PAUSED = "paused", _("Paused")
        ENDED = "ended", _("Ended")

    class Phase(models.TextChoices):
        WAITING = "waiting", _("No row is open")
        VOTING = "voting", _("Voting")
        REVEALED = "revealed", _("Revealed")
        DECIDED = "decided", _("Decided")

    project = models.ForeignKey("risk.Project", models.CASCADE, related_name="workshops")
    title = models.CharField(_("title"), max_length=200)
    stage = models.CharField(_("stage"), max_length=16, choices=Stage, default=Stage.CURRENT)
    facilitator = models.CharField(_("facilitator"), max_length=320)
    state = models.CharField(max_length=16, choices=State, default=State.RUNNING)
    locked = models.BooleanField(_("door locked"), default=False)
    hide_names = models.BooleanField(_("hide names"), default=False)
    started_at = models.DateTimeField(default=timezone.now)
    ended_at = models.DateTimeField(null=True, blank=True)

    # The two secrets that let a guest in. They never leave the room: no history or export holds them.
    link_token = models.CharField(max_length=32, blank=True)
    code = models.CharField(max_length=8, blank=True)
    # They work only while this member leads.
    link_by = models.ForeignKey("risk.Member", models.SET_NULL, null=True, blank=True, related_name="+")

    phase = models.CharField(max_length=16, choices=Phase, default=Phase.WAITING)
    topic = models.ForeignKey("risk.Topic", models.SET_NULL, null=True, blank=True, related_name="+")
    round = models.ForeignKey("risk.Round", models.SET_NULL, null=True, blank=True, related_name="+")
    # A vote or an arrival raises only `version`, and changes only the turnout, which a poll can read from here.
    version = models.PositiveBigIntegerField(default=1)
    scene = models.PositiveBigIntegerField(default=1)
    present = models.PositiveIntegerField(default=0)
    voted = models.PositiveIntegerField(default=0)

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["code"], condition=~Q(code=""), name="one_workshop_per_code"),
            models.UniqueConstraint(fields=["link_token"], condition=~Q(link_token=""), name="one_workshop_per_link"),
            models.CheckConstraint(
                condition=~Q(state="ended") | Q(code="", link_token=""), name="link_dies_at_the_end"
            ),
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return address_of("workshop", self.project_id, self.pk)

    @property
    def has_ended(self) -> bool:
        return self.state == self.State.ENDED


class Ratings(models.Model):
    severity = models.CharField(_("severity"), max_length=MAX_LENGTH, blank=True)
    occurrence = models.CharField(_("occurrence"), max_length=MAX_LENGTH, blank=True)
    detection = models.CharField(_("detection"), max_length=MAX_LENGTH, blank=True)
    # What was said before the scales changed under a workshop, so that undoing that change gives it back exactly.
    as_given = models.JSONField(default=dict, blank=True)

    class Meta:
        abstract = True

    @property
    def ratings(self) -> dict[str, str]:
        return {"severity": self.severity, "occurrence": self.occurrence, "detection": self.detection}


class Topic(Ratings):
    """A row on the agenda, with the latest decision on it. The ratings are those agreed, or the pool's levels."""

    class Decision(models.TextChoices):
        ACCEPTED = "accepted", _("Pool accepted")
        AGREED = "agreed", _("Rating agreed")
        PARKED = "parked", _("Parked")

    workshop = models.ForeignKey(Workshop, models.CASCADE, related_name="topics", db_index=False)
    failure_mode = models.ForeignKey("risk.FailureMode", models.CASCADE, related_name="topics")
    position = models.PositiveIntegerField()
    decision = models.CharField(max_length=16, choices=Decision, blank=True)
    reason = models.TextField(_("reason"), max_length=CELL_CHARACTERS, blank=True)
    decided_at = models.DateTimeField(null=True, blank=True)
    actions = models.ManyToManyField("risk.Action", blank=True, related_name="+")

    class Meta:
        ordering = ["position"]
        constraints = [
            models.UniqueConstraint(fields=["workshop", "failure_mode"], name="row_once_on_an_agenda"),
            models.UniqueConstraint(fields=["workshop", "position"], name="one_topic_per_position"),
            models.CheckConstraint(condition=~Q(decision="agreed", reason=""), name="agreement_has_a_reason"),
        ]

    def __str__(self) -> str:
        return self.workshop.title


class Participant(models.Model):
    """A member in a workshop. A guest proves who they are with a key, of which only the digest is kept."""

    workshop = models.ForeignKey(Workshop, models.CASCADE, related_name="participants", db_index=False)
    member = models.ForeignKey("risk.Member", models.CASCADE, related_name="attendances")
    key_digest = models.CharField(max_length=64, blank=True, db_index=True)
    joined_at = models.DateTimeField(default=timezone.now)
    removed_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["workshop", "member"], name="one_seat_per_member")]

    def __str__(self) -> str:
        return self.member.name


class Round(models.Model):
    """`result` is the pool as it was revealed, so that later changes of scales or weights leave the minutes alone."""

    topic = models.ForeignKey(Topic, models.CASCADE, related_name="rounds", db_index=False)
    number = models.PositiveIntegerField()
    opened_at = models.DateTimeField(default=timezone.now)
    revealed_at = models.DateTimeField(null=True, blank=True)
    result = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["number"]
        constraints = [
            models.UniqueConstraint(fields=["topic", "number"], name="one_round_per_number"),
            models.UniqueConstraint(fields=["topic"], condition=Q(revealed_at=None), name="one_unrevealed_round"),
        ]

    def __str__(self) -> str:
        return gettext("Round %(number)d") % {"number": self.number}


class SealedVote(Ratings):
    """A vote before the reveal. No relation leads here, and only `risk.workshops.ballot_box` touches it."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="+", db_index=False)
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="+")
    # Rises with each change, which is how the voter's other screens notice one.
    version = models.PositiveIntegerField(default=1)

    class Meta:
        default_permissions = ()
        constraints = [models.UniqueConstraint(fields=["round", "participant"], name="one_sealed_vote_each")]

    def __str__(self) -> str:
        return gettext("Sealed vote")


class Vote(Ratings):
    """A revealed vote; with no ratings, an abstention. `readings` holds each factor's `level` and six `points`."""

    round = models.ForeignKey(Round, models.CASCADE, related_name="votes", db_index=False)
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="votes")
    weight = models.FloatField(default=1)
    readings = models.JSONField(default=dict, blank=True)
    # The assessment that this vote became, and the one that it superseded, so that a removal can take it back.
    assessment = models.ForeignKey("risk.Assessment", models.SET_NULL, null=True, blank=True, related_name="+")
    replaced = models.ForeignKey("risk.Assessment", models.SET_NULL, null=True, blank=True, related_name="+")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["round", "participant"], name="one_vote_each")]

    def __str__(self) -> str:
        return gettext("Vote")


class Proposal(models.Model):
    """A failure mode put forward in a workshop. The row's own state says what became of it."""

    workshop = models.ForeignKey(Workshop, models.CASCADE, related_name="proposals")
    failure_mode = models.OneToOneField("risk.FailureMode", models.CASCADE, related_name="+")
    participant = models.ForeignKey(Participant, models.CASCADE, related_name="proposals")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.failure_mode)


class Minutes(models.Model):
    """A workshop's record, written once at its end. `risk.documents.minutes` has the shape of `contents`."""

    workshop = models.OneToOneField(Workshop, models.CASCADE, related_name="minutes")
    fixed_at = models.DateTimeField(default=timezone.now)
    contents = models.JSONField(default=dict)

    class Meta:
        default_permissions = ()
        verbose_name_plural = "minutes"

    def __str__(self) -> str:
        return self.workshop.title
