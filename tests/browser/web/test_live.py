"""An open page ends on the newest scores, however its requests are timed."""

import pytest
from playwright.sync_api import expect

from tests.browser.network import intercept
from tests.support import add_row, rate, url

RETURN_TO_TAB = "document.dispatchEvent(new Event('visibilitychange'))"


def classic(page):
    return page.locator("#scores .stat", has_text="Classic RPN")


def only_when_scored(route):
    """A change is then one piece of news, and no second one makes up for a refresh that was lost."""
    response = route.fetch()
    if response.status == 200 and response.json()["current"]:
        route.fulfill(response=response)
    else:
        route.fulfill(status=204)


@pytest.fixture
def row(cast):
    return add_row(cast.owner, levels=(8, 4, 6))


@pytest.fixture
def page(cast, visit, row):
    page = visit(cast.owner, url("failure_mode", cast.project, row))
    expect(classic(page)).to_contain_text("192")
    page.reload()
    intercept(page, "**/pulse/*", only_when_scored)
    yield page
    page.unroute_all(behavior="ignoreErrors")


@pytest.fixture
def held(cast, row, page):
    """The refresh that brings an RPN of 120, and any after it, fetched but not yet handed to the page."""
    waiting = []

    def hold(route):
        waiting.append((route, route.fetch()))
        page.evaluate("window.isHeld = true")

    intercept(page, page.url, hold)
    rate(cast.owner, row, 5, 4, 6)
    page.wait_for_function("() => window.isHeld")
    return waiting


def release(page, held, **answer):
    intercept(page, page.url, lambda route: route.continue_())
    for route, response in held:
        route.fulfill(response=response, **answer)
        page.wait_for_timeout(300)


def test_a_change_made_while_the_page_is_being_fetched_is_shown(cast, row, page, held, visit):
    rate(cast.owner, row, 7, 4, 6)
    expect(classic(visit(cast.viewer, page.url))).to_contain_text("168")
    page.evaluate(RETURN_TO_TAB)
    page.wait_for_timeout(1000)

    release(page, held)

    expect(classic(page)).to_contain_text("168")


def test_a_part_taken_in_use_while_the_page_is_being_fetched_is_refreshed_afterwards(page, held):
    page.locator("#scores").evaluate("part => part.appendChild(document.createElement('input')).focus()")
    release(page, held)
    expect(classic(page)).to_contain_text("192")

    page.locator("#scores input").blur()

    expect(classic(page)).to_contain_text("120")


def test_a_refresh_that_the_server_fails_is_tried_again(page, held):
    release(page, held, status=503)

    expect(classic(page)).to_contain_text("120")
    (fault,) = page.faults
    assert "status of 503" in fault
    page.faults.clear()
