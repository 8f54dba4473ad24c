"""A file for the user to save, under a name that is safe in a header and on any disk."""

import gzip
import io
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

from django.http import HttpResponse, HttpResponseBase, StreamingHttpResponse
from django.utils.http import content_disposition_header

_UNSAFE = re.compile(r'[\\/:*?"<>|;%]')
# Most file systems take 255 bytes.
_LONGEST_PART = 70
_LEVEL, _CHUNK = 6, 2**20


@dataclass(frozen=True)
class Download:
    """Where it `is_packed`, `data` is the file in gzip, for the file itself is too large to store or to upload."""

    name: str
    content_type: str
    data: bytes
    is_packed: bool = False

    @classmethod
    def of_pieces(cls, name: str, content_type: str, pieces: Iterable[bytes], most_unpacked: int) -> "Download":
        pieces, start = iter(pieces), io.BytesIO()
        for piece in pieces:
            start.write(piece)
            if start.tell() > most_unpacked:
                packed = io.BytesIO()
                with gzip.GzipFile(fileobj=packed, mode="wb", compresslevel=_LEVEL) as file:
                    file.write(start.getbuffer())
                    start.close()
                    with io.BufferedWriter(file, _CHUNK) as buffered:
                        buffered.writelines(pieces)
                return cls(name, content_type, packed.getvalue(), is_packed=True)
        return cls(name, content_type, start.getvalue())

    def as_gzip(self) -> "Download":
        data = self.data if self.is_packed else gzip.compress(self.data, _LEVEL)
        return Download(f"{self.name}.gz", "application/gzip", data)

    def response(self) -> HttpResponseBase:
        disposition = content_disposition_header(as_attachment=True, filename=self.name) or ""
        headers = {"Content-Disposition": disposition, "Cache-Control": "private, no-store"}
        if self.is_packed:
            chunks = iter(partial(gzip.GzipFile(fileobj=io.BytesIO(self.data)).read, _CHUNK), b"")
            return StreamingHttpResponse(chunks, self.content_type, headers=headers)
        return HttpResponse(self.data, self.content_type, headers=headers)


def filename(*parts: str, suffix: str) -> str:
    def safe(part: str) -> str:
        printable = "".join(letter if letter.isprintable() else " " for letter in _UNSAFE.sub(" ", part))
        return " ".join(printable.split()).encode()[:_LONGEST_PART].decode(errors="ignore").strip(" .-")

    return f"{' - '.join(filter(None, map(safe, parts))) or 'FMEA'}.{suffix}"
