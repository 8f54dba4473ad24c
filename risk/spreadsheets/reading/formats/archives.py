"""Opening the zip archive that an xlsx or ods file is, within the limit on its unpacked size."""

import io
import zipfile
import zlib

from risk import limits
from risk.spreadsheets.reading.result import ReadError

DAMAGED = "The file is damaged or cut short. Open it in your spreadsheet program and save it again."
LOCKED = "The file is protected by a password. Save a copy without the password."

_MAX_PARTS = 10_000


def unpack(data: bytes) -> dict[str, bytes]:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = archive.infolist()
            _check(members)
            parts = {member.filename: _read(archive, member) for member in members}
    except ReadError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, ValueError, OverflowError) as error:
        raise ReadError(DAMAGED) from error
    if b"encryption-data" in parts.get("META-INF/manifest.xml", b""):
        raise ReadError(LOCKED)
    return parts


def _check(members: list[zipfile.ZipInfo]) -> None:
    if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
        raise ReadError(
            f"The file unpacks to more than the limit of {limits.UNPACKED_BYTES >> 20} MB. "
            "Copy the worksheet alone into a new file."
        )
    if any(member.flag_bits & 1 for member in members):
        raise ReadError(LOCKED)
    usual = all(member.compress_type in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members)
    if len(members) > _MAX_PARTS or not usual:
        raise ReadError(DAMAGED)


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Without a size, zipfile inflates the whole stream first, however small the archive claims it to be.
    with archive.open(member) as part:
        return part.read(member.file_size + 1)


def pack(parts: dict[str, bytes]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return packed.getvalue()
