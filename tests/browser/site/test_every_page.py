"""Every page of the permission table, with real data: axe-core, no sideways scrolling, no console error."""

import pytest
from django.contrib import admin
from django.urls import reverse

from tests.browser.accessibility import violations
from tests.permissions import world as worlds
from tests.permissions.table import TABLE
from tests.support import page_client

LOOKS = {
    "desktop-light": {"viewport": {"width": 1280, "height": 800}},
    "phone-dark": {"phone": True, "color_scheme": "dark"},
}
OTHERS = [
    *("/accounts/password/change/", "/accounts/email/", "/accounts/logout/"),
    *("/admin/", "/admin/risk/user/add/"),
]
SIGNED_OUT = ["/accounts/login/", "/accounts/password/reset/", "/accounts/signup/"]


def whole_pages(cast):
    """The address of each route that answers a GET with a whole page."""
    world, client = worlds.build(cast), page_client(cast.owner)
    addresses = [worlds.address(line, world) for line in TABLE if "GET" in line.needs]
    answers = {address: client.get(address) for address in addresses}
    return [
        address
        for address, answer in answers.items()
        if answer.status_code == 200 and not answer.streaming and b"<!doctype html>" in answer.content[:200].lower()
    ]


def admin_pages():
    """Each model's list, and the page of one of its records."""
    for model in admin.site._registry:
        name = f"admin:risk_{model._meta.model_name}"
        yield reverse(f"{name}_changelist")
        yield reverse(f"{name}_change", args=[model.objects.earliest("pk").pk])


def faults_of(page, address):
    page.goto(address)
    page.wait_for_function("() => !document.querySelector('.chart:has(script):not([data-drawn])')")
    page.wait_for_load_state("networkidle")
    faults = [f"{address}: {violation}" for violation in violations(page, at_least="serious")]
    if page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]:
        faults.append(f"{address}: wider than the screen")
    if page.locator("#go-to").count():
        page.keyboard.press("Control+k")
        if page.locator("#go-to-unsaved").text_content() or not page.locator("#go-to").is_visible():
            faults.append(f"{address}: the Go to box does not open, or takes the untouched page for changed")
    return faults


# Without the long ones, every page is still seen once, in one of the looks.
@pytest.mark.parametrize(
    ("look", "half"),
    [
        ("desktop-light", 0),
        ("phone-dark", 1),
        pytest.param("desktop-light", 1, marks=pytest.mark.long),
        pytest.param("phone-dark", 0, marks=pytest.mark.long),
    ],
)
def test_no_page_has_a_serious_fault(cast, visit, look, half):
    cast.owner.user.is_staff = cast.owner.user.is_superuser = True
    cast.owner.user.save()
    addresses = whole_pages(cast)
    page, anonymous = visit(cast.owner, **LOOKS[look]), visit(None, **LOOKS[look])

    signed_in = [*addresses, *OTHERS, *admin_pages()]
    faults = [fault for address in signed_in[half::2] for fault in faults_of(page, address)]
    faults += [fault for address in SIGNED_OUT[half::2] for fault in faults_of(anonymous, address)]

    assert len(addresses) > 30
    assert faults == []
