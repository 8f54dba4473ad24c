"""Rewording, moving, merging and deleting a failure."""

from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path, reverse
from django.utils.text import Truncator
from django.utils.translation import gettext as _
from django.views.decorators.http import require_http_methods

from risk.core.access import member_or_404
from risk.core.item_paths import Tree
from risk.models import Failure, Role
from risk.structure.queries import dependents
from risk.structure.services import failures
from risk.structure.views import choosing
from risk.web.views.forms import VersionedForm
from risk.web.views.refusals import errors_on_form
from risk.web.views.return_url import return_url


class FailureForm(VersionedForm):
    model = Failure
    model_fields = ("text",)

    def __init__(self, request: HttpRequest, failure: Failure) -> None:
        super().__init__(request, failure)
        self.fields["text"].widget.attrs["autofocus"] = True
        tree, found = Tree.of(failure.project), failure.project.functions.values_list("pk", "item", "text")
        # Its own element's first.
        ordered = sorted(found, key=lambda one: one[1] != failure.item_id)
        functions = [(pk, f"{text[:90]} ({tree.path(item)[-60:] or _('no element')})") for pk, item, text in ordered]
        help_text = _("A function of another element takes the failure there.")
        self.fields["item"] = choosing.item_field(request, failure.project)
        self.fields["function"] = choosing.id_field(request, _("Function"), _("None"), functions, help_text=help_text)
        self.start_from({**self.initial, "item": failure.item_id, "function": failure.function_id})


@require_http_methods(["GET", "HEAD", "POST"])
def edit_failure(request: HttpRequest, project_id: int, failure_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    failure = get_object_or_404(member.project.failures, pk=failure_id)
    form = FailureForm(request, failure)
    if form.is_valid():
        with errors_on_form(form):
            failures.update(member, failure.pk, form.changes(), form.cleaned_data["version"])
            messages.success(request, _("The failure is saved."))
            return redirect(failure)
    context = {
        "member": member,
        "project": member.project,
        "tab": "failures",
        "failure": failure,
        "form": form,
        "dependents": dependents.of_failure(member, failure),
    }
    return render(request, "structure/edit_failure.html", context, status=400 if form.errors else 200)


class DeletionForm(forms.Form):
    """`told` is what the page said would be affected."""

    told = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, request: HttpRequest, failure: Failure, told: str) -> None:
        super().__init__(request.POST.copy() if request.method == "POST" else None, initial={"told": told})
        self.fields["into"] = choosing.id_field(
            request,
            _("Replace it with"),
            _("Nothing: the rows keep their text"),
            choosing.failure_choices(failure.project, [failure.pk]),
            help_text=_("If it says the same as another failure, its rows take that one's wording and links."),
        )

    def clean(self) -> dict[str, Any] | None:
        if self.cleaned_data.get("told") != self.initial["told"]:
            data: Any = self.data
            data["told"] = self.initial["told"]
            self.add_error(None, _("What depends on it has changed meanwhile, so nothing was deleted. Read it again."))
        return super().clean()


@require_http_methods(["GET", "HEAD", "POST"])
def delete_failure(request: HttpRequest, project_id: int, failure_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.FACILITATOR)
    failure = get_object_or_404(member.project.failures, pk=failure_id)
    found, name = dependents.of_failure(member, failure).in_words(), {"name": Truncator(failure).chars(80)}
    form = DeletionForm(request, failure, " ".join(found))
    if form.is_valid():
        with errors_on_form(form):
            if into := form.cleaned_data["into"]:
                kept = failures.merge(member, failure.pk, into)
                messages.success(request, _("“%(name)s” is merged into this failure.") % name)
                return redirect(kept)
            failures.delete(member, failure.pk, detach=True)
            messages.success(request, _("“%(name)s” is deleted.") % name)
            return redirect(return_url(request, reverse("failures", args=[project_id])))
    context = {"member": member, "project": member.project, "tab": "failures", "failure": failure}
    context |= {"form": form, "dependents": found, "back": return_url(request, failure.get_absolute_url())}
    return render(request, "structure/delete_failure.html", context, status=400 if form.errors else 200)


_FAILURE = "projects/<int:project_id>/structure/failures/<int:failure_id>/"
urlpatterns = [
    path(_FAILURE + "edit/", edit_failure, name="edit_failure"),
    path(_FAILURE + "delete/", delete_failure, name="delete_failure"),
]
