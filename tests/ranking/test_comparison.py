import pytest

from tests.support import add_row, api_client, rate, url, work


def compare(api, project, *methods, **query):
    work()
    return api.get(url("api:comparison", project), {"method": methods, **query}).json()


def add_rows(cast, *triples):
    return [add_row(cast.owner, levels=levels) for levels in triples]


def test_two_methods_are_compared(cast, api, project):
    add_rows(cast, (9, 9, 9), (6, 6, 1), (5, 3, 10))

    found = compare(api, project, "rpn", "exposure", top=2)

    assert found["methods"] == ["rpn", "exposure"]
    # Of the three pairs of rows, two are in the same order and one is not.
    assert found["correlations"][0] == pytest.approx([1, 1 / 3])
    assert [row["number"] for row in found["leaders"]] == [1, 3, 2]
    assert ([row["number"] for row in found["agreed"]], found["agreed_count"]) == ([1], 1)
    assert [
        (row["number"], row["highest"], row["highest_rank"], row["lowest_rank"]) for row in found["differences"]
    ] == [
        (2, "exposure", 2, 3),
        (3, "rpn", 2, 3),
    ]


@pytest.mark.parametrize(
    ("triples", "methods", "why"),
    [
        (
            [(6, 6, 1), (9, 9, 9), (5, 3, 10)],
            ("rpn", "exposure"),
            "Its detection rating of 1 is better than the sheet's typical 9, and Exposure leaves that factor out.",
        ),
        (
            [(2, 9, 2), (8, 3, 8), (7, 3, 7)],
            ("rpn", "tifn"),
            "Its occurrence of 9 is worse than the sheet's typical 3, "
            "and that factor counts for 68% in TIFN-RPN but only 33% in Classic RPN.",
        ),
        (
            [(10, 2, 10), (10, 10, 2)],
            ("rpn", "tifn"),
            "Classic RPN ties it with 1 other row, where TIFN-RPN tells rows apart.",
        ),
        (
            [(8, 8, 1), (8, 3, 3)],
            ("rpn", "weighted_topsis"),
            "Classic RPN multiplies the ratings, so its detection rating of 1 pulls it far down. "
            "Weighted TOPSIS lets the worse ratings make up for that.",
        ),
        (
            [(7, 4, 4), (6, 6, 6)],
            ("rpn", "fuzzy_rpn"),
            "Fuzzy RPN reads ratings as five words only, so it blurs levels that Classic RPN tells apart.",
        ),
    ],
)
def test_a_difference_is_explained(cast, api, project, triples, methods, why):
    add_rows(cast, *triples)

    assert {row["number"]: row["why"] for row in compare(api, project, *methods)["differences"]}[1] == why


def test_one_gloomy_estimate_is_named_as_what_lifts_a_probability(cast, api, project):
    split, _plain = add_rows(cast, (5, 1, 5), (5, 7, 5))
    rate(cast.expert, split, 5, 9, 5)

    why = compare(api, project, "rpn", "tifn")["differences"][0]["why"]

    assert "lift the probability to about 1 in 40, well above that of its level 5" in why


def test_by_default_every_method_is_compared_with_the_main_one_first(cast, api, project):
    add_rows(cast, (8, 4, 6))

    found = compare(api, project)

    assert (found["methods"][0], len(found["methods"]), found["top"]) == ("tifn", 11, 10)
    assert found["correlations"][0][1] is None


def test_a_project_without_ranks_has_nothing_to_compare(api, project):
    assert compare(api, project)["methods"] == []


def test_an_unknown_method_is_refused_by_name(api, project):
    assert "loudest" in compare(api, project, "rpn", "loudest")["fields"]["method.1"][0]


def test_a_blind_expert_is_not_shown_a_row_that_one_other_has_rated(cast, project):
    shared, _lone = add_rows(cast, (6, 6, 1), (5, 3, 10))
    rate(cast.expert, shared, 6, 6, 1)

    found = compare(api_client(cast.expert), project)

    assert {row["id"] for part in ("leaders", "agreed", "differences") for row in found[part]} == {shared.pk}


def test_factor_weights_typed_as_terms_change_the_weighted_methods_alone(cast, api, project):
    add_rows(cast, (9, 2, 5), (2, 9, 5))

    api.patch(url("api:project-detail", project), {"factor_weights": ["vl", "VH", "M"]}, format="json")

    scores = compare(api, project, "tifn", "grey", "rules")["leaders"][0]["scores"]
    assert {method: score["rank"] for method, score in scores.items()} == {"tifn": 1, "grey": 1, "rules": 2}


def test_weights_that_are_all_zero_are_refused_by_name(api, project):
    refusal = api.patch(url("api:project-detail", project), {"factor_weights": ["0", "0", "0"]}, format="json")

    assert "zero" in refusal.json()["fields"]["factor_weights"][0]
