"""How a revision is stored: a zip archive of JSON parts, so that a reader unpacks only those that it needs."""

import io
import zipfile
from collections.abc import Iterator, Mapping
from typing import Any

import msgspec
from django.utils.translation import gettext as _

from risk.core.errors import Conflict
from risk.documents import spool
from risk.documents.file_format import VERSION

_VERSION_PART = "format_version"


def as_json(data: Any) -> bytes:
    return msgspec.json.encode(data)


def pack(parts: Mapping[str, Any]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, data in {_VERSION_PART: VERSION, **parts}.items():
            with archive.open(f"{name}.json", "w") as part:
                part.writelines(_pieces(data))
    return buffer.getvalue()


def _pieces(data: Any) -> Iterator[bytes]:
    if not isinstance(data, spool.Spool):
        yield as_json(data)
        return
    yield b"["
    for index, batch in enumerate(spool.batches(data, len(data))):
        yield b"," * bool(index) + as_json(batch)[1:-1]
    yield b"]"


class Unpacked(Mapping[str, Any]):
    """Each look-up parses its part afresh, so nothing done to the result reaches another reader."""

    def __init__(self, packed: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(packed))

    def __getitem__(self, name: str) -> Any:
        return msgspec.json.decode(self._archive.read(f"{name}.json"))

    def __iter__(self) -> Iterator[str]:
        names = (name.removesuffix(".json") for name in self._archive.namelist())
        return (name for name in names if name != _VERSION_PART)

    def __len__(self) -> int:
        return len(self._archive.namelist()) - 1


def unpack(packed: bytes | memoryview) -> Unpacked:
    parts = Unpacked(bytes(packed))
    if parts[_VERSION_PART] > VERSION:
        raise Conflict(_("This revision was frozen by a newer release of Kite FMEA. Upgrade to open it."))
    return parts
