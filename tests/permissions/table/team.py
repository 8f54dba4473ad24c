from risk.accounts.services import invitations, members
from risk.rows.services import comments, rows
from tests.permissions.routes import ACCOUNT, ANYONE, EXPERT, FACILITATOR, OWNER, VIEWER, route


def populate(cast, world):
    invitation, key = invitations.create(cast.owner, {"email": "tester@example.com"})
    world.update(
        member_id=members.add_without_account(cast.owner, "Supplier's engineer").pk,
        invitation_id=invitation.pk,
        invitation_key=key,
        comment_id=comments.add(cast.expert, world["row_id"], "Seen twice last year.").pk,
        proposed_row_id=rows.create(cast.expert, [{"name": "Shaft bends"}])[0].pk,
    )


ROUTES = [
    route("profile", GET=ACCOUNT, POST=ACCOUNT),
    route("revoke_token", POST=ACCOUNT),
    route("invitation", {"key": "invitation_key"}, GET=ANYONE, POST=ANYONE),
    route("members", GET=VIEWER, POST=OWNER),
    route("invite", GET=OWNER, POST=OWNER),
    route("invite_member", GET=OWNER, POST=OWNER),
    route("revoke_invitation", POST=OWNER),
    route("change_member", POST=OWNER),
    route("change_members", POST=OWNER),
    route("merge_members", GET=OWNER, POST=OWNER),
    route("remove_member", POST=OWNER),
    route("restore_member", POST=OWNER),
    route("rate", GET=EXPERT, POST=EXPERT),
    route("propose", GET=EXPERT, POST=EXPERT),
    route("agree_rating", GET=FACILITATOR, POST=FACILITATOR),
    route("add_comment", POST=EXPERT),
    route("delete_comment", POST=EXPERT),
    route("disagreements", GET=VIEWER),
    route("review", GET=FACILITATOR, POST=FACILITATOR),
    route("decide_proposal", {"row_id": "proposed_row_id"}, POST=FACILITATOR),
    route("history", GET=VIEWER),
    route("api:profile", GET=ACCOUNT, PATCH=ACCOUNT),
    route("api:token-list", GET=ACCOUNT, POST=ACCOUNT),
    route("api:token-revoke", POST=ACCOUNT),
    route("api:member-list", GET=VIEWER, POST=OWNER),
    route("api:member-detail", {"pk": "member_id"}, GET=VIEWER, PATCH=OWNER, DELETE=OWNER),
    route("api:member-restore", {"pk": "member_id"}, POST=OWNER),
    route("api:member-merge", {"pk": "member_id"}, GET=OWNER, POST=OWNER),
    route("api:invitation-list", GET=OWNER, POST=OWNER),
    route("api:invitation-detail", {"pk": "invitation_id"}, DELETE=OWNER),
    route("api:invitation-accept", POST=ACCOUNT),
    route("api:comment-list", GET=VIEWER, POST=EXPERT),
    route("api:comment-detail", {"pk": "comment_id"}, GET=VIEWER, DELETE=EXPERT),
    route("api:review-list", GET=FACILITATOR),
    route("api:review-approve", POST=FACILITATOR),
    route("api:review-reject", POST=FACILITATOR),
    route("api:history-list", GET=VIEWER),
    route("api:progress", GET=VIEWER),
    route("api:unrated", GET=EXPERT),
    route("api:disagreements", GET=VIEWER),
    route("api:pool", GET=VIEWER),
]
