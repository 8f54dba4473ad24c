from argparse import ArgumentParser
from pathlib import Path
from typing import Any

from django.core.management import BaseCommand

from fmea_site import backups


class Command(BaseCommand):
    help = "Write the whole installation to one file. Safe while it is serving."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument(
            "file", nargs="?", type=Path, help="default: a dated file under backups/ in the data folder"
        )

    def handle(self, *args: Any, file: Path | None, **options: Any) -> None:
        self.stdout.write(f"Backed up to {backups.back_up(file or backups.dated_path())}")
