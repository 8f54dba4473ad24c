"""Three ratings and their reason, as an expert gives them or a team agrees them."""

from django import forms
from django.utils.translation import gettext as _

from risk.models import Assessment, FailureMode, Member
from risk.models.ids import LARGEST_ID
from risk.services import ratings
from risk.views.refusals import shown_on
from scoring.scales import FACTORS


class RatingForm(forms.Form):
    severity = forms.CharField(required=False)
    occurrence = forms.CharField(required=False)
    detection = forms.CharField(required=False)
    rationale = forms.CharField(required=False)
    # The id of the assessment that the form started from, or 0.
    version = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_ID, widget=forms.HiddenInput)

    @classmethod
    def starting_from(cls, old: Assessment | None, suggested: dict[str, str] | None = None) -> "RatingForm":
        said = {**old.ratings, "rationale": old.rationale, "version": old.pk} if old else {"version": 0}
        return cls(initial=said | (suggested or {}))

    @property
    def factors(self) -> dict[str, forms.BoundField]:
        return {factor: self[factor] for factor in FACTORS}

    def save(self, by: Member, row: FailureMode, stage: str, source: str) -> bool:
        """Three blanks withdraw the assessment, or leave the row unrated. False leaves the faults on the form."""
        if not self.is_valid():
            return False
        values = dict(self.cleaned_data)
        seen = values.pop("version")
        if values["rationale"] and not seen and not any(values[factor] for factor in FACTORS):
            self.add_error(None, _("Give at least one rating. A reason alone cannot be saved."))
            return False
        if row.state != FailureMode.State.LIVE:
            self.add_error(None, _("This row is no longer in the worksheet, so it cannot be rated."))
            return False
        with shown_on(self):
            ratings.record(by, [ratings.Entry(row.pk, values, stage, source, seen=seen)])
        return not self.errors
