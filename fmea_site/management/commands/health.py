from argparse import ArgumentParser
from typing import Any

from django.core.management import BaseCommand, CommandError

from fmea_site import health, startup


class Command(BaseCommand):
    help = "Exit 0 if the parts of an installation with Redis are up, as /readyz reports them."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(health.PARTS)} (default: all)")

    def handle(self, *args: Any, parts: list[str], **options: Any) -> None:
        startup.require_redis("fmea health")
        if unknown := [part for part in parts if part not in health.PARTS]:
            raise CommandError(f'There is no part "{unknown[0]}". Choose from {", ".join(health.PARTS)}.')
        if down := [part for part in parts or health.PARTS if not health.is_up(part)]:
            raise CommandError(f"Not up: {', '.join(down)}.")
        self.stdout.write("Up.")
