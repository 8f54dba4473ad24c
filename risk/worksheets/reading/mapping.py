"""The role of every column of a table: worked out from headers and contents, then changed as the user asks."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field

from risk.worksheets.reading.cells import RatingCells
from risk.worksheets.reading.headers import Table
from risk.worksheets.reading.profiles import Profile, profile_columns
from risk.worksheets.reading.rating_columns import assign_ratings
from risk.worksheets.reading.result import Column, Notice
from risk.worksheets.reading.roles import RATING_ROLES, REPEATABLE_ROLES, ROLES
from risk.worksheets.reading.sheet import Sheet, excerpt
from risk.worksheets.reading.text_columns import assign_texts
from scoring.scales import FACTORS, Factor

_SAMPLES = 3


@dataclass
class Layout:
    """Tables that share a header, and their columns, one for each of the sheet's."""

    tables: list[Table]
    columns: list[Column]
    warnings: list[Notice] = field(default_factory=list)

    def indexes(self, *roles: str) -> list[int]:
        return [index for index, column in enumerate(self.columns) if column.role in roles]

    def index(self, role: str) -> int | None:
        return next(iter(self.indexes(role)), None)


def map_columns(sheet: Sheet, tables: list[Table], ratings: Mapping[Factor, RatingCells]) -> Layout:
    profiles = profile_columns(sheet, tables, ratings)
    beside = _beside_the_table(sheet, profiles)
    for profile in beside:
        profile.role = "ignore"
    guessed = assign_ratings(profiles)
    assign_texts(profiles)
    guessed += _guess_name(profiles)
    _ignore_own_scores(profiles)
    layout = Layout(tables, [_column(sheet, profile, profiles) for profile in profiles])
    for profile in guessed:
        message = f'The header does not say so, but this column was read as "{ROLES[profile.role]}". Check that it is.'
        layout.warnings.append(Notice(message, sheet.cell(tables[0].top, profile.index)))
    if letters := [sheet.letter(profile.index) for profile in beside if profile.values]:
        message = f"What stands beside the table, in {_columns(letters)}, was left out."
        layout.warnings.append(Notice(message, f"{letters[0]}{sheet.lines[tables[0].top]}"))
    return layout


def _columns(letters: list[str]) -> str:
    return f"column {letters[0]}" if len(letters) == 1 else f"columns {', '.join(letters[:-1])} and {letters[-1]}"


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
    about_scale = any(each.words.has("qualifier", *FACTORS) or "legend" in each.heading.text.lower() for each in block)
    return about_scale and any(each.textual for each in block)


def _guess_name(profiles: list[Profile]) -> list[Profile]:
    """Where ratings were found but no words were known, the first column of phrases says what is rated."""
    roles = {profile.role for profile in profiles}
    if roles & {"name", "cause", "effect"} or (len(roles & RATING_ROLES) < 2 and "ratings" not in roles):
        return []
    texts = [profile for profile in profiles if profile.role == "extra" and profile.textual]
    texts = [profile for profile in texts if not profile.words.has("other", "computed", "status", "date")]
    chosen = sorted(texts, key=lambda profile: profile.mean_length < 12)[:1]
    for profile in chosen:
        profile.role = "name"
    return chosen


def _ignore_own_scores(profiles: list[Profile]) -> None:
    """Our own exports hold scores and ranks, which are computed again."""
    if any(profile.role == "number" for profile in profiles):
        for profile in profiles:
            is_score = profile.words.has("computed", "rpn") or profile.heading.text.lower().endswith("rank")
            if is_score and profile.role in ("extra", "rpn", "residual_rpn"):
                profile.role = "ignore"


def _column(sheet: Sheet, profile: Profile, profiles: list[Profile]) -> Column:
    heading = profile.heading
    header = heading.text
    if heading.group and sum(other.heading.text == header for other in profiles) > 1:
        header = f"{heading.group}: {header}"
    samples = [excerpt(cell) for cell in dict.fromkeys(profile.cells) if cell][:_SAMPLES]
    role = profile.role if header or samples else "ignore"
    return Column(sheet.letter(profile.index), header, role, samples, profile.expert)


def apply_choices(sheet: Sheet, layout: Layout, choices: Mapping[str, str]) -> None:
    """A role that only one column can have is taken from the column that had it."""
    by_letter = {column.letter: column for column in layout.columns}
    chosen = []
    for letter, choice in choices.items():
        role, _, expert = (part.strip() for part in str(choice).partition(":"))
        if (column := by_letter.get(letter.upper())) is None:
            raise sheet.error(f'there is no column "{excerpt(letter)}" in use. Choose from {", ".join(by_letter)}.')
        if role not in ROLES:
            raise sheet.error(f'column {letter} cannot be "{excerpt(role)}". Choose from {", ".join(ROLES)}.')
        column.role, column.expert = role, (expert or column.expert) if role in RATING_ROLES else ""
        chosen.append(column)
    claims = Counter((column.role, column.expert) for column in chosen)
    for (role, expert), count in claims.items():
        if count > 1 and role not in REPEATABLE_ROLES:
            letters = [column.letter for column in chosen if (column.role, column.expert) == (role, expert)]
            raise sheet.error(f'{_columns(letters)} are each set to "{ROLES[role]}". Keep it for one of them.')
    for column in layout.columns:
        single = column.role not in REPEATABLE_ROLES or column.role in ("name", "reference")
        if single and column not in chosen and (column.role, column.expert) in claims:
            column.role, column.expert = "extra", ""
    letters = {column.letter for column in chosen}
    layout.warnings = [notice for notice in layout.warnings if notice.cell.rstrip("0123456789") not in letters]
