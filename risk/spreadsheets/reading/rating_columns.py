"""Which columns hold S, O and D: now, after the actions, and for each expert."""

from collections import defaultdict
from itertools import combinations, product

from risk.spreadsheets.reading.combined_ratings import split_ratings
from risk.spreadsheets.reading.profiles import Profile, agreement
from risk.spreadsheets.reading.rating_candidates import SEPARATORS, Candidates, find_candidates, letter_of
from risk.spreadsheets.reading.roles import RATING_ROLES, STAGE_PREFIXES
from risk.spreadsheets.reading.vocabulary import in_one_script, meaning
from scoring.scales import FACTORS

_NOT_A_NAME = (*FACTORS, "after", "qualifier")


def assign_ratings(columns: list[Profile]) -> list[Profile]:
    """Give the rating and RPN columns their roles. Returns those that only their contents gave away."""
    candidates = find_candidates(columns)
    _assign_experts(candidates, columns)
    totals = [column for column in columns if _may_be_rpn(column)]
    current = _assign_current(candidates, totals, has_experts=any(column.expert for column in columns))
    guessed = [] if any(column.expert for column in columns) else _assign_by_product(columns, current)
    residual = _assign_residual(candidates, current, totals[:6])
    _assign_combined(columns, has_current=bool(current))
    guessed += _assign_working(columns, current)
    _assign_rpn("rpn", current, totals, columns)
    _check_by_rpn(current, candidates, columns)
    _assign_rpn("residual_rpn", residual, totals, columns)
    for total in totals:
        if not total.role and total.words.has("rpn") and {"ratings", "rpn"} & {c.role for c in columns} == {"ratings"}:
            total.role = "rpn"
        if not total.role and total.words.has("rpn") and not any(text[0] in "123456789" for text in total.values):
            total.role = "ignore"
    return guessed


def _expert_name(column: Profile) -> str:
    """What is left of "S_E1" or "Severity (Design)" without the factor; else the name above the column."""
    if column.words.has("pooled") and not column.words.rest[1:] and not any(map(str.isdigit, column.words.rest)):
        return ""
    tokens = [token for token in SEPARATORS.split(in_one_script(column.heading.text)) if token]
    rest = list(column.words.rest)
    letter = letter_of(column)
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
    named = words.has("rpn", "score", "ratings", "failure") or words.letter in ("C", "R") or words.multiplies
    if not named or column.role or words.has("computed") or (words.has("reference") and not words.has("rpn", "score")):
        return False
    return column.numeric or (words.has("rpn") and (not column.values or column.values[0][0].isdigit()))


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
        agreeing = max((agreement(choice, total) for total in first_totals), default=0.0)
        named = sum(bool(column.values) + (column.words.has(*FACTORS) or bool(letter_of(column))) for column in choice)
        # Of "Frequency" and "O", the one written like S and D belongs with them.
        styles = len({column.words.has(*FACTORS) for column in choice})
        numeric = sum(column.numeric for column in choice)
        return round(agreeing, 1), numeric, named, -sum(len(column.words.rest) > 1 for column in choice), -styles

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
        if any(column.words.multiplies or column.off_the_scale for column in choice):
            continue
        for total in numeric:
            if total not in choice and agreement([*current.values(), *choice], total) >= 0.7:
                for factor, column in zip(missing, choice, strict=True):
                    column.role, current[factor] = factor, column
                    column.could_be = tuple(missing) if len(missing) > 1 else ()
                total.role = "rpn"
                return list(choice)
    return []


