"""Columns whose role is unsure: the warnings about them, and the question that settles one."""

from risk.spreadsheets.reading.headers import Table
from risk.spreadsheets.reading.profiles import Profile, agreement
from risk.spreadsheets.reading.result import Column, Notice, Question
from risk.spreadsheets.reading.roles import ROLES
from risk.spreadsheets.reading.sheet import Sheet, excerpt
from risk.spreadsheets.reading.vocabulary import meaning
from scoring.scales import FACTORS


def column_question(column: Column, roles: tuple[str, ...]) -> Question:
    header = f', "{excerpt(column.header, 40)}",' if column.header else ""
    choices: list[tuple[int | bool | str, str]] = [
        (role, ROLES[role]) for role in dict.fromkeys([column.role, *roles, "extra"])
    ]
    return Question(f"column_{column.letter}", f"What does column {column.letter}{header} hold?", choices, column.role)


def doubtful_experts(sheet: Sheet, table: Table, rated: list[Profile]) -> list[Notice]:
    """Two sets of ratings under names that are not known could as well be before and after."""
    names = list(dict.fromkeys(profile.expert for profile in rated if profile.expert))
    if len(names) != 2 or any(name[-1].isdigit() or meaning(name).has("expert") for name in names):
        return []
    message = (
        f'"{excerpt(names[0])}" and "{excerpt(names[1])}" were read as two experts, whose ratings are pooled. '
        "If they are before and after the actions, set the second's columns to the residual ratings."
    )
    return [Notice(message, sheet.cell(table.top, rated[0].index))]


def rivals_of(sheet: Sheet, table: Table, rated: list[Profile], profiles: list[Profile]) -> list[Notice]:
    """Such as a severity each for safety and for production. Where there is an RPN, it shows up a wrong choice."""
    if any(profile.role == "rpn" or profile.expert for profile in profiles):
        return []
    spare = [each for each in profiles if each.role == "extra" and each.numeric and not each.after_action]
    notices = []
    for profile in rated:
        words = profile.words
        if rivals := [
            each
            for each in spare
            if (each.words.has(profile.role) if words.has(profile.role) else each.words.letter == words.letter != "")
        ]:
            letters = [sheet.letter(each.index) for each in rivals]
            message = (
                f"This column was read as the {profile.role}, but {column_names(letters)} could be too. Check which."
            )
            notices.append(Notice(message, sheet.cell(table.top, profile.index)))
            for each in rivals:
                each.could_be = (profile.role,)
    return notices


def doubt_spare_columns(profiles: list[Profile]) -> list[Profile]:
    """Levels under an unclear header, next to the ratings, while a factor has no column. Returns any that was taken."""
    roles = {profile.role for profile in profiles}
    missing = tuple(factor for factor in FACTORS if factor not in roles)
    if not 0 < len(missing) < len(FACTORS) or roles & {"rpn", "ratings", "number"}:
        return []
    rated = [profile for profile in profiles if profile.role in FACTORS]
    vague = {"qualifier", "weight", "score"} if "severity" in missing else {"qualifier"}
    spare = [
        each
        for each in profiles[max(rated[0].index - 1, 1) : rated[-1].index + 3]
        if each.role == "extra" and each.numeric and set(each.words.concepts) <= vague and not each.words.multiplies
        if all(number in range(1, 11) for number in each.numbers if number is not None) and agreement(rated, each) < 0.9
    ]
    for each in spare:
        each.could_be = missing
    # Beside occurrence and detection, a "Weight" or a "Criticality" is the severity.
    if missing == ("severity",) and len(spare) == 1 and spare[0].words.has("weight", "score"):
        spare[0].role = "severity"
        return spare
    return []


def column_names(letters: list[str]) -> str:
    return f"column {letters[0]}" if len(letters) == 1 else f"columns {', '.join(letters[:-1])} and {letters[-1]}"
