import pytest

from risk.models import FailureMode
from risk.models.prepared import prepared
from tests.support import add_row

pytestmark = pytest.mark.services


@prepared
def named(project_id, ids, name):
    return FailureMode.objects.filter(project=project_id, pk__in=ids, name=name).select_related("project")


def test_each_call_has_its_own_arguments_and_reads_the_database_again(cast, django_assert_num_queries):
    first, second, other = (add_row(cast.owner, name) for name in ("Seal leaks", "Seal leaks", "Shaft breaks"))
    project, ids = cast.project.pk, [first.pk, second.pk, other.pk]

    assert named(project, ids, "Seal leaks") == [first, second]
    assert named(project, ids[1:], "Seal leaks") == [second]
    assert named(project, [], "Seal leaks") == named(project + 1, ids, "Seal leaks") == []
    FailureMode.objects.filter(pk=other.pk).update(cause="Fatigue")
    with django_assert_num_queries(1):
        [found] = named(project, ids, "Shaft breaks")
        assert (found.cause, found.project.name) == ("Fatigue", cast.project.name)


def test_an_id_that_no_database_holds_finds_nothing(cast):
    assert named(2**70, [add_row(cast.owner).pk], "Seal leaks") == []


def test_a_query_that_calculates_with_an_id_is_refused(db):
    @prepared
    def following(pk):
        return FailureMode.objects.filter(pk=pk + 1)

    with pytest.raises(TypeError, match="following does more with an id"):
        following(1)
