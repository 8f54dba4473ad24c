"""Django decodes a request with any of Python's codecs that its Content-Type names, before any middleware runs."""

import codecs
import json
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.utils.http import parse_header_parameters
from django.utils.translation import gettext as _

from risk.core.errors import Invalid

# These decode without complaint, but can yield half a surrogate pair, which nothing can store or send.
_UNSAFE = ("utf-7", "unicode-escape", "raw-unicode-escape", "punycode")


def checked(application: WSGIApplication) -> WSGIApplication:
    def answer(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if _is_readable(environ.get("CONTENT_TYPE", "")):
            return application(environ, start_response)
        refusal = Invalid.field("Content-Type", _("The server cannot read this charset. Send the request as UTF-8."))
        body = json.dumps(refusal.as_data()).encode()
        start_response("400 Bad Request", [("Content-Type", "application/json"), ("Content-Length", str(len(body)))])
        return [body]

    return answer


def _is_readable(content_type: str) -> bool:
    try:
        charset = parse_header_parameters(content_type)[1].get("charset")
        codec = _known(charset) if charset else "utf-8"
        b"\xff".decode(codec, "replace")
    except (LookupError, ValueError):
        return False
    return codec not in _UNSAFE


def _known(charset: str) -> str:
    """Django takes one that it has never heard of for UTF-8."""
    try:
        return codecs.lookup(charset).name
    except LookupError:
        return "utf-8"
