"""The roles of the columns that hold no ratings."""

from risk.spreadsheets.reading.dates import find_date
from risk.spreadsheets.reading.header_roles import (
    ALTERNATIVES,
    CONTROL,
    DATE,
    FAILURE,
    REQUIREMENT,
    first_subject,
    role_by_header,
)
from risk.spreadsheets.reading.level_columns import names_levels
from risk.spreadsheets.reading.profiles import Profile
from risk.spreadsheets.reading.roles import ACTION_ROLES, REPEATABLE_ROLES
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, listed
from scoring.scales import FACTORS


def assign_texts(columns: list[Profile]) -> None:
    current = [column.index for column in columns if column.role in (*FACTORS, "rpn")]
    for column in columns:
        if not column.role:
            later = bool(current) and column.index > max(current)
            taken = {other.role for other in columns}
            column.role = role_by_header(column, taken, after_ratings=later)
            if column.role in ("extra", "rationale") and (first := first_subject(column)):
                column.role = role_by_header(first, taken, after_ratings=later)
    _settle_level_names(columns)
    _settle_names(columns)
    _settle_effects(columns)
    _settle_controls(columns)
    _settle_functions(columns)
    _settle_actions(columns)
    _settle_references(columns)
    seen = set()
    for column in sorted(columns, key=lambda each: not each.values):
        if column.role not in REPEATABLE_ROLES and (column.role, column.expert) in seen:
            column.role = "extra"
        seen.add((column.role, column.expert))
    if "expert" not in (roles := {column.role for column in columns}):
        _demote(columns, "weight")
    if not roles.intersection(FACTORS):
        _demote(columns, "rationale")


def _with(columns: list[Profile], *roles: str) -> list[Profile]:
    return [column for column in columns if column.role in roles]


def _demote(columns: list[Profile], *roles: str) -> None:
    for column in _with(columns, *roles):
        column.role = "extra"


def _settle_level_names(columns: list[Profile]) -> None:
    """A level's name beside its number, such as "Very high", is no control, effect or cause."""
    described = ("effect", "cause", "prevention_control", "detection_control", "action", CONTROL, FAILURE)
    for column in _with(columns, *described):
        if names_levels(column, columns):
            column.role = "extra"


def _settle_names(columns: list[Profile]) -> None:
    """One column names the failure mode: the best of those that might."""
    described = [column for column in _with(columns, "extra") if column.words.has("name") and column.textual]
    # Such as "Failure modes and causes", or a column of error codes.
    shared = [column for column in _with(columns, "cause", "effect", "extra") if _also_names_modes(column)]
    if options := _with(columns, "name") or shared or _with(columns, FAILURE) or described:
        best = max(options, key=_fit_as_name)
        _demote(columns, "name", FAILURE)
        best.role = "name"


def _fit_as_name(column: Profile) -> tuple[bool, ...]:
    words = column.words
    return bool(column.values), words.coverage > 0.6, column.mean_length > 6, not words.has("item", "function")


def _also_names_modes(column: Profile) -> bool:
    words = column.words
    joins = any(word in listed("and") for word in column.heading.text.lower().split())
    return words.concepts == ("mode",) or (words.concepts[:1] == ("mode",) and joins)


def _settle_effects(columns: list[Profile]) -> None:
    """FMECA has "Next higher level" between the local and the end effect."""
    for left, column, right in zip(columns, columns[1:], columns[2:], strict=False):
        if column.role == "item" and left.role == right.role == "effect":
            column.role = "effect"


