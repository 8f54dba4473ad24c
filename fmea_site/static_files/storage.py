"""The addresses that `{% static %}` gives."""

from typing import Any

from django.conf import settings
from django.contrib.staticfiles.storage import StaticFilesStorage

from fmea_site.static_files.folders import installed_folders


class FingerprintedStorage(StaticFilesStorage):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self._addresses: dict[str, str] = {}

    def url(self, name: str | None) -> str:
        if settings.DEBUG or not name or name not in installed_folders():
            return super().url(name)
        if name not in self._addresses:
            self._addresses[name] = super().url(f"{installed_folders()[name].contents.fingerprint}/{name}")
        return self._addresses[name]
