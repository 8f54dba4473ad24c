from risk.projects.services import projects
from tests.support import add_row, api_client, url, work


def sound_row(cast, levels=(8, 4, 6), **texts):
    usual = {"effect": "Oil on the floor", "cause": "Worn lip", "detection_control": "Leak test"}
    return add_row(cast.owner, levels=levels, **usual | texts).pk


def found(api, project):
    """The findings of every check that has any."""
    work()
    checks = api.get(url("api:checks", project)).json()["results"]
    return {
        check["id"]: [
            (finding["rows"], finding["detail"])
            for finding in api.get(url("api:check", project, check["id"])).json()["results"]
        ]
        for check in checks
        if check["findings"]
    }


def test_a_sound_sheet_passes_every_check(cast, api, project):
    sound_row(cast)

    assert found(api, project) == {}


def test_an_unrated_row_is_found_with_what_it_lacks(cast, api, project):
    row = sound_row(cast, (8,))

    assert found(api, project) == {"unrated": [([row], "No occurrence. No detection.")]}


def test_one_effect_is_recognised_whatever_its_case_and_spacing(cast, api, project):
    rows = [sound_row(cast), sound_row(cast, (5, 4, 6), effect="oil on  the FLOOR.")]
    sound_row(cast, (3, 4, 6), effect="Noise")

    assert found(api, project) == {"uneven_severity": [(rows, '"Oil on the floor" has the severities 5, 8.')]}


def test_a_placeholder_is_no_cause_and_no_effect(cast, api, project):
    causeless, effectless = sound_row(cast, cause="TBD"), sound_row(cast, effect="-")

    assert found(api, project) == {"no_cause": [([causeless], "")], "no_effect": [([effectless], "")]}


def test_good_detection_needs_a_control(cast, api, project):
    unbacked = sound_row(cast, (8, 4, 4), detection_control="None")
    sound_row(cast, (8, 4, 5), detection_control="")
    sound_row(cast, (8, 4, 1))

    assert found(api, project) == {"unbacked_detection": [([unbacked], "Detection is rated 4.")]}


def test_good_detection_is_judged_on_the_projects_own_scale(cast, api, project):
    projects.update(cast.owner, {"scales": "5-level"})
    rows = [sound_row(cast, (4, 4, level), detection_control="") for level in (2, 3)]

    assert found(api, project) == {"unbacked_detection": [(rows[:1], "Detection is rated 2.")]}


def test_five_rows_with_the_same_ratings_are_many(cast, api, project):
    rows = [sound_row(cast) for _ in range(4)]
    assert found(api, project) == {}

    rows.append(sound_row(cast))
    assert found(api, project) == {
        "identical_ratings": [(rows, "5 rows have severity 8, occurrence 4 and detection 6.")]
    }


def test_findings_tell_a_blind_expert_nothing_of_anothers_ratings(cast, project):
    sound_row(cast, (8, 4, 2), detection_control="")
    sound_row(cast, (5, 4, 6))

    assert found(api_client(cast.expert), project) == {}


def test_an_unknown_check_is_refused_by_name(api, project):
    refusal = api.get(url("api:check", project, "spelling"))

    assert (refusal.status_code, "spelling" in refusal.json()["detail"]) == (404, True)
