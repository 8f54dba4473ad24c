"""The role of every column of a table: worked out from headers and contents, then changed as the user asks."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise

from risk.spreadsheets.reading.cells import RatingCells
from risk.spreadsheets.reading.column_doubts import (
    column_names,
    column_question,
    doubt_spare_columns,
    doubtful_experts,
    rivals_of,
)
from risk.spreadsheets.reading.headers import Table
from risk.spreadsheets.reading.profiles import Profile, profile_columns
from risk.spreadsheets.reading.rating_columns import assign_ratings
from risk.spreadsheets.reading.result import Column, Notice, Question
from risk.spreadsheets.reading.roles import RATING_ROLES, REPEATABLE_ROLES, ROLES
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from risk.spreadsheets.reading.text_columns import assign_texts
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, terms_in
from scoring.scales import FACTORS, Factor

_SAMPLES = 3
# Our exports have computed columns, and mark the extra ones whose headers might be taken for something else.
_OWN_COMPUTED = re.compile(r"kite (?:key|actions|current \w+|(?:residual )?\w+ level)", re.I)
_OWN_EXTRA = " (extra)"
_MOST_SIDE_BY_SIDE = 8


@dataclass
class Layout:
    """Tables that share a header, and their columns, one for each of the sheet's.

    `is_legend` marks a table of the scales, and `after_action` one whose only ratings are headed as residual.
    `doubts` gives the likely roles of the columns that it is unsure of, by letter. `reversed` and `scale_question`
    are set when its ratings are read.
    """

    tables: list[Table]
    columns: list[Column]
    warnings: list[Notice] = field(default_factory=list)
    is_legend: bool = False
    after_action: bool = False
    doubts: dict[str, tuple[str, ...]] = field(default_factory=dict)
    reversed: str = "none"
    scale_question: Question | None = None

    @property
    def questions(self) -> list[Question]:
        """One column at a time, as the answer may settle the others."""
        doubted = [column for column in self.columns if column.letter in self.doubts][:1]
        return [
            *(column_question(column, self.doubts[column.letter]) for column in doubted),
            *filter(None, [self.scale_question]),
        ]

    def indexes(self, *roles: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role in roles]

    def index(self, role: str) -> int | None:
        return next(iter(self.indexes(role)), None)


def map_columns(sheet: Sheet, tables: list[Table], ratings: Mapping[Factor, RatingCells]) -> list[Layout]:
    """One layout, or one for each of the tables that stand side by side under this header."""
    profiles = profile_columns(sheet, tables, ratings)
    spans = _side_by_side(profiles)
    if len(spans) == 1:
        return [_layout(sheet, tables, profiles)]
    parts = [[replace(each, role="" if each.index in span else "ignore") for each in profiles] for span in spans]
    return [_layout(sheet, tables, part) for part in parts]


def _side_by_side(profiles: list[Profile]) -> list[range]:
    """A header that repeats to the right, over other failure modes."""
    whole = [range(len(profiles))]
    names = [each for each in profiles if each.words.has("mode", "failure") and each.words.coverage == 1]
    names = [each for each in names if each.heading.text == names[0].heading.text and each.textual]
    if not 1 < len(names) <= _MOST_SIDE_BY_SIDE or set(names[1].values) <= set(names[0].values):
        return whole
    starts = [each.index - names[0].index for each in names]
    spans = [range(start, end) for start, end in pairwise([*starts, len(profiles)])]
    headers = [[profiles[index].heading.text for index in span][:4] for span in spans]
    return spans if len(headers[0]) == 4 and all(header == headers[0] for header in headers) else whole


def _layout(sheet: Sheet, tables: list[Table], profiles: list[Profile]) -> Layout:
    beside = _beside_the_table(sheet, profiles)
    for profile in beside:
        profile.role = "ignore"
    for profile in profiles:
        if _OWN_COMPUTED.fullmatch(profile.heading.text) or profile.heading.text.endswith(_OWN_EXTRA):
            profile.role = "ignore"
    guessed = assign_ratings(profiles)
    assign_texts(profiles)
    guessed += _guess_name(profiles) + doubt_spare_columns(profiles)
    _ignore_own_scores(profiles)
    for profile in profiles:
        if profile.heading.text.endswith(_OWN_EXTRA):
            profile.role = "extra"
    layout = Layout(tables, [_column(sheet, tables, profile, profiles) for profile in profiles])
    rated = [profile for profile in profiles if profile.role in FACTORS]
    layout.is_legend = _explains_scales(profiles)
    layout.after_action = bool(rated) and all(profile.after_action for profile in rated)
    layout.warnings += doubtful_experts(sheet, tables[0], rated)
    layout.warnings += rivals_of(sheet, tables[0], rated, profiles)
    layout.doubts = {sheet.letter(each.index): each.could_be for each in profiles if each.could_be}
    for profile in guessed:
        message = f'The header does not say so, but this column was read as "{ROLES[profile.role]}". Check that it is.'
        layout.warnings.append(Notice(message, sheet.cell(tables[0].top, profile.index)))
    if letters := [sheet.letter(profile.index) for profile in beside if _is_filled(sheet, tables, profile)]:
        message = f"What stands beside the table, in {column_names(letters)}, was left out."
        layout.warnings.append(Notice(message, f"{letters[0]}{sheet.lines[tables[0].top]}"))
    return layout


def _explains_scales(profiles: list[Profile]) -> bool:
    """A table of levels names no failures. It has one factor, or words for each, or the same levels for all."""
    rated = [profile for profile in profiles if profile.role in RATING_ROLES]
    named = [profile for profile in profiles if profile.role in ("name", "cause")]
    if not rated or any(profile.role.endswith("ratings") for profile in rated):
        return False
    if len(rated) == 1 and _counts_levels(rated[0]):
        return not any(profile.words.has("mode", "cause") for profile in named)
    if any(profile.words.has("mode", "failure", "cause") for profile in named):
        return False
    numeric = [profile for profile in rated if profile.numeric]
    return len(rated) == 1 or all(
        _counts_levels(each) and (each.values == numeric[0].values or {"1", "10"} <= set(each.values))
        for each in numeric
    )


def _counts_levels(profile: Profile) -> bool:
    levels = [number for number in profile.numbers if number is not None]
    return not profile.numeric or (len(levels) > 2 and sorted(set(levels)) in (levels, levels[::-1]))


def _beside_the_table(sheet: Sheet, profiles: list[Profile]) -> list[Profile]:
    """The blocks past an empty column that have no header, or that of a legend."""
    blocks: list[list[Profile]] = []
    for profile in profiles:
        if not profile.index or sheet.positions[profile.index] > sheet.positions[profile.index - 1] + 1:
            blocks.append([])
        blocks[-1].append(profile)
    if not any(profile.heading.text for profile in profiles):
        return []
    beside, complete = [], False
    for block in blocks:
        if not any(profile.heading.text for profile in block) or (complete and _is_legend(block)):
            beside += block
        complete = complete or any(each.words.has("detection", "rpn") or each.words.letter == "D" for each in block)
    return beside


def _is_legend(block: list[Profile]) -> bool:
    if any(each.words.has("action", "measure", "after", "owner", "status", "rpn", "mode", "cause") for each in block):
        return False
    if block[0].words.concepts == ("qualifier",) and not block[0].words.rest and len(block) > 1:
        return True
    about_scale = any(
        each.words.has("qualifier", *FACTORS) or terms_in(fold(each.heading.text), cell_terms("legends"))
        for each in block
    )
    return about_scale and any(each.textual for each in block)


def _guess_name(profiles: list[Profile]) -> list[Profile]:
    """Where ratings were found but no words were known, the first column of phrases says what is rated."""
    roles = {profile.role for profile in profiles}
    if roles & {"name", "cause", "effect"} or (len(roles & RATING_ROLES) < 2 and "ratings" not in roles):
        return []
    texts = [profile for profile in profiles if profile.role == "extra" and profile.textual]
    texts = [profile for profile in texts if not profile.words.has("other", "computed", "status", "date")]
    last = max(profile.index for profile in profiles if profile.role in RATING_ROLES)
    texts = [profile for profile in texts if profile.level_names < 0.5]
    texts = [profile for profile in texts if profile.heading.text or profile.index < last]
    chosen = sorted(texts, key=lambda profile: (profile.words.has("reference"), profile.mean_length < 12))[:1]
    for profile in chosen:
        profile.role = "name"
        profile.could_be = ("item", "function", "effect", "cause") if len(texts) > 1 else ()
    return chosen


def _ignore_own_scores(profiles: list[Profile]) -> None:
    """Our own exports hold scores and ranks, which are computed again."""
    if any(profile.role == "number" for profile in profiles):
        for profile in profiles:
            is_score = profile.words.has("computed", "rpn") or profile.heading.text.lower().endswith("rank")
            if is_score and profile.role in ("extra", "rpn", "residual_rpn"):
                profile.role = "ignore"


def _is_filled(sheet: Sheet, tables: list[Table], profile: Profile) -> bool:
    """Also outside the rows that were sampled."""
    return any(sheet.rows[index][profile.index] for table in tables for index in range(table.start, table.end))


def _column(sheet: Sheet, tables: list[Table], profile: Profile, profiles: list[Profile]) -> Column:
    heading = profile.heading
    header = heading.text
    if heading.group and sum(other.heading.text == header for other in profiles) > 1:
        header = f"{heading.group}: {header}"
    samples = [excerpt(cell) for cell in dict.fromkeys(profile.cells) if cell][:_SAMPLES]
    role = profile.role if header or _is_filled(sheet, tables, profile) else "ignore"
    return Column(sheet.letter(profile.index), header, role, samples, profile.expert)


def _drop_experts_of_two_stages(layout: Layout) -> None:
    """Once the second of two named sets has been called residual, the names are those of the stages."""
    rated = [column for column in layout.columns if column.expert]
    stages = {(column.expert, column.role.startswith("residual")) for column in rated}
    if sorted(residual for _, residual in stages) == [False, True] and len(dict(stages)) == 2:
        for column in rated:
            column.expert = ""
        layout.warnings = [notice for notice in layout.warnings if "two experts" not in notice.message]


def apply_choices(sheet: Sheet, layout: Layout, choices: Mapping[str, str]) -> None:
    """A role that only one column can have is taken from the column that had it."""
    by_letter = {column.letter: column for column in layout.columns}
    before = {column.letter: column.role for column in layout.columns}
    chosen = []
    for letter, choice in choices.items():
        role, _, expert = (part.strip() for part in str(choice).partition(":"))
        if (column := by_letter.get(letter.upper())) is None:
            raise sheet.error(f'there is no column "{excerpt(letter)}" in use. Choose from {", ".join(by_letter)}.')
        if role not in ROLES:
            raise sheet.error(f'column {letter} cannot be "{excerpt(role)}". Choose from {", ".join(ROLES)}.')
        column.role, column.expert = role, (expert or column.expert) if role in RATING_ROLES else ""
        chosen.append(column)
    _drop_experts_of_two_stages(layout)
    claims = Counter((column.role, column.expert) for column in chosen)
    for (role, expert), count in claims.items():
        if count > 1 and role not in REPEATABLE_ROLES:
            letters = [column.letter for column in chosen if (column.role, column.expert) == (role, expert)]
            raise sheet.error(f'{column_names(letters)} are each set to "{ROLES[role]}". Keep it for one of them.')
    for column in layout.columns:
        single = column.role not in REPEATABLE_ROLES or column.role in ("name", "reference")
        if single and column not in chosen and (column.role, column.expert) in claims:
            column.role, column.expert = "extra", ""
    settled = {column.letter for column in chosen}
    layout.warnings = [notice for notice in layout.warnings if notice.cell.rstrip("0123456789") not in settled]
    if chosen:
        _settle_doubts(layout, chosen, before)


def _settle_doubts(layout: Layout, chosen: list[Column], before: dict[str, str]) -> None:
    """A column that lost its role to a chosen one takes the role that this gave up, if it was in doubt between them."""
    given = {column.role for column in chosen}
    for column in layout.columns:
        roles = tuple(role for role in layout.doubts.pop(column.letter, ()) if role not in given)
        if column in chosen or not roles:
            continue
        if column.role != before[column.letter] and column.role == "extra":
            if before[column.letter] == "name":
                continue
            column.role = next((role for role in roles if not layout.indexes(role)), "extra")
        if roles != (column.role,):
            layout.doubts[column.letter] = roles
