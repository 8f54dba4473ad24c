"""Django's most used tags, with the same output in less time. They stand in for its own in every template."""

import json
import unicodedata
from typing import Any

import msgspec
from django import template
from django.core.serializers.json import DjangoJSONEncoder
from django.template import defaultfilters, defaulttags
from django.template.base import FilterExpression, Parser, Token
from django.templatetags import i18n
from django.urls import NoReverseMatch
from django.utils.html import escape, format_html
from django.utils.safestring import mark_safe
from django.utils.translation import get_language

from risk.models.addresses import address_of

register = template.Library()


class _Translated(template.Node):
    child_nodelists = ()

    def __init__(self, node: template.Node) -> None:
        self.node = node
        self.texts: dict[tuple[str | None, bool], str] = {}

    def render(self, context: template.Context) -> str:
        key = get_language(), context.autoescape
        if key not in self.texts:
            self.texts[key] = self.node.render(context)
        return self.texts[key]


@register.tag
def translate(parser: Parser, token: Token) -> template.Node:
    """A bare literal is translated once for each language."""
    words = token.split_contents()[1:]
    literal: FilterExpression | None = parser.compile_filter(words[0]) if len(words) == 1 else None
    node = i18n.do_translate(parser, token)
    return _Translated(node) if literal and isinstance(literal.var, str) and not literal.filters else node


class _Address(template.Node):
    child_nodelists = ()

    def __init__(self, node: Any) -> None:
        self.node = node

    def render(self, context: template.Context) -> str:
        route, ids = self.node.view_name.resolve(context), [one.resolve(context) for one in self.node.args]
        # A name with a namespace depends on the request.
        if not isinstance(route, str) or ":" in route or any(type(one) is not int for one in ids):
            return str(self.node.render(context))
        try:
            address = address_of(route, *ids)
        except NoReverseMatch:
            return str(self.node.render(context))
        return escape(address) if context.autoescape else address


@register.tag
def url(parser: Parser, token: Token) -> template.Node:
    node = defaulttags.url(parser, token)
    return node if node.kwargs or node.asvar else _Address(node)


@register.filter(is_safe=True)
def json_script(value: Any, element_id: str | None = None) -> str:
    """The same data as Django's, spelled otherwise."""
    try:
        text = msgspec.json.encode(value, enc_hook=DjangoJSONEncoder().default).decode()
    except (TypeError, UnicodeEncodeError):  # A subclass of str or float, or half a surrogate pair.
        text = json.dumps(value, cls=DjangoJSONEncoder)
    text = text.replace("<", "\\u003C").replace(">", "\\u003E").replace("&", "\\u0026")
    named = format_html(' id="{}"', element_id) if element_id else ""
    return format_html('<script{} type="application/json">{}</script>', named, mark_safe(text))


@register.filter(is_safe=True)
@defaultfilters.stringfilter
def truncatechars(text: str, length: Any) -> str:
    """Django's goes through a text letter by letter, even one that fits."""
    if type(length) is int and len(composed := unicodedata.normalize("NFC", text)) <= length:
        return composed
    return defaultfilters.truncatechars(text, length)
