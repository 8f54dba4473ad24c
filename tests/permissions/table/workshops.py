from risk.workshops.services import attendance, lifecycle, proposals, rounds
from tests.permissions.routes import ANYONE, EXPERT, FACILITATOR, VIEWER, route


def populate(cast, world):
    workshop = lifecycle.start(cast.facilitator, {})
    guest, _key = attendance.join_as_guest(workshop, "Supplier")
    rounds.open_row(cast.facilitator, workshop.pk, world["row_id"])
    world.update(
        workshop_id=workshop.pk,
        participant_id=guest.pk,
        proposal_id=proposals.propose(guest.member, workshop.pk, {"name": "Shaft bends"}).pk,
        join_token=workshop.link_token,
        panel="people",
    )


W = {"pk": "workshop_id"}
# Guests stand outside this ladder: tests/risk/workshops/test_secrecy.py walks the whole table as one.
ROUTES = [
    route("join", GET=ANYONE, POST=ANYONE),
    route("join_link", {"token": "join_token"}, GET=ANYONE, POST=ANYONE),
    route("workshops", GET=VIEWER),
    route("new_workshop", GET=FACILITATOR, POST=FACILITATOR),
    route("workshop", GET=VIEWER),
    route("workshop_news", GET=FACILITATOR),
    route("workshop_panel", GET=FACILITATOR),
    route("workshop_seat", GET=VIEWER),
    route("workshop_seat_news", GET=VIEWER),
    route("workshop_minutes", GET=VIEWER),
    route("api:join", POST=ANYONE),
    route("api:workshop-list", GET=VIEWER, POST=FACILITATOR),
    route("api:workshop-detail", W, GET=VIEWER, PATCH=FACILITATOR),
    route("api:workshop-agenda", W, GET=VIEWER, POST=FACILITATOR),
    route("api:workshop-live", W, GET=VIEWER),
    route("api:workshop-minutes", W, GET=VIEWER),
    route("api:workshop-participants", W, GET=VIEWER),
    route("api:workshop-participant", W, DELETE=FACILITATOR),
    route("api:workshop-join", W, POST=EXPERT),
    route("api:workshop-vote", W, POST=EXPERT),
    route("api:workshop-proposals", W, GET=VIEWER, POST=EXPERT),
    *(
        route(f"api:workshop-{command}", W, POST=FACILITATOR)
        for command in (
            *("open", "reveal", "accept", "agree", "park", "actions", "pause", "resume", "end", "renew-link"),
            *("readmit", "accept-proposal", "decline-proposal"),
        )
    ),
]
