"""Finding actions, for the lists of a project and of a person."""

from django.db.models import Case, F, QuerySet, When

from risk.core import search
from risk.core.caching import cached_per_version
from risk.models import Project, User
from risk.models.actions import UNFINISHED, Action, ActionQuerySet
from risk.models.names import name_key


def of_user(user: User) -> ActionQuerySet:
    """Those that the user owns, in projects that they still belong to and that are not archived."""
    return Action.objects.live().filter(owner__user=user, owner__removed_at=None, project__archived=False)


def outside_owners(project: Project) -> dict[str, list[str]]:
    """The owners who are no members: the spellings of each name, by its key."""

    def find() -> dict[str, list[str]]:
        names = project.actions.live().exclude(owner_name="").order_by().values_list("owner_name", flat=True)
        spellings: dict[str, list[str]] = {}
        for name in sorted(names.distinct(), key=lambda name: (name_key(name), name)):
            spellings.setdefault(name_key(name), []).append(name)
        return spellings

    return cached_per_version(project, "outside-owners", find)


def containing(actions: ActionQuerySet, text: str) -> ActionQuerySet:
    fields = ("description", "evidence", "owner_name", "owner__name", "failure_mode__name")
    return actions.filter(search.containing(search.words_of(text), fields))


def soonest_first(actions: QuerySet[Action]) -> QuerySet[Action]:
    """Work to do by its due date, then finished work. Each comes with its row and owner."""
    finished = Case(When(status__in=UNFINISHED, then=0), default=1)
    return actions.select_related("failure_mode", "owner").order_by(finished, F("due").asc(nulls_last=True), "pk")
