"""The severity that a row inherits, taking it as a rating, and the check."""

import pytest

from risk.projects.services import projects
from risk.rows.services import rows
from tests.structure import pump
from tests.support import add_row, api_client, page_client, rate, scored, url, work


@pytest.fixture
def net(cast):
    return pump.build(cast.owner)


def inherited(client, project):
    work()
    listed, in_grid = (
        [row["inherited_severity"] for row in client.get(url(route, project)).json()["results"]]
        for route in ("api:failure-mode-list", "api:worksheet")
    )
    assert listed == in_grid
    return listed


def findings(client, project):
    work()
    return client.get(url("api:check", project, "severity_differs")).json()["results"]


def take(client, row, **more):
    return client.post(url("api:inherited-severities", row.project_id), {"failure_mode": row.pk, **more})


def test_a_row_inherits_the_highest_severity_that_its_effect_leads_to(api, cast, project, net):
    lowest = add_row(cast.owner, mode_failure=net.worn, effect_failure=net.leaks)

    assert inherited(api, project) == [None, 9, 9]
    assert api.get(url("api:inherited-severities", project)).json()["results"][1] == {
        "failure_mode": lowest.pk,
        "severity": None,
        "inherited_severity": 9,
        "inherited_from": net.upper.pk,
        "path": [net.leaks.pk, net.loses.pk],
    }
    rate(cast.owner, net.upper, 2)
    assert inherited(api, project) == [None, 2, 5]
    rows.delete(cast.owner, [net.upper.pk])
    assert inherited(api, project) == [None, 5]


def test_in_a_loop_a_row_does_not_inherit_from_itself(api, cast, project, net):
    rows.update(cast.owner, [rows.Edit(net.upper.pk, {"effect_failure": net.worn})])

    assert inherited(api, project) == [5, 9]


def test_an_inherited_severity_is_in_no_score_until_it_is_taken(api, cast, project, net):
    assert scored(cast.owner, net.lower)["severity"] == 5
    assert findings(api, project) == [
        {"rows": [net.lower.pk], "detail": "Its severity is 5, and it inherits 9 from row #1."}
    ]

    assert [take(api, net.lower, inherited_severity=9).status_code for _twice in range(2)] == [204, 204]

    entry = scored(cast.owner, net.lower)
    assert (entry["severity"], entry["occurrence"], findings(api, project)) == (9, 4, [])
    assert net.lower.assessments.get(source="agreed").ratings == {"severity": "9", "occurrence": "", "detection": ""}
    rate(cast.owner, net.upper, 7)
    assert scored(cast.owner, net.lower)["severity"] == 9


def test_the_reason_names_the_path_unless_that_gives_away_one_experts_rating(api, cast, net):
    take(api, net.lower)
    rate(cast.facilitator, net.upper, 7)
    work()
    take(api, net.lower)

    assert [one.rationale for one in net.lower.assessments.filter(source="agreed").order_by("pk")] == [
        "Severity taken from what its effect leads to.",
        "Severity inherited from row #1, through F2 Pump loses oil.",
    ]


def test_an_agreed_rating_keeps_its_other_factors_and_their_reason(api, cast, net):
    rate(cast.owner, net.lower, 5, 2, 2, source="agreed", rationale="Rig test")

    take(api, net.lower)

    agreed = net.lower.assessments.standing().get(source="agreed")
    assert (agreed.severity, agreed.occurrence, agreed.rationale.splitlines()[0]) == ("9", "2", "Rig test")


def test_only_the_severity_that_was_offered_is_taken(api, pages, cast, project, net):
    assert "now inherits the severity 9, not 8" in take(api, net.lower, inherited_severity=8).json()["detail"]
    assert "inherits no severity" in take(api, net.upper).json()["detail"]
    rate(cast.facilitator, net.lower, 6, source="agreed", rationale="Field data")

    answer = pages.post(url("take_severity", project, net.lower), {"severity": 9, "version": 0}, follow=True)

    assert "Someone else changed this" in answer.text
    assert scored(cast.owner, net.lower)["severity"] == 6


def test_an_expert_who_sees_the_others_takes_it_as_their_own(cast, net):
    projects.update(cast.owner, {"blind": False})

    take(api_client(cast.expert), net.lower)

    assert net.lower.assessments.get(member=cast.expert, source="expert").severity == "9"


def test_a_blind_expert_is_told_nothing(cast, project, net):
    api, pages = api_client(cast.expert), page_client(cast.expert)
    addresses = [url("failure", project, one) for one in (net.leaks, net.loses)] + [
        url("failure_mode", project, net.lower),
        *(url(name, project) for name in ("checks", "failures", "root_causes")),
        url("trace_failure", project, net.worn, "effect"),
    ]

    def seen():
        work()
        mains = [pages.get(address).text.partition("<main")[2] for address in addresses]
        return mains[:2] + mains[3:], "nherited" in "".join(mains[:3]), api.get(url("api:root-causes", project)).json()

    before = seen()
    rate(cast.owner, net.upper, 2, 2, 2)

    assert seen() == before
    assert not before[1]
    assert (inherited(api, project), findings(api, project)) == ([None, None], [])
    assert api.get(url("api:inherited-severities", project)).json()["count"] == 0
    assert take(api, net.lower).json() == take(api, net.upper).json()
    assert not cast.expert.assessments.exists()


def test_a_project_with_no_net_never_meets_the_check(pages, api, cast, project):
    row = add_row(cast.owner, levels=(5, 5, 5))
    work()

    assert "inherited" not in pages.get(url("checks", project)).text
    assert "ailure net" not in pages.get(url("failure_mode", project, row)).text
    assert findings(api, project) == []
