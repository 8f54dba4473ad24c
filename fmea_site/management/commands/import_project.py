from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser
from django.db import transaction

from fmea_site.management.accounts import account_named
from risk.core import text_growth
from risk.core.errors import Refusal
from risk.documents import reader
from risk.models import Channel
from risk.models.names import name_key
from risk.projects.services import projects
from risk.revisions.services import document_loader


class Command(BaseCommand):
    help = "Start a project from a JSON export of any size, and print its id alone on the last line."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", type=Path, help="the export, as it is or as .gz or .zip")
        parser.add_argument("username", help="who will own the project")
        parser.add_argument("--member", metavar="NAME", help="the owner's name in the file, to give them their ratings")

    def handle(self, *args: Any, file: Path, username: str, member: str | None, **options: Any) -> None:
        user = account_named(username)
        try:
            document = reader.read(file.read_bytes(), is_limited=False)
            own_ids = [] if member is None else [_id_of(member, document)]
            with transaction.atomic(), text_growth.unlimited():
                owner = projects.create(user, {"name": document.name}, Channel.IMPORT)
                owner.channel = Channel.IMPORT
                document_loader.load_document(owner, document, same_members=dict.fromkeys(own_ids, owner))
        except OSError as error:
            raise CommandError(f"{file} cannot be read: {error.strerror}.") from error
        except Refusal as refusal:
            raise CommandError(f"{file}: {refusal.plain}") from refusal
        for notice in document.notices:
            self.stdout.write(notice)
        self.stdout.write(str(owner.project_id))


def _id_of(name: str, document: reader.Document) -> int:
    people = [one for one in document.sections["members"] if "merged_into" not in one]
    ids: list[int] = [one["id"] for one in people if name_key(one["name"]) == name_key(name)]
    if len(ids) != 1:
        names = ", ".join(one["name"] for one in people)
        raise CommandError(f'--member must name one of the file\'s members, and "{name}" names {len(ids)}: {names}')
    return ids[0]
