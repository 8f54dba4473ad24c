"""The routes that need an account: starting a workshop, leading it and reading its record."""

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import mixins
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from risk.core import access
from risk.models import Role
from risk.models.workshops import Workshop
from risk.web.api.base import ProjectViewSet, routes, validated
from risk.web.api.fields import OrderQuerySerializer
from risk.workshops import ballot_box
from risk.workshops.api import request_serializers, response_serializers
from risk.workshops.api.taking_part import live_answer
from risk.workshops.queries import live, minutes, seats
from risk.workshops.services import agenda, attendance, decisions, lifecycle, proposals, rounds

Live, Summary = response_serializers.LiveWorkshopSerializer, response_serializers.WorkshopSerializer
_PARTICIPANT, _PROPOSAL = "participants/<int:participant_id>", "proposals/<int:proposal_id>"


class WorkshopViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, ProjectViewSet):
    queryset = Workshop.objects.none()
    serializer_class = Summary
    roles = {"join": Role.EXPERT}

    def _live(self, pk: int) -> Response:
        pulse = seats.poll_state(self.request.user, "", self.member.project_id, pk)
        return live_answer(seats.of_member(self.member, pk), pulse)

    def _summary(self, workshop: Workshop, status: int = 200) -> Response:
        return Response(self.get_serializer(workshop).data, status)

    def _body(self, serializer: Any) -> Any:
        """A workshop that is not there is the first thing wrong with a request."""
        self.get_object()
        return validated(serializer, self.request.data)

    @extend_schema(
        parameters=[OrderQuerySerializer], request=request_serializers.NewWorkshopSerializer, responses={201: Summary}
    )
    def create(self, request: Request, project_id: int) -> Response:
        """Start a workshop. Its agenda holds the rows of the scope, worst first."""
        values = validated(request_serializers.NewWorkshopSerializer, request.data)
        scope, row_ids = values.pop("scope"), values.pop("failure_modes", [])
        return self._summary(lifecycle.start(self.member, values, scope, row_ids, self.ordering_method()), 201)

    @extend_schema(request=request_serializers.WorkshopSettingsSerializer)
    def partial_update(self, request: Request, project_id: int, pk: int) -> Response:
        values = validated(request_serializers.WorkshopSettingsSerializer, request.data, partial=True)
        return self._summary(lifecycle.change(self.member, pk, values))

    @extend_schema(request=None)
    @action(["post"], True)
    def pause(self, request: Request, project_id: int, pk: int) -> Response:
        return self._summary(lifecycle.pause(self.member, pk))

    @extend_schema(request=None)
    @action(["post"], True)
    def resume(self, request: Request, project_id: int, pk: int) -> Response:
        return self._summary(lifecycle.resume(self.member, pk))

    @extend_schema(request=None)
    @action(["post"], True)
    def end(self, request: Request, project_id: int, pk: int) -> Response:
        """For good. The minutes are fixed. The link, the code, guests' keys and unrevealed votes are destroyed."""
        return self._summary(lifecycle.end(self.member, pk))

    @extend_schema(request=None)
    @action(["post"], True, "renew-link")
    def renew_link(self, request: Request, project_id: int, pk: int) -> Response:
        """The old link and code stop working. Those who have joined stay."""
        return self._summary(lifecycle.renew_link(self.member, pk))

    @extend_schema(responses=response_serializers.TopicSerializer(many=True))
    @action(["get"], True)
    def agenda(self, request: Request, project_id: int, pk: int) -> Response:
        workshop = self.get_object()
        page = self.paginate_queryset(live.agenda_for(self.member, workshop))
        topics = response_serializers.TopicSerializer(page, many=True, context={"sealed": ballot_box.waiting(workshop)})
        return self.get_paginated_response(topics.data)

    @extend_schema(request=request_serializers.AgendaRowsSerializer, responses={204: None})
    @agenda.mapping.post
    def add_rows(self, request: Request, project_id: int, pk: int) -> Response:
        """Put more rows at the end of the agenda."""
        agenda.add(self.member, pk, self._body(request_serializers.AgendaRowsSerializer)["failure_modes"])
        return Response(status=204)

    @extend_schema(request=request_serializers.OpeningSerializer, responses=Live)
    @action(["post"], True)
    def open(self, request: Request, project_id: int, pk: int) -> Response:
        """Open a row for voting. After its reveal, opening it again starts another round."""
        values = self._body(request_serializers.OpeningSerializer)
        seen = {"seen_row": values.get("open_row"), "seen_round": values.get("round")}
        new_round = values.get("new_round") is not False
        rounds.open_row(self.member, pk, values.get("failure_mode"), new_round=new_round, **seen)
        return self._live(pk)

    @extend_schema(request=request_serializers.RevealSerializer, responses=Live)
    @action(["post"], True)
    def reveal(self, request: Request, project_id: int, pk: int) -> Response:
        """Show the votes to everyone. They become their members' assessments."""
        values = self._body(request_serializers.RevealSerializer)
        rounds.reveal(self.member, pk, values.get("failure_mode"), number=values.get("round"))
        return self._live(pk)

    @extend_schema(request=request_serializers.PoolAcceptanceSerializer, responses=Live)
    @action(["post"], True)
    def accept(self, request: Request, project_id: int, pk: int) -> Response:
        """Accept the pool."""
        values = self._body(request_serializers.PoolAcceptanceSerializer)
        reason, row_id = values.get("reason", ""), values.get("failure_mode")
        decisions.accept_pool(self.member, pk, reason, row_id, number=values.get("round"), seen=values.get("version"))
        return self._live(pk)

    @extend_schema(request=request_serializers.AgreementSerializer, responses=Live)
    @action(["post"], True)
    def agree(self, request: Request, project_id: int, pk: int) -> Response:
        """Record an agreed rating of the open row, which counts instead of the pool."""
        values = self._body(request_serializers.AgreementSerializer)
        decisions.agree(
            self.member, pk, values, values["reason"], values.get("failure_mode"), seen=values.get("version")
        )
        return self._live(pk)

    @extend_schema(request=request_serializers.ParkingSerializer, responses=Live)
    @action(["post"], True)
    def park(self, request: Request, project_id: int, pk: int) -> Response:
        values = self._body(request_serializers.ParkingSerializer)
        reason, row_id = values.get("reason", ""), values.get("failure_mode")
        decisions.park(self.member, pk, reason, row_id, if_undecided=values.get("if_undecided", False))
        return self._live(pk)

    @extend_schema(
        request=request_serializers.NewWorkshopActionSerializer,
        responses={201: response_serializers.WorkshopActionSerializer},
    )
    @action(["post"], True, "actions", "actions")
    def add_action(self, request: Request, project_id: int, pk: int) -> Response:
        """Add an action to a row, and to the minutes."""
        values = self._body(request_serializers.NewWorkshopActionSerializer)
        row_id = values.pop("failure_mode", None)
        added = decisions.add_action(self.member, pk, values, row_id)
        return Response(response_serializers.WorkshopActionSerializer(live.action_data(added)).data, 201)

    @extend_schema(request=None, responses=Live, operation_id="workshops_join_as_member")
    @action(["post"], True)
    def join(self, request: Request, project_id: int, pk: int) -> Response:
        """Be counted among those present before you vote."""
        attendance.join(self.member, pk)
        return self._live(pk)

    @extend_schema(responses=response_serializers.ParticipantSerializer(many=True))
    @action(["get"], True)
    def participants(self, request: Request, project_id: int, pk: int) -> Response:
        """Who has joined, and who has voted. While names are hidden this needs a facilitator."""
        workshop = self.get_object()
        if workshop.hide_names:
            access.require(self.member, Role.FACILITATOR)
        return self.get_paginated_response(self.paginate_queryset(live.people(workshop, removed_too=True)))

    @extend_schema(responses={204: None})
    @action(["delete"], True, _PARTICIPANT, "participant")
    def remove(self, request: Request, project_id: int, pk: int, participant_id: int) -> Response:
        """Remove someone and their votes, revealed ones too. After the end, their ratings go and the minutes stay."""
        attendance.remove(self.member, pk, participant_id)
        return Response(status=204)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], True, f"{_PARTICIPANT}/readmit")
    def readmit(self, request: Request, project_id: int, pk: int, participant_id: int) -> Response:
        attendance.readmit(self.member, pk, participant_id)
        return Response(status=204)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], True, f"{_PROPOSAL}/accept")
    def accept_proposal(self, request: Request, project_id: int, pk: int, proposal_id: int) -> Response:
        """Take it into the worksheet, and onto the end of the agenda."""
        proposals.accept(self.member, pk, proposal_id)
        return Response(status=204)

    @extend_schema(request=None, responses={204: None})
    @action(["post"], True, f"{_PROPOSAL}/decline")
    def decline_proposal(self, request: Request, project_id: int, pk: int, proposal_id: int) -> Response:
        proposals.decline(self.member, pk, proposal_id)
        return Response(status=204)

    @extend_schema(responses=response_serializers.MinutesSerializer)
    @action(["get"], True)
    def minutes(self, request: Request, project_id: int, pk: int) -> Response:
        return Response(response_serializers.MinutesSerializer(minutes.of(seats.of_member(self.member, pk))).data)


urlpatterns = routes("workshops", WorkshopViewSet, "workshop")
