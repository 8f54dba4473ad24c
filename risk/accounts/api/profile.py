from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.routers import SimpleRouter
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from risk.accounts.services import accounts, tokens
from risk.core.access import account_of
from risk.models.tokens import Token
from risk.web.api.base import channel_of, validated
from risk.web.api.fields import IdsSerializer


class ProfileSerializer(serializers.Serializer[Any]):
    username = serializers.CharField(read_only=True)
    name = serializers.CharField(source="get_full_name", allow_blank=True, max_length=accounts.NAME_LENGTH)
    email = serializers.CharField(read_only=True)


class ProfileView(APIView):
    @extend_schema(responses=ProfileSerializer)
    def get(self, request: Request) -> Response:
        """Your own account. Its password and address are changed on the pages only, so that a token cannot."""
        return Response(ProfileSerializer(account_of(request)).data)

    @extend_schema(request=ProfileSerializer, responses=ProfileSerializer)
    def patch(self, request: Request) -> Response:
        user, values = account_of(request), validated(ProfileSerializer, request.data, partial=True)
        if "get_full_name" in values:
            accounts.rename(user, values["get_full_name"], channel_of(request))
        return Response(ProfileSerializer(user).data)


class TokenSerializer(serializers.ModelSerializer[Token]):
    class Meta:
        model = Token
        fields = ["id", "name", "prefix", "created_at"]


class NewTokenSerializer(TokenSerializer):
    key = serializers.CharField(read_only=True, help_text="Given only now.")

    class Meta(TokenSerializer.Meta):
        fields = [*TokenSerializer.Meta.fields, "key"]


class TokenViewSet(mixins.ListModelMixin, GenericViewSet[Token]):
    """Your own API tokens."""

    queryset = Token.objects.none()
    serializer_class = TokenSerializer

    def get_queryset(self) -> QuerySet[Token]:
        return Token.objects.filter(user=self.request.user.pk)

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        token, key = tokens.create(account_of(request), validated(TokenSerializer, request.data).get("name", ""))
        return Response(TokenSerializer(token).data | {"key": key}, 201)

    @extend_schema(request=IdsSerializer, responses={204: None})
    @action(["post"], detail=False)
    def revoke(self, request: Request) -> Response:
        tokens.revoke(account_of(request), validated(IdsSerializer, request.data)["ids"])
        return Response(status=204)


_router = SimpleRouter(use_regex_path=False)
_router.register("profile/tokens", TokenViewSet, "token")
urlpatterns = [path("profile/", ProfileView.as_view(), name="profile"), *_router.urls]
