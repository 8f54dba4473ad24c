import pytest

import scoring
from risk.accounts.services import members
from risk.models import Assessment, Member, Project
from tests.support import add_row, page_client, rate, scored, url
from tests.workshops.room import Room, levels

pytestmark = pytest.mark.services


def standing(member, stage="current"):
    found = Assessment.objects.standing().filter(member=member, source="expert", stage=stage)
    return [levels(one.ratings) for one in found]


def test_the_reveal_shows_the_spread_the_pool_and_who_should_speak(cast, room, row):
    Member.objects.filter(pk=cast.owner.pk).update(weight=2)
    shown = room.round(row, {cast.owner: (9, 4, 6), cast.expert: (3, 4, "6?"), room.guest(): (7, 4, 6)})

    assert levels(shown["pool"]) == (7, 4, 6)
    assert (shown["pool"]["scores"]["rpn"], shown["pool"]["action_priority"]) == (168, "M")
    assert (shown["priority_range"], shown["consensus"]) == (["L", "H"], False)
    severity = shown["spread"]["severity"]
    assert (severity["highest"], severity["highest_by"]) == (9, ["owner"])
    assert (severity["lowest"], severity["lowest_by"]) == (3, ["expert"])
    assert severity["points"] == pytest.approx([6.5, 6.75, 7, 7, 7.25, 7.5])
    assert shown["votes"][-1]["readings"]["detection"] == {"level": 6, "points": [2.5, 4, 6, 6, 8, 9.5]}


def test_revealed_votes_become_assessments_that_score_as_the_room_saw(cast, room, row):
    shown = room.round(row, {cast.owner: (9, "1 in 200", 6), cast.expert: ("Major", "3??", "4-6")})

    assert standing(cast.expert) == [("7 - Major", "3??", "4-6")]
    assert scored(cast.owner, row)["scores"]["tifn"]["value"] == pytest.approx(shown["pool"]["scores"]["tifn"])
    assert set(cast.project.changes.filter(verb="rated").values_list("door", flat=True)) == {"workshop"}


def test_a_vote_can_be_changed_and_a_double_tap_counts_once(cast, room, row):
    room.open(row)
    for vote in ((2, 2, 2), (8, 5), (8, 5)):
        room.vote(cast.expert, row, *vote)

    live = room.read("live", cast.expert)
    assert (live["voted"], live["present"], levels(live["my_vote"])) == (1, 1, ("8", "5", ""))
    assert [levels(vote) for vote in room.do("reveal")["rounds"][0]["votes"]] == [("8", "5", "")]


def test_an_abstention_counts_as_having_voted_and_leaves_the_earlier_rating(cast, room, row):
    rate(cast.expert, row, 3, 3, 3)
    room.open(row)
    room.vote(cast.expert, row, abstain=True)

    live = room.do("reveal")
    assert (live["voted"], live["rounds"][0]["votes"][0]["abstained"], live["rounds"][0]["pool"]) == (1, True, None)
    assert standing(cast.expert) == [("3", "3", "3")]
    assert room.post("accept").status_code == 409


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({}, "severity"),
        ({"severity": 11}, "severity"),
        ({"severity": 5, "detection": "1 in 5"}, "detection"),
        ({"severity": 5, "abstain": True}, "abstain"),
        ({"occurrence": [5]}, "occurrence"),
    ],
)
def test_a_bad_vote_names_its_field_and_leaves_the_last_one(cast, room, row, body, field):
    room.open(row)
    room.vote(cast.expert, row, 1, 2, 3)
    refused = room.vote(cast.expert, row, **body)
    assert (refused.status_code, list(refused.json()["fields"])) == (400, [field])
    assert levels(room.read("live", cast.expert)["my_vote"]) == ("1", "2", "3")


def test_a_vote_after_the_reveal_is_refused_even_once_the_next_round_has_begun(cast, room, row):
    room.round(row, {cast.owner: (5, 5, 5)})
    late = room.vote(cast.expert, row, 9)
    room.open(row)
    later = room.vote(cast.expert, row, 9, round=1)

    for refused in (late, later):
        assert refused.status_code == 409
        assert "too late" in refused.json()["detail"]
    assert room.read("live")["voted"] == 0


def test_a_vote_for_another_row_is_refused(cast, room, row):
    room.open(add_row(cast.owner, "Other"))
    refused = room.vote(cast.expert, row, 9)
    assert refused.status_code == 409
    assert "not open" in refused.json()["detail"]


def test_a_command_meant_for_another_row_is_refused(cast, room, row):
    room.round(add_row(cast.owner, "Other"), {cast.owner: (5, 5, 5)})
    for command in ("reveal", "accept", "agree", "park"):
        assert room.post(command, failure_mode=row.pk, severity=5, reason="Data").status_code == 409


def test_opening_or_revealing_twice_changes_nothing(cast, room, row):
    room.open(row)
    assert room.post("reveal").status_code == 409
    room.vote(cast.expert, row, 5)
    assert (room.open(row)["round"], room.open(row)["voted"]) == (1, 1)
    assert room.do("reveal") == room.do("reveal")


@pytest.mark.parametrize(
    ("second", "trend", "consensus"),
    [(7, "closer", True), (5, "closer", False), (3, "unchanged", False), (1, "apart", False)],
)
def test_rounds_are_kept_and_show_whether_opinion_converged(cast, room, row, second, trend, consensus):
    room.round(row, {cast.owner: (8, 5, 5), cast.expert: (3, 5, 5)})
    room.round(row, {cast.owner: (8, 5, 5), cast.expert: (second, 5, 5)})

    first, last = room.read("live")["rounds"]
    assert (first["spread"]["severity"]["lowest"], first["trend"]) == (3, None)
    assert (last["trend"], last["consensus"]) == (trend, consensus)
    assert standing(cast.expert) == [(str(second), "5", "5")]


