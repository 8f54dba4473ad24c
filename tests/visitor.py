"""Someone who fills in the plain forms of a running server, without a browser."""

import re

import requests

from tests.serving import PASSWORD


class Visitor(requests.Session):
    def __init__(self, address):
        super().__init__()
        self.address, self.trust_env = address, False

    def request(self, method, url, **options):
        return super().request(method, url if "://" in url else self.address + url, **{"timeout": 60, **options})

    def submit(self, page, fields=None, to=None):
        """Opens the page, and posts the fields to it or to another address."""
        opened = self.get(page)
        return self.post(to or opened.url, {"csrfmiddlewaretoken": self.cookies["csrftoken"], **(fields or {})})

    def sign_in(self, username, password=PASSWORD):
        return self.submit("/accounts/login/", {"login": username, "password": password})

    @property
    def username(self):
        """None unless signed in."""
        found = re.search(r"Your username is (\S+)\. ", self.get("/profile/").text)
        return found and found[1]
