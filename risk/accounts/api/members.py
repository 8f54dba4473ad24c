from typing import Any

import django_filters
from django.db.models import QuerySet
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.accounts.services import members, merging_members
from risk.models import Member, Role
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import IdField
from risk.web.api.what_if import ChangingRowsSerializer


class WeightField(serializers.FloatField):
    def __init__(self, **options: Any) -> None:
        super().__init__(**{"min_value": 0.001, "max_value": 1000, "required": False, **options})

    def to_internal_value(self, data: Any) -> float:
        if isinstance(data, bool):
            self.fail("invalid")
        return super().to_internal_value(data)


class MemberSerializer(serializers.ModelSerializer[Member]):
    username = serializers.CharField(source="user.username", read_only=True, allow_null=True)

    class Meta:
        model = Member
        fields = ["id", "username", "name", "role", "weight", "is_guest", "joined_at", "removed_at", "merged_into"]
        read_only_fields = fields


class MemberChangeSerializer(serializers.Serializer[Any]):
    name = serializers.CharField(required=False, max_length=320, help_text="Only of a member with no account.")
    role = serializers.ChoiceField(Role.choices, required=False, help_text="By default `expert`.")
    weight = WeightField()


class NewMemberSerializer(MemberChangeSerializer):
    """`username` adds someone who has an account; `name` instead adds an expert who has none."""

    username = serializers.CharField(required=False, max_length=150)

    def validate(self, values: dict[str, Any]) -> dict[str, Any]:
        if "username" in values:
            values.pop("name", None)
        elif "name" not in values:
            raise serializers.ValidationError(
                {"username": _("Give a username, or a name for someone with no account.")}
            )
        elif values.pop("role", Role.EXPERT) != Role.EXPERT:
            raise serializers.ValidationError({"role": _("A member with no account is always an expert.")})
        return values


class MergeQuerySerializer(serializers.Serializer[Any]):
    into = IdField(help_text="The member who stays. Of two, one with an account must.")
    weight = WeightField(help_text="Afterwards. By default that of the member who stays.")


class MergeRequestSerializer(MergeQuerySerializer):
    token = serializers.CharField(required=False, help_text="A preview's, to get 409 if that no longer holds.")


class OverlapSerializer(serializers.Serializer[Any]):
    failure_mode = serializers.IntegerField(source="going.failure_mode_id")
    stage = serializers.CharField(source="going.stage")
    going = serializers.DictField(child=serializers.CharField(), source="going.ratings")
    staying = serializers.DictField(child=serializers.CharField(), source="staying.ratings")
    ratings = serializers.DictField(child=serializers.CharField(), help_text="What stands afterwards.")
    stands = serializers.CharField(help_text="Whose that is: `going`, `staying` or `both`.")


class MergeSerializer(serializers.Serializer[Any]):
    member = serializers.IntegerField(source="going.pk")
    into = serializers.IntegerField(source="staying.pk")
    role = serializers.CharField()
    weight = serializers.FloatField()
    is_former = serializers.BooleanField()
    moves = serializers.DictField(
        child=serializers.IntegerField(), help_text="How many ratings, actions, comments, proposals and workshops."
    )
    overlaps = OverlapSerializer(many=True, help_text="The rows that both have rated.")
    token = serializers.CharField()


class MergePreviewSerializer(MergeSerializer):
    rows = serializers.SerializerMethodField()

    @extend_schema_field(ChangingRowsSerializer)
    def get_rows(self, plan: merging_members.Merge) -> dict[str, Any]:
        return merging_members.changing_rows(plan.staying.project, plan)


class MemberFilter(django_filters.FilterSet):
    role = django_filters.ChoiceFilter(choices=Role.choices)
    removed = django_filters.BooleanFilter("removed_at", "isnull", exclude=True, help_text="By default false.")


class MemberViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    queryset = Member.objects.none()
    serializer_class = MemberSerializer
    filterset_class = MemberFilter
    write_role = Role.OWNER
    roles = {"destroy": Role.VIEWER, "preview_merge": Role.OWNER}

    def visible(self) -> QuerySet[Member]:
        found = self.member.project.members.select_related("user")
        return found.active() if self.action == "list" and not self.request.query_params.get("removed") else found

    @extend_schema(request=NewMemberSerializer, responses={201: MemberSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        values = validated(NewMemberSerializer, request.data)
        add = members.add if "username" in values else members.add_without_account
        return Response(MemberSerializer(add(self.member, **values)).data, 201)

    @extend_schema(request=MemberChangeSerializer)
    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        """A new weight applies to all of the member's ratings, past ones too."""
        subject = self.get_object()
        changed = members.update(self.member, subject.pk, validated(MemberChangeSerializer, request.data))
        return Response(MemberSerializer(changed).data)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """Remove a member, or leave. Their ratings keep their name, and still count. The last owner gets 409."""
        members.remove(self.member, self.get_object().pk)
        return Response(status=204)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def restore(self, request: Request, project_id: int, pk: int) -> Response:
        return Response(MemberSerializer(members.restore(self.member, self.get_object().pk)).data)

    @extend_schema(request=MergeRequestSerializer, responses=MergeSerializer)
    @action(["post"], detail=True)
    def merge(self, request: Request, project_id: int, pk: int) -> Response:
        """Make this member and another one person, for good. The history, revisions and minutes stay as they are."""
        asked = validated(MergeRequestSerializer, request.data)
        done = merging_members.merge(self.member, self.get_object().pk, asked.pop("into"), **asked)
        return Response(MergeSerializer(done).data)

    @extend_schema(parameters=[MergeQuerySerializer], responses=MergePreviewSerializer)
    @merge.mapping.get
    def preview_merge(self, request: Request, project_id: int, pk: int) -> Response:
        """What a merge would move, which ratings would stand, and which rows would change their place."""
        asked = validated(MergeQuerySerializer, request.query_params)
        plan = merging_members.preview(self.member, self.get_object().pk, asked.pop("into"), **asked)
        return Response(MergePreviewSerializer(plan).data)


urlpatterns = routes("members", MemberViewSet, "member")
