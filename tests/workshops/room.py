"""A workshop driven through the API."""

from django.db import connection
from rest_framework.test import APIClient

from risk.models.workshops import Workshop
from scoring.scales import FACTORS
from tests.support import api_client, url, work


class Room:
    """`who` is a member or a guest's client, and by default the facilitator."""

    def __init__(self, cast, existing=None, **body):
        self.cast, self._clients = cast, {}
        if existing:
            started = self.client().get(url("api:workshop-detail", cast.project, existing))
        else:
            if not connection.in_atomic_block:
                work()  # Or the start would wait for a worker that is not there.
            started = self.client().post(url("api:workshop-list", cast.project), body)
        assert started.status_code < 300, started.json()
        self.id, self.invitation = started.json()["id"], started.json()["invitation"]
        self.address = url("api:workshop-detail", cast.project, self.id)

    @property
    def workshop(self):
        return Workshop.objects.get(pk=self.id)

    def page(self, name, *args):
        return url(name, self.cast.project, self.id, *args)

    def client(self, who=None):
        who = who or self.cast.facilitator
        if isinstance(who, APIClient):
            return who
        if who not in self._clients:
            self._clients[who] = api_client(who)
        return self._clients[who]

    def post(self, command, who=None, **body):
        return self.client(who).post(f"{self.address}{command}/", body)

    def do(self, command, who=None, **body):
        response = self.post(command, who, **body)
        assert response.status_code < 300, response.json()
        return response.json() if response.content else None

    def read(self, part, who=None):
        response = self.client(who).get(f"{self.address}{part}/")
        assert response.status_code == 200, response.json()
        return response.json()

    def change(self, **settings):
        assert self.client().patch(self.address, settings).status_code == 200

    def open(self, row, **body):
        return self.do("open", failure_mode=row.pk, **body)

    def vote(self, who, row, *levels, **body):
        return self.post("vote", who, failure_mode=row.pk, **dict(zip(FACTORS, levels, strict=False)), **body)

    def round(self, row, votes):
        """Open the row, cast `votes` (who: levels) and reveal them."""
        self.open(row)
        for who, levels in votes.items():
            assert self.vote(who, row, *levels).status_code == 200
        return self.do("reveal")["rounds"][-1]

    def knock(self, name="Supplier", code=None, **options):
        return APIClient().post(url("api:join"), {"code": code or self.invitation["code"], "name": name}, **options)

    def guest(self, name="Supplier"):
        """A client with the guest's key in its header and in its cookie."""
        admission = self.knock(name).json()
        client = APIClient()
        client.credentials(HTTP_AUTHORIZATION=f"Guest {admission['key']}")
        client.cookies[f"kite_guest_{self.id}"] = admission["key"]
        client.participant = admission["id"]
        return client

    def remove(self, participant):
        assert self.client().delete(f"{self.address}participants/{participant}/").status_code == 204


def levels(data):
    return tuple(data[factor] for factor in FACTORS)
