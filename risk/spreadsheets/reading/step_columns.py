"""Roles of columns that only show once a sheet is known to be one step of an FMEA. They go by the columns' letters."""

from risk.spreadsheets.reading.body import has_term
from risk.spreadsheets.reading.outcome import Outcome
from risk.spreadsheets.reading.result import Column
from risk.spreadsheets.reading.roles import RATING_ROLES
from risk.spreadsheets.reading.vocabulary import letter_sets, meaning
from scoring.scales import FACTORS

_SAMPLE = 200
_FOLLOW_UP = {
    "owner": "action_owner",
    "status": "action_status",
    "taken": "action_evidence",
    "due": "action_due",
    "completed": "action_completed",
}


def step_roles(outcome: Outcome, outcomes: list[Outcome]) -> dict[str, str]:
    """Read alone, a sheet of IDs has any text taken for its failure modes, and actions left of ratings for controls."""
    columns, roles = outcome.worksheet.columns, {}
    if "reference" in outcome.roles:
        roles = {each.letter: "extra" for each in columns if each.role == "name" and not _names_modes(each)}
    if _is_about_actions(outcome):
        controls = [each for each in columns if each.role.endswith("_control")]
        words = {each.letter: meaning(each.header) for each in controls}
        actions = [at for at, each in words.items() if each.has("action", "measure") and not each.has("current")]
        roles |= dict.fromkeys(actions, "action")
        for column in columns if actions or "action" in outcome.roles else ():
            role = next((role for word, role in _FOLLOW_UP.items() if meaning(column.header).has(word)), None)
            if (
                role
                and roles.get(column.letter, column.role) == "extra"
                and role not in {*outcome.roles, *roles.values()}
            ):
                roles[column.letter] = role
    return roles if roles and any(_describes(other, outcome) for other in outcomes if other is not outcome) else {}


def _names_modes(column: Column) -> bool:
    return meaning(column.header).has("mode", "failure", "name")


def _is_about_actions(outcome: Outcome) -> bool:
    if outcome.roles & RATING_ROLES - {*FACTORS, "ratings"}:
        return False
    return has_term(outcome.name, "sheet_after") or meaning(outcome.name).has("action", "measure")


def _describes(other: Outcome, outcome: Outcome) -> bool:
    """Whether another sheet names the failure modes of this one's lines."""
    if other.sheet.hidden or not any(each.role == "name" and _names_modes(each) for each in other.worksheet.columns):
        return False
    known = {text.casefold() for row in other.worksheet.rows for text in (row.reference, row.name) if text}
    lines = outcome.worksheet.rows[:_SAMPLE]
    return sum(bool({line.reference.casefold(), line.name.casefold()} & known) for line in lines) > len(lines) / 2


def lone_factors(outcome: Outcome, main: Outcome) -> dict[str, str]:
    """A lone "B" says little, until the main sheet has the A and E of its set."""
    known = {column.role: meaning(column.header).letter for column in main.worksheet.columns if column.role in FACTORS}
    for letters in letter_sets() if known and all(known.values()) else ():
        named: dict[str, str] = dict(zip(FACTORS, letters, strict=True))
        if all(named[factor] == letter for factor, letter in known.items()):
            missing = {named[factor]: factor for factor in FACTORS if factor not in {*known, *outcome.roles}}
            spare = [each for each in outcome.worksheet.columns if each.role == "extra" and len(each.header) == 1]
            found = {
                missing[letter]: each.letter for each in spare if (letter := meaning(each.header).letter) in missing
            }
            if found:
                return {letter: factor for factor, letter in found.items()}
    return {}
