"""Reading the environment, and the folder that holds an installation's data."""

import difflib
import os
import re
import secrets
import zoneinfo
from contextlib import suppress
from pathlib import Path
from urllib.parse import quote, unquote, urlsplit

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

from risk import scratch

_asked_for: set[str] = set()

# The account runs up to the last @ that a host follows, so its password may hold any character.
_REDIS_URL = re.compile(
    r"""(?P<scheme>rediss?)://(?:(?P<account>.*)@)?
    (?P<server>(?:[\w.-]*|\[[\w:.%]+\])(?::(?P<port>[0-9]{1,5}))?(?:/[0-9]*)?)
    (?P<options>\?(?!(?:.*&)?(?:password|username)=)\w+=.*)?""",
    re.VERBOSE | re.DOTALL | re.IGNORECASE,
)


def text(name: str, default: str = "") -> str:
    _asked_for.add(name)
    return os.environ.get(name, "").strip() or default


def flag(name: str, default: bool = False) -> bool:
    value = text(name).lower()
    if value not in ("", "1", "true", "yes", "on", "0", "false", "no", "off"):
        raise ImproperlyConfigured(f'{name} is "{value}". Set it to true or false.')
    return value in ("1", "true", "yes", "on") if value else default


def words(name: str) -> list[str]:
    return text(name).replace(",", " ").split()


def url(name: str, example: str, *other_schemes: str) -> str:
    """The message does not repeat the value, which may hold a password."""
    value = text(name)
    try:
        parts = urlsplit(value)
        sound = parts.scheme in (urlsplit(example).scheme, *other_schemes) and "://" in value and parts.port != 0
        # After a / ? or # in a password, its first part would be taken for the host, and be named in errors.
        sound = sound and not re.search("@.*/", parts.path) and "@" not in parts.fragment
        sound = sound and not ("@" in parts.query and not parts.path)
    except ValueError:
        sound = False
    if value and not sound:
        raise ImproperlyConfigured(
            f"{name} must look like {example}. In a password, write / ? # and @ as %2F %3F %23 and %40."
            if "@" in example
            else f"{name} must look like {example}."
        )
    return value


def redis_url(name: str) -> str:
    """With every sign in the password escaped, for Django splits an address at , and ; and Celery at ;."""
    if not (value := text(name)):
        return ""
    if not (parts := _REDIS_URL.fullmatch(value)) or not 0 < int(parts["port"] or 1) < 2**16:
        raise ImproperlyConfigured(f"{name} must look like redis://:PASSWORD@HOST:6379/0.")
    account = ":".join(map(_escaped, parts["account"].split(":", 1))) + "@" if parts["account"] else ""
    options = (parts["options"] or "").replace(",", "%2C").replace(";", "%3B")
    return f"{parts['scheme'].lower()}://{account}{parts['server']}{options}"


def _escaped(secret: str) -> str:
    """It may be escaped already, unless what looks like an escape gives no text."""
    with suppress(UnicodeDecodeError):
        secret = unquote(secret, errors="strict")
    return quote(secret, safe="", errors="surrogateescape")


def time_zone(name: str) -> str:
    value = text(name, "UTC")
    try:
        if value != "UTC":
            zoneinfo.ZoneInfo(value)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise ImproperlyConfigured(f'{name} is "{value}". Give a zone such as Europe/Berlin.') from error
    return value


def refuse_misspelt() -> None:
    """Only near misses: a platform may define other names with our prefix, as Kubernetes does for a service."""
    for name in os.environ.keys() - _asked_for:
        if name.startswith("FMEA_"):
            endings = {known.removeprefix("FMEA_"): known for known in _asked_for}
            for close in difflib.get_close_matches(name.removeprefix("FMEA_"), endings, 1, 0.85):
                raise ImproperlyConfigured(f"There is no setting {name}. Did you mean {endings[close]}?")


def data_dir() -> Path:
    folder = Path(text("FMEA_DATA_DIR") or user_data_path("kite-fmea", appauthor=False)).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(
            f"Cannot create the data folder {folder}: {error.strerror}. Set FMEA_DATA_DIR to a folder you can write to."
        ) from error
    return folder


def kept_secret() -> str:
    """The installation's secret key, generated on first use."""
    path = data_dir() / "secret-key"
    if not path.exists():
        try:
            _write_secret(path)
        except OSError as error:
            raise ImproperlyConfigured(
                f"Cannot write {path}: {error.strerror}. Set FMEA_DATA_DIR to a folder with room that you can write to."
            ) from error
    return path.read_text().strip()


def _write_secret(path: Path) -> None:
    with scratch.Folder(path.parent) as folder:
        draft = folder / path.name
        draft.touch(0o600)
        with draft.open("w") as file:
            file.write(secrets.token_urlsafe(50))
            file.flush()
            os.fsync(file.fileno())
        # Linking a finished file is atomic, so processes that start together agree on one secret.
        try:
            os.link(draft, path)
        except FileExistsError:
            pass
        except OSError:  # A file system without hard links.
            if not path.exists():
                draft.replace(path)
