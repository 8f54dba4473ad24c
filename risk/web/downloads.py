"""A file for the user to save, under a name that is safe in a header and on any disk."""

import re
from dataclasses import dataclass

from django.http import HttpResponse
from django.utils.http import content_disposition_header

_UNSAFE = re.compile(r'[\\/:*?"<>|;%]')
# Most file systems take 255 bytes.
_LONGEST_PART = 70


@dataclass(frozen=True)
class Download:
    name: str
    content_type: str
    data: bytes

    def response(self) -> HttpResponse:
        disposition = content_disposition_header(as_attachment=True, filename=self.name) or ""
        headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
        return HttpResponse(self.data, self.content_type, headers=headers)


def filename(*parts: str, suffix: str) -> str:
    def safe(part: str) -> str:
        printable = "".join(letter if letter.isprintable() else " " for letter in _UNSAFE.sub(" ", part))
        return " ".join(printable.split()).encode()[:_LONGEST_PART].decode(errors="ignore").strip(" .-")

    return f"{' - '.join(filter(None, map(safe, parts))) or 'FMEA'}.{suffix}"
