"""Our stand-ins for Django's tags give what its own do."""

import datetime

import pytest
from django.template import Context, Engine, engines
from django.urls import NoReverseMatch
from django.utils import translation

from tests.support import MARKUP

DJANGOS = Engine(builtins=["django.templatetags.i18n"])
TEXTS = ["", "Seal", "e\u0301" * 5, "é" * 6, MARKUP, "</script><!-- & \u2028 😀"]


def both(source, **values):
    return [engine.from_string(source).render(Context(values)) for engine in (engines["django"].engine, DJANGOS)]


@pytest.mark.parametrize("text", TEXTS)
@pytest.mark.parametrize(
    "source",
    [
        "{{ text|truncatechars:5 }} {{ text|truncatechars:'5' }} {{ text|safe|truncatechars:200 }}",
        "{{ data|json_script }} {{ data|json_script:text }}",
        "{% translate text %} {% translate 'A & B' %} {% translate 'Yes'|upper %} {% translate 'No' as no %}{{ no }}",
        "{% url 'overview' 7 %} {% url 'overview' project_id=8 %} {% url 'api:ranking' 7 %} {% url 'x' as x %}{{ x }}",
    ],
)
def test_the_output_is_djangos(source, text):
    ours, theirs = both(source, text=text, data={text: [text, 1.5, None, datetime.date(2026, 3, 1)]})

    assert ours == theirs


def test_a_literal_follows_the_language():
    template = engines["django"].from_string("{% translate 'Monday' %}")

    with translation.override("de"):
        in_german = template.render()

    assert (in_german, template.render()) == ("Montag", "Monday")


def test_an_unknown_route_is_still_an_error():
    with pytest.raises(NoReverseMatch):
        engines["django"].from_string("{% url 'nowhere' 7 %}").render()
