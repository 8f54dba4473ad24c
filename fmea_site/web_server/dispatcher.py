"""Gives requests their threads, lane by lane in turn, in place of Waitress's single queue."""

import logging
import threading
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import contextmanager
from queue import SimpleQueue
from typing import Any

from django.db import connections

from fmea_site.web_server import lanes
from fmea_site.web_server.lanes import Lane
from risk.core import waiting

# Requests that wait for a job hold a thread, but no place in a lane and no database connection.
MOST_ASIDE = 32

logger = logging.getLogger(__name__)

# One of Waitress's channels, with the lane of its next request. None ends the thread.
_Inbox = SimpleQueue[tuple[Any, Lane] | None]


class Dispatcher:
    def __init__(self) -> None:
        self._lock = threading.Condition()
        # Channels, and the events of requests that have stepped aside and want to go on.
        self._queues: dict[Lane, deque[Any]] = {}
        self._running: Counter[lanes.Limit] = Counter()
        self._idle: list[_Inbox] = []
        self._aside = 0
        self._own = threading.local()

    def add_task(self, channel: Any) -> None:
        request = channel.requests[0]
        lane = lanes.READING if request.error else lanes.lane_of(request.command, request.path, request.headers)
        with self._lock:
            self._queues.setdefault(lane, deque()).append(channel)
            self._start_ready()

    def shutdown(self, timeout: float = 5) -> None:
        """Let the requests that are at work finish, and start no more."""
        with self._lock:
            self._queues.clear()
            self._lock.wait_for(lambda: not self._running, timeout)

    def _start_ready(self) -> None:
        while lane := next(filter(self._has_room, self._queues), None):
            queue = self._queues.pop(lane)
            task = queue.popleft()
            if queue:
                self._queues[lane] = queue  # Now behind the other lanes.
            self._running.update(lane)
            if isinstance(task, threading.Event):
                task.set()
            else:
                # The last one used, whose database connection is the likeliest to be open.
                (self._idle.pop() if self._idle else self._new_thread()).put((task, lane))
        while self._idle and len(self._idle) + self._running[lanes.AT_WORK] > lanes.AT_WORK.most:
            self._idle.pop(0).put(None)

    def _has_room(self, lane: Lane) -> bool:
        return all(self._running[limit] < limit.most for limit in lane)

    def _leave(self) -> None:
        self._running -= Counter(self._own.lane)
        self._start_ready()
        self._lock.notify_all()

    def _new_thread(self) -> _Inbox:
        inbox = _Inbox()
        threading.Thread(target=self._serve, args=[inbox], name="request", daemon=True).start()
        return inbox

    def _serve(self, inbox: _Inbox) -> None:
        waiting.STEP_ASIDE.set(self._stepping_aside)
        while task := inbox.get():
            channel, self._own.lane = task
            try:
                channel.service()
            except BaseException:
                logger.exception("A request could not be served.")
            with self._lock:
                self._idle.append(inbox)
                self._leave()
        connections.close_all()

    @contextmanager
    def _stepping_aside(self) -> Iterator[None]:
        """With no room aside, the request waits in its lane."""
        with self._lock:
            if has_room := self._aside < MOST_ASIDE:
                self._aside += 1
                self._leave()
        if not has_room:
            yield
            return
        try:
            connections.close_all()
            yield
        finally:
            resumed, self._own.lane = threading.Event(), lanes.RESUMING
            with self._lock:
                self._queues.setdefault(lanes.RESUMING, deque()).append(resumed)
                self._start_ready()
            resumed.wait()
            with self._lock:
                self._aside -= 1
