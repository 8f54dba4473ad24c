"""Commenting on a row."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import path
from django.utils.translation import gettext_lazy
from django.views.decorators.http import require_POST

from risk.core.access import member_or_404
from risk.models import Role
from risk.rows.services import comments
from risk.web.views.parameters import stage_of
from risk.web.views.refusals import errors_as_message, errors_on_form


class CommentForm(forms.Form):
    text = forms.CharField(label=gettext_lazy("Comment"), widget=forms.Textarea({"rows": 6}))


@require_POST
def add_comment(request: HttpRequest, project_id: int, row_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.EXPERT)
    row, form = get_object_or_404(member.project.failure_modes, pk=row_id), CommentForm(request.POST)
    if form.is_valid():
        with errors_on_form(form):
            comments.add(member, row.pk, form.cleaned_data["text"])
            return redirect(f"{row.get_absolute_url()}?stage={stage_of(request)}#comments")
    return render(request, "rows/comment.html", {"member": member, "project": member.project, "row": row, "form": form})


@require_POST
def delete_comment(request: HttpRequest, project_id: int, comment_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id, Role.EXPERT)
    comment = get_object_or_404(member.project.comments, pk=comment_id)
    with errors_as_message(request):
        comments.delete(member, comment.pk)
    return redirect(f"{comment.failure_mode.get_absolute_url()}#comments")


_PROJECT = "projects/<int:project_id>/"
urlpatterns = [
    path(_PROJECT + "failure-modes/<int:row_id>/comments/", add_comment, name="add_comment"),
    path(_PROJECT + "comments/<int:comment_id>/delete/", delete_comment, name="delete_comment"),
]
