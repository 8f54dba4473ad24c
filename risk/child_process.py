"""Running one of our programs in a process of its own, which never outlives the one that started it.

The child starts in this file. It is sent its input, and the pipe then stays open. When the parent ends, however that
happens, the system closes the pipe, and a thread of the child that waits for just that ends the child.
"""

import errno
import io
import os
import runpy
import shutil
import subprocess
import sys
import threading
from collections.abc import Callable
from contextvars import ContextVar
from pathlib import Path

# Called now and then while a child runs. Once it raises, as when a job is cancelled, the child is ended.
CHECK: ContextVar[Callable[[], None]] = ContextVar("check", default=lambda: None)
CHECK_SECONDS = 0.25

_EXIT_NO_ROOM = 75
_LENGTH_BYTES = 8


def run(
    program: str, *arguments: str, data: bytes, timeout: float | None = None, folder: Path | None = None
) -> subprocess.CompletedProcess[bytes]:
    """The program reads `data` from `sys.stdin`. If the parent is killed, `folder` is removed.

    Raises TimeoutExpired, OSError if the program met a full disk, or whatever `CHECK` does.
    """
    # Without -P, this file's folder would come first on the child's sys.path.
    command = [sys.executable, "-P", __file__, str(folder or ""), program, *arguments]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        assert child.stdin
        # `communicate` closes its own end once it has written.
        kept_open, ended = os.dup(child.stdin.fileno()), threading.Event()
        threading.Thread(target=_watch, args=[child, CHECK.get(), ended], daemon=True).start()
        try:
            # Ahead of the data, and not joined to it, which would copy it.
            os.write(kept_open, len(data).to_bytes(_LENGTH_BYTES))
            output, errors = child.communicate(data, timeout)
        except BaseException:
            child.kill()
            raise
        finally:
            ended.set()
            os.close(kept_open)
    CHECK.get()()
    if child.returncode == _EXIT_NO_ROOM:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC), str(folder))
    return subprocess.CompletedProcess(command, child.returncode, output, errors)


def _watch(child: subprocess.Popen[bytes], check: Callable[[], None], ended: threading.Event) -> None:
    try:
        while not ended.wait(CHECK_SECONDS):
            check()
    except Exception:
        child.kill()


def _end_with_parent(pipe: int, folder: str) -> None:
    os.read(pipe, 1)
    if folder:
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(1)


def _be_the_child(folder: str, program: str, *arguments: str) -> None:
    length = int.from_bytes(sys.stdin.buffer.read(_LENGTH_BYTES))
    sys.stdin = io.TextIOWrapper(io.BytesIO(sys.stdin.buffer.read(length)))
    # Windows cannot load a library while a thread is reading standard input itself.
    pipe = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    threading.Thread(target=_end_with_parent, args=[pipe, folder], daemon=True).start()
    # A checkout need not be installed.
    if (root := str(Path(__file__).parents[1])) not in sys.path:
        sys.path.insert(0, root)
    sys.argv = [program, *arguments]
    try:
        runpy.run_path(program, run_name="__main__")
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            sys.exit(_EXIT_NO_ROOM)
        raise


if __name__ == "__main__":
    _be_the_child(*sys.argv[1:])