def test_an_agreed_rating_needs_a_reason_and_counts_instead_of_the_pool(cast, room, row):
    room.round(row, {cast.owner: (8, 6, 4), cast.expert: (2, 2, 2)})
    assert list(room.post("agree", severity=9).json()["fields"]) == ["reason"]

    decision = room.do("agree", severity=9, occurrence=7, reason="Field returns")["decision"]

    assert (decision["kind"], decision["reason"]) == ("agreed", "Field returns")
    assert levels(scored(cast.owner, row)) == (9, 7, 3)


def test_sealed_votes_must_be_revealed_before_a_rating_is_agreed(cast, room, row):
    room.open(row)
    room.vote(cast.expert, row, 5)
    assert room.post("agree", severity=9, reason="Because").status_code == 409


def test_a_round_without_votes_gives_way_to_a_decision(cast, room, row):
    room.round(row, {cast.expert: (5, 5, 5)})
    room.open(row)
    live = room.do("accept")
    assert (live["round"], levels(live["decision"])) == (1, ("5", "5", "5"))


def test_accepting_the_pool_replaces_an_agreed_rating_and_says_what_then_counts(cast, room, row):
    rate(cast.owner, row, 2, 2, 2)
    rate(cast.owner, row, 10, 10, 10, source="agreed", rationale="Last year")
    shown = room.round(row, {cast.expert: (8, 6)})
    assert shown["if_accepted"] == {"severity": 5, "occurrence": 4, "detection": 10, "replaces_agreed": True}

    assert levels(room.do("accept")["decision"]) == ("5", "4", "10")
    assert levels(scored(cast.owner, row)) == (5, 4, 10)


def test_accepting_the_pool_approves_the_rooms_votes_and_no_others(cast, room, row):
    Project.objects.update(require_approval=True)
    rate(cast.owner, row, 2, 2, 2)
    room.round(row, {cast.expert: (8, 6, 4)})
    assert levels(scored(cast.owner, row)) == (None, None, None)

    room.do("accept")
    assert levels(scored(cast.owner, row)) == (8, 6, 4)


def test_agreeing_one_factor_approves_the_votes_that_the_others_stay_with(cast, room, row):
    Project.objects.update(require_approval=True)
    room.round(row, {cast.expert: (7, 6, 4), cast.owner: (7, 2, 4)})
    room.round(row, {cast.expert: (7, 4, 4)})
    assert "These votes count once" in page_client(cast.facilitator).get(room.page("workshop")).text

    room.do("agree", severity=8, reason="Field returns")

    assert levels(scored(cast.owner, row)) == (8, 3, 4)
    assert "These votes count once" not in page_client(cast.facilitator).get(room.page("workshop")).text


def test_sealed_votes_outlast_parking_another_row_and_a_pause(cast, room, row):
    guest = room.guest()
    room.open(row)
    room.vote(guest, row, 8, 5, 3)
    room.do("park", reason="Needs test data")
    assert room.vote(cast.expert, row, 1).status_code == 409
    room.open(add_row(cast.owner, "Other"))
    assert room.open(row, new_round=False)["phase"] == "decided"
    room.open(row)
    room.do("pause")
    assert (room.vote(cast.expert, row, 1).status_code, room.post("reveal").status_code) == (409, 409)
    room.do("resume")

    assert room.open(row, new_round=False)["phase"] == "voting"
    assert [levels(vote) for vote in room.do("reveal")["rounds"][0]["votes"]] == [("8", "5", "3")]


def test_a_vote_lapses_when_its_voter_leaves_the_project(cast, room, row):
    room.open(row)
    room.vote(cast.expert, row, 9)
    room.vote(cast.owner, row, 3)
    members.remove(cast.owner, cast.expert.pk)
    assert [vote["name"] for vote in room.do("reveal")["rounds"][0]["votes"]] == ["owner"]


def test_a_vote_that_the_scales_no_longer_hold_is_left_out_of_the_pool(cast, room, row):
    room.open(row)
    room.vote(cast.expert, row, 9, 3, 3)
    Project.objects.update(scales=scoring.scales_to_data(scoring.default_scales(5)))
    assert levels(room.do("reveal")["rounds"][0]["pool"]) == (None, 3, 3)


def test_a_residual_workshop_shows_the_actions_and_leaves_current_ratings_alone(cast, room, row):
    room.round(row, {cast.expert: (8, 6, 6)})
    room.do("actions", description="Harder shaft", owner_name="expert", due="2031-03-01")
    assert row.actions.get().owner == cast.expert

    residual = Room(cast, stage="residual")
    assert [action["description"] for action in residual.open(row)["actions"]] == ["Harder shaft"]
    residual.round(row, {cast.expert: (8, 2, 3)})
    assert "Expected" in page_client(cast.expert).get(residual.page("workshop_seat")).text
    residual.do("agree", occurrence=1, reason="Proven elsewhere")

    assert levels(scored(cast.owner, row)) == (8, 6, 6)
    assert levels(scored(cast.owner, row, "residual")) == (8, 1, 3)


def test_asking_a_route_for_its_options_is_no_error(room):
    for command in ("vote", "live", "proposals", "open"):
        assert room.client().options(f"{room.address}{command}/").status_code == 200


@pytest.mark.parametrize("workshop_id", [0, 2**70])
def test_a_workshop_that_cannot_exist_is_not_found(cast, api, workshop_id):
    for name in ("api:workshop-vote", "api:workshop-reveal", "api:workshop-end"):
        assert api.post(url(name, cast.project, workshop_id)).status_code == 404
