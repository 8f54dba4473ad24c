"""No value in a page's address, or in any field of its forms, fails the server."""

import re
from contextlib import contextmanager
from html.parser import HTMLParser
from unittest.mock import patch
from urllib.parse import parse_qsl, urljoin, urlsplit

import pytest
from django.core.cache import cache
from django.core.files.uploadedfile import SimpleUploadedFile
from django.http import QueryDict
from django.test import Client

from risk.imports.services import uploads
from risk.models import User
from tests.site.hostile_values import NUL, TYPED
from tests.site.page_addresses import addresses
from tests.site.sound_requests import SHEET
from tests.site.trials import noted_in, undone
from tests.support import page_client, url, work

pytestmark = [pytest.mark.slow, pytest.mark.long]


class Forms(HTMLParser):
    """Each form that a page posts, with what a browser would send once its required fields are filled in."""

    def __init__(self, response):
        super().__init__()
        self.address, self.found = response.wsgi_request.get_full_path(), {}
        self.form = self.list = self.area = None
        self.feed(response.text)

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        name, value = given.get("name"), given.get("value") or ""
        if tag == "form" and given.get("method") == "post":
            self.form = {"action": urljoin(self.address, given.get("action")), "fields": {}, "buttons": []}
            self.found[given.get("id", len(self.found))] = self.form
        elif tag == "option" and self.list:
            if "selected" in given or not self.list[0][self.list[1]]:
                self.list[0][self.list[1]] = value
        elif (form := self.found.get(given.get("form"), self.form)) and name and name != "csrfmiddlewaretoken":
            if tag == "button":
                form["buttons"].append({name: value})
            elif given.get("type") != "radio" or "checked" in given or name not in form["fields"]:
                is_needed = "required" in given and tag != "select"
                form["fields"][name] = value or ("on" if "checked" in given else "1" if is_needed else "")
                self.list = (form["fields"], name) if tag == "select" else None
                self.area = (form["fields"], name) if tag == "textarea" else None

    def handle_data(self, data):
        if self.area and data.strip():
            self.area[0][self.area[1]] = data.strip()

    def handle_endtag(self, tag):
        self.area = None
        self.form = None if tag == "form" else self.form
        self.list = None if tag == "select" else self.list


@contextmanager
def parameters_read():
    """The names that the server looks for, which no schema lists."""
    names = set()

    def noting(method):
        def noted(self, name, *rest, **options):
            names.add(name)
            return method(self, name, *rest, **options)

        return noted

    spies = {name: noting(getattr(QueryDict, name)) for name in ("__getitem__", "__contains__", "getlist")}
    with patch.multiple(QueryDict, **spies):
        yield names


def kind_of(text):
    return re.sub(r"\d+", "0", text)


@pytest.fixture
def visits(furnished, db):
    """A client and an address, for every page."""
    cast, world = furnished
    sheet = SimpleUploadedFile("pump.csv", SHEET)
    world = world | {"upload": uploads.receive(cast.owner.user, cast.owner, sheet, {})}
    work()
    User.objects.filter(pk=cast.owner.user_id).update(is_staff=True, is_superuser=True)
    own = [*addresses(cast, world).values(), url("export", cast.project, "csv"), url("account_email")]
    public = [url(name) for name in ("account_login", "account_signup", "account_reset_password", "join")]
    return [(cast.owner, address) for address in own] + [(None, address) for address in public]


def client_of(who):
    return page_client(who) if who else Client()


def test_no_value_in_an_address_fails_the_server(visits):
    failures, tried = [], set()
    for who, address in visits:
        client, parts = client_of(who), urlsplit(address)
        with parameters_read() as names:
            client.get(address)
        tried |= names
        for name, value in ((name, value) for name in sorted(names) for value in TYPED):
            with noted_in(failures, (address, name, value)), undone():
                assert client.get(parts.path, dict(parse_qsl(parts.query)) | {name: value}).status_code < 500

    assert not failures, "\n".join(failures)
    assert {"q", "page", "row", "since", "revision"} <= tried


@pytest.mark.parametrize("value", [NUL, str(2**63), "1e308", "NaN", "9999-12-31"], ids=ascii)
def test_no_value_in_a_form_fails_the_server(furnished, visits, value):
    cast, _world = furnished
    forms = {}
    for who, address in visits:
        for form in Forms(client_of(who).get(address, follow=True)).found.values():
            fields = {kind_of(name): name for name in form["fields"]}
            forms.setdefault((kind_of(form["action"]), *fields), (who, form, fields.values()))
    failures, accepted = [], set()
    for who, form, names in forms.values():
        for button in form["buttons"][:3] or [{}]:
            for name in [*names, *button]:
                cache.clear()
                with noted_in(failures, (form["action"], name, value)), undone():
                    client = client_of(who)
                    answer = client.post(form["action"], form["fields"] | button | {name: value})
                    assert answer.status_code < 500
                    if answer.status_code == 302:
                        accepted.add(form["action"])
                        work()
                        assert client.get(urljoin(form["action"], answer.url)).status_code < 500

    assert not failures, "\n".join(failures)
    assert url("review", cast.project) in {urlsplit(form["action"]).path for _who, form, _names in forms.values()}
    assert accepted
