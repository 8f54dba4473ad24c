from risk.accounts.services import members
from tests.support import MARKUP, page_client, url


def test_an_unknown_username_keeps_what_was_typed(pages, project):
    shown = pages.post(url("members", project), {"username": "nobody", "role": "viewer", "weight": "2.5"})

    assert "Send an invitation instead" in shown.text
    assert 'value="2.5"' in shown.text


def test_saving_a_weight_leaves_the_role_that_another_owner_has_changed_meanwhile(pages, cast, project):
    members.update(cast.owner, cast.expert.pk, {"role": "facilitator"})
    form = {"role": "expert", "initial-role": "expert", "weight": "2", "initial-weight": "1.0"}

    pages.post(url("change_member", project, cast.expert), form)

    cast.expert.refresh_from_db()
    assert (cast.expert.role, cast.expert.weight) == ("facilitator", 2)


def test_a_weight_of_zero_and_the_last_owners_leaving_are_explained(pages, cast, project):
    zero = pages.post(url("change_member", project, cast.expert), {"role": "expert", "weight": "0"}, follow=True)
    leaving = pages.post(url("remove_member", project, cast.owner), follow=True)

    assert "A weight is a number from 0.001 to 1000." in zero.text
    assert "owner is the last owner" in leaving.text


def test_one_who_leaves_lands_on_their_projects(cast, project):
    left = page_client(cast.expert).post(url("remove_member", project, cast.expert), follow=True)

    assert (left.request["PATH_INFO"], "You have left Pump." in left.text) == (url("projects"), True)


def test_names_stay_text(pages, cast, project):
    imported = members.add_without_account(cast.owner, MARKUP)

    for address in (url("members", project), url("invite_member", project, imported), url("history", project)):
        text = pages.get(address).text
        assert "&lt;img src=x" in text
        assert "<img src=x" not in text
