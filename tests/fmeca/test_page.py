import pytest
from django.utils.html import strip_tags

from risk.projects.services import projects
from risk.rows.services import items, rows
from tests.support import add_row, page_client, url, work


@pytest.fixture
def pump(cast):
    projects.update(cast.owner, {"fmeca": True})
    pump = items.create(cast.owner, {"name": "Pump", "failure_rate": 2e-5})
    for name, share in (("Leaks", 0.6), ("Leaks", 0.6), ("Seizes", 0.4)):
        add_row(
            cast.owner, name, item=pump, mode_ratio=share, effect_probability=1, operating_time=100, severity_class="II"
        )
    return pump


def as_shown(response):
    """What a browser would post from this page, with nothing touched."""
    data = {}
    for group in response.context["groups"]:
        for form in [group["form"], *(form for _mode, form in group["lines"])]:
            for field in form:
                data[field.html_name] = "" if field.value() is None else field.value()
                data[field.html_initial_name] = form.data.get(field.html_initial_name, data[field.html_name])
    return data


@pytest.fixture
def table(pages, project, pump):
    return as_shown(pages.get(url("criticality", project)))


def cell(pump, mode, name):
    return f"mode{pump.failure_modes.filter(name=mode)[0].pk}-{name}"


def shares(pump):
    return list(pump.failure_modes.values_list("mode_ratio", flat=True))


def test_until_a_mode_has_a_class_the_page_says_what_to_enter_and_shows_no_empty_matrix(cast, pages, project):
    projects.update(cast.owner, {"fmeca": True})
    add_row(cast.owner, "Leaks")
    before = pages.get(url("criticality", project)).text
    add_row(cast.owner, "Seizes", severity_class="II")
    after = pages.get(url("criticality", project)).text

    assert ["Give each item its failure rate" in page for page in (before, after)] == [True, False]
    assert ["criticality-matrix" in page for page in (before, after)] == [False, True]


def test_one_save_moves_a_share_between_modes_and_sets_every_cause(pages, project, pump, table):
    typed = {
        cell(pump, "Leaks", "mode_ratio"): "0.9",
        cell(pump, "Seizes", "mode_ratio"): "0.1",
        f"item{pump.pk}-failure_rate": "3e-5",
    }
    response = pages.post(url("criticality", project), table | typed, follow=True)
    assert shares(pump) == [0.9, 0.9, 0.1]
    assert [item.criticality for item in response.context["items"]] == [pytest.approx(3e-3)]
    assert "2.70e-3" in response.content.decode()


def test_an_untouched_table_changes_nothing(pages, project, table):
    before = project.changes.count()
    assert pages.post(url("criticality", project), table).status_code == 302
    assert project.changes.count() == before


@pytest.mark.parametrize(
    ("field", "typed", "named"),
    [
        ("mode_ratio", "0.7", '"Pump" come to 1.1'),
        ("operating_time", "-5", '"#1 Leaks"'),
        ("mode_ratio", "half", "cannot be read"),
    ],
)
def test_a_refusal_names_the_place_and_keeps_what_was_typed(pages, project, pump, table, field, typed, named):
    name = cell(pump, "Leaks", field)
    response = pages.post(url("criticality", project), table | {name: typed, f"item{pump.pk}-failure_rate": "1"})
    assert (response.status_code, named in response.context["refusal"]) == (400, True)
    assert as_shown(response)[name] == typed
    pump.refresh_from_db()
    assert (shares(pump), pump.failure_rate) == ([0.6, 0.6, 0.4], 2e-5)


def test_a_negative_rate_is_refused_by_the_items_name(pages, project, pump, table):
    response = pages.post(url("criticality", project), table | {f"item{pump.pk}-failure_rate": "-1e-6"})
    assert response.context["refusal"] == '"Pump", failure rate λ: Ensure this value is greater than or equal to 0.'


def test_a_clash_shows_both_values_and_saving_again_keeps_ones_own(pages, cast, project, pump, table):
    rows.update(
        cast.facilitator, [rows.Edit(row.pk, {"mode_ratio": 0.5}) for row in pump.failure_modes.filter(name="Leaks")]
    )
    refused = pages.post(url("criticality", project), table | {cell(pump, "Leaks", "mode_ratio"): "0.3"})
    assert '"0.5" while you changed it to "0.3"' in refused.context["refusal"]
    assert pages.post(url("criticality", project), as_shown(refused)).status_code == 302
    assert shares(pump) == [0.3, 0.3, 0.4]


@pytest.mark.parametrize("seen", ["", "x", "1:1 ", "999:1", "9" * 30 + ":1"])
def test_a_damaged_form_is_refused(pages, project, pump, seen):
    data = {"mode0-seen": seen, "mode0-mode_ratio": "7", "item0-seen": seen, "item0-failure_rate": "1"}
    assert pages.post(url("criticality", project), data).status_code == 400


def test_a_cell_of_the_matrix_leads_to_its_modes(pages, cast, project, pump):
    add_row(cast.owner, "Rattles", item=pump, mode_ratio=0, severity_class="II")
    page = pages.get(url("criticality", project), {"severity_class": "II", "level": "E", "item": "x"}).context["page"]
    assert [mode.figures.name for mode in page] == ["Rattles"]


def test_a_rows_page_shows_its_cm_and_its_items_cr(cast, pump):
    page = page_client(cast.viewer).get(pump.failure_modes.all()[1].get_absolute_url()).content.decode()
    assert "1 × 0.6 × 2e-5 × 100" in page
    assert "<b>1.20e-3</b> Mode criticality" in page
    assert "<b>2.00e-3</b> Item criticality" in page


@pytest.mark.parametrize("figures", [{}, {"severity_class": "I"}, {"mode_ratio": 0, "operating_time": 0}])
@pytest.mark.parametrize("has_item", [False, True])
def test_a_row_with_figures_missing_shows_dashes(pages, cast, project, pump, figures, has_item):
    row = add_row(cast.owner, "", item=pump if has_item else None, **figures)
    page = pages.get(row.get_absolute_url()).content.decode()
    assert "<b>–</b> Mode criticality" in page
    assert "<b>–</b> Item criticality" in page
    assert pages.get(url("criticality", project)).context["unplaced"] == 1


def test_a_design_project_shows_neither_fmeca_nor_software_fields(pages, cast, project):
    row = add_row(cast.owner, levels=(8, 7, 6))
    work()
    for address in (url("overview", project), row.get_absolute_url(), url("actions", project)):
        page = strip_tags(pages.get(address).content.decode()).lower()
        assert not [word for word in ("criticality", "software", "contingency") if word in page]
    assert "switch it on in Settings" in pages.get(url("criticality", project)).content.decode()
