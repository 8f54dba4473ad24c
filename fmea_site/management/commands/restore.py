from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from fmea_site import backups, startup


class Command(BaseCommand):
    help = "Fill the database from a backup, all or nothing. Safe while it is serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("file", type=Path, help="made by `fmea backup` of this or any earlier release")
        parser.add_argument("--replace", action="store_true", help="replace what is there, after backing it up")

    def handle(self, *args: Any, file: Path, replace: bool, **options: Any) -> None:
        with backups.opened(file) as backup:
            startup.migrate(self.stdout.write)
            if replaced := backups.restore(backup, replace=replace):
                self.stdout.write(f"What was here is kept in {replaced}")
        self.stdout.write(f"Restored {file}")
