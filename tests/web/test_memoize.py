import re

import pytest
from django.template import engines
from django.utils.safestring import mark_safe

from risk.models import Project
from risk.templatetags import memoize
from tests.support import MARKUP, add_row, page_client, rate, url, work


def template(source):
    return engines["django"].from_string(source)


def test_a_part_is_rendered_once_for_its_values_and_sees_no_others():
    part = template("{% memoize name=name %}{{ name }}{{ secret }}{% endmemoize %}")
    kept = part.template.nodelist[0].kept

    shown = [part.render({"name": name, "secret": "!"}) for name in ("<b>", 1, "<b>", True, 1.0)]

    assert (shown, len(kept)) == (["&lt;b&gt;", "1", "&lt;b&gt;", "True", "1.0"], 4)


def test_safe_text_is_not_taken_for_the_same_text_as_typed():
    part = template("{% memoize name=name %}{{ name }}{% endmemoize %}")

    assert [part.render({"name": name}) for name in (mark_safe("<b>"), "<b>")] == ["<b>", "&lt;b&gt;"]


def test_a_record_is_refused_for_it_could_change(cast):
    with pytest.raises(TypeError, match="only plain data, and got a Project"):
        template("{% memoize of=of %}{% endmemoize %}").render({"of": [cast.project]})


def test_the_parts_used_longest_ago_make_room(monkeypatch):
    monkeypatch.setattr(memoize, "KEPT_CHARACTERS", 300)
    part = template("{% memoize name=name %}{{ name }}{% endmemoize %}")

    for letter in "abac":
        part.render({"name": letter * 100})

    assert [text[0] for text in part.template.nodelist[0].kept.values()] == ["a", "c"]


@pytest.mark.parametrize("page", ["overview", "worksheet", "ranking", "ranking?method=rpn", "ranking?stage=residual"])
def test_a_page_is_the_same_as_if_its_parts_saw_everything(furnished, db, monkeypatch, page):
    """A value that a part uses but is not given would be left out without a word."""
    cast, _world = furnished
    Project.objects.filter(pk=cast.project.pk).update(rpn_threshold=100)
    for levels in ((9, 4, 4), (4, 9, 4)):
        row = add_row(cast.owner, MARKUP, levels, cause="Worn lip")
        rate(cast.expert, row, 1, 1, 1)
        rate(cast.owner, row, 2, 3, 4, stage="residual")
    work()
    name, _, query = page.partition("?")

    def shown():
        answers = [page_client(who).get(f"{url(name, cast.project)}?{query}") for who in (cast.owner, cast.viewer)]
        assert [answer.status_code for answer in answers] == [200, 200]
        return [re.sub(r"[A-Za-z0-9]{64}", "token", answer.text) for answer in answers]

    def with_everything(node, context):
        values = {name: value.resolve(context) for name, value in node.values.items()}
        # Where the page has the record itself, the part gets that and not the few fields that it was given.
        with context.push({name: value for name, value in values.items() if name not in context}):
            return node.nodelist.render(context)

    memoized = shown()
    monkeypatch.setattr(memoize._Memoized, "render", with_everything)

    assert memoized == shown()
