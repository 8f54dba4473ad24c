import pytest

from risk.projects.services import projects
from tests.support import add_row, fresh, scored, url


def filled(page, **typed):
    """What a browser would send from the page's form, with some fields typed over."""
    data = {}
    for field in page.context["form"]:
        value = "" if field.value() is None else field.value()
        data[field.html_name] = data[field.html_initial_name] = value
    return {name: value for name, value in (data | typed).items() if value is not False}


def save(pages, address, **typed):
    return pages.post(address, filled(pages.get(address), **typed))


def test_the_defuzzifier_changes_the_score(cast, pages, project):
    row = add_row(cast.owner, levels=("(4; 0.1, 0.1; 0.2, 0.2)", "p=0.0055", "(7; 1, 2; 2, 2)"))

    save(pages, url("scoring_settings", project), defuzzifier="kite_area")

    assert scored(cast.owner, row)["scores"]["tifn"]["value"] == pytest.approx(0.156970, abs=1e-6)
    assert project.changes.first().after == {"defuzzifier": "kite_area"}


def test_the_threshold_is_off_until_it_is_set(cast, pages, project):
    scored(cast.owner, add_row(cast.owner, levels=(5, 5, 4)))
    assert "RPN ≥" not in pages.get(url("ranking", project)).text

    save(pages, url("scoring_settings", project), rpn_threshold="100")
    assert "RPN ≥ 100" in pages.get(url("ranking", project)).text


def test_weights_that_are_all_zero_are_refused(cast, pages, project):
    zeros = {f"{factor}_weight": "0" for factor in ("severity", "occurrence", "detection")}

    assert "weight" in save(pages, url("scoring_settings", project), **zeros).context["form"].non_field_errors()[0]
    assert fresh(cast.owner).project.factor_weights == ["H", "M", "M"]


def test_a_form_leaves_alone_what_someone_else_changed_meanwhile(cast, pages, project):
    form = filled(pages.get(url("settings", project)), company="Ours")
    projects.update(cast.facilitator, {"customer": "Theirs"})

    pages.post(url("settings", project), form)

    project.refresh_from_db()
    assert (project.company, project.customer) == ("Ours", "Theirs")


def test_a_clash_shows_both_values_and_saving_again_keeps_ones_own(cast, pages, project):
    form = filled(pages.get(url("settings", project)), customer="Ours")
    projects.update(cast.facilitator, {"customer": "Theirs"})

    refused = pages.post(url("settings", project), form).context["form"]
    assert refused.errors["customer"] == ['Someone else changed this to "Theirs" while you changed it to "Ours".']

    pages.post(url("settings", project), form | {"version": refused["version"].value()})
    assert fresh(cast.owner).project.customer == "Ours"


def test_levels_with_their_own_tifns_give_the_published_value(cast, pages, project):
    row = add_row(cast.owner, levels=(4, 6, 7))
    typed = {
        "severity-4-shape": "(4; 0.1, 0.1; 0.2, 0.2)",
        "occurrence-6-probability": "0.55%",
        "detection-7-shape": "(7; 1, 2; 2, 2)",
    }

    save(pages, url("scales", project), **typed)

    assert scored(cast.owner, row)["scores"]["tifn"]["value"] == pytest.approx(0.156228, abs=1e-6)


def test_saving_untouched_scales_changes_nothing(pages, project):
    before = project.changes.count()

    assert save(pages, url("scales", project)).status_code == 302
    assert project.changes.count() == before


@pytest.mark.parametrize(
    ("field", "typed", "message"),
    [
        ("occurrence-5-probability", "0.5", "the probability of level 6 must be above that of level 5"),
        ("occurrence-5-probability", "1.5", "Type a probability from 0 to 1"),
        ("severity-4-shape", "(8; 1, 1; 2, 2)", "level 4: its own shape is centred on level 8"),
        ("detection-3-name", "Remote", "two levels are named"),
        ("detection-spread-μ", "5", "that of ν at least that of μ"),
        ("detection-spread-μ", "nan", "Enter a number"),
    ],
)
def test_a_bad_scale_is_refused_and_what_was_typed_is_kept(pages, project, field, typed, message):
    page = save(pages, url("scales", project), **{field: typed, "severity-1-criteria": "Typed with care"})

    assert message in page.text
    assert "Typed with care" in page.text


def test_renaming_a_level_leaves_ratings_that_named_it_where_they_were(cast, pages, project):
    row = add_row(cast.owner, levels=("Major", 2, 2))

    save(pages, url("scales", project), **{"severity-7-name": "Grave", "severity-3-name": "Major"})

    assert scored(cast.owner, row)["severity"] == 7


def test_a_date_that_someone_else_changed_meanwhile_is_not_overwritten(cast, pages, project):
    address = url("settings", project)
    typed = filled(pages.get(address), start_date="2025-03-04", team="Typed with care")
    projects.update(cast.facilitator, {"start_date": "2025-06-01"})

    page = pages.post(address, typed)

    assert "2025-06-01" in page.text
    assert "Typed with care" in page.text
    assert str(fresh(cast.owner).project.start_date) == "2025-06-01"


def test_a_threshold_typed_before_a_conversion_is_asked_about_and_other_settings_are_not(cast, pages, project):
    address = url("scoring_settings", project)
    opened = pages.get(address)
    projects.choose_scales(cast.owner, 5)

    refused = pages.post(address, filled(opened, rpn_threshold=100))
    assert "now run from 1 to 5" in refused.context["form"].errors["rpn_threshold"][0]
    assert 'name="top" value="5"' in refused.text
    assert fresh(cast.owner).project.rpn_threshold is None

    pages.post(address, filled(opened, top_n=3))
    pages.post(address, filled(opened, rpn_threshold=20, top=5))
    stored = fresh(cast.owner).project
    assert (stored.top_n, stored.rpn_threshold) == (3, 20)
