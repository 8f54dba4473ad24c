"""Linking a failure to a cause or an effect, and unlinking it."""

from collections.abc import Sequence

from django import forms
from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext
from django.views.decorators.http import require_http_methods, require_POST

from risk.core.access import member_or_404
from risk.limits import CELL_CHARACTERS
from risk.models import Failure, FailureMode, Role
from risk.models.ids import id_in
from risk.structure.queries import failure_lists
from risk.structure.services import linking
from risk.structure.views import choosing
from risk.web.views.parameters import page_of, search_of
from risk.web.views.refusals import errors_as_message, errors_on_form

OFFERED = 15
_NAMED = 5


class NewFailureForm(forms.Form):
    text = forms.CharField(label=gettext_lazy("Wording"), max_length=CELL_CHARACTERS)

    def __init__(self, request: HttpRequest, failure: Failure, side: str) -> None:
        super().__init__(request.POST if "text" in request.POST else None, label_suffix="")
        self.fields["item"] = choosing.item_field(request, failure.project, initial=_likely_item(failure, side))


def _likely_item(failure: Failure, side: str) -> int | None:
    """An effect is on the level above. Which of several parts has the cause is for the user to say."""
    if not failure.item:
        return None
    if side == "effect":
        return failure.item.parent_id
    inside = list(failure.item.children.values_list("pk", flat=True)[:2])
    return inside[0] if len(inside) == 1 else failure.item_id


@require_http_methods(["GET", "HEAD", "POST"])
def link_failure(request: HttpRequest, project_id: int, failure_id: int, side: str) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    failure = get_object_or_404(member.project.failures.select_related("item"), pk=failure_id)
    if side not in ("cause", "effect"):
        raise Http404
    form, text = NewFailureForm(request, failure, side), search_of(request)
    if other := id_in(request.POST.get("other", "")):
        with errors_as_message(request):
            ends = (other, failure.pk) if side == "cause" else (failure.pk, other)
            return _linked(request, failure, linking.link(member, *ends, mode_id=failure.pk))
    elif form.is_valid():
        with errors_on_form(form):
            return _linked(request, failure, linking.link_new(member, failure.pk, side, form.cleaned_data))
    page = page_of(request, failure_lists.to_link(failure, side, text), OFFERED)
    context = {"member": member, "project": member.project, "tab": "failures", "failure": failure, "side": side}
    context |= {"form": form, "page": page, "text": text}
    return render(request, "structure/link_failure.html", context, status=400 if form.errors else 200)


def _linked(request: HttpRequest, failure: Failure, made: linking.Linked) -> HttpResponse:
    wording = ngettext("Linked in row %(rows)s.", "Linked in rows %(rows)s.", len(made.rows))
    if made.is_new_row:
        wording = _("Linked in the new row %(rows)s, which is yet to be rated.")
    messages.success(request, wording % _numbers(made.rows))
    return redirect(f"{failure.get_absolute_url()}#picture")


def _numbers(rows: Sequence[FailureMode]) -> dict[str, str]:
    return {"rows": ", ".join([f"#{row.number}" for row in rows[:_NAMED]] + ["…"] * (len(rows) > _NAMED))}


@require_POST
def unlink_failure(request: HttpRequest, project_id: int, failure_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    failure = get_object_or_404(member.project.failures, pk=failure_id)
    cause, effect = (id_in(request.POST.get(end, "")) or 0 for end in ("cause", "effect"))
    with errors_as_message(request):
        rows = linking.unlink(member, cause, effect)
        wording = ngettext(
            "Unlinked. Row %(rows)s keeps its text.", "Unlinked. Rows %(rows)s keep their text.", len(rows)
        )
        messages.success(request, wording % _numbers(rows))
    return redirect(f"{failure.get_absolute_url()}#picture")


_FAILURE = "projects/<int:project_id>/structure/failures/<int:failure_id>/"
urlpatterns = [
    path(_FAILURE + "link/<slug:side>/", link_failure, name="link_failure"),
    path(_FAILURE + "unlink/", unlink_failure, name="unlink_failure"),
]
