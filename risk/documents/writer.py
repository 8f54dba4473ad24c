"""Writing the JSON file."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from risk.core import access, record_types, release
from risk.core.record_types import Record, RecordType
from risk.documents import blind_workshops, capture, file_format, records
from risk.documents.blindness import BlindRatingFilter
from risk.documents.packing import as_json
from risk.documents.snapshot import Snapshot
from risk.models import Member, Project
from risk.models.ids import batches
from risk.models.workshops import Vote

_LINES_AT_ONCE = 200


class _Written(deque[bytes]):
    """A large section from which nothing is to be withheld, as batches of lines. Its records take far more room."""


def write_json(snapshot: Snapshot) -> bytes:
    return b"".join(json_pieces(snapshot.reader, snapshot if snapshot.revision else None))


def json_pieces(reader: Member, frozen: Snapshot | None = None) -> Iterator[bytes]:
    """The whole project, as far as the reader may see it; for a revision's snapshot, the project as it was then."""
    if frozen and frozen.revision:
        own = record_types.REVISIONS.of(reader.project).filter(pk=frozen.revision.pk)
        body = frozen.as_data() | {"revisions": records.read(record_types.REVISIONS, own)}
    else:
        body = capture.read_consistently(reader.project_id, lambda project: _everything(reader, project))
    if body["revisions"]:
        # One at a time, since each is as large as the project.
        body["revisions"] = map(partial(_with_contents, reader), body["revisions"])
    heading = {
        "format": file_format.FORMAT,
        "format_version": file_format.VERSION,
        "written_by": release.name(),
        "written_at": timezone.now().isoformat(),
        "complete": not access.is_blind(reader),
    }
    body = heading | body
    for index, key in enumerate(list(body)):
        yield b'%b\n"%b": ' % (b"," if index else b"{", key.encode())
        yield from _laid_out(body.pop(key))
    yield b"\n}\n"


def _laid_out(part: Any) -> Iterator[bytes]:
    """A record to a line, so that the file can be searched and compared."""
    if not (part and isinstance(part, list | Iterator | _Written)):
        yield as_json(part)
        return
    if isinstance(part, _Written):
        pieces: Iterator[bytes] = (part.popleft() for _ in range(len(part)))
    else:
        pieces = map(_lines, batches(part, _LINES_AT_ONCE)) if isinstance(part, list) else map(as_json, part)
    for index, piece in enumerate(pieces):
        yield b",\n" if index else b"[\n"
        yield piece
    yield b"\n]"


def _lines(some: Iterable[Record]) -> bytes:
    return b",\n".join(map(as_json, some))


def _everything(reader: Member, project: Project) -> dict[str, Any]:
    body: dict[str, Any] = {"project": capture.header(project)}
    is_blind = access.is_blind(reader)
    for section in record_types.IN_THE_FILE:
        if section in (record_types.ASSESSMENTS, record_types.HISTORY) and not is_blind:
            body[section.name] = _Written(map(_lines, records.in_batches(section, _visible(section, reader)))) or []
        else:
            body[section.name] = records.read(section, _visible(section, reader))
        if section in record_types.OF_WORKSHOPS:
            body[section.name] = _attached(section, body)
    capture.order_extra_cells(project, body["failure_modes"])
    if is_blind:
        blind_filter = BlindRatingFilter.of(reader)
        body["assessments"] = blind_filter.assessments(body["assessments"], body["failure_modes"])
        body["history"] = blind_filter.history(body["history"], body["failure_modes"])
        blind_workshops.withhold(body, reader)
    return body


def _visible(section: RecordType, reader: Member) -> QuerySet[Any]:
    if section is record_types.ASSESSMENTS:
        return access.visible_assessments(reader).order_by("pk")
    if section is record_types.HISTORY:
        return access.visible_changes(reader).order_by("pk")
    found = section.of(reader.project)
    if section is record_types.PARTICIPANTS:
        # The votes of someone who was removed after the end are part of the record.
        return found.filter(Q(removed_at=None) | Exists(Vote.objects.filter(participant=OuterRef("pk"))))
    return found.exclude(revealed_at=None) if section is record_types.ROUNDS else found


def _attached(section: RecordType, body: dict[str, Any]) -> list[Record]:
    """Without what hangs on something that was left out, as the proposals of a removed participant do."""
    present = {name: {one["id"] for one in body[target.name]} for name, target in section.links.items()}
    return [one for one in body[section.name] if all(one[name] in ids for name, ids in present.items())]


def _with_contents(reader: Member, record: Record) -> Record:
    frozen = Snapshot.of(reader, reader.project.revisions.get(pk=record["id"]))
    return record | {"contents": frozen.as_data(), "scores": frozen.scores_as_data()}
