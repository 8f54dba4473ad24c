"""Where the server of this data folder was last reached, for the commands that print links."""

from contextlib import suppress

from django.conf import settings

_FILE = "address"


def remember(address: str) -> None:
    # A deployment on PostgreSQL may have no folder to write to. It sets FMEA_PUBLIC_URL.
    with suppress(OSError):
        (settings.DATA_DIR / _FILE).write_text(address, "utf-8")


def recall() -> str:
    with suppress(OSError, ValueError):
        return str((settings.DATA_DIR / _FILE).read_text("utf-8").strip())
    return ""
