"""The charts of one row: each factor with its experts, and the scores that they multiply to."""

from collections.abc import Iterable
from contextlib import suppress

from django.utils.translation import gettext as _

from risk.models import Assessment
from risk.web.charts.figure import Figure
from risk.web.charts.membership import level_span, membership_chart, triangle_chart
from scoring import Numbers, Rating, RatingError, Scores, parse_rating
from scoring.panel import Source
from scoring.scales import Scale


def _expert_traces(assessments: Iterable[Assessment], scale: Scale) -> list[tuple[str, Numbers]]:
    voices = []
    for assessment in assessments:
        # A blank is no rating, and neither is one that scores from before a change of scales cannot place.
        with suppress(RatingError):
            voices.append((assessment.member.name, parse_rating(getattr(assessment, scale.factor), scale).level_view))
    return voices


def row_charts(scores: Scores, index: int, experts: list[Assessment]) -> dict[str, Figure]:
    """By factor or method, leaving out what the row lacks. `probability` is there only if it has a spread."""
    team, charts = scores.team, {}
    for scale, pooled in zip(team.scales, team, strict=True):
        if pooled.level[index]:
            alone = pooled.raters[index] == 1 and pooled.source[index] == Source.EXPERT
            voices = [] if alone else _expert_traces(experts, scale)
            number, span = pooled.level_view[index], level_span(scale.top)
            charts[str(scale.factor)] = membership_chart(number, _("Level"), span=span, voices=voices, height=200)
    probability = team.probability[index]
    if probability.outer_start < probability.outer_end:
        charts["probability"] = membership_chart(probability, _("Probability"), height=200)
    tifn, fuzzy = scores["tifn"], scores["fuzzy_rpn"]
    if team.rated[index] and tifn.numbers and fuzzy.numbers:
        charts["tifn"] = membership_chart(tifn.numbers[index], _("TIFN-RPN"), value=float(tifn.values[index]))
        charts["fuzzy_rpn"] = triangle_chart(fuzzy.numbers[index], _("Fuzzy RPN"), float(fuzzy.values[index]))
    return charts


def rating_chart(rating: Rating) -> Figure:
    """One rating, on the axis that it was given on."""
    if rating.probability_view and rating.text.startswith("p="):
        return membership_chart(rating.probability_view, _("Probability"))
    return membership_chart(rating.level_view, _("Level"), span=level_span(rating.scale.top))
