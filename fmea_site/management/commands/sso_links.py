from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from fmea_site import startup
from risk.accounts.services import sign_on_links
from risk.core.errors import Refusal


class Command(BaseCommand):
    help = "Count the single sign-on links of each issuer, after moving or removing some if asked."

    def add_arguments(self, parser: CommandParser) -> None:
        change = parser.add_mutually_exclusive_group()
        change.add_argument(
            "--move",
            nargs=2,
            metavar=("OLD", "NEW"),
            help="give one issuer's links to another; only if each subject is the same person at both",
        )
        change.add_argument("--remove", metavar="USERNAME", help="remove the links of an account")

    def handle(self, *args: Any, move: list[str] | None, remove: str | None, **options: Any) -> None:
        startup.require_migrated()
        if move and not move[1].startswith(("https://", "http://")):
            raise CommandError(f'"{move[1]}" is no issuer. Copy `issuer` from the provider\'s discovery document.')
        try:
            if move:
                self.stdout.write(f"Links moved: {sign_on_links.move(*move)}")
            elif remove is not None:
                self.stdout.write(f"Links removed: {sign_on_links.remove(remove)}")
        except Refusal as refusal:
            raise CommandError(str(refusal)) from refusal
        lines = [f"{count:6}  {issuer}" for issuer, count in sorted(sign_on_links.count_by_issuer().items())]
        self.stdout.write("\n".join([" Links  Issuer", *lines]) if lines else "No account has a link.")
