import re
from io import StringIO

import pytest
from django.core import serializers
from django.core.management import CommandError, call_command
from knox.models import AuthToken
from rest_framework.test import APIClient

from risk.accounts.services import tokens
from risk.models.tokens import Token
from tests.support import api_client, url


def username_of(key):
    return APIClient().get(url("api:profile"), HTTP_AUTHORIZATION=f"Token {key}").data.get("username")


def test_a_token_is_shown_once_stored_hashed_and_works_until_it_is_revoked(pages):
    made = pages.post(url("profile"), {"token-name": "Nightly report"}, follow=True)
    key = re.search(r'id="new-key" value="(\w+)"', made.text)[1]

    assert (username_of(key), "no-store" in made["Cache-Control"]) == ("owner", True)
    later = pages.get(url("profile")).text
    assert "Nightly report" in later
    assert key not in later + serializers.serialize("json", [*Token.objects.all(), *AuthToken.objects.all()])

    pages.post(url("revoke_token"), {"token": Token.objects.get().pk})
    assert username_of(key) is None


def test_the_api_makes_lists_and_revokes_only_ones_own_tokens(api, cast):
    made = api.post(url("api:token-list"), {"name": "Script"}).data
    other = api_client(cast.expert)

    assert [set(token) for token in api.get(url("api:token-list")).data["results"]] == [set(made) - {"key"}]
    assert other.get(url("api:token-list")).data["count"] == 0
    assert other.post(url("api:token-revoke"), {"ids": [made["id"]]}).status_code == 400
    assert username_of(made["key"]) == "owner"

    api.post(url("api:token-revoke"), {"ids": [made["id"]]})
    assert username_of(made["key"]) is None


def test_the_limit_on_tokens_is_named(api, monkeypatch):
    monkeypatch.setattr(tokens, "LIMIT", 1)

    assert [api.post(url("api:token-list")).status_code for _ in range(2)] == [201, 400]


def test_the_command_prints_a_token_alone_on_the_last_line(cast):
    printed = StringIO()

    call_command("token", "expert", stdout=printed)

    assert username_of(printed.getvalue().splitlines()[-1]) == "expert"
    with pytest.raises(CommandError, match='no active account named "nobody"'):
        call_command("token", "nobody")


def test_a_new_name_reaches_the_project_and_its_history(pages, api, cast, project):
    pages.post(url("profile"), {"name": "Quality  lead"})

    change = project.changes.first()
    assert (change.before, change.after) == ({"name": "owner"}, {"name": "Quality lead"})
    assert api.patch(url("api:profile"), {"name": ""}).data["name"] == ""
    assert project.members.get(pk=cast.owner.pk).name == "owner"
