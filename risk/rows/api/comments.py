from typing import Any

import django_filters
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response

from risk.limits import CELL_CHARACTERS
from risk.models import FailureMode, Role
from risk.models.comments import Comment
from risk.rows.services import comments
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import IdField
from risk.web.api.filters import IdFilter


class CommentSerializer(serializers.ModelSerializer[Comment]):
    member_name = serializers.CharField(source="member.name", read_only=True)

    class Meta:
        model = Comment
        fields = ["id", "failure_mode", "member", "member_name", "text", "created_at"]
        read_only_fields = fields


class NewCommentSerializer(serializers.Serializer[Any]):
    failure_mode = IdField()
    text = serializers.CharField(max_length=CELL_CHARACTERS)


class CommentFilter(django_filters.FilterSet):
    failure_mode = IdFilter()
    member = IdFilter()


class CommentViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    queryset = Comment.objects.none()
    serializer_class = CommentSerializer
    filterset_class = CommentFilter
    write_role = Role.EXPERT

    def visible(self) -> QuerySet[Comment]:
        found = self.member.project.comments.exclude(failure_mode__state=FailureMode.State.DELETED)
        return found.select_related("member")

    @extend_schema(request=NewCommentSerializer, responses={201: CommentSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        values = validated(NewCommentSerializer, request.data)
        return Response(CommentSerializer(comments.add(self.member, values["failure_mode"], values["text"])).data, 201)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        """Your own or, as a facilitator, anyone's. The history keeps its text."""
        comments.delete(self.member, self.get_object().pk)
        return Response(status=204)


urlpatterns = routes("comments", CommentViewSet, "comment")
