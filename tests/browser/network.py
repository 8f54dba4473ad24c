"""A slow network, under a test's control."""

from contextlib import contextmanager

from tests.serving import eventually


@contextmanager
def holding(page, pattern):
    """Keeps the page's next request for that address from the server until the block ends."""
    held = []
    page.route(pattern, lambda route: held.append(route), times=1)
    yield
    # Playwright runs the handler only during a call of its own.
    eventually(lambda: page.wait_for_timeout(1) or held)[0].continue_()


def lose_answer(page, pattern):
    """The page's next write to that address is carried out, and its answer never comes back."""
    lost = []

    def handle(route):
        if lost or route.request.method == "GET":
            return route.fallback()
        lost.append(route.fetch(max_redirects=0))
        return route.abort()

    page.route(pattern, handle)


def forgive_lost_requests(page):
    """Call it last, in a test that has cut the network on purpose."""
    page.faults[:] = [fault for fault in page.faults if "net::ERR_" not in fault]
