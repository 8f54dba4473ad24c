"""The lists of actions: a project's, a person's, and the rows that still need one."""

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _
from django.views.decorators.http import require_safe

from risk.actions.queries import action_lists, follow_up
from risk.core import people, priority_reasons, scoreboard
from risk.core.access import account_of, member_or_404
from risk.models import Project
from risk.models.actions import ActionQuerySet, Status
from risk.web.views.long_lists import offer
from risk.web.views.parameters import form_values_from_query, page_of

NOBODY = "nobody"


class ListForm(forms.Form):
    show = forms.ChoiceField(
        label=_("Status"),
        initial="",
        required=False,
        choices=[("", _("Any status")), ("to_do", _("To do")), ("overdue", _("Overdue")), *Status.choices],
        widget=forms.Select({"data-submits": True}),
    )
    q = forms.CharField(label=_("Search"), initial="", required=False, widget=forms.SearchInput)


class ProjectListForm(ListForm):
    owner = forms.ChoiceField(label=_("Owner"), initial="", required=False, widget=forms.Select({"data-submits": True}))

    def __init__(self, request: HttpRequest, project: Project) -> None:
        super().__init__()
        # Cut short, so that the address stays within a server's limit.
        self.outsiders = {f"name:{key[:200]}": names for key, names in action_lists.outside_owners(project).items()}
        outsiders = [(value, Truncator(names[0]).chars(60)) for value, names in self.outsiders.items()]
        owners = [
            ("", _("Any owner")),
            (NOBODY, _("No owner")),
            *people.labels(project).items(),
            *([(_("Not members"), outsiders)] if outsiders else []),
        ]
        offer(request, self.fields["owner"], owners)

    def owned(self, actions: ActionQuerySet, owner: str) -> ActionQuerySet:
        if owner in self.outsiders:
            return actions.filter(owner_name__in=self.outsiders[owner])
        if owner == NOBODY:
            return actions.filter(owner=None, owner_name="")
        return actions.filter(owner=int(owner)) if owner else actions


def _narrowed(actions: ActionQuerySet, show: str, q: str) -> ActionQuerySet:
    if show == "to_do":
        actions = actions.unfinished()
    elif show == "overdue":
        actions = actions.overdue()
    elif show:
        actions = actions.filter(status=show)
    return action_lists.containing(actions, q) if q else actions


@require_safe
def actions(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    project, board = member.project, scoreboard.for_member(member)
    form = ProjectListForm(request, project)
    chosen = form_values_from_query(form, request)
    owned = form.owned(project.actions.live(), chosen.pop("owner"))
    page = page_of(request, action_lists.soonest_first(_narrowed(owned, **chosen)))
    listed = list(page)
    context = {
        "member": member,
        "project": project,
        "form": form,
        "page": page,
        "lines": zip(listed, board.entries([action.failure_mode_id for action in listed], []), strict=True),
        "tally": follow_up.project_tally(project),
        "needed": int(follow_up.needs_action(board).sum()),
    }
    return render(request, "actions/list.html", context)


@require_safe
def actions_needed(request: HttpRequest, project_id: int) -> HttpResponse:
    member = member_or_404(request.user, project_id)
    board = scoreboard.for_member(member)
    page = page_of(request, follow_up.needing_action(board))
    entries = board.with_rows(list(page), [])
    priority_reasons.add_to(board, entries)
    context = {
        "member": member,
        "project": member.project,
        "page": page,
        "entries": entries,
        "needed": page.paginator.count,
    }
    return render(request, "actions/needed.html", context)


@require_safe
def my_actions(request: HttpRequest) -> HttpResponse:
    mine, form = action_lists.of_user(account_of(request)), ListForm()
    found = action_lists.soonest_first(_narrowed(mine, **form_values_from_query(form, request))).select_related(
        "project"
    )
    context = {"form": form, "page": page_of(request, found), "tally": follow_up.tally(mine)}
    return render(request, "actions/mine.html", context)


urlpatterns = [
    path("projects/<int:project_id>/actions/", actions, name="actions"),
    path("projects/<int:project_id>/actions/needed/", actions_needed, name="actions_needed"),
    path("my-actions/", my_actions, name="my_actions"),
]
