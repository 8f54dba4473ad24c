"""A real browser on a real server with real workers. Any console error or foreign request fails the test."""

import os
import shutil
import socket
from urllib.parse import urlsplit

import pytest
from django.conf import settings
from django.contrib.staticfiles.handlers import StaticFilesHandler
from django.db import connection
from playwright.sync_api import expect, sync_playwright

from fmea_site import embedded
from tests.browser.waiting import make_fields_wait, make_keys_wait
from tests.serving import running
from tests.support import Cast, page_client

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]
DESKTOP = {"width": 1280, "height": 800}
PHONE = {"width": 360, "height": 740}


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if {"chromium", "firefox"} & set(item.fixturenames):
            item.add_marker(pytest.mark.browser)
            if not item.get_closest_marker("main_path"):
                item.add_marker(pytest.mark.slow)


@pytest.fixture(scope="package")
def chromium():
    # The headless shell draws no window of its own around each page, which halves the work.
    names = (os.environ.get("CHROMIUM", ""), "chromium-headless-shell", "chromium", "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("No Chromium on PATH. Install it, or name it in CHROMIUM.")
    # The limit only keeps a broken test from hanging.
    expect.set_options(timeout=60_000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path, args=QUIET)
        yield browser
        browser.close()


@pytest.fixture(autouse=True)
def _own_static_files(monkeypatch):
    """The live server would answer for static files itself, and knows no fingerprints."""
    monkeypatch.setattr(StaticFilesHandler, "_should_handle", lambda handler, path: False)


@pytest.fixture
def new_page(chromium, monkeypatch):
    """Opens pages, each in a browser profile of its own. A refusal that a test provokes is no console error."""
    contexts, faults = [], []
    make_fields_wait(monkeypatch)

    def on_console(message):
        if message.type == "error" and not any(
            f"status of {code}" in message.text for code in (400, 403, 409, 429, 507)
        ):
            faults.append(f"{message.text} ({message.location.get('url')})")

    def open_page(address, *, phone=False, **options):
        device = {"viewport": PHONE, "has_touch": True, "is_mobile": True} if phone else {"viewport": DESKTOP}
        context = chromium.new_context(base_url=address, **device | options)
        contexts.append(context)
        own = (urlsplit(address).netloc, "")
        context.on("request", lambda sent: urlsplit(sent.url).netloc in own or faults.append(f"Request to {sent.url}"))
        context.on("console", on_console)
        context.on("weberror", lambda error: faults.append(str(error.error)))
        context.on("page", make_keys_wait)
        page = context.new_page()
        page.faults = faults
        return page

    yield open_page
    found = list(faults)
    for context in contexts:
        context.close()
    assert found == []


@pytest.fixture
def workers(transactional_db, tmp_path):
    """With Redis, a worker in a process of its own, as in a deployment. Without, those of `fmea serve`."""
    if not settings.REDIS_URL:
        with embedded.workers():
            yield
        # A stopping worker sets this and puts it back, so two that stop at once can leave it set.
        socket.setdefaulttimeout(None)
        return
    database = urlsplit(os.environ["DATABASE_URL"])._replace(path=f"/{connection.settings_dict['NAME']}").geturl()
    with running(tmp_path, "worker", DATABASE_URL=database, REDIS_URL=settings.REDIS_URL):
        yield


@pytest.fixture
def cast(workers):
    return Cast.create()


@pytest.fixture
def visit(live_server, workers, new_page):
    """`visit(member, path)` is a signed-in page at that path; with None for the member, an anonymous one."""

    def open_as(who, path="/", **options):
        page = new_page(live_server.url, **options)
        if who is not None:
            session = page_client(who).cookies[settings.SESSION_COOKIE_NAME]
            page.context.add_cookies([{"name": session.key, "value": session.value, "url": live_server.url}])
        page.goto(path)
        return page

    return open_as
