"""A sheet on which one expert rates every row offline. It shows no more than blind rating lets them see."""

from collections.abc import Callable, Mapping
from itertools import repeat

from django.utils.translation import gettext as _

from risk.documents.snapshot import Snapshot
from risk.exports.workbooks import appendices
from risk.exports.workbooks.lines import Line, item_paths, lines_of
from risk.exports.workbooks.safe import Styled, Value, Workbook
from risk.exports.workbooks.worksheet_columns import as_rating
from risk.models import Assessment, Member, Review, Source, Stage
from risk.spreadsheets.own import keys, numbered
from risk.spreadsheets.own.columns import COMPUTED, HEADERS, ITEM_SEPARATOR, RATINGS, STATUSES, TITLES
from risk.spreadsheets.own.rows import Cells
from scoring.scales import FACTORS, Scale

_CONTEXT = {"function": 15, "name": 18, "effect": 18, "cause": 18, "prevention_control": 15, "detection_control": 15}
_SO_FAR = {**{f"current_{factor}": (10.5, "rating") for factor in FACTORS}, "actions": (30, "text")}
# The most that Excel shows beside a cell.
_HINT_LENGTH = 255


def own_cells(assessment: Assessment | None, stage: str) -> Cells:
    """What an expert's standing assessment puts on their sheet. A rejected one is to be given afresh."""
    if assessment is None or assessment.status == Review.REJECTED:
        return {}
    return dict(zip(RATINGS[stage], assessment.ratings.values(), strict=True)) | {"rationale": assessment.rationale}


def write_rating_sheet(
    snapshot: Snapshot, progress: Callable[[float], None], expert: Member | None, stage: str
) -> bytes:
    """With no `expert`, whoever fills it in types their name."""
    snapshot = snapshot.shown_to(expert)
    project, live, paths = snapshot.project, snapshot.reader.project, item_paths(snapshot.items)
    scales, expert_id = project.rating_scales(), expert.pk if expert else 0
    tag, given = keys.project_tag(live.pk, live.created_at), _assessments(snapshot, expert_id, stage)
    context = {name: width for name, width in _CONTEXT.items() if name == "name" or _is_used(snapshot, name)}
    inputs = dict.fromkeys(RATINGS[stage], "input_rating") | {"rationale": "input"}
    columns: dict[str, tuple[float, str]] = {"number": (7, "whole")}
    columns |= {"item": (12, "text")} if snapshot.items else {}
    columns |= {name: (width, "text") for name, width in context.items()}
    columns |= dict.fromkeys(RATINGS[stage], (10.5, "rating")) | {"rationale": (26, "text"), "key": (0, "key")}
    # After the columns that the sheet has always had, which programs know by their places.
    columns |= _SO_FAR if stage == Stage.RESIDUAL else {}
    so_far = map(_so_far, lines_of(snapshot)) if stage == Stage.RESIDUAL else repeat([])

    book, last = Workbook(project.name), len(columns) - (1 if stage == Stage.RESIDUAL else 2)
    sheet = book.sheet("Rating sheet")
    sheet.set_columns(columns.values())
    sheet.add_spans([(0, last, Styled(f"{TITLES['name']}: {project.name}", "title"))], height=24)
    sheet.add_spans([(0, last, Styled(_instructions(stage, scales.top), "note"))], height=40)
    name_field = [(0, 0, Styled(TITLES["expert"], "fact")), (1, 2, Styled(expert.name if expert else None, "input"))]
    sheet.add_spans([*name_field, (3, last, Styled(None, "note"))], height=15)
    sheet.add_gap()
    header = sheet.row
    sheet.add([Styled((COMPUTED | HEADERS)[name], "header") for name in columns], height=38)
    for index, row in enumerate(snapshot.rows):
        if index % 1000 == 0:
            progress(index / len(snapshot.rows))
        cells = own_cells(given.get(row.pk), stage)
        sheet.add(
            [
                row.number,
                *([ITEM_SEPARATOR.join(paths[row.item_id])] if snapshot.items else []),
                *(getattr(row, name) for name in context),
                *(Styled(cells.get(name), style) for name, style in inputs.items()),
                str(keys.Key.of(tag, scales.top, row.number, cells, expert_id)),
                *next(so_far),
            ]
        )
    for name, factor in zip(RATINGS[stage], FACTORS, strict=True):
        sheet.hint(list(columns).index(name), header + 1, HEADERS[name], _levels(scales[factor]))
    sheet.finish_table(header, frozen=1, printed=last + 1)
    appendices.add_scales(book, scales)
    return book.close()


def _so_far(line: Line) -> list[Value]:
    """The current ratings, as the worksheet shows them, and what is to improve on them."""
    actions = {number: f"{one.description} ({STATUSES[one.status]})" for number, one in enumerate(line.actions, 1)}
    return [*(as_rating(line.cells.get(factor, "")) for factor in FACTORS), numbered.join(actions, len(actions))]


def _assessments(snapshot: Snapshot, expert_id: int, stage: str) -> Mapping[int, Assessment]:
    wanted = expert_id, stage, Source.EXPERT
    return {
        one.failure_mode_id: one for one in snapshot.assessments if (one.member_id, one.stage, one.source) == wanted
    }


def _is_used(snapshot: Snapshot, name: str) -> bool:
    return any(getattr(row, name) for row in snapshot.rows)


def _instructions(stage: str, top: int) -> str:
    when = _("Rate each row as it will be once its actions are done.") if stage == "residual" else _("Rate each row.")
    how = _(
        "In the yellow cells, type a level from 1 to %(top)d; the Scales sheet has the criteria. Add ? if you are "
        "unsure or ?? for a guess, or give a range such as 2-4. Occurrence also takes 1 in 200. Leave empty what you "
        "cannot judge. Then upload this file on the project's Import page, or send it to the facilitator."
    )
    return f"{when} {how % {'top': top}}"


def _levels(scale: Scale) -> str:
    named = "\n".join(f"{level.level} {level.name}" for level in reversed(scale.levels) if level.name)
    is_shown = named.replace("\n", "").isprintable()
    fits = 0 < len(named.encode("utf-16-le")) <= 2 * _HINT_LENGTH
    return named if fits and is_shown else _("From 1 to %(top)d. See the Scales sheet.") % {"top": scale.top}
