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
