"""Which columns hold S, O and D: now, after the actions, and for each expert."""

import re
from collections import defaultdict
from collections.abc import Sequence
from itertools import combinations, pairwise, product
from math import isclose, prod

from risk.spreadsheets.reading.cells import split_ratings
from risk.spreadsheets.reading.profiles import Profile
from risk.spreadsheets.reading.roles import RATING_ROLES, STAGE_PREFIXES
from risk.spreadsheets.reading.vocabulary import cell_terms, letter_sets, meaning
from scoring.scales import FACTORS

Candidates = dict[str, list[Profile]]

_SEPARATORS = re.compile(r"[\s_()\[\]:/.,–-]+|(?<=[a-z]{2})(?=[A-Z\d])|(?<=^[SOD])(?=\d)")
_SUBJECTS = {"effect": "severity", "cause": "occurrence", "control": "detection"}
_NOT_A_NAME = (*FACTORS, "after", "qualifier")


def assign_ratings(columns: list[Profile]) -> list[Profile]:
    """Give the rating and RPN columns their roles. Returns those that only their contents gave away."""
    candidates = _candidates(columns)
    _assign_experts(candidates, columns)
    totals = [column for column in columns if _may_be_rpn(column)]
    current = _assign_current(candidates, totals, has_experts=any(column.expert for column in columns))
    guessed = [] if any(column.expert for column in columns) else _assign_by_product(columns, current)
    residual = _assign_residual(candidates, current)
    _assign_combined(columns, has_current=bool(current))
    guessed += _assign_working(columns)
    _assign_rpn("rpn", current, totals, columns)
    _assign_rpn("residual_rpn", residual, totals, columns)
    for total in totals:
        if not total.role and total.words.has("rpn") and {"ratings", "rpn"} & {c.role for c in columns} == {"ratings"}:
            total.role = "rpn"
        if not total.role and total.words.has("rpn") and not any(total.numbers):
            total.role = "ignore"
    return guessed


def _candidates(columns: list[Profile]) -> Candidates:
    found: Candidates = {factor: [] for factor in FACTORS}
    free = [column for column in columns if not column.role]
    for column in free:
        if factor := _named_factor(column):
            found[factor].append(column)
    named = {factor for factor in FACTORS if any(not column.textual for column in found[factor])}
    for before, column in pairwise(free):
        if (factor := _factor_by_subject(column, before)) and factor not in named:
            found[factor].append(column)
    taken = {column for group in found.values() for column in group}
    short = [column for column in free if column not in taken and (not column.textual or column.mean_length <= 15)]
    suffixed = _suffixed_letters(short)
    lettered = [(column, suffixed.get(column) or _letter(column)) for column in short]
    present = {letter for column, letter in lettered if not column.textual}

    def explained(scheme: str) -> tuple[int, int]:
        pairs = list(zip(FACTORS, scheme, strict=True))
        return sum(factor in named or letter in present for factor, letter in pairs), len(present & set(scheme))

    scheme = max(letter_sets(), key=explained)
    if explained(scheme)[0] >= 2 or scheme == "SOD":
        for column, letter in lettered:
            if letter and letter in scheme:
                found[FACTORS[scheme.index(letter)]].append(column)
    if found["occurrence"] and not found["severity"]:
        # An "Impact" of High and Low, or of "8 - High", is no effect.
        found["severity"] = [each for each in free if each.words.has("impact") and each.values and not each.textual][:1]
    for factor, group in found.items():
        # A header merged over two columns, "High" and 8, stands over the first.
        group += [
            after
            for column, after in pairwise(columns)
            if column in group and column.values and not column.numeric and after.numeric
            if not (after.heading.text or after.role)
        ]
        # Words such as "Catastrophic" are kept as ratings if there are no others, so that they are reported.
        usable = [column for column in group if not column.textual]
        levels = [column for column in usable if cell_terms("quantities").keys().isdisjoint(column.words.rest)]
        if any(column.values and not column.after_action for column in levels):
            usable = levels
        found[factor] = sorted(usable or group, key=lambda column: column.index)
    return found


def _suffixed_letters(columns: list[Profile]) -> dict[Profile, str]:
    """Si, Oi and Di, or SR, OR and DR, are a set only if all three are there."""
    pairs = {column: column.heading.text.upper() for column in columns if len(column.heading.text) == 2}
    texts = set(pairs.values())
    whole = {text[1] for text in texts if all(letter + text[1] in texts for letter in "SOD")}
    return {column: text[0] for column, text in pairs.items() if text[1] in whole and text[0] in "SOD"}


def _factor_by_subject(column: Profile, before: Profile) -> str:
    """A "Rating" beside the effect is its severity, beside the cause its occurrence, beside a control its detection."""
    words = column.words
    if not column.numeric or words.rest or not words.has("qualifier"):
        return ""
    subject = before.words if words.concepts == ("qualifier",) and before.textual else words
    factors = [factor for concept, factor in _SUBJECTS.items() if subject.has(concept)]
    return factors[0] if len(factors) == 1 and not subject.has("prevention") and not _named_factor(column) else ""


