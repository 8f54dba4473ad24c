"""A spread that comes from the scale alone is never shown as the team's doubt."""

import pytest

from risk.models import Job
from risk.projects.services import projects
from risk.ranking.services import robustness_tests
from risk.revisions.services import revisions
from tests.exports.test_report import pdf_of, words
from tests.support import add_row, fresh, rate, url, work

SCALE = "Nobody stated doubt: any spread comes from the scale."
STATED = "The spread includes doubt stated in the ratings."
DISAGREEMENT = "The spread includes the experts' disagreement."


def test_a_rows_page_says_of_each_factor_whose_spread_it_shows(cast, pages):
    row = add_row(cast.owner, levels=(8, "4?", 6))
    work()

    context = pages.get(row.get_absolute_url()).context

    assert [factor["spread"] for factor in context["factors"]] == [SCALE, STATED, SCALE]
    assert context["spread"] == STATED


@pytest.mark.parametrize(("aggregation", "said"), [("mean", SCALE), ("envelope", DISAGREEMENT)])
def test_disagreement_is_named_only_where_it_widens_the_curves(cast, pages, aggregation, said):
    projects.update(cast.owner, {"aggregation": aggregation})
    row = add_row(cast.owner, levels=(8, 4, 6))
    rate(cast.expert, row, 3, 4, 6)
    work()

    assert [factor["spread"] for factor in pages.get(row.get_absolute_url()).context["factors"]] == [said, SCALE, SCALE]


def test_the_report_and_a_revision_say_it_of_each_row(cast, pages, project):
    add_row(cast.owner, "Plain", (9, 9, 9))
    add_row(cast.owner, "Unsure", ("2?", 2, 2))
    revision = revisions.freeze(cast.owner, {"label": "A"})
    work()

    text = words(pdf_of(cast.owner))

    assert text.index("D 9 Spread from the scale alone") < text.index("D 2 Spread includes stated doubt")
    assert [pages.get(url("revision_row", project, revision, n)).context["spread"] for n in (1, 2)] == [SCALE, STATED]


def test_how_sure_tells_the_teams_part_from_the_scales(cast, pages, api, project):
    first, _second = add_row(cast.owner, levels=(8, 4, 6)), add_row(cast.owner, levels=(7, 4, 6))

    def tested():
        job = robustness_tests.start(fresh(cast.owner))
        work()
        rows = api.get(url("api:ranking", project)).json()["results"]
        return job, pages.get(url("how_sure", project)).text, [row["rank_interval"]["from_team"] for row in rows]

    _job, page, flags = tested()
    assert "not how sure the team is" in page
    assert flags == [False, False]

    rate(cast.expert, first, 9, 4, 6)
    job, page, flags = tested()
    assert "on 1 of 2 rows" in page
    assert flags == [True, False]

    result = Job.objects.get(pk=job.pk).result
    del result["rows"]["from_team"]
    Job.objects.filter(pk=job.pk).update(result=result, finished_at=job.created_at)
    assert "Where no experts differ and nobody stated doubt" in pages.get(url("how_sure", project)).text
