"""Gzip, once for each file and process."""

import gzip
import re
import threading
from pathlib import Path

from whitenoise.compress import Compressor

from fmea_site.static_files.folders import Stamp

# Below this, the saving is less than the headers that announce it.
SMALLEST_BYTES = 256
LEVEL = 6

_REFUSED = re.compile(r"\s*q\s*=\s*0(\.0*)?\s*")
_locks: dict[str, threading.Lock] = {}
_compressed: dict[str, tuple[Stamp, bytes]] = {}


def is_worthwhile(path: str, stamp: Stamp) -> bool:
    return stamp.size >= SMALLEST_BYTES and path.rpartition(".")[2].lower() not in Compressor.SKIP_COMPRESS_EXTENSIONS


def is_accepted(accept_encoding: str) -> bool:
    offers = (offer.partition(";") for offer in accept_encoding.lower().split(","))
    accepted = {coding.strip(): not _REFUSED.fullmatch(weight) for coding, _, weight in offers}
    return accepted.get("gzip", accepted.get("*", False))


def compressed(path: str, stamp: Stamp) -> bytes:
    # A room full of phones asks for the same file at the same moment.
    with _locks.setdefault(path, threading.Lock()):
        if path not in _compressed or _compressed[path][0] != stamp:
            _compressed[path] = stamp, gzip.compress(Path(path).read_bytes(), LEVEL, mtime=0)
        return _compressed[path][1]
