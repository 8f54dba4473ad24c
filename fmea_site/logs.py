"""Keeping secrets out of the log, whichever library writes to it."""

import logging
import os
import re
from urllib.parse import unquote, urlsplit

from django.conf import settings
from django.urls import Resolver404, resolve

HIDDEN = "[hidden]"
# A route names an argument so if knowing it lets someone in.
SECRET_ARGUMENTS = ("code", "key", "secret", "token")

_PATH = re.compile(r"(?:https?://[^/\s]+)?(/[^\s'\"?]*)(\?[^\s'\"]+)?")
_CREDENTIALS = re.compile(r"(?<=://)[^/\s@]+(?=@)|(?<=\b(?:Token|Guest) )[\w:.-]{16,}")
_SECRET_SETTING = re.compile(r"FMEA_\w*(SECRET|PASSWORD)\w*|PGPASSWORD")


class Formatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        return without_secrets(super().format(record))


def without_secrets(text: str) -> str:
    for secret in _secrets():
        text = text.replace(secret, HIDDEN)
    return _PATH.sub(_without_arguments, _CREDENTIALS.sub(HIDDEN, text))


def _secrets() -> list[str]:
    named = [value for name, value in os.environ.items() if _SECRET_SETTING.fullmatch(name)]
    escaped = [urlsplit(url).password or "" for url in (os.environ.get("DATABASE_URL", ""), settings.REDIS_URL)]
    # Hiding a very short one would garble ordinary words, and so give it away.
    return [secret for secret in (settings.SECRET_KEY, *named, *escaped, *map(unquote, escaped)) if len(secret) >= 8]


def _without_arguments(found: re.Match[str]) -> str:
    text, path, query = found[0], found[1], found[2]
    for candidate in (path, f"{path}/", path.rstrip(".,:;)")):
        try:
            arguments = resolve(candidate).kwargs
        except Resolver404:
            continue
        for name in SECRET_ARGUMENTS:
            if secret := arguments.get(name):
                text = text.replace(str(secret), HIDDEN)
    return text.replace(query, f"?{HIDDEN}") if query else text
