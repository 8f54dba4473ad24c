from typing import Any

from django.db.models import QuerySet
from django.urls import path
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from risk.accounts.api.members import MemberSerializer, WeightField
from risk.accounts.services import invitations
from risk.core.access import account_of
from risk.models import Role
from risk.models.invitations import Invitation
from risk.web.api.base import ProjectViewSet, channel_of, routes, validated
from risk.web.api.fields import IdField


class InvitationSerializer(serializers.ModelSerializer[Invitation]):
    email = serializers.CharField(read_only=True, help_text="Blank for a link that was not addressed to anyone.")

    class Meta:
        model = Invitation
        fields = ["id", "email", "role", "weight", "member", "invited_by", "created_at", "expires_at"]
        read_only_fields = fields


class SentInvitationSerializer(InvitationSerializer):
    link = serializers.CharField(help_text="Given only now. Its last part is the key.")
    mailed = serializers.BooleanField()

    class Meta(InvitationSerializer.Meta):
        fields = [*InvitationSerializer.Meta.fields, "link", "mailed"]


class NewInvitationSerializer(serializers.Serializer[Any]):
    email = serializers.EmailField(required=False, allow_blank=True, max_length=254)
    role = serializers.ChoiceField(
        Role.choices, required=False, help_text="By default expert, or viewer where `member` is one."
    )
    weight = WeightField()
    days = serializers.IntegerField(min_value=1, max_value=invitations.MOST_DAYS, default=invitations.DAYS)
    member = IdField(required=False, allow_null=True, help_text="An imported expert or guest, to take over.")


class InvitationViewSet(mixins.ListModelMixin, ProjectViewSet):
    """The open invitations. Each link lets one person join."""

    queryset = Invitation.objects.none()
    serializer_class = InvitationSerializer
    write_role = Role.OWNER
    roles = {"list": Role.OWNER}

    def visible(self) -> QuerySet[Invitation]:
        return self.member.project.invitations.open()

    @extend_schema(request=NewInvitationSerializer, responses={201: SentInvitationSerializer})
    def create(self, request: Request, project_id: int) -> Response:
        """The link is mailed if there is an address and the site has a mail server."""
        values = validated(NewInvitationSerializer, request.data)
        days, member_id = values.pop("days"), values.pop("member", None)
        [sent] = invitations.deliver(request._request, [invitations.create(self.member, values, days, member_id)])
        return Response(InvitationSerializer(sent.invitation).data | {"link": sent.link, "mailed": sent.mailed}, 201)

    def destroy(self, request: Request, project_id: int, pk: int) -> Response:
        invitations.revoke(self.member, self.get_object().pk)
        return Response(status=204)


class InvitationKeySerializer(serializers.Serializer[Any]):
    key = serializers.CharField(max_length=200)


class MembershipSerializer(MemberSerializer):
    class Meta(MemberSerializer.Meta):
        fields = [*MemberSerializer.Meta.fields, "project"]
        read_only_fields = fields


class AcceptView(APIView):
    @extend_schema(request=InvitationKeySerializer, responses={201: MembershipSerializer})
    def post(self, request: Request) -> Response:
        """Join a project with the key of an invitation."""
        found = invitations.find(validated(InvitationKeySerializer, request.data)["key"])
        member = invitations.accept(found.pk if found else None, account_of(request), channel_of(request))
        return Response(MembershipSerializer(member).data, 201)


urlpatterns = [
    *routes("invitations", InvitationViewSet, "invitation"),
    path("invitations/accept/", AcceptView.as_view(), name="invitation-accept"),
]
