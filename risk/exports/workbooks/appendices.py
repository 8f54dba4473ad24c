"""The sheets behind the worksheet: the net, the ranking, the actions, the experts and their ratings, and the scales."""

from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import compress

from django.utils.translation import gettext as _

from risk.core import priority_reasons
from risk.core.record_types import ASSESSMENTS, Record
from risk.core.rounding import to_digits
from risk.documents.snapshot import Snapshot
from risk.exports.workbooks.lines import item_paths
from risk.exports.workbooks.safe import Styled, Workbook
from risk.exports.workbooks.tables import Heading, add_table
from risk.exports.workbooks.worksheet_columns import Cell, as_rating, priority_cell
from risk.models import Review, Source, Stage
from risk.models.assessments import status_counts
from risk.spreadsheets.own import net_sheets
from risk.spreadsheets.own.columns import ITEM_SEPARATOR, STATUSES
from risk.spreadsheets.own.nets import Net
from scoring import METHODS, Scales
from scoring.scales import FACTORS

# A sheet ends at row 1,048,576.
_MOST_RATINGS = 1_000_000


def read_only() -> str:
    return _("When this file is imported again, only the Worksheet sheet is read.")


def row_headings() -> list[Heading]:
    return [Heading(_("No."), 7, "whole"), Heading(_("Failure mode"), 24), Heading(_("Cause"), 22)]


def add_net(book: Workbook, net: Net) -> None:
    """These sheets are read back, so their names and headers are never translated."""
    note = _("Read when this file is imported into another project. To change its own project, edit the Worksheet.")
    widths = {"Element": 44, "Function": 40, "Requirement": 40, "Failure": 50}
    for name, lines in net_sheets.lines_of(net).items():
        if net or (net.elements and name == net_sheets.STRUCTURE):
            headings = [
                Heading(text, widths.get(text, 14), "whole" if text.endswith("no.") else "text")
                for text in net_sheets.HEADERS[name]
            ]
            add_table(book, name, note, headings, lines)


def add_ranking(book: Workbook, snapshot: Snapshot) -> None:
    scores, priority, paths = snapshot.scores(), snapshot.priority(), item_paths(snapshot.items)
    main, (class_heading, *kept) = snapshot.project.main_method, _class_headings(snapshot)
    methods = [
        name for name in scores.methods if name in (main, priority.method) or (name in METHODS and METHODS[name].core)
    ]
    headings = [Heading(_("Priority rank"), 8, "whole"), *row_headings(), Heading(_("Item"), 16)]
    headings += [*(Heading(text, 5, "whole") for text in "SOD"), class_heading, Heading(_("Urgent"), 8, "whole")]
    for method in methods:
        label = scores.methods[method]
        headings += [Heading(label, 9, "whole" if method == "rpn" else "score"), Heading(f"{label} rank", 9, "whole")]
    # Hidden, for programs that read the main method's rank under this header.
    headings += [Heading(_("Why"), 44), Heading(_("Rank"), 0, "whole"), *kept]
    results = [column for method in methods for column in (scores.values(method), scores.ranks(method))]
    ranks, translate, urgent = scores.ranks(main), cache(_), Styled(_("Yes"), "alarm")

    def line(index: int) -> list[Cell]:
        row, columns = snapshot.rows[index], scores.columns
        return [
            int(priority.ranks[index]) or None,
            *(row.number, row.name, row.cause, ITEM_SEPARATOR.join(paths[row.item_id])),
            *(columns[factor][index] for factor in FACTORS),
            priority_cell(str(priority.classes[index])),
            urgent if columns["urgent"][index] else None,
            *(column[index] for column in results),
            "" if columns["hidden"][index] else priority_reasons.in_full(priority, index, translate),
            ranks[index],
        ]

    wording = _("Highest risk first, by %(name)s. %(explanation)s S, O and D are team levels.")
    note = f"{wording % priority_reasons.of_order(priority)} {read_only()}"
    add_table(book, _("Ranking"), note, headings, map(line, snapshot.order()))


def _class_headings(snapshot: Snapshot) -> list[Heading]:
    """That of the class; and where that is not Action Priority, its empty column, hidden, for programs."""
    if snapshot.priority().scheme == "matrix":
        return [Heading(_("Class"), 7, "whole"), Heading("AP", 0, "whole")]
    return [Heading("AP", 5, "whole")]


def add_actions(book: Workbook, snapshot: Snapshot) -> None:
    class_heading, *kept = _class_headings(snapshot)
    headings = [*row_headings(), class_heading, Heading(_("Action"), 30), Heading(_("Kind"), 11)]
    headings += [Heading(_("Responsible"), 16), Heading(_("Target date"), 12, "date"), Heading(_("Status"), 15)]
    headings += [Heading(_("Evidence"), 22), Heading(_("Completion date"), 12, "date"), *kept]
    lines = (
        [
            *(row.number, row.name, row.cause, priority_cell(letter), action.description, action.get_kind_display()),
            *(action.owner_label, action.due, STATUSES[action.status], action.evidence, action.completed),
        ]
        for row, letter in zip(snapshot.rows, snapshot.priority().classes.tolist(), strict=True)
        for action in snapshot.actions_by_row.get(row.pk, [])
    )
    add_table(book, _("Actions"), read_only(), headings, lines)


