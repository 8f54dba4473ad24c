import statistics

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from risk.projects.services import projects
from risk.ratings.queries import outliers
from risk.ratings.services import reviews
from tests.support import add_row, rate, scored, url


def severity(cast, panel):
    return scored(cast.owner, panel[0].failure_mode)["severity"]


def statuses(project):
    return list(project.assessments.standing().values_list("status", flat=True))


def test_the_queue_puts_the_outlier_first(api, pages, project, panel):
    queue = api.get(url("api:review-list", project)).data["results"]

    found = [(one["member_name"], one["distance"], one["outlier"]) for one in queue]
    assert found == [("expert", 6, True), ("facilitator", 1, False), ("owner", 0, False)]
    assert queue[0]["medians"] == {"severity": 3, "occurrence": 4, "detection": 4}
    shown = pages.get(url("review", project)).context["standings"]
    assert (shown[0].assessment, shown[0].off) == (panel[1], ["severity"])


def test_a_filter_narrows_the_queue_but_not_the_peers(api, cast, project, panel):
    rate(cast.owner, panel[0].failure_mode, 10, stage="residual")

    [only] = api.get(url("api:review-list", project), {"member": cast.expert.pk}).data["results"]
    [residual] = api.get(url("api:review-list", project), {"stage": "residual"}).data["results"]

    assert (only["distance"], residual["distance"], residual["medians"]["detection"]) == (6, 0, None)


@given(st.lists(st.tuples(st.integers(0, 4), st.none() | st.integers(1, 10)), max_size=20))
def test_medians_are_those_of_the_standard_library(ratings):
    groups, values = np.array([row for row, _ in ratings], int), np.array([level for _, level in ratings], float)
    peers = [[level for other, level in ratings if other == row and level] for row, _ in ratings]

    expected = [statistics.median(levels) if levels else np.nan for levels in peers]
    np.testing.assert_array_equal(outliers.medians_by_group(groups, values), expected)


def test_a_rejected_assessment_stops_counting_until_it_is_approved(api, cast, project, panel):
    assert severity(cast, panel) == 5

    assert api.post(url("api:review-reject", project), {"ids": [panel[1].pk], "reason": "A slip"}).data["changed"] == 1
    assert severity(cast, panel) == 3

    api.post(url("api:review-approve", project), {"ids": [panel[1].pk]})
    assert severity(cast, panel) == 5
    assert project.assessments.get(pk=panel[1].pk).review_reason == ""


def test_with_approval_required_only_approved_ones_count(api, pages, cast, project, panel):
    projects.update(cast.owner, {"require_approval": True})
    assert severity(cast, panel) is None
    assert "wait for approval" in pages.get(url("overview", project)).text

    api.post(url("api:review-approve", project), {"ids": [panel[1].pk]})

    assert severity(cast, panel) == 9


@pytest.mark.parametrize("fault", ["no reason", "foreign", "superseded"])
def test_a_bulk_review_is_all_or_nothing(api, cast, project, panel, fault):
    stranger = projects.create(cast.outsider, {"name": "Valve"})
    foreign = rate(stranger, add_row(stranger), 5)
    rate(cast.expert, panel[1].failure_mode, 8)
    body, expected = {
        "no reason": ({"ids": [panel[0].pk], "reason": " "}, (400, ["reason"])),
        "foreign": ({"ids": [panel[0].pk, foreign.pk], "reason": "x"}, (400, ["ids"])),
        "superseded": ({"ids": [panel[0].pk, panel[1].pk], "reason": "x"}, (409, [])),
    }[fault]

    refused = api.post(url("api:review-reject", project), body)

    assert (refused.status_code, list(refused.data["fields"])) == expected
    assert statuses(project) == ["submitted"] * 3


def test_the_page_keeps_the_ticks_when_the_reason_is_missing(pages, project, panel):
    shown = pages.post(url("review", project), {"decision": "reject", "ids": [panel[1].pk]})

    assert ("Say why it is rejected" in shown.text, shown.text.count(" checked")) == (True, 1)


def test_the_page_leaves_out_what_its_expert_has_changed_since(pages, cast, project, panel):
    rate(cast.expert, panel[1].failure_mode, 10)

    shown = pages.post(url("review", project), {"decision": "approve", "ids": [one.pk for one in panel]}, follow=True)

    assert statuses(project) == ["approved", "approved", "submitted"]
    assert "1 was left out" in shown.text


def test_approving_the_rest_spares_outliers_and_what_came_in_after_the_page_was_drawn(pages, cast, project, panel):
    shown = pages.get(url("review", project))
    assert "Approve all 2 that are not outliers" in shown.text
    add_row(cast.owner, levels=(5, 5, 5))

    pages.post(url("review", project), {"decision": "approve_rest", "newest": shown.context["newest"]})

    assert statuses(project) == ["approved", "submitted", "approved", "submitted"]


def test_approving_twice_adds_nothing_to_the_history(cast, project, panel):
    for _ in range(2):
        reviews.approve(cast.owner, [one.pk for one in panel])

    assert project.changes.filter(verb="approved").count() == 3
