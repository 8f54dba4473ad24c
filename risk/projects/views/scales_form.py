"""The form with every level and spread of the three scales."""

from typing import Any

from django import forms
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from risk.core.errors import Stale
from risk.core.number_format import exact
from risk.models import Project
from risk.models.assessments import FACTOR_LABELS
from risk.projects.services.setting_parts import CURVES, LEVEL_COLUMNS, SPREADS, label_of, parts_of
from risk.web.views.forms import EditForm
from scoring import RatingError, parse_rating
from scoring.scale_data import default_scales
from scoring.scales import Scale


class ProbabilityField(forms.CharField):
    """Takes a probability in any of the rating grammar's spellings."""

    def __init__(self, scale: Scale, **options: Any) -> None:
        super().__init__(**options)
        self.scale = scale

    def clean(self, value: Any) -> float | None:
        if not (text := super().clean(value)):
            return None
        try:
            view = parse_rating(f"p={text.removeprefix('p=')}", self.scale).probability_view
        except RatingError as error:
            raise forms.ValidationError(_("Type a probability from 0 to 1, such as 0.005 or 1 in 200.")) from error
        return float(view.middle) if view else None


class LinesField(forms.CharField):
    """A browser sends each line end as two characters."""

    def to_python(self, value: Any) -> str:
        return str(super().to_python(value)).replace("\r\n", "\n")


def _part(name: str) -> str:
    return f"scales.{name.replace('-', '.')}"


def _name(part: str) -> str:
    return part.removeprefix("scales.").replace(".", "-")


def _columns(scale: Scale) -> list[str]:
    return [column for column in LEVEL_COLUMNS if column != "probability" or scale.factor == "occurrence"]


def _level_names(scale: Scale, number: int) -> list[str]:
    return [f"{scale.factor}-{number}-{column}" for column in _columns(scale)]


def _spread_names(scale: Scale, spread: str) -> list[str]:
    return [f"{scale.factor}-{spread}-{curve}" for curve in CURVES]


def _fields(scale: Scale) -> dict[str, forms.Field]:
    fields: dict[str, forms.Field] = {}
    for number in range(scale.top, 0, -1):
        for name in _level_names(scale, number):
            label = {"aria-label": label_of(_part(name))}
            if name.endswith("probability"):
                usual = {"placeholder": exact(float(scale.probability_of(number)))}
                fields[name] = ProbabilityField(scale, required=False, widget=forms.TextInput(label | usual))
            elif name.endswith("criteria"):
                fields[name] = LinesField(required=False, widget=forms.Textarea(label | {"rows": "1"}))
            else:
                fields[name] = forms.CharField(required=False, widget=forms.TextInput(label))
    for name in (name for spread in SPREADS for name in _spread_names(scale, spread)):
        widget = forms.NumberInput({"aria-label": label_of(_part(name))})
        fields[name] = forms.FloatField(min_value=0, max_value=9, widget=widget)
    return fields


class ScalesForm(EditForm):
    top = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, request: HttpRequest, project: Project) -> None:
        super().__init__(request)
        self.scales = project.rating_scales()
        for scale in self.scales:
            self.fields |= _fields(scale)
        stored = {
            _name(part): exact(value) if isinstance(value, float) else value
            for part, value in parts_of("scales", project.scales).items()
        }
        self.start_from(stored | {"version": project.version})

    @property
    def is_for_other_levels(self) -> bool:
        """Whether it was filled in before the number of levels changed."""
        return self.is_bound and self.data.get("top", str(self.scales.top)) != str(self.scales.top)

    def typed_over(self) -> list[tuple[str, str]]:
        """The label and text of each field that was touched, whichever number of levels the page had."""
        names = (name for scale in default_scales() for name in _fields(scale) if name in self.data)
        touched = (name for name in names if self.data[name] != self.data.get(self.add_initial_prefix(name)))
        return [(label_of(_part(name)), self.data[name]) for name in touched]

    def changes(self) -> dict[str, Any]:
        return {_part(name): value for name, value in super().changes().items()} | {"scales.top": self.scales.top}

    def show_clash(self, clash: Stale) -> None:
        super().show_clash(clash)
        for part in (part for conflict in clash.details["conflicts"] for part in conflict.get("parts", ())):
            if _name(part["part"]) in self.fields:
                self.add_error(_name(part["part"]), _("Someone else changed this too."))

    def tables(self) -> list[dict[str, Any]]:
        return [
            {
                "label": FACTOR_LABELS[scale.factor],
                "columns": [(column, LEVEL_COLUMNS[column]) for column in _columns(scale)],
                "levels": [
                    (number, [self[name] for name in _level_names(scale, number)]) for number in range(scale.top, 0, -1)
                ],
                "spreads": [
                    (label, [self[name] for name in _spread_names(scale, spread)]) for spread, label in SPREADS.items()
                ],
            }
            for scale in self.scales
        ]
