import pytest

from risk.models.comments import Comment
from risk.projects.services import projects
from risk.ratings.services import reviews
from risk.rows.services import rows
from tests.support import MARKUP, add_row, api_client, page_client, rate, scored, url, work


@pytest.fixture
def row(cast):
    """Its Action Priority is L if the expert is right, and H if the facilitator is."""
    row = add_row(cast.owner)
    rate(cast.expert, row, 3, 4, 4, rationale=MARKUP)
    rate(cast.facilitator, row, 8, 8, 4)
    work()
    return row


def test_an_agreed_rating_needs_a_reason_and_counts_with_the_pool_beside_it(pages, api, cast, project, row):
    address = url("agree_rating", project, row)
    refused = pages.post(address, {"severity": "9", "version": 0})
    assert ("Give the reason" in refused.text, 'value="9"' in refused.text) == (True, True)

    pages.post(address, {"severity": "9", "rationale": "It can cause a fire", "version": 0})

    assert [scored(cast.owner, row)[factor] for factor in ("severity", "occurrence")] == [9, 6]
    pool = api.get(url("api:pool", project, row)).data["severity"]
    assert [pool[name] for name in ("value", "level", "team_level", "source")] == [5.5, 6, 9, "agreed"]
    text = pages.get(url("failure_mode", project, row)).text
    assert (">5.5<" in text, "It can cause a fire" in text, "<img src=x" in text) == (True, True, False)

    pages.post(address, {"withdraw": ""})
    assert scored(cast.owner, row)["severity"] == 6


def test_the_second_of_two_facilitators_is_shown_both_agreed_values(pages, cast, project, row):
    rate(cast.facilitator, row, 7, source="agreed", rationale="First")

    shown = pages.post(url("agree_rating", project, row), {"severity": "9", "rationale": "Second", "version": 0})

    assert "changed this to &quot;7&quot; while you changed it to &quot;9&quot;" in shown.text


def test_a_split_row_is_listed_until_it_is_agreed(pages, api, cast, project, row):
    calm = add_row(cast.owner, "Paint fades", (2, 2, 2))
    rate(cast.expert, calm, 2, 3, 9)
    work()

    [split] = api.get(url("api:disagreements", project)).data["results"]
    assert (split["id"], split["lowest_priority"], split["highest_priority"]) == (row.pk, "L", "H")
    assert split["ranges"] == {"severity": [3, 8], "occurrence": [4, 8], "detection": [4, 4]}
    for page in ("overview", "disagreements"):
        assert "3–8" in pages.get(url(page, project)).text

    rate(cast.owner, row, 8, 8, 4, source="agreed", rationale="Tested")
    work()
    assert api.get(url("api:disagreements", project)).data["count"] == 0


def test_who_has_yet_to_rate_follows_ratings_rejections_and_deleted_rows(api, pages, cast, project, row):
    def left():
        return {one["name"]: one["left"] for one in api.get(url("api:progress", project)).data["results"]}

    cast.owner.project.members.create(name="Visitor", role="expert", is_guest=True)
    assert left() == {"expert": 0, "facilitator": 0}
    second = add_row(cast.owner)
    given = rate(cast.expert, second, 5)
    assert left() == {"expert": 0, "facilitator": 1}
    assert "1 to go" in pages.get(url("overview", project)).text
    reviews.reject(cast.owner, [given.pk], "A slip")
    assert left() == {"expert": 1, "facilitator": 1}
    rows.delete(cast.owner, [row.pk])
    assert left() == {"expert": 1}


def test_a_comment_is_deleted_by_its_author_or_a_facilitator_and_stays_in_the_history(pages, cast, project, row):
    page_client(cast.facilitator).post(url("add_comment", project, row), {"text": MARKUP})
    comment = Comment.objects.get()
    assert "<img src=x" not in pages.get(url("failure_mode", project, row)).text
    assert api_client(cast.expert).delete(url("api:comment-detail", project, comment)).status_code == 403

    pages.post(url("delete_comment", project, comment))

    assert (Comment.objects.count(), project.changes.first().before) == (0, {"text": MARKUP})


def test_a_comment_that_is_refused_keeps_its_text(pages, project, row):
    shown = pages.post(url("add_comment", project, row), {"text": "long " * 3000})

    assert ("the limit is 10000" in shown.text, "long long" in shown.text) == (True, True)


def test_the_api_comments_only_on_the_projects_own_rows(api, cast, project, row):
    foreign = add_row(projects.create(cast.outsider, {"name": "Valve"}))
    address = url("api:comment-list", project)

    assert list(api.post(address, {"failure_mode": foreign.pk, "text": "x"}).data["fields"]) == ["failure_mode"]
    assert list(api.post(address, {"failure_mode": row.pk, "text": " "}).data["fields"]) == ["text"]
    api.post(address, {"failure_mode": row.pk, "text": "Seen twice"})
    assert [one["text"] for one in api.get(address, {"failure_mode": row.pk}).data["results"]] == ["Seen twice"]
