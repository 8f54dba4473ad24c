"""Where a big request or answer waits: in a file with no name, which no kill leaves behind, or else in memory."""

import io
import os
import tempfile
import threading
from typing import IO, Any
from weakref import WeakKeyDictionary

from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler
from waitress.buffers import TempfileBasedBuffer

from risk.core.errors import DiskFull
from scoring import full_disk

# What all spools of a process may hold in memory while the disk is full.
MEMORY_BYTES = 64 * 2**20
# Waitress holds this much itself before it asks for a file, and must be able to measure its copy.
_ALWAYS_BYTES = 2**20

_in_memory: WeakKeyDictionary["Spool", int] = WeakKeyDictionary()
_counting = threading.Lock()


class Spool(io.RawIOBase):
    """One that fits nowhere still takes all that is written, so that its sender can be answered. Reading it fails."""

    def __init__(self) -> None:
        self._is_lost = False
        self._file: IO[bytes] = io.BytesIO()
        try:
            self._file = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        except OSError as error:
            if not full_disk.is_cause_of(error):
                raise

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        while rest and not self._is_lost:
            if isinstance(self._file, io.BytesIO) and not self._claim_memory(self.tell() + len(rest)):
                break
            try:
                rest = rest[self._file.write(rest) :]
            except OSError as error:
                if not full_disk.is_cause_of(error):
                    raise
                self._move_to_memory()
        return len(data)

    def _move_to_memory(self) -> None:
        position = self.tell()
        if self._claim_memory(self.seek(0, os.SEEK_END)):
            with self._file as on_disk:
                on_disk.seek(0)
                self._file = io.BytesIO(on_disk.read())
            self.seek(position)

    def _claim_memory(self, size: int) -> bool:
        with _counting:
            _in_memory[self] = size
            if size <= _ALWAYS_BYTES or sum(_in_memory.values()) <= MEMORY_BYTES:
                return True
            del _in_memory[self]
        self._file.close()
        self._file, self._is_lost = io.BytesIO(), True
        return False

    def _readable(self) -> IO[bytes]:
        if self._is_lost:
            full_disk.note("no room in the temporary folder")
            raise DiskFull
        return self._file

    def read(self, size: int = -1) -> bytes:
        return self._readable().read(size)

    def readline(self, size: int | None = -1) -> bytes:
        return self._readable().readline(-1 if size is None else size)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        return self._file.seek(offset, whence)

    def readable(self) -> bool:
        return True

    writable = seekable = readable

    def close(self) -> None:
        # Without the lock, for the collector may call this from inside it.
        if self in _in_memory:
            _in_memory[self] = 0
        self._file.close()
        super().close()


class UploadHandler(FileUploadHandler):
    """In place of Django's, whose files have names."""

    def new_file(self, *args: Any, **kwargs: Any) -> None:
        super().new_file(*args, **kwargs)
        self.spool: Any = Spool()

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        self.spool.write(raw_data)

    def file_complete(self, file_size: int) -> UploadedFile:
        self.spool.seek(0)
        return UploadedFile(
            self.spool, self.file_name, self.content_type, file_size, self.charset, self.content_type_extra
        )


def use_in_waitress() -> None:
    """It has no setting for this, and would drop the connection without a word."""
    TempfileBasedBuffer.newfile = lambda buffer: Spool()
