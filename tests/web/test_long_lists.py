"""What a page leaves out of a long list can still be reached."""

import re
from html import unescape

from django.utils import timezone

from risk.actions.services import actions
from risk.models import Comment, Member
from risk.rows.services import rows
from risk.workshops.services import lifecycle
from tests.support import add_row, fresh, url, work

NAMES = [f"Entry {number:03}" for number in range(103)]


def walk(pages, address, pattern):
    """What each page of the list holds."""
    found, query = [], ""
    while query is not None:
        text = pages.get(address + query).text
        found.append(re.findall(pattern, text))
        link = re.search(r'rel="next" href="[^"?]*([^"#]*)', text)
        query = link and unescape(link[1])
    return found


def former_members(project):
    return Member.objects.bulk_create(Member(project=project, name=name, removed_at=timezone.now()) for name in NAMES)


def test_a_rows_page_starts_with_its_latest_comments_in_the_order_written(cast, pages):
    row, now = add_row(cast.owner), timezone.now()
    Comment.objects.bulk_create(
        Comment(project=cast.project, failure_mode=row, member=cast.owner, text=name, created_at=now) for name in NAMES
    )

    assert walk(pages, row.get_absolute_url(), r"Entry \d+") == [NAMES[53:], NAMES[3:53], NAMES[:3]]


def test_the_pages_of_the_minutes_hold_each_row_once(cast, pages):
    rows.create(cast.owner, [{"name": name} for name in NAMES])
    work()
    workshop = lifecycle.start(fresh(cast.owner), {})
    workshop.topics.update(decision="parked", reason="Later", decided_at=timezone.now())

    found = walk(pages, url("workshop_minutes", cast.project, workshop), r">(Entry \d+)</a>")

    assert found == [NAMES[:100], NAMES[100:]]


def test_a_refused_change_to_a_former_member_of_a_later_page_is_shown_again(cast, pages):
    last = former_members(cast.project)[-1]
    address = url("members", cast.project)
    assert walk(pages, address, r'"strong">(Entry \d+)') == [NAMES[:50], NAMES[50:100], NAMES[100:]]

    text = pages.post(url("change_member", cast.project, last), {"role": "expert", "weight": "-7"}).text

    assert 'value="-7"' in text
    assert f'href="{address}?former=2#former"' in text


def test_a_long_list_keeps_its_choice_and_its_groups_through_a_search(cast, pages):
    last, row = former_members(cast.project)[-1], add_row(cast.owner)
    actions.create(cast.owner, [{"failure_mode": row, "description": "Test", "owner": "Émile Roux"}])

    def owners(**query):
        text = pages.get(url("actions", cast.project), query).text
        return re.search(r'<select name="owner".*?</select>', text, re.DOTALL)[0]

    assert owners().count("<option") == 101
    assert "<optgroup" not in owners()
    found = owners(**{"owner": last.pk, "find-owner": "roux émile"})
    assert re.findall(r">([^<>]+)</option>", found) == ["Any owner", "Entry 102", "Émile Roux"]
    assert "selected>Entry 102" in found
    assert '<optgroup label="Not members">' in found
