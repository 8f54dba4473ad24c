import pytest

from risk.models import FailureMode
from tests.support import api_client, url


def test_the_published_example_is_scored_and_nothing_is_stored(api):
    row = {"name": "Leak", "severity": "(4; 0.1, 0.1; 0.2, 0.2)", "occurrence": 0.0055, "detection": "(7; 1, 2; 2, 2)"}

    [scored] = api.post(url("api:score"), {"rows": [row]}).json()["rows"]

    assert (scored["name"], scored["scores"]["tifn"]["value"]) == ("Leak", pytest.approx(0.156228, abs=1e-6))
    assert api.post(url("api:score"), [row]).json()["rows"] == [scored]
    assert not FailureMode.objects.exists()


@pytest.mark.parametrize(("aggregation", "level"), [("mean", 3), ("worst", 5)])
def test_several_experts_are_pooled_on_the_given_scale(api, aggregation, level):
    experts = [{"severity": 2, "weight": 2}, {"severity": 5}]
    body = {"rows": [{"assessments": experts}], "scale": 5, "aggregation": aggregation, "methods": ["grey"]}

    [scored] = api.post(url("api:score"), body).json()["rows"]

    assert (scored["severity"], scored["urgent"], scored["scores"]["grey"]["value"]) == (level, level == 5, None)


@pytest.mark.parametrize(
    ("body", "field"),
    [
        ({"rows": [{}, {"severity": 11}]}, "rows.1.severity"),
        ({"rows": [{"assessments": [{"detection": "x"}]}]}, "rows.0.assessments.0.detection"),
        ({"rows": [{"assessments": [{"severity": 1, "weight": 0}]}]}, "rows.0.assessments.0.weight"),
        ({"rows": [], "rules": [1, 2]}, "rules"),
        ({"rows": [], "scales": {"top": 99}}, "scales"),
    ],
)
def test_a_fault_is_named_by_its_place(api, body, field):
    assert list(api.post(url("api:score"), body).json()["fields"]) == [field]


def test_a_caller_past_the_rate_limit_is_told_when_to_return(cast, api, settings):
    settings.API_REQUESTS_PER_MINUTE = 1
    # Three, so that two fall in one minute even if the clock turns over.
    refused = [answer for answer in (api.get(url("api:methods")) for _ in range(3)) if answer.status_code == 429]

    assert 1 <= int(refused[0]["Retry-After"]) <= 60
    assert api_client(cast.viewer).get(url("api:methods")).status_code == 200