def _settle_controls(columns: list[Profile]) -> None:
    """Plain "Current controls" are whichever kind is missing; else they prevent only if they stand before O."""
    roles = {column.role: column.index for column in reversed(columns)}
    plain = _with(columns, CONTROL)
    rated = sorted(roles[factor] for factor in FACTORS if factor in roles)
    in_one_block = len(rated) == 3 and rated[-1] - rated[0] == 2
    residual = min((index for role, index in roles.items() if role.startswith("residual")), default=0)
    for column in plain:
        # What stands between the ratings and the residual ones is what brings them down.
        if rated and rated[-1] < column.index < residual and "action" not in roles and not column.words.has("current"):
            column.role, roles["action"] = "action", column.index
            continue
        if len(plain) > 1 and plain[0].heading == plain[1].heading:
            prevents = column is plain[0]
        elif ("detection_control" in roles) != ("prevention_control" in roles):
            prevents = "detection_control" in roles
        else:
            before_occurrence = roles.get("occurrence") == column.index + 1 and not in_one_block
            prevents = before_occurrence or ("severity" in roles and "detection" not in roles)
        column.role = "prevention_control" if prevents else "detection_control"


def _settle_functions(columns: list[Profile]) -> None:
    """AIAG-VDA has a function for each of three levels. The row's own is the middle one."""
    functions = _with(columns, "function") or _with(columns, REQUIREMENT)
    focused = [column for column in functions if column.words.has("focus")]
    _demote(columns, "function", REQUIREMENT)
    if functions:
        max(focused or functions, key=lambda column: bool(column.values)).role = "function"
    # An item is a place in the tree, which a column such as "Process owner" further right is not.
    analysis = [column.index for column in _with(columns, "name", "effect", "cause")]
    if analysis and any(column.index < max(analysis) for column in _with(columns, "item")):
        _demote(columns[max(analysis) :], "item")


def _settle_actions(columns: list[Profile]) -> None:
    if not _with(columns, "action", "action_evidence"):
        for column in _with(columns, "action_owner"):
            if first_subject(column):
                column.role = "action"
        for column in _with(columns, "action_status"):
            if column.words.has("action", "measure") and (
                ALTERNATIVES.search(column.heading.text) or _lacks_statuses(column)
            ):
                column.role = "action"
    actions = _with(columns, "action", "action_evidence")
    for action in _with(columns[:-1], "action"):
        _settle_follow_up(columns[action.index + 1], columns)
    # An owner or a status left of the actions is the process's or the row's, if the actions have their own.
    for role in ("action_owner", "action_status"):
        if actions and _with(columns[actions[0].index :], role):
            _demote(columns[: actions[0].index], role)
    for column in _with(columns, DATE):
        follows = any(action.index < column.index for action in actions)
        after_evidence = columns[column.index - 1].role == "action_evidence" or _with(columns, "action_due")
        column.role = "extra" if not follows else "action_completed" if after_evidence else "action_due"
    completed = _with(columns, "action_completed")
    # Beside an action that nobody has reported on, a "Completion date" is the target.
    if completed and not _with(columns, "action_due") and not _with(columns[: completed[0].index], "action_evidence"):
        completed[0].role = "action_due"
    if not actions:
        _demote(columns, *ACTION_ROLES)


def _lacks_statuses(column: Profile) -> bool:
    return column.textual and not any(fold(text[:30]) in cell_terms("status_") for text in column.values)


def _settle_follow_up(column: Profile, columns: list[Profile]) -> None:
    """Right of an action, "R/D" over "Tooling, 3 May 2025" is who does it and by when."""
    if (
        column.role != "extra"
        or column.words.concepts
        or column.numeric
        or _with(columns, "action_owner", "action_due")
    ):
        return
    dates = [typed for text in column.values if len(text) < 60 and (typed := find_date(text))]
    if len(dates) > len(column.values) / 2:
        column.role = "action_owner" if any(typed.rest for typed in dates) else "action_due"


def _holds_codes(column: Profile) -> bool:
    return 0 < column.mean_length < 10 and any(len(text) < 3 or not text.isalpha() for text in column.values)


def _settle_references(columns: list[Profile]) -> None:
    """The sheet's own ID is the column most likely to differ from row to row; it may have no header."""
    first = columns[0]
    options = _with(columns, "reference")
    if not options and first.role == "extra" and not first.heading.text and _holds_codes(first):
        options = [first]
    _demote(columns, "reference")
    if options:
        max(options, key=lambda column: (len(set(column.values)), not column.words.has("item"))).role = "reference"
