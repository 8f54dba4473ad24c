"""A slow network, under a test's control."""

from contextlib import contextmanager

from tests.serving import eventually

_PROBE = "/healthz?intercepted"
_IS_INTERCEPTED = f"fetch('{_PROBE}').then((answer) => answer.status === 204, () => true)"


def intercept(target, pattern, handler, times=None):
    """`route` of a page or a context, which by itself can return while the next request would still slip past it."""
    target.route(f"**{_PROBE}", lambda route: route.fulfill(status=204))
    target.route(pattern, handler, times=times)
    for page in getattr(target, "pages", [target]):
        eventually(lambda page=page: page.evaluate(_IS_INTERCEPTED))


@contextmanager
def holding(page, pattern, method=None):
    """Keeps the page's next request for that address from the server until the block ends."""
    held = []

    def hold(route):
        if held or method not in (None, route.request.method):
            return route.fallback()
        return held.append(route)

    intercept(page, pattern, hold, times=None if method else 1)
    page.is_held = True
    yield
    page.is_held = False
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

    intercept(page, pattern, handle)


def forgive_lost_requests(page):
    """Call it last, in a test that has cut the network on purpose."""
    page.faults[:] = [fault for fault in page.faults if "net::ERR_" not in fault]
