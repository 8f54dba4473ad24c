import pytest

from risk.core.item_paths import Tree


@pytest.mark.parametrize("depth", range(1, 6))
def test_a_path_reaches_the_top_from_any_depth(project, depth):
    item = None
    for name in "ABCDE"[:depth]:
        item = project.items.create(name=name, parent=item)

    assert Tree.above([item.pk, None]).path(item.pk) == " › ".join("ABCDE"[:depth])
