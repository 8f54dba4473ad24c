"""A part of a page that is rendered once for each set of values that it shows.

    {% memoize rank=entry.rank title=entry.row.title %} {{ rank }}. {{ title }} {% endmemoize %}

The part sees nothing but these values, which must be plain data, and is kept under them. So it cannot go stale, and
shows nobody anything that was not worked out for them. No tag inside may read the database or the clock.
"""

import hashlib
import io
import pickle
import threading
from collections import OrderedDict
from typing import Any

import numpy as np
from django import template
from django.template.base import FilterExpression, NodeList, Parser, Token, token_kwargs
from django.urls import get_script_prefix
from django.utils.functional import Promise
from django.utils.translation import get_language

register = template.Library()

# For each part, in each process.
KEPT_CHARACTERS = 2_000_000


class _PlainData(pickle.Pickler):
    """Spells values out, never to be read back. It is only asked about those of a type that is not built in."""

    def reducer_override(self, value: Any) -> Any:
        if value is tuple:
            return NotImplemented
        if isinstance(value, str | Promise | np.generic):
            return tuple, ((type(value).__name__, "".join(str(value))),)
        raise TypeError(f"memoize takes only plain data, and got a {type(value).__name__}.")


def _digest(values: Any) -> bytes:
    spelled = io.BytesIO()
    pickler = _PlainData(spelled)
    # Or equal values would differ by which of their parts are the same object.
    pickler.fast = True
    pickler.dump(values)
    return hashlib.sha256(spelled.getbuffer()).digest()


class _Memoized(template.Node):
    def __init__(self, nodelist: NodeList, values: dict[str, FilterExpression]) -> None:
        self.nodelist, self.values = nodelist, values
        self.kept: OrderedDict[bytes, str] = OrderedDict()
        self.characters, self.lock = 0, threading.Lock()

    def render(self, context: template.Context) -> str:
        values = {name: value.resolve(context) for name, value in self.values.items()}
        key = _digest((get_language(), get_script_prefix(), context.autoescape, context.use_l10n, values))
        with self.lock:
            if key in self.kept:
                self.kept.move_to_end(key)
                return self.kept[key]
        bare = context.new(values)
        vars(bare).pop("request", None)
        html = self.nodelist.render(bare)
        self._keep(key, html)
        return html

    def _keep(self, key: bytes, html: str) -> None:
        with self.lock:
            if key not in self.kept:
                self.kept[key] = html
                self.characters += len(key) + len(html)
            while self.characters > KEPT_CHARACTERS:
                self.characters -= sum(map(len, self.kept.popitem(last=False)))


@register.tag
def memoize(parser: Parser, token: Token) -> template.Node:
    words = token.split_contents()[1:]
    values = token_kwargs(words, parser)
    if words:
        raise template.TemplateSyntaxError(f"memoize takes only name=value, and got {words[0]}.")
    nodelist = parser.parse(("endmemoize",))
    parser.delete_first_token()
    return _Memoized(nodelist, values)
