"""The routes that guests share with members."""

from functools import cached_property
from typing import Any

from django.urls import path
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework.authentication import SessionAuthentication
from rest_framework.exceptions import NotAuthenticated
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView
from rest_framework.viewsets import GenericViewSet

from risk.core import access
from risk.models import Member, Role
from risk.models.workshops import Proposal
from risk.web.api.authentication import TokenAuthentication
from risk.web.api.base import validated
from risk.workshops.api import guests, request_serializers, response_serializers
from risk.workshops.queries import joining, live, minutes, seats
from risk.workshops.queries.seats import PollState, Seat
from risk.workshops.services import attendance, proposals, voting

_NO_ACCOUNT_NEEDED: Any = [{}, {"token": []}]


def live_answer(seat: Seat, pulse: PollState) -> Response:
    """Read the pulse before the seat, so that it is never newer than what goes with it."""
    state = live.state(seat) | {"pulse": str(pulse), "scales": seat.member.project.scales}
    return Response(response_serializers.LiveWorkshopSerializer(state).data, headers={"Cache-Control": "no-store"})


class SeatViewSet(GenericViewSet[Any]):
    authentication_classes = [TokenAuthentication, SessionAuthentication, guests.GuestAuthentication]
    throttle_classes = [guests.SeatThrottle]
    permission_classes = []
    queryset = Proposal.objects.none()
    serializer_class = response_serializers.ProposalSerializer
    member: Member
    pulse: PollState

    def _asking(self) -> tuple[Any, str, int, int]:
        project_id, workshop_id = self.kwargs["project_id"], self.kwargs["pk"]
        return self.request.user, guests.key_of(self.request, workshop_id), project_id, workshop_id

    @cached_property
    def seat(self) -> Seat:
        return seats.find(*self._asking())

    def check_permissions(self, request: Request) -> None:
        try:
            self.member, self.pulse, *_rest = seats.glance(*self._asking())
        except seats.NotAParticipant:
            if request.user.is_authenticated:
                raise
            raise NotAuthenticated from None
        if request.method == "POST":
            access.require(self.member, Role.EXPERT)

    @extend_schema(
        parameters=[OpenApiParameter("seen", description="The `pulse` that you last read.")],
        responses={200: response_serializers.LiveWorkshopSerializer, 204: None},
    )
    def live(self, request: Request, project_id: int, pk: int) -> Response:
        """The workshop as it stands, or 204 if nothing has changed. Of unrevealed votes it holds only your own."""
        if request.query_params.get("seen") == str(self.pulse):
            return Response(status=204)
        return live_answer(self.seat, self.pulse)

    @extend_schema(request=request_serializers.NewVoteSerializer, responses=response_serializers.CastVoteSerializer)
    def vote(self, request: Request, project_id: int, pk: int) -> Response:
        """Vote on the open row, or change your vote. A member who has not joined does so by voting."""
        values = validated(request_serializers.NewVoteSerializer, request.data)
        options = {"abstain": values["abstain"], "number": values.get("round"), "seen": values.get("seen")}
        return Response(voting.cast(self.member, pk, values["failure_mode"], values, **options))

    @extend_schema(responses=response_serializers.ProposalSerializer(many=True))
    def proposals(self, request: Request, project_id: int, pk: int) -> Response:
        """A guest sees only their own."""
        page = self.paginate_queryset(live.proposals(self.seat)) or []
        return self.get_paginated_response(minutes.proposals_data(page, self.seat))

    @extend_schema(
        request=request_serializers.NewProposalSerializer, responses={201: response_serializers.ProposalSerializer}
    )
    def propose(self, request: Request, project_id: int, pk: int) -> Response:
        """Put a failure mode forward."""
        proposal = proposals.propose(
            self.seat.member, pk, validated(request_serializers.NewProposalSerializer, request.data)
        )
        return Response(minutes.proposals_data([proposal], self.seat)[0], 201)


class JoinView(APIView):
    permission_classes = []

    @extend_schema(
        request=request_serializers.JoiningSerializer,
        responses={201: response_serializers.AdmissionSerializer},
        tags=["workshops"],
        auth=_NO_ACCOUNT_NEEDED,
    )
    def post(self, request: Request) -> Response:
        """Join a workshop by its code or link: a member of its project as themselves, anyone else as a guest."""
        values = validated(request_serializers.JoiningSerializer, request.data)
        workshop = joining.find_workshop(values["code"], request)
        if member := seats.membership(request.user, workshop.project_id):
            participant, key = attendance.join(member, workshop.pk), ""
        else:
            participant, key = attendance.join_as_guest(workshop, values.get("name", ""))
        admission = {"id": participant.pk, "project": workshop.project_id, "workshop": workshop.pk, "key": key or None}
        return Response(admission, 201, headers={"Cache-Control": "no-store"})


_W = "projects/<int:project_id>/workshops/<int:pk>"
urlpatterns = [
    path("join/", JoinView.as_view(), name="join"),
    path(f"{_W}/live/", SeatViewSet.as_view({"get": "live"}), name="workshop-live"),
    path(f"{_W}/vote/", SeatViewSet.as_view({"post": "vote"}), name="workshop-vote"),
    path(f"{_W}/proposals/", SeatViewSet.as_view({"get": "proposals", "post": "propose"}), name="workshop-proposals"),
]
