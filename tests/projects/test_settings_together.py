"""Two people, or two tabs, on the same settings."""

import pytest

from risk.models import Project
from risk.projects.services import projects
from tests.projects.test_settings import filled, save
from tests.support import api_client, fresh, url


def again(page, **typed):
    """What a browser would send from a form that came back refused."""
    form = page.context["form"]
    return {name: value for name, value in (dict(form.data.items()) | typed).items() if value != "False"}


def name_of(cast, level):
    return fresh(cast.owner).project.rating_scales().severity.level(level).name


def test_different_levels_renamed_in_two_tabs_are_both_kept(cast, pages, project):
    address = url("scales", project)
    first = filled(pages.get(address), **{"severity-7-name": "Grave", "detection-spread-μ": "0.5"})
    save(pages, address, **{"severity-3-name": "Small", "severity-7-criteria": "Line\r\nstops"})

    assert pages.post(address, first).status_code == 302

    scales = fresh(cast.owner).project.rating_scales()
    assert (name_of(cast, 7), name_of(cast, 3), scales.detection.spread) == ("Grave", "Small", (0.5, 2))
    assert scales.severity.level(7).criteria == "Line\nstops"


def test_a_clash_on_a_level_shows_both_names_and_saving_again_reverts_nothing_else(cast, pages, project):
    address = url("scales", project)
    first = filled(pages.get(address), **{"severity-7-name": "Grave"})
    save(pages, address, **{"severity-7-name": "Heavy", "severity-3-name": "Small"})

    refused = pages.post(address, first)

    both = 'Severity 7: Name: Someone else changed this to "Heavy" while you changed it to "Grave".'
    assert both in refused.context["form"].non_field_errors()
    assert refused.context["form"]["severity-3-name"].value() == "Small"
    pages.post(address, again(refused))
    assert (name_of(cast, 7), name_of(cast, 3)) == ("Grave", "Small")


def test_after_a_clash_the_first_value_can_be_typed_back(cast, pages, project):
    address = url("settings", project)
    first = filled(pages.get(address), name="Ours")
    projects.update(cast.facilitator, {"name": "Theirs", "customer": "Harbour"})

    pages.post(address, again(pages.post(address, first), name="Pump"))

    assert Project.objects.values_list("name", "customer").get() == ("Pump", "Harbour")


def test_levels_edited_before_a_conversion_are_not_put_on_the_new_ones(cast, pages, project):
    address = url("scales", project)
    first = filled(pages.get(address), **{"severity-4-name": "Mild", "severity-9-criteria": "Typed with care"})
    projects.choose_scales(cast.owner, "5-level")

    page = pages.post(address, first)

    assert page.context["unsaved"] == [("Severity 9: Criteria", "Typed with care"), ("Severity 4: Name", "Mild")]
    assert name_of(cast, 4) == "Major"


def test_weights_of_different_factors_merge_and_a_clash_names_the_choices(cast, pages, project):
    address = url("scoring_settings", project)
    first = filled(pages.get(address), severity_weight="VH", aggregation="worst")
    save(pages, address, detection_weight="L", aggregation="median", fmeca=True)

    refused = pages.post(address, first)

    assert "Weighted median" in refused.context["form"].errors["aggregation"][0]
    pages.post(address, again(refused))
    stored = Project.objects.values_list("factor_weights", "aggregation", "fmeca", "blind").get()
    assert stored == (["VH", "M", "L"], "worst", True, True)


def test_edits_of_different_rules_merge_and_those_of_one_rule_clash(cast, api, pages, project):
    address, seen = url("api:rules", project), fresh(cast.owner).project.version
    api_client(cast.facilitator).patch(address, {"rules": [{"index": 0, "risk": 4}]})

    merged = api.patch(address, {"rules": [{"index": 1, "risk": 3}, {"index": 0, "advice": "Test"}], "version": seen})
    clash = api.patch(address, {"rules": [{"index": 0, "risk": 2}], "version": seen}).json()
    pages.post(url("reset_rules", project), {"version": seen})

    assert merged.status_code == 200
    assert '"very high" while you changed it to "medium"' in clash["fields"]["rules"][0]
    assert clash["conflicts"][0]["parts"] == [{"part": "rules.0", "theirs": 4, "yours": 2}]
    assert fresh(cast.owner).project.rules[:2] == [4, 3]


def test_whole_scales_sent_over_an_edit_are_refused_with_the_real_values(cast, api, pages, project):
    address = url("api:project-detail", project)
    read = api.get(address).json()
    save(pages, url("scales", project), **{"severity-3-name": "Small"})

    clash = api.patch(address, {"scales": read["scales"], "version": read["version"]}).json()

    assert clash["conflicts"][0]["field"] == "scales"
    assert '"Small" while you changed it to "Slight"' in clash["fields"]["scales"][0]


@pytest.mark.parametrize("door", ["page", "patch", "post"])
def test_a_revision_date_before_the_start_date_is_refused_at_every_door(api, pages, project, door):
    dates = {"start_date": "2025-06-01", "revision_date": "2025-03-04"}
    send = {
        "page": lambda: save(pages, url("settings", project), **dates).context["form"].errors,
        "patch": lambda: api.patch(url("api:project-detail", project), dates).json()["fields"],
        "post": lambda: api.post(url("api:project-list"), {"name": "Valve", **dates}).json()["fields"],
    }

    assert "lies before the start date" in send[door]()["revision_date"][0]


def test_stored_dates_out_of_order_hold_up_no_other_edit(api, project):
    Project.objects.update(start_date="2025-06-01", revision_date="2025-03-04")
    address = url("api:project-detail", project)

    assert api.patch(address, api.get(address).json() | {"customer": "Harbour"}).json()["customer"] == "Harbour"


def test_resetting_rules_that_someone_has_just_edited_says_that_nothing_was_reset(cast, pages, project):
    seen = fresh(cast.owner).project.version
    projects.update(cast.facilitator, {"rules.0": 2})

    page = pages.post(url("reset_rules", project), {"version": seen}, follow=True)

    assert "so they were not reset" in page.text
    assert fresh(cast.owner).project.rules[0] == 2
