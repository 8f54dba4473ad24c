"""What making a row's residual rating current would do, so that it can be shown first."""

from dataclasses import dataclass
from hashlib import blake2b
from typing import NamedTuple

from django.utils.translation import gettext as _

from risk.actions.queries.follow_up import Outlook, outlook_of
from risk.models import Assessment, FailureMode, Project, Review, Source, Stage
from risk.models.actions import Action
from risk.models.assessments import status_counts
from scoring.scales import FACTORS


class Affected(NamedTuple):
    """One assessment, and those of its ratings that the adoption moves or removes, by factor."""

    assessment: Assessment
    ratings: dict[str, str]
    awaits_review: bool

    @property
    def rater(self) -> str:
        one = self.assessment
        return one.member.name if one.source == Source.EXPERT else one.get_source_display()


@dataclass(frozen=True)
class Adoption:
    """Of one row's standing assessments and unspent actions. It names raters, so it is for facilitators alone."""

    row: FailureMode
    standing: list[Assessment]
    actions: list[Action]
    require_approval: bool

    @classmethod
    def of(cls, project: Project, row: FailureMode) -> "Adoption":
        standing = list(row.assessments.standing().select_related("member"))
        return cls(row, standing, list(row.actions.unspent()), project.require_approval)

    def counts(self, assessment: Assessment) -> bool:
        return status_counts(assessment.status, self.require_approval)

    def at(self, stage: Stage) -> list[Assessment]:
        return [one for one in self.standing if one.stage == stage]

    @property
    def adopted(self) -> list[Affected]:
        """The residual ratings that become current."""
        return [self._affected(one) for one in self.at(Stage.RESIDUAL) if self.counts(one)]

    @property
    def discarded(self) -> list[Affected]:
        """The residual ratings that do not count, and are withdrawn with the rest of their stage."""
        return [self._affected(one) for one in self.at(Stage.RESIDUAL) if not self.counts(one)]

    @property
    def rerated(self) -> list[str]:
        return [factor for factor in FACTORS if any(factor in one.ratings for one in self.adopted)]

    @property
    def replaced(self) -> list[Affected]:
        """The current ratings of the factors that were rated again."""
        rerated = self.rerated
        current = (self._affected(one, rerated) for one in self.at(Stage.CURRENT) if one.status != Review.REJECTED)
        return [one for one in current if one.ratings]

    @property
    def action_ids(self) -> list[int]:
        return [action.pk for action in self.actions]

    @property
    def awaiting_review(self) -> int:
        return sum(one.awaits_review for one in (*self.replaced, *self.discarded))

    @property
    def obstacle(self) -> str:
        """Why it cannot be done now, or ""."""
        if not (self.actions or self.at(Stage.RESIDUAL)) and self.row.actions.exists():
            message = _("The residual rating of %(row)s has been made current already. A new round needs a new action.")
            return message % {"row": self.row}
        if outlook_of(action.status for action in self.actions) != Outlook.ACHIEVED:
            message = _(
                "The residual rating of %(row)s is only expected. It can become current once its actions are done. "
                "Those of an earlier round do not count."
            )
            return message % {"row": self.row}
        if not self.adopted:
            return _("%(row)s has no residual rating that counts. Rate it first.") % {"row": self.row}
        return ""

    @property
    def fingerprint(self) -> str:
        """Changes whenever anything that is shown of the adoption does."""
        shown = [(one.pk, one.status, self.counts(one)) for one in self.standing]
        actions = [(one.pk, one.status) for one in self.actions]
        return blake2b(repr((shown, actions, self.row.no_action_reason)).encode(), digest_size=8).hexdigest()

    def _affected(self, assessment: Assessment, factors: list[str] | None = None) -> Affected:
        ratings = {
            name: text for name, text in assessment.ratings.items() if text and (factors is None or name in factors)
        }
        return Affected(assessment, ratings, self.require_approval and assessment.status == Review.SUBMITTED)
