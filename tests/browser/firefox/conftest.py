"""The system's Firefox on the live server. Any error of a script fails the test."""

import os
import shutil

import pytest
from django.conf import settings
from marionette_driver.marionette import Marionette

from tests.browser.conftest import DESKTOP, PHONE
from tests.browser.firefox.tab import Tab, in_browser
from tests.support import page_client

PREFERENCES = {
    # It looks up no name, so it reaches nothing but the server.
    "network.dns.disabled": True,
    # Without a graphics card, this is the quicker way to draw.
    "gfx.webrender.software": True,
}
TAKE_ERRORS = """
const errors = Services.console.getMessageArray()
  .filter((one) => one instanceof Ci.nsIScriptError && one.flags === one.errorFlag)
  .filter((one) => one.sourceName.startsWith("http"));
Services.console.reset();
return errors.map((one) => one.message);
"""
FORGET_ALL = "return new Promise((done) => Services.clearData.deleteData(Ci.nsIClearDataService.CLEAR_ALL, done))"


@pytest.fixture(scope="package")
def firefox(tmp_path_factory):
    path = next(filter(None, map(shutil.which, (os.environ.get("FIREFOX", ""), "firefox-esr", "firefox"))), None)
    if path is None:
        stop = pytest.fail if os.environ.get("CI") else pytest.skip
        stop("No Firefox on PATH. Install it, or name it in FIREFOX.")
    folder = str(tmp_path_factory.mktemp("firefox"))
    browser = Marionette(
        bin=path, app="fxdesktop", port=0, headless=True, prefs=PREFERENCES, workspace=folder, gecko_log=folder
    )
    try:
        # Or no test could look at a page whose script is held back.
        browser.start_session({"pageLoadStrategy": "none"})
        browser.set_window_rect(width=1400, height=1000)
        yield browser
    finally:
        profile = browser.instance.profile
        browser.cleanup()
        # Or it would tidy up once more while Python ends, and complain.
        profile.restore = False


@pytest.fixture
def visit(firefox, live_server, workers):
    """`visit(member, path)` is a signed-in tab at that path; with None for the member, an anonymous one."""
    first, tabs = firefox.current_window_handle, []

    def open_as(who, path="/", *, phone=False):
        # Cookies go by the host's name, so the guest gets another.
        address = live_server.url if who else live_server.url.replace("localhost", "127.0.0.1")
        tab = Tab(firefox, address, PHONE if phone else DESKTOP)
        tabs.append(tab)
        if who is not None:
            session = page_client(who).cookies[settings.SESSION_COOKIE_NAME]
            tab.goto("/static/kite.svg")
            firefox.add_cookie({"name": session.key, "value": session.value})
        tab.goto(path)
        return tab

    yield open_as
    errors = in_browser(firefox, TAKE_ERRORS)
    for tab in tabs:
        tab.firefox.close()
    firefox.switch_to_window(first)
    in_browser(firefox, FORGET_ALL)
    assert errors == []