def _assign_residual(candidates: Candidates, current: dict[str, Profile], totals: list[Profile]) -> dict[str, Profile]:
    end = max((column.index for column in current.values()), default=-1)
    options: dict[str, list[Profile]] = {}
    for factor, group in candidates.items():
        free = [column for column in group if not column.role and not column.textual]
        marked = [column for column in free if column.after_action]
        later = [column for column in free if column.index > end and current]
        if marked or later:
            options[factor] = (marked or later)[:5]

    def fit(choice: tuple[Profile, ...]) -> tuple[float, ...]:
        """While they are empty, the columns that stand together are the set."""
        indexes = [column.index for column in choice]
        agreeing = max((agreement(choice, total) for total in totals if not total.role), default=0.0)
        filled = sum(column.numeric + bool(column.values) for column in choice)
        return round(agreeing, 1), filled, min(indexes, default=0) - max(indexes, default=0)

    chosen = dict(zip(options, max(product(*options.values()), key=fit), strict=True))
    if len(chosen) == 1 and not all(column.after_action and column.index > end for column in chosen.values()):
        return {}
    for factor, column in chosen.items():
        column.role = f"residual_{factor}"
    return chosen


def _assign_combined(columns: list[Profile], *, has_current: bool) -> None:
    """A second such column is residual if it follows an action; else it only repeats the ratings."""
    named = [each for each in columns if each.words.has("ratings") or all(map(each.words.has, FACTORS))]
    named = [each for each in named if not each.role and _holds_three(each)]
    for column in named:
        if not column.values and not has_current and any(each.values for each in named if each.index > column.index):
            continue
        first = next((each.index for each in columns if each.role in RATING_ROLES), column.index)
        follows_action = any(each.words.has("action", "measure") for each in columns[first : column.index])
        if (column.after_action or follows_action) and not any(each.role.startswith("residual") for each in columns):
            column.role = "residual_ratings"
            for total in columns[column.index + 1 :][:1]:
                total.role = total.role or ("residual_rpn" if total.words.has("rpn") else "")
        elif not has_current:
            column.role, has_current = "ratings", True


def _holds_three(column: Profile) -> bool:
    return sum(bool(split_ratings(cell)) for cell in column.values) >= len(column.values) / 2


def _assign_working(columns: list[Profile], current: dict[str, Profile]) -> list[Profile]:
    """With no other ratings for its stage, an RPN or a "Rating" that shows its working (8 × 3 × 4 = 96) holds them."""
    # The working follows the order of the sheet's own columns.
    if sorted(current, key=lambda factor: current[factor].index) != [each for each in FACTORS if each in current]:
        return []
    guessed = []
    for column in columns:
        if column.role or not column.words.has("rpn", "score", "qualifier", "failure"):
            continue
        stages = {each.role.startswith("residual") for each in columns if each.role in RATING_ROLES}
        is_next = stages == ({False} if column.after_action else set())
        if is_next and sum(bool(split_ratings(cell)) for cell in column.values) > len(column.values) / 2:
            column.role = "residual_ratings" if column.after_action else "ratings"
            guessed.append(column)
    return guessed


def _check_by_rpn(current: dict[str, Profile], candidates: Candidates, columns: list[Profile]) -> None:
    """Where the RPN is not the product, but would be with another column: take that if its header allows, else ask."""
    total = next((column for column in columns if column.role == "rpn"), None)
    if total is None or len(total.values) < 2 or agreement(list(current.values()), total) >= 0.5:
        return
    spare = [column for column in columns if column.numeric and not column.role and not column.words.multiplies]
    for factor, other in product(list(current), spare[:12]):
        if agreement(list((current | {factor: other}).values()), total) >= 0.8:
            if other in candidates[factor] and not other.after_action:
                current[factor].role, other.role, current[factor] = "", factor, other
            else:
                other.could_be = (factor,)
            return


def _assign_rpn(role: str, factors: dict[str, Profile], totals: list[Profile], columns: list[Profile]) -> None:
    """A column called RPN is one even if it is wrong; any other only if it is the product."""
    chosen = list(factors.values())
    if not chosen or any(column.role == role for column in columns):
        return
    unnamed = [column for column in columns if column.numeric and not column.words.concepts and len(chosen) == 3]
    free = [total for total in totals + unnamed if not total.role and (role != "rpn" or not total.after_action)]
    if role != "rpn":
        free = [total for total in free if total.after_action or total.index > chosen[0].index]
    best = max(free, key=lambda total: round(agreement(chosen, total), 1) + total.words.has("rpn") / 2, default=None)
    if best and (best.words.has("rpn") or agreement(chosen, best) >= 0.5):
        best.role = role