def _named_factor(column: Profile) -> str:
    words = column.words
    factors = [concept for concept in words.concepts if concept in FACTORS]
    if words.has("rpn", "computed", "date", "rationale") or len(factors) == 3:
        return ""
    if words.has("due") and not column.is_target:
        return ""
    if not factors:
        is_severity = column.numeric and words.has("impact", "effect") and not words.has("reference", "other")
        return "severity" if is_severity else ""
    # "Likelihood of detection" is detection, and "Probability of the effect" occurrence.
    factor = "detection" if "detection" in factors else factors[0]
    describes = words.has("control", "measure", "action", "name", "classification", "other")
    if column.textual:
        return "" if factor == "detection" or describes or words.rest or column.mean_length > 15 else factor
    if not column.values:
        return "" if describes or (factor == "detection" and column.group.has("control")) else factor
    return "" if describes and not column.numeric else factor


def _letter(column: Profile) -> str:
    if letter := column.words.letter:
        return letter if len(column.words.rest) <= 4 else ""
    tokens = [] if column.words.has("ratings") else _SEPARATORS.split(column.heading.text)
    ends = (token for token in tokens[:1] + tokens[-1:] if token in ("S", "O", "D"))
    return next(ends, "") if len(tokens) <= 4 and column.values else ""


def _expert_name(column: Profile) -> str:
    """What is left of "S_E1" or "Severity (Design)" without the factor; else the name above the column."""
    if column.words.has("pooled") and not column.words.rest[1:] and not any(map(str.isdigit, column.words.rest)):
        return ""
    tokens = [token for token in _SEPARATORS.split(column.heading.text) if token]
    rest = list(column.words.rest)
    letter = _letter(column)
    if letter and (letter in "SOD" or not column.words.has(*FACTORS)):
        tokens = _without(tokens, letter)
        rest = _without(rest, letter)
    if rest or column.words.has("expert", "item"):
        name = " ".join(token for token in tokens if not meaning(token).has(*_NOT_A_NAME)) or " ".join(rest)
        return "" if meaning(name).has("current") or len(tokens) > 5 else name
    label = column.heading.group or column.heading.above
    is_stage = meaning(label).has("current", "after", "action", "measure", "rpn", "score", "failure", *FACTORS)
    is_pooled = meaning(label).has("pooled") and not meaning(label).rest
    return "" if is_stage or is_pooled or len(label) > 40 else " ".join(label.split())


def _without(words: list[str], letter: str) -> list[str]:
    at = next((index for index, word in enumerate(words) if word.upper() == letter), len(words))
    return words[:at] + words[at + 1 :]


def _assign_experts(candidates: Candidates, columns: list[Profile]) -> None:
    by_name: dict[str, dict[str, Profile]] = defaultdict(dict)
    for factor, group in candidates.items():
        for column in group:
            prefix = STAGE_PREFIXES["residual" if column.after_action else "current"]
            by_name[_expert_name(column)].setdefault(prefix + factor, column)
    experts = {name: roles for name, roles in by_name.items() if name and len(roles.keys() & set(FACTORS)) > 1}
    if len(experts) < 2:
        return
    indexes = [column.index for roles in experts.values() for column in roles.values()]
    between = columns[min(indexes) : max(indexes)]
    # S1 O1 D1 S2 O2 D2 are before and after, unlike 1 and 2 under each factor.
    first, second, *_ = ([column.index for column in roles.values()] for roles in experts.values())
    numbered = all(name.isdigit() for name in experts) and max(first) < min(second)
    in_turn = numbered or any(each.words.has("action", "measure") for each in between)
    if len(experts) == 2 and in_turn:
        return
    for name, roles in experts.items():
        for role, column in roles.items():
            column.role, column.expert = role, f"Expert {name}" if name.isdigit() else name


def _may_be_rpn(column: Profile) -> bool:
    words = column.words
    named = words.has("rpn", "score", "ratings", "failure") or words.letter in ("C", "R")
    if not named or column.role or words.has("computed") or (words.has("reference") and not words.has("rpn", "score")):
        return False
    return column.numeric or (words.has("rpn") and (not column.values or column.values[0][0].isdigit()))


def _agreement(factors: Sequence[Profile], total: Profile) -> float:
    """The share of rows in which the factors multiply to the total."""
    rows = [row for row in zip(total.numbers, *(column.numbers for column in factors), strict=True) if all(row)]
    return sum(isclose(row[0], prod(row[1:])) for row in rows) / len(rows) if rows and len(factors) > 1 else 0.0


