"""Our stand-ins for Django's tags give what its own do."""

import datetime
import json

import pytest
from django.template import Context, Engine, engines
from django.urls import NoReverseMatch
from django.utils import translation
from django.utils.safestring import mark_safe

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
        "{% translate text %} {% translate 'A & B' %} {% translate 'Yes'|upper %} {% translate 'No' as no %}{{ no }}",
        "{% url 'overview' 7 %} {% url 'overview' project_id=8 %} {% url 'api:ranking' 7 %} {% url 'x' as x %}{{ x }}",
    ],
)
def test_the_output_is_djangos(source, text):
    ours, theirs = both(source, text=text)

    assert ours == theirs


@pytest.mark.parametrize("text", [*TEXTS, "\ud800", mark_safe(MARKUP)], ids=ascii)
def test_a_json_script_holds_the_same_data_and_no_markup(text):
    data = {text: [text, 1.5, None, datetime.date(2026, 3, 1), translation.gettext_lazy("Monday")]}

    scripts = both("{{ data|json_script:name }}", data=data, name='a"b')

    (start, ours), (usual_start, theirs) = (one.removesuffix("</script>").split(">", 1) for one in scripts)
    assert (start, json.loads(ours)) == (usual_start, json.loads(theirs))
    assert not set(ours) & set("<>&")


def test_a_literal_follows_the_language():
    template = engines["django"].from_string("{% translate 'Monday' %}")

    with translation.override("de"):
        in_german = template.render()

    assert (in_german, template.render()) == ("Montag", "Monday")


def test_an_unknown_route_is_still_an_error():
    with pytest.raises(NoReverseMatch):
        engines["django"].from_string("{% url 'nowhere' 7 %}").render()
