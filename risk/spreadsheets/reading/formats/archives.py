"""Opening the zip archive that an xlsx, ods or docx file is, within the limit on its unpacked size."""

import io
import zipfile
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from risk import limits
from risk.spreadsheets.reading.result import ReadError

DAMAGED = "The file is damaged or cut short. Open it in the program that made it and save it again."
LOCKED = "The file is protected by a password. Save a copy without the password."

_MAX_PARTS = 10_000


def unpack(data: bytes, *, without: Collection[str] = (), limit: int = 0) -> dict[str, bytes]:
    """The parts by their paths. Those left out do not count towards the limit."""
    limit = limit or limits.UNPACKED_BYTES
    with _opened(data) as archive:
        members = [member for member in archive.infolist() if member.filename not in without]
        if sum(member.file_size for member in members) > limit:
            raise ReadError(
                f"The file unpacks to more than the limit of {limit >> 20} MB. "
                "Copy the worksheet alone into a new file."
            )
        parts = {member.filename: _read(archive, member, member.file_size + 1) for member in members}
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise ReadError(LOCKED)
    return parts


def sizes(data: bytes) -> dict[str, int]:
    """What each part claims to unpack to. No more than that is ever unpacked."""
    with _opened(data) as archive:
        return {member.filename: member.file_size for member in archive.infolist()}


def heads(data: bytes, paths: Collection[str], size: int) -> dict[str, bytes]:
    """The first bytes of those of the parts that there are."""
    with _opened(data) as archive:
        found = set(archive.namelist()).intersection(paths)
        return {path: _read(archive, archive.getinfo(path), size) for path in found}


@contextmanager
def _opened(data: bytes) -> Iterator[zipfile.ZipFile]:
    # The list of parts alone takes many times its size in memory.
    if data.count(b"PK\x01\x02") > 2 * _MAX_PARTS:
        raise ReadError(DAMAGED)
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            _check(archive.infolist())
            yield archive
    except ReadError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError) as error:
        raise ReadError(DAMAGED) from error


def _check(members: list[zipfile.ZipInfo]) -> None:
    if any(member.flag_bits & 1 for member in members):
        raise ReadError(LOCKED)
    usual = all(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members)
    if len(members) > _MAX_PARTS or not usual:
        raise ReadError(DAMAGED)


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo, size: int) -> bytes:
    # Without a size, zipfile inflates the whole stream first, however small the archive claims it to be.
    with archive.open(member) as part:
        return part.read(size)


def pack(parts: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()
