import re

import pytest
from django.contrib import admin
from django.test import Client

from risk.accounts.services import accounts
from risk.models import Assessment, Change, Member, Project, User
from risk.projects.services import projects
from tests.support import MARKUP, add_row, add_user, page_client, rate, scored, url

LIST = "admin:risk_assessment_changelist"


@pytest.fixture
def staff(db):
    return page_client(add_user("administrator", is_staff=True))


@pytest.fixture
def superuser(db):
    return page_client(add_user("root", is_staff=True, is_superuser=True))


def listed(client, **query):
    return list(client.get(url(LIST), query).context["cl"].result_list)


def act(client, action, chosen, route=LIST, **form):
    return client.post(
        url(route), {"action": action, "_selected_action": [one.pk for one in chosen], **form}, follow=True
    )


def test_the_list_has_outliers_first_with_filters_and_search(staff, project, panel):
    assert listed(staff)[0] == panel[1]
    assert listed(staff, show="outliers", project__id__exact=project.pk) == [panel[1]]
    assert listed(staff, q="facilitator") == [panel[2]]
    assert listed(staff, status__exact="approved") == listed(staff, q="nothing") == []


def test_a_bulk_rejection_needs_a_reason_and_is_logged_and_rescored(staff, cast, project, panel):
    assert scored(cast.owner, panel[0].failure_mode)["severity"] == 5
    assert "Say why it is rejected" in act(staff, "reject", [panel[1]]).text

    act(staff, "reject", [panel[1]], reason="A slip")

    change = project.changes.first()
    assert (change.actor, change.door, change.after["review_reason"]) == ("administrator", "admin", "A slip")
    assert scored(cast.owner, panel[0].failure_mode)["severity"] == 3


def test_a_bulk_review_across_projects_is_all_or_nothing(staff, cast, panel):
    stranger = projects.create(cast.outsider, {"name": "Valve"})
    foreign = rate(stranger, add_row(stranger), 5)
    projects.set_archived(stranger, True)

    assert "archived" in act(staff, "approve", [panel[0], foreign]).text
    assert not Assessment.objects.filter(status="approved").exists()


def test_an_assessment_is_charted_against_its_peers_and_decided_there(staff, cast, panel):
    accounts.rename(cast.facilitator.user, MARKUP)

    shown = staff.get(url("admin:risk_assessment_change", panel[1]))

    chart = shown.context["peers_chart"]["data"]
    assert [trace["x"] for trace in chart] == [[3, 4, 4], [3, 5, 4], [9, 4, 4]]
    assert "<img" not in str(chart)
    assert "<img src=x" not in shown.text + staff.get(url(LIST)).text
    staff.post(url("admin:risk_assessment_decide", panel[1]), {"approve": ""})
    assert Assessment.objects.get(status="approved") == panel[1]


def test_only_accounts_have_a_form_that_saves_even_for_a_superuser(superuser, panel):
    assert set(admin.site._registry) == {Assessment, Change, Member, Project, User}

    for model in (Assessment, Change, Member, Project):
        route, one = f"admin:risk_{model._meta.model_name}", model.objects.first()
        for address in (url(f"{route}_add"), url(f"{route}_change", one), url(f"{route}_delete", one)):
            assert superuser.post(address, {"post": "yes"}).status_code == 403, address
    assert superuser.post(url("admin:risk_user_delete", User.objects.first()), {"post": "yes"}).status_code == 403


def test_every_admin_page_is_for_staff_alone_and_has_no_inline_script(superuser, pages, panel):
    for model in admin.site._registry:
        route = f"admin:risk_{model._meta.model_name}"
        for address in (url(f"{route}_changelist"), url(f"{route}_change", model.objects.first())):
            shown = superuser.get(address)
            assert (shown.status_code, "script-src 'self'" in shown["Content-Security-Policy"]) == (200, True)
            assert not re.search(r'<script(?![^>]*(src=|type="application/json"))| on\w+="', shown.text), address
            assert pages.get(address, follow=True).status_code == 403
            assert Client().get(address, follow=True).request["PATH_INFO"] == url("account_login")
    assert pages.post(url("admin:risk_assessment_decide", panel[0]), follow=True).status_code == 403


def test_staff_who_are_blind_experts_see_no_more_than_on_the_pages(cast, panel):
    User.objects.filter(username="expert").update(is_staff=True)
    unseen = rate(cast.owner, add_row(cast.owner), 7)
    client = page_client(cast.expert)

    assert set(listed(client)) == set(panel)
    assert client.get(url("admin:risk_assessment_change", unseen)).status_code == 302
    assert client.get(url("admin:risk_change_change", Change.objects.first())).status_code == 302


def test_a_superuser_makes_a_reset_link_and_other_staff_cannot(superuser, staff, cast):
    route = "admin:risk_user_changelist"
    assert act(staff, "make_reset_links", [cast.owner.user], route).status_code == 403

    [(_user, link)] = act(superuser, "make_reset_links", [cast.owner.user], route).context["links"]

    assert "Save and sign in" in Client().get(link, follow=True).text


def test_renaming_an_account_reaches_its_projects_history(superuser, cast, project):
    form = {"username": "expert", "first_name": "Chemist", "is_active": "on"}

    superuser.post(url("admin:risk_user_change", cast.expert.user), form)

    change = project.changes.first()
    assert (change.actor, change.door, change.after) == ("root", "admin", {"name": "Chemist"})


def test_staff_can_take_over_a_project_on_the_record(staff, project):
    act(staff, "take_over", [project], "admin:risk_project_changelist")

    assert staff.get(url("invite", project)).status_code == 200
    assert (project.changes.first().door, project.changes.first().after["role"]) == ("admin", "owner")


def test_a_change_reads_as_on_the_history_page_and_an_assessment_names_its_row(staff, cast, project):
    row = add_row(cast.owner, "Shaft cracks")
    assessment = rate(cast.expert, row, 4, rationale="Field returns")

    shown = staff.get(url("admin:risk_change_change", project.changes.first())).text

    assert all(words in shown for words in ("expert gave their rating", "Severity: – → 4", "Field returns"))
    assert f"<h2>{row} · Pump</h2>" in staff.get(url("admin:risk_assessment_change", assessment)).text
