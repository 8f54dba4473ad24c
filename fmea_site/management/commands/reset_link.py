from typing import Any

from django.conf import settings
from django.core.management.base import BaseCommand, CommandParser

from fmea_site import served_address
from fmea_site.management.accounts import account_named
from risk.accounts.services import accounts


class Command(BaseCommand):
    help = "Print a link with which someone chooses a new password, alone on the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument(
            "--address", help="where they reach the site (default: FMEA_PUBLIC_URL, or where `fmea serve` last ran)"
        )

    def handle(self, *args: Any, username: str, address: str | None, **options: Any) -> None:
        user = account_named(username)
        site = (address or settings.PUBLIC_URL or served_address.recall() or "http://localhost:8000").rstrip("/")
        self.stdout.write(f"Give this link to {user.username}. It works once, within three days.")
        self.stdout.write(site + accounts.reset_path(user))
