"""Where each static file is installed, and the fingerprint of its folder. Nothing is read until it is asked for."""

import hashlib
import os
from contextlib import suppress
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from django.contrib.staticfiles import finders

FINGERPRINT_LENGTH = 12


class Stamp(NamedTuple):
    """Tells that a file has changed, without reading it."""

    modified: int
    size: int

    @classmethod
    def of(cls, status: os.stat_result) -> "Stamp":
        return cls(status.st_mtime_ns, status.st_size)


class Contents(NamedTuple):
    fingerprint: str
    stamps: dict[str, Stamp]


class Folder:
    """The product's static files, or one library's. They share a fingerprint, which relative imports thus inherit."""

    def __init__(self) -> None:
        self.paths: dict[str, str] = {}

    @cached_property
    def contents(self) -> Contents:
        """The fingerprint rests on names and bytes alone, so that every process and machine finds the same."""
        digest, stamps = hashlib.sha256(), {}
        for name, path in sorted(self.paths.items()):
            with suppress(FileNotFoundError), Path(path).open("rb") as file:
                stamps[name] = Stamp.of(os.fstat(file.fileno()))
                digest.update(os.fsencode(name) + b"\0" + hashlib.file_digest(file, "sha256").digest())
        return Contents(digest.hexdigest()[:FINGERPRINT_LENGTH], stamps)


def list_folders() -> dict[str, Folder]:
    """By the name of each file, as `{% static %}` takes it."""
    by_location: dict[str, Folder] = {}
    by_name: dict[str, Folder] = {}
    for finder in finders.get_finders():
        for path, storage in finder.list([]):
            name = "/".join(filter(None, [getattr(storage, "prefix", ""), path.replace(os.sep, "/")]))
            if name not in by_name:
                by_name[name] = by_location.setdefault(storage.location, Folder())
                by_name[name].paths[name] = f"{storage.location}{os.sep}{path}"
    return by_name


installed_folders = cache(list_folders)
