"""The ORM is the reference: what `bulk` stores must be what it would have stored."""

from datetime import UTC, date, datetime, timedelta, timezone

import pytest
from django.db import IntegrityError, connection, transaction

from risk.models import Action, Change, FailureMode, Item, Member, Revision, bulk
from risk.projects.services import projects
from tests.support import add_user

pytestmark = [pytest.mark.django_db, pytest.mark.services]

AWKWARD = ["", "\\N", "\\.", "a\tb\nc\rd\\", "100%s %(x)s ?", "Größe 密封 🙂", "'; --", "007"]
NOON = datetime(2026, 3, 31, 12, tzinfo=UTC)


@pytest.fixture
def project():
    return projects.create(add_user("owner"), {"name": "Pump"}).project


def as_stored(model, ids, but=()):
    columns = [f'"{field.column}"' for field in model._meta.concrete_fields if field.name not in ("id", *but)]
    with connection.cursor() as cursor:
        cursor.execute(f"SELECT id, {', '.join(columns)} FROM {model._meta.db_table}")
        found = {pk: values for pk, *values in cursor.fetchall()}
    return [found[pk] for pk in ids]


def assert_stored_as_by_the_orm(model, records, but=()):
    with transaction.atomic():
        expected = as_stored(model, [model.objects.create(**record).pk for record in records], but)
        transaction.set_rollback(True)
    assert as_stored(model, bulk.insert(model, records), but) == expected


def test_texts_numbers_and_defaults_are_stored_as_by_the_orm(project):
    rows = [
        {"project_id": project.pk, "number": number, "position": 1, "name": text, "extra": {f"Maß {text}": text}}
        | ({"mode_ratio": number / 7, "operating_time": 3, "state": FailureMode.State.PROPOSED} if number % 2 else {})
        for number, text in enumerate(AWKWARD)
    ]
    assert_stored_as_by_the_orm(FailureMode, rows)


def test_times_and_dates_are_stored_as_by_the_orm(project):
    row = project.failure_modes.create(number=1, position=1)
    times = [NOON, NOON.replace(microsecond=500), NOON.astimezone(timezone(timedelta(hours=2))), NOON.isoformat()]
    days = [date(2026, 1, 2), "2026-01-03", None, date(1, 1, 1)]
    action = {"project_id": project.pk, "failure_mode_id": row.pk, "description": "Add a filter"}
    assert_stored_as_by_the_orm(
        Action, [action | {"created_at": at, "due": due} for at, due in zip(times, days, strict=True)]
    )


def test_json_bytes_and_nulls_are_stored_as_by_the_orm(project):
    change = {"project_id": project.pk, "version": 2, "at": NOON, "entity_id": 1}
    sides = [{"a": 1}, {"a": True}, {"a": 1.0}, {"due": date(2026, 1, 2), "at": NOON}, {}, {1: "a"}, {"\x7f": "a"}]
    assert_stored_as_by_the_orm(Change, [change | {"after": side} for side in sides])
    revision = {"project_id": project.pk, "created_at": NOON, "contents": bytes(range(256))}
    scored = {"label": "B", "scores": b"\\N", "summary": {}, "is_imported": True}
    assert_stored_as_by_the_orm(Revision, [revision | {"label": "A"}, revision | scored])


def test_a_field_that_stamps_the_present_does_so(project):
    [pk] = bulk.insert(Member, [{"project_id": project.pk, "name": "Design", "joined_at": NOON}])

    assert Member.objects.get(pk=pk).joined_at >= project.created_at


def test_json_of_texts_comes_back_as_it_went_and_is_found_by_its_keys(project):
    change = {"project_id": project.pk, "version": 2, "entity_id": 1}
    sides = [{"name": text} for text in AWKWARD] + [{"Größe": "ß"}, {'a "b"\n': "\u2028"}]

    stored = Change.objects.filter(pk__in=bulk.insert(Change, [change | {"after": side} for side in sides]))

    assert [one.after for one in stored.order_by("pk")] == sides
    assert [stored.filter(after__has_key=key).count() for key in ("name", "Größe")] == [len(AWKWARD), 1]


@pytest.mark.parametrize("count", [2, 50, 51, 1500])
def test_each_object_gets_the_id_of_its_own_record_and_no_id_is_used_twice(project, count):
    gone = project.items.create(name="Gone").pk
    project.items.all().delete()

    items = bulk.create([bulk.new(Item, project=project, name=f"Part {number}") for number in range(count)])

    assert list(project.items.values_list("pk", "name")) == [(item.pk, item.name) for item in items]
    assert gone < items[0].pk < items[-1].pk < project.items.create(name="Next").pk


def test_a_broken_constraint_is_an_integrity_error_and_nothing_is_stored(project):
    rates = [*range(1500), -1]

    with pytest.raises(IntegrityError), transaction.atomic():
        bulk.insert(Item, [{"project_id": project.pk, "name": f"Part {rate}", "failure_rate": rate} for rate in rates])

    assert not project.items.exists()


def test_a_new_object_is_as_its_model_would_make_it(project, django_assert_num_queries):
    values = {"project": project, "item": None, "number": 1, "position": 1, "name": "Seal leaks"}

    row, other, usual = bulk.new(FailureMode, **values), bulk.new(FailureMode, **values), FailureMode(**values)

    assert vars(row) | {"_state": None} == vars(usual) | {"_state": None}
    assert row.extra is not other.extra
    with django_assert_num_queries(0):
        assert row.project is project
    row.save()
    assert project.failure_modes.get() == row
    with pytest.raises(TypeError, match="no field title"):
        bulk.new(FailureMode, title="Seal leaks")
