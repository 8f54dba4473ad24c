"""A form whose subject has gone cannot be shown again, but what was typed into it can."""

from django.test import Client
from django.utils.html import escape

from risk.actions.services import actions
from tests.support import MARKUP, add_row, url


def test_text_typed_for_a_deleted_action_is_shown_for_copying(cast, pages):
    [action] = actions.create(cast.owner, [{"failure_mode": add_row(cast.owner), "description": "Harden the lip"}])
    address = action.get_absolute_url()
    actions.delete(cast.owner, action)
    form = {"description": "Harden the lip", "initial-description": "Harden the lip", "version": 31415}

    answer = pages.post(address, form | {"evidence": MARKUP, "initial-evidence": ""})

    assert answer.status_code == 404
    assert escape(MARKUP) in answer.text
    assert "Harden the lip" not in answer.text
    assert "31415" not in answer.text


def test_another_site_cannot_put_its_words_on_that_page(cast):
    browser = Client(enforce_csrf_checks=True)
    browser.force_login(cast.owner.user)

    answer = browser.post(url("add_comment", cast.project, add_row(cast.owner)), {"text": "Call this number"})

    assert (answer.status_code, "Call this number" in answer.text) == (403, False)
