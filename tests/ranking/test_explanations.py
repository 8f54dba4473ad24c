"""Compare methods and How sure name the real cause."""

import pytest

from risk.projects.services import projects, rule_base
from risk.ranking.services import robustness_tests
from tests.support import add_member, add_row, api_client, fresh, rate, url, work


@pytest.mark.parametrize(
    ("name", "rule", "said"),
    [
        (
            "Mild",
            {"index": 0, "risk": 4},
            "very high instead of very low. With the default rules, Rules would rank it 5.",
        ),
        (
            "Worst",
            {"index": 124, "risk": 0},
            "very low instead of very high. With the default rules, Rules would rank it 1.",
        ),
    ],
)
def test_the_edited_rule_that_moves_a_row_is_named(api, cast, name, rule, said):
    for title, level in {"Mild": 1, "Low": 4, "Middle": 5, "High": 7, "Worst": 10}.items():
        add_row(cast.owner, title, (level,) * 3)
    rule_base.edit(cast.owner, [rule])
    work()

    found = api.get(url("api:comparison", cast.project), {"method": ["rpn", "rules"]}).json()["differences"]

    [named] = [one for one in found if "edited rule" in one["why"]]
    assert named["name"] == name
    assert named["why"].startswith("It fires an edited rule: for severity very ")
    assert named["why"].endswith(said)


def test_the_expert_who_stands_apart_is_named_and_not_the_two_who_agree(api, pages, cast):
    """The team's occurrence of the second row is 5. Without either of the two it is 6.5, and the row comes first."""
    projects.update(cast.owner, {"main_method": "rpn"})
    outlier = add_member(cast.project, "tester")
    first, second = add_row(cast.owner, "First"), add_row(cast.owner, "Second")
    for member in (cast.owner, cast.facilitator, outlier):
        rate(member, first, 5, 5, 6)
        rate(member, second, 5, 10 if member is outlier else 3, 5)
    job = robustness_tests.start(fresh(cast.owner), top=1, samples=100)
    work()
    address = url("api:how-sure-detail", cast.project, job)

    result = api.get(address).json()["result"]

    assert [one["member"] for one in result["left_out"] if one["entering"]] == [cast.owner.pk, cast.facilitator.pk]
    assert result["outliers"] == [
        {"member": outlier.pk, "failure_mode": second.pk, "factor": "occurrence", "level": 10, "others": 3}
    ]
    assert "Yes: on tester, who stands apart" in pages.get(url("how_sure", cast.project)).text
    assert api_client(cast.expert).get(address).json()["result"]["outliers"] is None
