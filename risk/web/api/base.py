"""What the routes under a project share."""

from typing import Any, ClassVar

from django.db.models import QuerySet
from django.utils.translation import gettext as _
from rapidfuzz.fuzz import ratio
from rapidfuzz.process import extractOne
from rest_framework import serializers
from rest_framework.fields import empty
from rest_framework.permissions import SAFE_METHODS
from rest_framework.request import Request
from rest_framework.routers import SimpleRouter
from rest_framework.viewsets import GenericViewSet

from risk.core import scoreboard
from risk.core.access import member_or_404
from risk.core.errors import Invalid, Stale
from risk.models import Channel, Member, Role
from risk.models.ids import id_in
from risk.models.versioned import Versioned
from risk.web.api.fields import OrderQuerySerializer, StageQuerySerializer

BULK_LIMIT = 10_000


def channel_of(request: Request) -> Channel:
    """The pages' own scripts call the API with the session instead of a token."""
    return Channel.API if request.auth else Channel.PAGE


class ProjectViewSet(GenericViewSet[Any]):
    """Finds the caller's membership, and checks its role, before anything else is looked at.

    Reading needs a viewer and writing `write_role`, unless `roles` names the action.
    Declare `queryset = Model.objects.none()` for the schema, and give the real one in `visible`.
    """

    write_role: ClassVar[Role] = Role.FACILITATOR
    roles: ClassVar[dict[str, Role]] = {}
    lookup_value_converter = "int"
    member: Member

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        role = self.roles.get(self.action, Role.VIEWER if request.method in SAFE_METHODS else self.write_role)
        self.member = member_or_404(request.user, self.kwargs["project_id"], role, channel_of(request))

    def visible(self) -> QuerySet[Any]:
        return super().get_queryset().model._default_manager.filter(project=self.member.project)

    def get_queryset(self) -> QuerySet[Any]:
        return super().get_queryset() if getattr(self, "swagger_fake_view", False) else self.visible()

    def get_object(self) -> Any:
        subject = super().get_object()
        if self.request.method == "DELETE" and isinstance(subject, Versioned):
            seen = seen_version(self.request, {})
            if seen is not None and seen < subject.version:
                raise Stale(_("Someone else changed %(subject)s first. Nothing was deleted.") % {"subject": subject})
        return subject

    def paginate(self, things: Any) -> list[Any]:
        """The page that was asked for, of a query set, list or array."""
        return list(self.paginate_queryset(things) or [])

    def asked_stage(self) -> str:
        return str(validated(StageQuerySerializer, self.request.query_params)["stage"])

    def ordering_method(self, method: str | None = None) -> str | None:
        """None with `?order=priority`. Else the method whose own order a list takes: by default the main one."""
        is_by_priority = validated(OrderQuerySerializer, self.request.query_params).get("order") == "priority"
        return None if is_by_priority else method or self.member.project.main_method

    def asked_board(self) -> scoreboard.Scoreboard:
        return scoreboard.for_member(self.member, self.asked_stage())

    def get_serializer_context(self) -> dict[str, Any]:
        return {**super().get_serializer_context(), "member": getattr(self, "member", None)}


def validated(serializer: type[serializers.Serializer[Any]], data: Any, **options: Any) -> Any:
    """The checked data of a body or a query."""
    checked = serializer(data=data, **options)
    if isinstance(checked, serializers.Serializer):
        for field in checked.fields.values():
            # A form's missing field keeps its default, as in JSON. DRF would take it for an unticked box.
            if isinstance(field, serializers.BooleanField):
                field.default_empty_html = empty
    checked.is_valid(raise_exception=True)
    _refuse_misspelt(checked, data)
    return checked.validated_data


def _refuse_misspelt(checked: Any, data: Any) -> None:
    """Other unknown fields are ignored, so that what was read can be sent back."""
    is_list = isinstance(data, list)
    fields = (checked.child if is_list else checked).fields
    writable = {name for name, field in fields.items() if not field.read_only}
    for index, entry in enumerate(data if is_list else [data]):
        for name in entry.keys() - fields.keys():
            if meant := extractOne(name.lower(), writable - entry.keys(), scorer=ratio, score_cutoff=85):
                error = Invalid.field(name, _('There is no such field. Did you mean "%(name)s"?') % {"name": meant[0]})
                raise error.at(index) if is_list else error


def validated_each(serializer: type[serializers.Serializer[Any]], data: Any, **options: Any) -> list[dict[str, Any]]:
    """The checked entries of a body that is one object or a list of them."""
    if not isinstance(data, list):
        return [validated(serializer, data, **options)]
    return list(validated(serializer, data, many=True, max_length=BULK_LIMIT, **options))


def seen_version(request: Request, values: dict[str, Any]) -> int | None:
    """Take out the version that an edit is based on: `version` in the body, or else the If-Match header."""
    if (version := values.pop("version", None)) is not None:
        return int(version)
    tag = request.headers.get("If-Match", "*").removeprefix("W/").strip('"')
    if tag != "*" and id_in(tag) is None:
        raise Invalid.field("If-Match", _("This must be a version number."))
    return id_in(tag)


def routes(prefix: str, viewset: type[ProjectViewSet], name: str) -> list[Any]:
    """The viewset's routes under `projects/ID/PREFIX/`, named NAME-list, NAME-detail and NAME-ACTION."""
    router = SimpleRouter(use_regex_path=False)
    router.register(f"projects/<int:project_id>/{prefix}", viewset, name)
    return router.urls
