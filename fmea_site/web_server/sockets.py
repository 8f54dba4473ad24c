"""How many connections the server holds, and which it lets go when it is crowded."""

import logging
import sys
import time
from typing import Any

from waitress.server import TcpWSGIServer

MOST_CONNECTIONS = 1000
# For databases, the broker, child processes, and the temporary files of uploads and downloads.
RESERVED_FILES = 96
# A browser opens six connections and keeps them, so a room of phones would otherwise fill the server with idle ones.
CROWDED_IDLE_SECONDS = 2

logger = logging.getLogger(__name__)


def connection_limit() -> int:
    """Raises this process's limit on open files as far as is needed and allowed."""
    if sys.platform == "win32":
        return 500  # select() there takes 512 sockets.
    import resource

    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    # A connection may also hold a file that is being sent or received.
    wanted = 2 * MOST_CONNECTIONS + RESERVED_FILES
    if soft == resource.RLIM_INFINITY or soft >= wanted:
        return MOST_CONNECTIONS
    files = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
    resource.setrlimit(resource.RLIMIT_NOFILE, (files, hard))
    limit = max(10, (files - RESERVED_FILES) // 2)
    if limit < MOST_CONNECTIONS:
        advice = "This process may open only %d files, so it holds %d connections at a time. Raise `ulimit -n` to %d."
        logger.warning(advice, files, limit, wanted)
    return limit


class Server(TcpWSGIServer):
    _next_look = 0.0

    def readable(self) -> Any:
        """Waitress asks this at each turn of its loop, and stops accepting at its limit."""
        if len(self.active_channels) > self.adj.connection_limit / 2 and (now := time.time()) > self._next_look:
            self._next_look = now + 0.5
            for channel in self.active_channels.values():
                is_idle = not (channel.requests or channel.request or channel.total_outbufs_len)
                if is_idle and channel.last_activity < now - CROWDED_IDLE_SECONDS:
                    channel.will_close = True
        return super().readable()
