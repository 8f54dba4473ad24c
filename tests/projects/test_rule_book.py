from risk.projects.queries.rule_book import in_words
from scoring.rule_base import DEFAULT_RULES

MILDEST = "severity very low, occurrence very low, detection rating very low"


def test_in_words_a_first_edit_differs_from_the_stored_default_in_one_rule():
    before, after = in_words("rules", []), in_words("rules", [2, *DEFAULT_RULES[1:]])

    assert after.items() - before.items() == {(MILDEST, "medium")}


def test_advice_is_keyed_by_its_rules_condition_and_other_fields_are_left():
    assert in_words("rule_advice", {"0": "Monitor"})[MILDEST] == "Monitor"
    assert in_words("name", "Pump") == "Pump"
