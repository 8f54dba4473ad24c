"""Three ratings and their reason, as an expert gives them or a team agrees them."""

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from risk.columns import ASSESSMENT_FIELDS
from risk.core.errors import Conflict, Invalid, Stale
from risk.models import Assessment, FailureMode, Member, Project, Source
from risk.models.ids import LARGEST_ID
from risk.ratings.queries import typed_ratings
from risk.ratings.services import ratings
from risk.web.views.refusals import errors_on_form
from scoring.scales import FACTORS


class RatingForm(forms.Form):
    severity = forms.CharField(required=False)
    occurrence = forms.CharField(required=False)
    detection = forms.CharField(required=False)
    rationale = forms.CharField(required=False)
    # The id of the assessment that the form started from, or 0.
    version = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_ID, widget=forms.HiddenInput)
    # The highest level of the scales that it showed.
    top = forms.IntegerField(required=False, widget=forms.HiddenInput)
    # The values of this form's earlier saves, whose answers had not come.
    unanswered = forms.JSONField(required=False)

    @classmethod
    def starting_from(
        cls, project: Project, old: Assessment | None, suggested: dict[str, str] | None = None
    ) -> "RatingForm":
        start = {"version": old.pk if old else 0, "top": project.scales["top"]}
        return cls(initial=ratings.values_of(old) | start | (suggested or {}))

    @property
    def factors(self) -> dict[str, forms.BoundField]:
        return {factor: self[factor] for factor in FACTORS}

    def clean_unanswered(self) -> list[dict[str, str]]:
        saves = self.cleaned_data["unanswered"] or []
        if not (isinstance(saves, list) and all(isinstance(save, dict) for save in saves)):
            raise forms.ValidationError(_("This must be a list of ratings."))
        return [{name: str(save.get(name, "")) for name in ASSESSMENT_FIELDS} for save in saves]

    def record(self, by: Member, row: FailureMode, stage: str, source: str) -> Assessment | None:
        """What then stands, or a Refusal. Three blanks withdraw an expert's assessment, or leave the row unrated."""
        if not self.is_valid():
            raise Invalid.of({name: list(map(str, faults)) for name, faults in self.errors.items()})
        asked = self.cleaned_data
        values, start = {name: asked[name] for name in ASSESSMENT_FIELDS}, self._start(by, row, stage, source)
        if not any(values[factor] for factor in FACTORS):
            if source == Source.AGREED and start:
                raise Invalid(_("Give at least one rating, or choose Withdraw it."))
            if values["rationale"] and not (start or asked["unanswered"]):
                raise Invalid(_("Give at least one rating. A reason alone cannot be saved."))
        if row.state != FailureMode.State.LIVE:
            raise Conflict(_("This row is no longer in the worksheet, so it cannot be rated."))
        typed_ratings.require_top(by.project, asked["top"])
        typed_ratings.ask_if_ambiguous(values, by.project.rating_scales(), start.get("occurrence", ""))
        shown = [] if asked["version"] is None else [start, *asked["unanswered"]]
        return ratings.record(by, [ratings.Entry(row.pk, values, stage, source, top=asked["top"], shown=shown)])[0]

    def save(self, by: Member, row: FailureMode, stage: str, source: str) -> bool:
        """False leaves the faults on the form."""
        if not self.is_valid():
            return False
        with errors_on_form(self):
            try:
                self.record(by, row, stage, source)
            except Conflict as refusal:
                self._catch_up(by, row, stage, source, refusal)
                raise
        return not self.errors

    def _start(self, by: Member, row: FailureMode, stage: str, source: str, version: int = 0) -> dict[str, str]:
        found = row.assessments.filter(pk=version or self.cleaned_data["version"] or 0, stage=stage, source=source)
        return ratings.values_of((found.filter(member=by) if source == Source.EXPERT else found).first())

    def _catch_up(self, by: Member, row: FailureMode, stage: str, source: str, refusal: Conflict) -> None:
        """The form comes back on today's scales, and with the other's values in the fields that were left alone."""
        data: Any = dict(self.data.items()) | {"top": refusal.details.get("top", self.data.get("top"))}
        if isinstance(refusal, Stale):
            start, version = self._start(by, row, stage, source), refusal.details["conflicts"][0]["version"]
            theirs = self._start(by, row, stage, source, version) if version else {}
            data |= {
                name: theirs.get(name, "")
                for name in ASSESSMENT_FIELDS
                if self.cleaned_data[name] == start.get(name, "")
            }
        self.data = data
