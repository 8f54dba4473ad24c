"""The facilitator's queue: assessments to approve or reject, and proposed rows to accept or decline."""

from typing import Any

from django import forms
from django.contrib import messages
from django.db.models import Count, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_POST

from risk.core import people
from risk.core.access import member_or_404
from risk.core.errors import Invalid
from risk.models import Assessment, FailureMode, Member, Review, Role, Stage
from risk.models.ids import LARGEST_ID, id_in, possible_ids
from risk.ratings.queries import outliers
from risk.ratings.services import reviews
from risk.rows.services import rows
from risk.web.views.long_lists import offer
from risk.web.views.parameters import form_values_from_query, page_of
from risk.web.views.refusals import errors_as_message, errors_on_form

PROPOSALS_SHOWN = 50


class FilterForm(forms.Form):
    status = forms.ChoiceField(choices=Review.choices, initial=Review.SUBMITTED.value)
    member = forms.TypedChoiceField(label=gettext_lazy("Expert"), coerce=int, required=False, empty_value=None)
    stage = forms.ChoiceField(
        label=gettext_lazy("Stage"), choices=[("", gettext_lazy("Both")), *Stage.choices], required=False
    )
    number = forms.IntegerField(label=gettext_lazy("Row number"), min_value=1, max_value=2**31 - 1, required=False)

    def __init__(self, request: HttpRequest, member: Member) -> None:
        super().__init__()
        self.labels = people.labels(member.project)
        experts = sorted(self.labels.items(), key=lambda pair: pair[1])
        offer(request, self.fields["member"], [("", _("Everyone")), *experts])


class DecisionForm(forms.Form):
    decision = forms.ChoiceField(choices=[(name, name) for name in ("approve", "reject", "approve_rest")])
    reason = forms.CharField(required=False)
    # The newest assessment when the page was drawn: what came in since has not been seen.
    newest = forms.IntegerField(required=False, min_value=0, max_value=LARGEST_ID)
    seen_at = forms.DateTimeField(required=False)


def review(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    project, filters = member.project, FilterForm(request, member)
    asked = form_values_from_query(filters, request)
    wanted = {"member": asked["member"], "stage": asked["stage"], "failure_mode__number": asked["number"]}
    matching = outliers.reviewable(project).filter(**{name: value for name, value in wanted.items() if value})
    chosen = matching.filter(status=asked["status"])
    form = DecisionForm(request.POST if request.method == "POST" else None)
    ticked = possible_ids(map(id_in, request.POST.getlist("ids")))
    if form.is_valid():
        with errors_on_form(form):
            _decide(request, member, form.cleaned_data, ticked, chosen)
            return redirect(request.get_full_path())
    seen_at = timezone.now()
    distances, lines = outliers.queue(project, chosen)
    page = page_of(request, lines)
    counts = dict(matching.order_by().values_list("status").annotate(count=Count("*")))
    proposals = project.failure_modes.filter(state=FailureMode.State.PROPOSED)
    context = {
        "member": member,
        "project": project,
        "filters": filters,
        "is_filtered": any(wanted.values()),
        "tab": asked["status"],
        "tabs": [(status, label, counts.get(status, 0)) for status, label in Review.choices],
        "page": page,
        "standings": outliers.peer_comparisons(distances, list(page)),
        "ordinary": int((~distances.is_outlier[lines]).sum()),
        "threshold": distances.threshold,
        "newest": int(distances.ids.max(initial=0)),
        "seen_at": seen_at.isoformat(),
        "labels": filters.labels,
        "form": form,
        "ticked": ticked,
        "proposals": page_of(request, proposals.select_related("proposed_by", "item"), PROPOSALS_SHOWN, "proposals"),
    }
    return render(request, "site/review.html", context)


def _decide(
    request: HttpRequest, member: Member, asked: dict[str, Any], ticked: list[int], chosen: QuerySet[Assessment]
) -> None:
    if asked["decision"] == "approve_rest":
        seen = chosen.filter(status=Review.SUBMITTED, pk__lte=asked["newest"] or 0)
        distances, lines = outliers.queue(member.project, seen)
        ticked = ids = distances.ids[lines[~distances.is_outlier[lines]]].tolist()
    elif ticked:
        ids = list(member.project.assessments.standing().filter(pk__in=ticked).values_list("pk", flat=True))
    else:
        raise Invalid(_("Tick the assessments first."))
    if asked["decision"] == "reject":
        count = len(reviews.reject(member, ids, asked["reason"], asked["seen_at"]))
        done = ngettext("%(count)d assessment rejected.", "%(count)d assessments rejected.", count)
    else:
        count = len(reviews.approve(member, ids, asked["reason"], asked["seen_at"]))
        done = ngettext("%(count)d assessment approved.", "%(count)d assessments approved.", count)
    messages.success(request, done % {"count": count})
    if late := len(set(ticked)) - len(ids):
        wording = ngettext(
            "%(count)d was left out, because its expert has changed it since.",
            "%(count)d were left out, because their experts have changed them since.",
            late,
        )
        messages.error(request, wording % {"count": late})


@require_POST
def decide_proposal(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    row = get_object_or_404(member.project.failure_modes, pk=row_id)
    with errors_as_message(request):
        if row.state != FailureMode.State.PROPOSED:
            messages.error(request, _("Someone has decided on %(row)s already.") % {"row": row})
        elif "decline" in request.POST:
            rows.delete(member, [row.pk])
            messages.success(request, _("%(row)s is declined.") % {"row": row})
        else:
            rows.accept(member, [row.pk])
            messages.success(request, _("%(row)s is in the worksheet.") % {"row": row})
    return redirect("review", project_id)


urlpatterns = [
    path("projects/<int:project_id>/review/", review, name="review"),
    path("projects/<int:project_id>/review/proposals/<int:row_id>/", decide_proposal, name="decide_proposal"),
]
