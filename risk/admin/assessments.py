"""The review queue of every project at once."""

from collections import defaultdict
from copy import copy
from datetime import datetime
from typing import Any

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.helpers import ACTION_CHECKBOX_NAME, ActionForm
from django.db import transaction
from django.db.models import Case, Exists, FloatField, OuterRef, QuerySet, Value, When
from django.http import Http404, HttpRequest, HttpResponse, QueryDict
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils import timezone
from django.utils.safestring import SafeString
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.utils.translation import ngettext
from django.views.decorators.http import require_POST

from risk.admin.reading import ReadOnlyAdmin, blind_memberships, without_blinded
from risk.core import access, blind_rating, people
from risk.core.caching import cached_per_version
from risk.core.errors import Invalid, Refusal
from risk.models import Assessment, FailureMode, Member, Project, Review, Source
from risk.models.ids import id_in
from risk.ratings.charts.peers import peers_chart
from risk.ratings.queries import outliers
from risk.ratings.services import reviews
from scoring.scales import FACTORS

# They go into the list's query one by one. Any beyond these are listed with the ordinary assessments.
MOST_OUTLIERS = 2000
# Where the session keeps the reason of a refused decision, for the page that follows.
_TYPED_REASON = "typed reason"


def _outliers_of(project: Project) -> dict[int, float]:
    """The distance of each submitted outlier, by id."""

    def find() -> dict[int, float]:
        distances, lines = outliers.queue(project, outliers.reviewable(project).filter(status=Review.SUBMITTED))
        lines = lines[distances.is_outlier[lines]][:MOST_OUTLIERS]
        return dict(zip(distances.ids[lines].tolist(), distances.distance[lines].tolist(), strict=True))

    return cached_per_version(project, "outliers", find)


def _distance(request: HttpRequest) -> Case:
    submitted = Assessment.objects.standing().filter(project=OuterRef("pk"), status=Review.SUBMITTED)
    projects = Project.objects.filter(Exists(submitted), archived=False)
    if chosen := id_in(request.GET.get("project__id__exact", "")):
        projects = projects.filter(pk=chosen)
    found = [(distance, pk) for project in projects for pk, distance in _outliers_of(project).items()]
    by_distance = defaultdict(list)
    for distance, pk in sorted(found, reverse=True)[:MOST_OUTLIERS]:
        by_distance[distance].append(pk)
    cases = [When(pk__in=ids, then=Value(distance)) for distance, ids in by_distance.items()]
    return Case(*cases, default=Value(0.0), output_field=FloatField())


class StandingFilter(admin.SimpleListFilter):
    title = _("standing")
    parameter_name = "show"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, Any]]:
        return [("outliers", _("Outliers that wait for review")), ("superseded", _("Superseded or withdrawn"))]

    def choices(self, changelist: Any) -> Any:
        first, *rest = super().choices(changelist)
        return [{**first, "display": _("All that stand")}, *rest]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Any]) -> QuerySet[Any]:
        if self.value() == "superseded":
            return queryset.exclude(superseded_at=None)
        standing = queryset.filter(superseded_at=None, failure_mode__state=FailureMode.State.LIVE)
        return standing.filter(distance__gt=0) if self.value() == "outliers" else standing


class ReasonForm(ActionForm):
    reason = forms.CharField(label=_("Reason:"), required=False, widget=forms.TextInput({"size": 36}))
    seen_at = forms.DateTimeField(
        label="", required=False, widget=forms.HiddenInput, initial=lambda: timezone.now().isoformat()
    )


