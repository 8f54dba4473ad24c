"""The "Kite key" column, which says whose row a line is and what its cells held when it was exported.

With it, an upload can tell an edit made in the file from one made in the project meanwhile.
"""

import base64
import binascii
import re
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from hashlib import blake2b

_SIZE = 4
_KEY = re.compile(r"k1\.([0-9a-f]{10})\.(\d{1,2})\.(\d{1,18})\.([\w-]*)", re.ASCII)


def project_tag(project_id: int, created_at: datetime) -> str:
    """Tells a project from its copies, and from the projects of other installations."""
    return blake2b(f"{project_id} {created_at.timestamp():.3f}".encode(), digest_size=5).hexdigest()


def fingerprint(number: int, field: str, text: str) -> bytes:
    # Spreadsheet programs change line ends as they save, and reading a text file drops byte order marks.
    plain = text.replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").strip()
    return blake2b(f"{number}\0{field}\0{plain}".encode(errors="replace"), digest_size=_SIZE).digest()


@dataclass(frozen=True, slots=True)
class Key:
    """`top` is that of the rating scales. `member` is whose ratings a rating sheet held, and otherwise 0."""

    tag: str
    top: int
    member: int
    fingerprints: bytes

    @classmethod
    def of(cls, tag: str, top: int, number: int, cells: Mapping[str, str], member: int = 0) -> "Key":
        return cls(
            tag, top, member, b"".join([fingerprint(number, name, text) for name, text in cells.items() if text])
        )

    @classmethod
    def parse(cls, text: str) -> "Key | None":
        if not (match := _KEY.fullmatch(text)):
            return None
        try:
            return cls(match[1], int(match[2]), int(match[3]), base64.urlsafe_b64decode(f"{match[4]}=="))
        except binascii.Error:
            return None

    def __str__(self) -> str:
        packed = base64.urlsafe_b64encode(self.fingerprints).decode().rstrip("=")
        return f"k1.{self.tag}.{self.top}.{self.member}.{packed}"

    def marks(self) -> list[bytes]:
        return [self.fingerprints[start : start + _SIZE] for start in range(0, len(self.fingerprints), _SIZE)]

    def held(self, number: int, field: str, text: str) -> bool:
        """Whether the row was exported with this text, which is not empty, in this field."""
        return self.fingerprints.find(fingerprint(number, field, text)) % _SIZE == 0