def add_experts(book: Workbook, snapshot: Snapshot) -> None:
    """The team on one sheet, and each of their ratings on the next."""
    blind = _("Others' ratings of the rows that you have not rated are left out.") if snapshot.is_blind else ""
    assessments = snapshot.records(ASSESSMENTS)
    rated = Counter((one["member"], one["stage"]) for one in assessments if one["source"] == Source.EXPERT)
    headings = [Heading(_("Expert"), 36), Heading(_("Role"), 22), Heading(_("Weight"), 12, "whole")]
    headings += [Heading(_("Rows rated"), 14, "whole"), Heading(_("Rows rated again after actions"), 20, "whole")]
    team: list[list[Cell]] = [
        [
            *(member.name, _("Former member") if member.removed_at else member.get_role_display(), member.weight),
            *(rated[member.pk, stage] for stage in Stage.values),
        ]
        for member in snapshot.people
        if not member.removed_at or any(rated[member.pk, stage] for stage in Stage.values)
    ]
    note = _("Their ratings are pooled by: %(how)s.") % {"how": snapshot.project.get_aggregation_display().lower()}
    add_table(book, _("Experts"), f"{note} {blind}", headings, team)

    headings = [*row_headings(), Heading(_("Stage"), 10), Heading(_("Given by"), 22)]
    headings += [Heading(text, 11, "rating") for text in ("S", "O", "D")]
    headings += [Heading(_("Review"), 11), Heading(_("In use"), 8, "whole"), Heading(_("Rationale"), 30)]
    note = _("For each factor the agreed rating counts if there is one, else the experts', else the imported one.")
    if len(assessments) > _MOST_RATINGS:
        note += " " + _("Only the first %(count)s fit on a sheet.") % {"count": f"{_MOST_RATINGS:,}"}
    add_table(book, _("Ratings"), f"{note} {blind} {read_only()}", headings, _ratings(snapshot, assessments))


def _ratings(snapshot: Snapshot, assessments: list[Record]) -> Iterator[list[Cell]]:
    places = {row.pk: index for index, row in enumerate(snapshot.rows)}
    given = sorted(assessments, key=lambda one: (places[one["failure_mode"]], one["stage"], one["member"]))
    # Translated once, not for each of what may be a million lines.
    labels = {name: str(label) for name, label in (*Stage.choices, *Source.choices, *Review.choices)}
    yes, no = _("Yes"), _("No")
    sources = {
        stage: [snapshot.scores(stage).columns[f"{factor}_source"] for factor in FACTORS] for stage in Stage.values
    }
    hidden = {stage: snapshot.scores(stage).columns["hidden"] for stage in Stage.values}
    counting = {status for status in Review.values if status_counts(status, snapshot.project.require_approval)}
    names, rows, rating = {member.pk: member.name for member in snapshot.members}, snapshot.rows, cache(as_rating)
    for one in given[:_MOST_RATINGS]:
        place, stage, source, status = places[one["failure_mode"]], one["stage"], one["source"], one["status"]
        row, said = rows[place], (one.get("severity", ""), one.get("occurrence", ""), one.get("detection", ""))
        in_use = [column[place] for column in compress(sources[stage], said)]
        # With a row's scores, blind rating hides which source they come from.
        used = None if hidden[stage][place] else yes if source in in_use else no
        yield [
            *(row.number, row.name, row.cause, labels[stage]),
            names[one["member"]] if source == Source.EXPERT else labels[source],
            *map(rating, said),
            labels[status],
            no if status not in counting else used,
            one.get("rationale"),
        ]


def add_scales(book: Workbook, scales: Scales) -> None:
    headings = [Heading(_("Level"), 7, "whole")]
    for label in (_("Severity"), _("Occurrence"), _("Detection")):
        headings += [Heading(label, 13), Heading(_("Criteria"), 30)]
    headings.insert(5, Heading(_("Probability"), 12, "whole"))
    lines = []
    for number in range(scales.top, 0, -1):
        line: list[Cell] = [number]
        for scale in scales:
            level = scale.level(number)
            line += [level.name, "\n".join(filter(None, [level.criteria, level.shape]))]
        line.insert(5, float(to_digits(float(scales.occurrence.probability_of(number)))))
        lines.append(line)
    note = _("Higher is always worse. 7? means unsure, 7?? a guess, and 6-8 a range.")
    add_table(book, _("Scales"), note, headings, lines)