@admin.register(Assessment)
class AssessmentAdmin(ReadOnlyAdmin):
    list_display = ["row", "project", "expert", "ratings", "outlier", "status", "stage", "source"]
    list_select_related = []
    list_filter = [StandingFilter, "status", "stage", "source", "project", "created_at"]
    search_fields = ["failure_mode__name", "failure_mode__cause", "member__name", "project__name", "rationale"]
    show_facets = admin.ShowFacets.NEVER
    fields = [
        *("project", "failure_mode", "member", "stage", "source", *FACTORS, "rationale", "created_at"),
        *("superseded_at", "status", "review_reason", "reviewed_by", "reviewed_at"),
    ]
    action_form = ReasonForm
    actions = ["approve", "reject"]

    def _visible(self, request: HttpRequest) -> QuerySet[Assessment]:
        return without_blinded(request, Assessment.objects.all(), access.visible_assessments)

    def get_queryset(self, request: HttpRequest) -> QuerySet[Assessment]:
        if request.resolver_match and request.resolver_match.url_name == "risk_assessment_changelist":
            # Not joined, or every line would be read whole before the first hundred are picked.
            listed = self._visible(request).prefetch_related("project", "failure_mode", "member__user")
            return listed.annotate(distance=_distance(request))
        return self._visible(request)

    def conceal(self, member: Member, found: list[Assessment]) -> None:
        blind_rating.assessments_as_seen(member, found)

    def get_search_fields(self, request: HttpRequest) -> list[str]:
        # A search would tell what a hidden rationale says.
        return [name for name in self.search_fields if name != "rationale" or not blind_memberships(request).exists()]

    def changelist_view(self, request: Any, extra_context: Any = None) -> Any:
        """A refused decision gets the list again as it was left, where Django would redirect to an empty one."""
        request.was_refused = False
        response: Any = super().changelist_view(request, extra_context)
        if not request.was_refused:
            return response
        again = copy(request)
        again.method, again.POST = "GET", QueryDict()
        response = super().changelist_view(again, extra_context)
        ticked = set(request.POST.getlist(ACTION_CHECKBOX_NAME))
        for assessment in response.context_data["cl"].result_list:
            assessment.is_ticked = str(assessment.pk) in ticked
        response.context_data["action_form"].initial = {name: request.POST.get(name) for name in ("action", "reason")}
        return response

    def action_checkbox(self, assessment: Any) -> SafeString:
        attributes = {"class": "action-select", "aria-label": f"{assessment.failure_mode}, {assessment}"}
        box = forms.CheckboxInput(attributes, lambda _value: getattr(assessment, "is_ticked", False))
        return box.render(ACTION_CHECKBOX_NAME, str(assessment.pk))

    def get_ordering(self, request: HttpRequest) -> tuple[str, ...]:
        return "-distance", "-pk"

    @admin.display(description=_("failure mode"), ordering="failure_mode__number")
    def row(self, assessment: Assessment) -> str:
        return Truncator(str(assessment.failure_mode)).chars(60)

    @admin.display(description=_("expert"), ordering="member__name")
    def expert(self, assessment: Assessment) -> str:
        name, user = assessment.member.name, assessment.member.user
        return f"{name} ({user.username})" if user and user.username != name else name

    @admin.display(description=_("S · O · D"))
    def ratings(self, assessment: Assessment) -> str:
        return " · ".join(text or "–" for text in assessment.ratings.values())

    @admin.display(description=_("outlier by"), ordering="distance")
    def outlier(self, assessment: Any) -> str:
        return _("%(distance)g levels") % {"distance": assessment.distance} if assessment.distance else ""

    @admin.action(description=_("Approve"))
    def approve(self, request: Any, chosen: QuerySet[Assessment]) -> None:
        request.was_refused = not _decide(request, chosen, Review.APPROVED)

    @admin.action(description=_("Reject, with the reason given"))
    def reject(self, request: Any, chosen: QuerySet[Assessment]) -> None:
        request.was_refused = not _decide(request, chosen, Review.REJECTED)

    def get_urls(self) -> list[URLPattern]:
        decide = self.admin_site.admin_view(require_POST(self.decide))
        return [path("<int:pk>/decide/", decide, name="risk_assessment_decide"), *super().get_urls()]

    def decide(self, request: HttpRequest, pk: int) -> HttpResponse:
        chosen = self._visible(request).filter(pk=pk)
        if not chosen.exists():
            raise Http404
        if not {"approve", "reject"} & request.POST.keys():
            messages.error(request, _("Choose Approve or Reject."))
        elif not _decide(request, chosen, Review.REJECTED if "reject" in request.POST else Review.APPROVED):
            request.session[_TYPED_REASON] = request.POST.get("reason", "")
        return redirect("admin:risk_assessment_change", pk)

    def render_change_form(self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
        assessment = context["original"]
        of_row = self._visible(request).filter(failure_mode=assessment.failure_mode_id, stage=assessment.stage)
        others = of_row.filter(superseded_at=None, source=Source.EXPERT).exclude(status=Review.REJECTED)
        if assessment.source == Source.EXPERT:
            others = others.exclude(member=assessment.member_id)
        peers = self.as_seen(request, others.select_related("member"))
        context["labels"], context["seen_at"] = people.labels(assessment.project), timezone.now().isoformat()
        context["typed_reason"] = request.session.pop(_TYPED_REASON, "")
        context["subtitle"] = f"{assessment.failure_mode} · {assessment.project}"
        context["peers"] = peers
        context["peers_chart"] = peers_chart(assessment, peers, assessment.project.rating_scales())
        return super().render_change_form(request, context, *args, **kwargs)


def _decide(request: HttpRequest, chosen: QuerySet[Assessment], status: Review) -> bool:
    """All or nothing, across projects too. False if it was refused."""
    by_project = defaultdict(list)
    for project_id, pk in chosen.order_by().values_list("project", "pk"):
        by_project[project_id].append(pk)
    service = reviews.approve if status == Review.APPROVED else reviews.reject
    user, reason, count = access.account_of(request), request.POST.get("reason", ""), 0
    try:
        seen_at = _seen_at(request)
        with transaction.atomic():
            for project in Project.objects.filter(pk__in=by_project).order_by("pk"):
                count += len(service(access.as_staff(user, project), by_project[project.pk], reason, seen_at))
    except Refusal as refusal:
        messages.error(request, refusal.plain)
        return False
    done = ngettext("%(count)d assessment is now %(status)s.", "%(count)d assessments are now %(status)s.", count)
    messages.success(request, done % {"count": count, "status": status.label.lower()})
    return True


def _seen_at(request: HttpRequest) -> datetime | None:
    try:
        moment: datetime | None = ReasonForm.base_fields["seen_at"].clean(request.POST.get("seen_at"))
    except forms.ValidationError:
        raise Invalid(_("This page is damaged. Reload it, and try again.")) from None
    return moment
