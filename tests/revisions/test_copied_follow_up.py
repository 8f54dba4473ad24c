import pytest

from risk.revisions.services import copies, revisions
from risk.rows.services import rows
from tests.documents import whole
from tests.support import add_row, fresh, url


@pytest.mark.parametrize(("actions", "reason"), [(True, "Accepted"), (False, "")])
def test_the_reasons_for_no_action_go_with_the_actions(cast, actions, reason):
    add_row(cast.owner, no_action_reason="Accepted")

    copy = copies.start(fresh(cast.owner), copies.CopyOptions("Copy", actions=actions))

    assert copy.project.failure_modes.get().no_action_reason == reason


def test_a_copy_never_gives_out_the_number_of_a_row_that_the_original_deleted(cast):
    add_row(cast.owner, "Kept")
    rows.delete(cast.owner, [add_row(cast.owner, "Deleted").pk])
    revision = revisions.freeze(cast.owner, {"label": "A"})

    first = copies.start(fresh(cast.owner), copies.CopyOptions("Of the revision", revision.pk, actions=False))
    second = copies.start(fresh(first), copies.CopyOptions("Of the copy"))
    moved = whole.imported(cast.outsider, whole.exported(first))

    assert [add_row(owner, "New").number for owner in (first, second, moved)] == [3, 3, 3]


@pytest.mark.parametrize("at_once", [2000, 0])
def test_a_copy_that_is_asked_for_again_under_its_key_is_made_once(pages, cast, monkeypatch, at_once):
    monkeypatch.setattr(copies, "COPIED_AT_ONCE", at_once)
    add_row(cast.owner)
    form = {"name": "Copy", "idempotency_key": "3f9c1c0e-7b55-4a0b-9d1e-52f1a6c7d8e9"}

    first, again = (pages.post(url("copy_project", cast.project), form) for _twice in range(2))

    assert first["Location"] == again["Location"]
    assert cast.project.jobs.count() + cast.owner.user.memberships.filter(project__name="Copy").count() == 1