def _assign_current(candidates: Candidates, totals: list[Profile], *, has_experts: bool) -> dict[str, Profile]:
    free = {factor: [column for column in group if not column.role] for factor, group in candidates.items()}
    before = {factor: [column for column in group if not column.after_action] for factor, group in free.items()}
    pools = {
        factor: group for factor, group in (before if has_experts or any(before.values()) else free).items() if group
    }
    # A column left of the last factor's first belongs to the first set. Beyond it begins the second.
    end = max((group[0].index for group in pools.values()), default=0)
    for factor, group in pools.items():
        pools[factor] = [column for column in group if column.index <= end + 1][:5]
    first_totals = [total for total in totals if not total.after_action][:3]

    def fit(choice: tuple[Profile, ...]) -> tuple[float, ...]:
        agreement = max((_agreement(choice, total) for total in first_totals), default=0.0)
        named = sum(bool(column.values) + (column.words.has(*FACTORS) or bool(_letter(column))) for column in choice)
        # Of "Frequency" and "O", the one written like S and D belongs with them.
        styles = len({column.words.has(*FACTORS) for column in choice})
        numeric = sum(column.numeric for column in choice)
        return round(agreement, 1), numeric, named, -sum(len(column.words.rest) > 1 for column in choice), -styles

    chosen = dict(zip(pools, max(product(*pools.values()), key=fit), strict=True))
    for factor, column in chosen.items():
        column.role = factor
    return chosen


def _assign_by_product(columns: list[Profile], current: dict[str, Profile]) -> list[Profile]:
    """Three columns whose product is a fourth are S, O and D, whatever their headers say."""
    missing = [factor for factor in FACTORS if factor not in current]
    numeric = [column for column in columns if column.numeric and not column.role and not column.after_action]
    numeric = [column for column in numeric if not column.words.has("reference", "weight", "number")][:12]
    for choice in combinations(numeric, len(missing)) if missing else ():
        # FMECA multiplies too: a failure rate by two shares, which are no levels.
        if any(set(column.values) == {"1"} or any(0 < (n or 0) < 1 for n in column.numbers) for column in choice):
            continue
        for total in numeric:
            if total not in choice and _agreement([*current.values(), *choice], total) >= 0.7:
                for factor, column in zip(missing, choice, strict=True):
                    column.role, current[factor] = factor, column
                total.role = "rpn"
                return list(choice)
    return []


def _assign_residual(candidates: Candidates, current: dict[str, Profile]) -> dict[str, Profile]:
    end = max((column.index for column in current.values()), default=-1)
    chosen: dict[str, Profile] = {}
    for factor, group in candidates.items():
        free = [column for column in group if not column.role and not column.textual]
        marked = [column for column in free if column.after_action]
        later = [column for column in free if column.index > end and current]
        if options := marked or later:
            chosen[factor] = max(options, key=lambda column: (column.numeric, bool(column.values)))
    if len(chosen) == 1 and not all(column.after_action and column.index > end for column in chosen.values()):
        return {}
    for factor, column in chosen.items():
        column.role = f"residual_{factor}"
    return chosen


def _assign_combined(columns: list[Profile], *, has_current: bool) -> None:
    for column in columns:
        named = column.words.has("ratings") or all(map(column.words.has, FACTORS))
        if (
            column.role
            or not named
            or sum(bool(split_ratings(cell)) for cell in column.values) < len(column.values) / 2
        ):
            continue
        if column.after_action and not any(other.role.startswith("residual") for other in columns):
            column.role = "residual_ratings"
        elif not has_current:
            column.role, has_current = "ratings", True


def _assign_working(columns: list[Profile]) -> list[Profile]:
    """With no other ratings, an RPN that shows its working, as in 8 × 3 × 4 = 96, holds them."""
    if any(column.role in RATING_ROLES for column in columns):
        return []
    for column in columns:
        is_rpn = not column.role and column.words.has("rpn") and not column.after_action
        if is_rpn and sum(bool(split_ratings(cell)) for cell in column.values) > len(column.values) / 2:
            column.role = "ratings"
            return [column]
    return []


def _assign_rpn(role: str, factors: dict[str, Profile], totals: list[Profile], columns: list[Profile]) -> None:
    """A column called RPN is one even if it is wrong; any other only if it is the product."""
    chosen = list(factors.values())
    if not chosen or any(column.role == role for column in columns):
        return
    unnamed = [column for column in columns if column.numeric and not column.words.concepts and len(chosen) == 3]
    free = [total for total in totals + unnamed if not total.role and (role != "rpn" or not total.after_action)]
    if role != "rpn":
        free = [total for total in free if total.after_action or total.index > chosen[0].index]
    best = max(free, key=lambda total: round(_agreement(chosen, total), 1) + total.words.has("rpn") / 2, default=None)
    if best and (best.words.has("rpn") or _agreement(chosen, best) >= 0.5):
        best.role = role
