from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from fmea_site.management.accounts import account_named
from risk.accounts.services import tokens
from risk.core.errors import Refusal


class Command(BaseCommand):
    help = "Print a new API token for an account, alone on the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username")
        parser.add_argument("--name", default="Command line", help="what the profile page calls the token")

    def handle(self, *args: Any, username: str, name: str, **options: Any) -> None:
        try:
            _token, key = tokens.create(account_named(username), name)
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal
        self.stdout.write(key)
