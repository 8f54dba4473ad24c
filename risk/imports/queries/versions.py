"""Of which earlier upload a file is a later version, if of any.

A file that keeps an upload's edits descends from it. One that lacks them has either taken them back or is another
copy, which never had them. Only its uploader knows which, so the preview asks.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils import formats, timezone
from django.utils.translation import gettext as _

from risk.imports.queries.baselines import Base, Baseline
from risk.imports.queries.pairing import Pairing
from risk.imports.queries.plan import Plan
from risk.models import Member
from risk.spreadsheets.reading import Question

# Whoever takes back this many edits, keeps none and makes others, has more likely opened another copy.
_MANY = 3


@dataclass
class Version:
    """An earlier upload, and how the file stands to its edits and to the lines that it added."""

    baseline: Baseline
    pairing: Pairing
    kept: int = 0
    taken_back: int = 0
    is_related: bool = False
    changes_added_rows: bool = False
    undoes_edits: bool = False
    has_other_edits: bool = False

    @classmethod
    def of(cls, baseline: Baseline, pairing: Pairing) -> "Version":
        version, source = cls(baseline, pairing), baseline.source.pk if baseline.source else 0
        stored = set(map(id, baseline.lines))
        for index, pair in pairing.pairs.items():
            base, cells, found = pair.base, pairing.rows[index].cells, pair.likeness
            if id(base) in stored:
                version.is_related |= found is None or found.is_close or base.label is not None
                version._count_edits(base, cells)
            if found and base.added_by == source and id(base) in stored:
                version.kept += found.is_same
                version.taken_back += not found.is_close
                version.changes_added_rows |= not all(base.held(*cell) for cell in cells.items())
            if not version.has_other_edits:
                typed = (cell for cell in cells.items() if cell[1] and cell[0] not in base.edited)
                version.has_other_edits = not all(base.held(*cell) for cell in typed)
        missing = sum(base.added_by == source and base.number not in pairing.taken for base in baseline.lines)
        new = len(pairing.rows) - len(pairing.pairs)
        version.taken_back += min(missing, new)
        version.has_other_edits |= bool(new)
        keys = {row.number: row.key for row in pairing.rows if row.key}
        if keys and not version.is_related:
            # Another export has a key for each row that the upload added, and another for each that it changed.
            version.is_related = keys.keys().isdisjoint(base.number for base in baseline.lines)
        return version

    def _count_edits(self, base: Base, cells: Mapping[str, str]) -> None:
        exported = Base(base.number, key=base.key)
        for name, before in base.edited.items():
            text = cells.get(name, "")
            if base.held(name, text):
                # A cell that was put back as exported is so in every other copy too.
                self.kept += not (base.key and (exported.held(name, text) or (before and not text)))
            elif text == before or (before is None and (not text or exported.held(name, text))):
                self.taken_back += 1
                self.undoes_edits = True

    def is_by(self, member: Member) -> bool:
        return bool(self.baseline.source and self.baseline.source.user_id == member.user_id)

    def is_named(self, filename: str) -> bool:
        return bool(self.baseline.source and self.baseline.source.filename == filename)

    def seems_continued(self, by: Member, filename: str) -> bool:
        if not self.is_by(by):
            return False
        if not (self.taken_back and self.has_other_edits):
            return True
        return self.is_named(filename) and (self.kept > 0 or self.taken_back < _MANY)


def find_version(
    plan: Plan,
    earlier: Iterable[Baseline],
    pair: Callable[[Sequence[Base]], Pairing],
    by: Member,
    filename: str,
    options: Mapping[str, Any],
) -> Version:
    """With an empty baseline if the file is a version of no upload."""
    doubtful: list[Version] = []
    for baseline in earlier:
        version = Version.of(baseline, pair(baseline.lines))
        if version.is_related and version.kept > version.taken_back:
            sure = version
            break
        if version.is_related:
            doubtful.append(version)
    else:
        sure = Version(Baseline(), pair([]))
    if source := sure.baseline.source:
        doubtful = [version for version in doubtful if source.pk in version.baseline.ancestors]
    if not doubtful:
        return sure
    likeliest = max(doubtful, key=lambda one: (one.is_by(by) and one.is_named(filename), one.is_by(by)))
    is_continued = options.get("later_version", likeliest.seems_continued(by, filename))
    if likeliest.undoes_edits or (likeliest.changes_added_rows and not is_continued) or "later_version" in options:
        plan.questions.append(_question(likeliest.baseline, is_continued))
    return likeliest if is_continued else sure


def described(baseline: Baseline) -> dict[str, str]:
    source = baseline.source
    if not (source and source.imported_at):
        return {}
    when = formats.date_format(timezone.localtime(source.imported_at), "j M Y, H:i")
    return {"file": source.filename, "who": source.user.display_name if source.user else "–", "when": when}


def _question(baseline: Baseline, assumed: bool) -> Question:
    text = _("This file lacks edits that %(who)s uploaded in %(file)s on %(when)s. Is it a later version of that file?")
    choices: list[tuple[int | str, str]] = [
        (True, _("Yes, they were taken back")),
        (False, _("No, another copy: they stay")),
    ]
    return Question("later_version", text % described(baseline), choices, assumed)
