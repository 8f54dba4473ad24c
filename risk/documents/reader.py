"""Reading the JSON file. Everything is checked here, with no database."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.utils.translation import gettext as _

from risk.core import record_types, text_size
from risk.core.errors import Invalid
from risk.core.record_types import Record
from risk.documents import file_format, frozen_scores, json_upload, minutes, sections, spool, values
from risk.documents.sections import Sections
from risk.documents.values import Fault, refusal
from risk.models import FailureMode

_HEADING = ("format", "format_version", "written_by", "written_at", "complete")


@dataclass(frozen=True)
class Document:
    """A checked file. It is not `complete` if blind rating hid some of the project from whoever exported it."""

    sections: Sections
    complete: bool

    @property
    def name(self) -> str:
        return str(self.sections["project"]["name"])

    @cached_property
    def counts(self) -> dict[str, int]:
        """How many records each section has. Of the rows, only those in the worksheet are counted."""
        rows = sum(row["state"] == FailureMode.State.LIVE for row in self.sections[record_types.ROWS.name])
        return {section.name: len(self.sections[section.name]) for section in record_types.IN_THE_FILE} | {
            "failure_modes": rows
        }

    @cached_property
    def notices(self) -> list[str]:
        notices = []
        if not self.complete:
            notices.append(_("An expert exported this under blind rating, so other experts' ratings may be missing."))
        if self.sections["members"]:
            notices.append(
                _("The file's members come in by name and role, with no account. Invite those who need access.")
            )
        if any("approved_at" in revision for revision in self.sections["revisions"]):
            notices.append(_("Approvals are shown as stated in the file, since nobody gave them here."))
        return notices


def is_document(data: bytes) -> bool:
    """Whether the file is for `read`, rather than a spreadsheet."""
    return json_upload.looks_like_json(data)


def read(data: bytes, *, is_limited: bool = True) -> Document:
    """The file may be gzipped, or alone in a zip archive. A refusal names the place of the first fault.

    Only a file from whoever runs the server is not limited in size.
    """
    parsed = json_upload.parse(data, is_limited=is_limited)
    _check_version(parsed)
    sections.an_object(
        parsed, _("The file"), {*_HEADING, "project", *(section.name for section in record_types.IN_THE_FILE)}
    )
    checked = sections.check(parsed, record_types.IN_THE_FILE)
    if is_limited:
        text_size.require_fit(text_size.of_document(checked), "file")
    minutes.check(checked)
    minutes.add_missing_minutes(checked)
    for start, batch in spool.editable(checked["revisions"]):
        for index, revision in enumerate(batch, start):
            _check_revision(revision, f"revisions[{index}]")
    return Document(checked, parsed.get("complete") is not False)


def _check_version(parsed: Any) -> None:
    if not isinstance(parsed, dict) or parsed.get("format") != file_format.FORMAT:
        message = _('This JSON is not a Kite FMEA project: it lacks "format": "kite-fmea". Export the project as JSON.')
        raise Invalid.field("file", message)
    try:
        version = values.whole(parsed.get("format_version"), 1)
    except Fault as fault:
        raise refusal("format_version", fault) from None
    if version > file_format.VERSION:
        message = _("The file has version %(found)d, and this release reads up to %(known)d. Upgrade Kite FMEA.")
        raise refusal("format_version", message % {"found": version, "known": file_format.VERSION})


def _check_revision(revision: Record, place: str) -> None:
    known = {"project", *(section.name for section in record_types.ANALYSIS)}
    given = sections.an_object(revision["contents"], f"{place}.contents", known)
    contents = revision["contents"] = sections.check(given, record_types.ANALYSIS, f"{place}.contents.")
    for index, row in enumerate(contents["failure_modes"]):
        if row["state"] != FailureMode.State.LIVE:
            raise refusal(f"{place}.contents.failure_modes[{index}].state", _("A revision holds only live rows."))
    for index, assessment in enumerate(contents["assessments"]):
        if "superseded_at" in assessment:
            raise refusal(f"{place}.contents.assessments[{index}]", _("A revision holds no superseded assessments."))
    frozen_scores.check(revision["scores"], contents, f"{place}.scores")
