import pytest
from django.core.cache import cache
from django.db import connection
from django.test.utils import CaptureQueriesContext

from risk.accounts.services import invitations, members, tokens
from risk.models import User
from risk.ratings.services import ratings
from risk.rows.services import comments, rows
from tests.support import add_member, api_client, page_client, rate, url, work

PAGES = ("overview", "members", "rate", "propose", "review", "history", "disagreements")
ROUTES = (
    *("member-list", "invitation-list", "comment-list", "assessment-list", "review-list", "history-list"),
    *("progress", "unrated", "disagreements"),
)


def grow(cast, name, experts, count):
    added = rows.create(cast.owner, [{"name": f"{name} {number}"} for number in range(count + 1)])
    first = cast.project.failure_modes.first()
    for number in range(experts):
        expert = add_member(cast.project, f"{name}-{number}")
        level = str(9 if number % 2 else 2)
        values = dict.fromkeys(("severity", "occurrence", "detection"), level)
        ratings.record(expert, [ratings.Entry(row.pk, values) for row in [first, *added[:-1]]])
        comments.add(expert, first.pk, "Seen twice")
        rows.create(expert, [{"name": "Proposed"}])
        invitations.create(cast.owner, {}, member_id=members.add_without_account(cast.owner, "Supplier").pk)
        tokens.create(cast.owner.user)
    rate(cast.owner, first, 5, 5, 5)
    work()
    return first


def counts(cast, row):
    project, pages, api = cast.project, page_client(cast.owner), api_client(cast.owner)
    visits = [
        *((pages, url(name, project)) for name in PAGES),
        *((pages, url(name, project, row)) for name in ("failure_mode", "agree_rating")),
        (pages, f"{url('rate', project)}?row={row.pk}&after={row.pk}"),
        *((pages, url(f"admin:risk_{name}_changelist")) for name in ("assessment", "change", "member")),
        (pages, url("profile")),
        (api, url("api:token-list")),
        *((api, url(f"api:{name}", project)) for name in ROUTES),
    ]
    found = {}
    for client, address in visits:
        client.get(address)
        cache.clear()
        with CaptureQueriesContext(connection) as queries:
            assert client.get(address).status_code == 200, address
        found[address] = len(queries)
    return found


@pytest.mark.slow
def test_no_list_asks_more_with_more_rows_and_experts(cast):
    User.objects.filter(username="owner").update(is_staff=True)
    few = counts(cast, grow(cast, "few", experts=2, count=2))

    assert counts(cast, grow(cast, "many", experts=6, count=8)) == few
