"""The columns that might hold each factor, by their headers, their values and their neighbours."""

import re
from collections import Counter
from itertools import combinations, pairwise

from risk.spreadsheets.reading.profiles import Profile, agreement
from risk.spreadsheets.reading.vocabulary import cell_terms, fold, in_one_script, letter_sets, letters_by_language
from scoring.scales import FACTORS

Candidates = dict[str, list[Profile]]

SEPARATORS = re.compile(r"[\s_()\[\]:/.,–-]+|(?<=[a-z]{2})(?=[A-Z\d])|(?<=^[SOD])(?=\d)")
_SUBJECTS = {"effect": "severity", "cause": "occurrence", "control": "detection"}
_JOINED_LETTERS = re.compile(r"[^\W\d_]\.? ?[/&+] ?[^\W\d_]\.?")
_BRACKETED_LETTER = re.compile(r".*[(\[（]([^\W\d_])[)\]）]")
_MOST_MULTIPLIED = 12


def find_candidates(columns: list[Profile]) -> Candidates:
    found: Candidates = {factor: [] for factor in FACTORS}
    free = [column for column in columns if not column.role and not _is_product(column, columns)]
    for column in free:
        if factor := _named_factor(column):
            found[factor].append(column)
    named: set[str] = {factor for factor in FACTORS if any(not column.textual for column in found[factor])}
    for before, column in pairwise(free):
        if (factor := _factor_by_subject(column, before)) and factor not in named:
            found[factor].append(column)
    taken = {column for group in found.values() for column in group}
    short = [column for column in free if column not in taken and (not column.textual or column.mean_length <= 15)]
    for column, factor in _by_letters(short, named, columns).items():
        found[factor].append(column)
    if found["occurrence"] and not found["severity"]:
        # An "Impact" of High and Low, or of "8 - High", is no effect.
        found["severity"] = [each for each in free if each.words.has("impact") and each.values and not each.textual][:1]
    return {factor: _usable(group, columns) for factor, group in found.items()}


def _usable(group: list[Profile], columns: list[Profile]) -> list[Profile]:
    # A header merged over two columns, "High" and 8, stands over the first.
    group = group + [
        after
        for column, after in pairwise(columns)
        if column in group and column.values and not column.numeric and after.numeric
        if not (after.heading.text or after.role)
    ]
    group = [column for column in group if not _names_levels_of(column, group)]
    # Words that are not known are kept as ratings if there are no others, so that they are reported.
    usable = [column for column in group if not column.textual]
    levels = [column for column in usable if cell_terms("quantities").keys().isdisjoint(column.words.rest)]
    if any(column.values and not column.after_action for column in levels):
        usable = levels
    return sorted(usable or group, key=lambda column: column.index)


def _names_levels_of(column: Profile, group: list[Profile]) -> bool:
    """Words for a factor that also has numbers at the same stage, and is no other expert's."""
    if column.numeric or not column.level_names or column.words.has("expert"):
        return False
    return any(
        other.numeric
        and other.after_action == column.after_action
        and other.heading.group == column.heading.group
        and (abs(other.index - column.index) == 1 or not column.words.rest[1:] + other.words.rest[1:])
        for other in group
    )


def _is_product(column: Profile, columns: list[Profile]) -> bool:
    """Such as "S*O"; or an "R" that is the product of two others, though R is some teams' letter for detection."""
    words = column.words
    if words.multiplies:
        return True
    if not column.numeric or sum(map(words.has, FACTORS)) == 1 or words.letter in ("S", "O", "D"):
        return False
    if not (words.has("impact", "effect", *FACTORS) or letter_of(column)):
        return False
    others = [each for each in columns if each is not column and sum((number or 0) > 1 for number in each.numbers) > 1]
    near = sorted(others, key=lambda each: abs(each.index - column.index))[:_MOST_MULTIPLIED]
    return any(agreement(pair, column) >= 0.9 for pair in combinations(near, 2))


def _by_letters(short: list[Profile], named: set[str], columns: list[Profile]) -> dict[Profile, str]:
    """Single letters are read as a set: the one that explains the most, and then that of the header's language."""
    suffixed = _suffixed_letters(columns)
    letters = {column: letter for column in short if (letter := suffixed.get(column) or letter_of(column))}
    spoken = Counter(code for column in columns for code in column.words.languages)

    def factors(scheme: str) -> dict[Profile, str]:
        """Turkish has both Ş and S."""
        own = {
            column: next((each for each in scheme if not each.isascii() and each in column.heading.text), letter)
            for column, letter in letters.items()
        }
        plain = [
            each if each in own.values() or fold(each).upper() in scheme else fold(each).upper() for each in scheme
        ]
        return {column: FACTORS[plain.index(letter)] for column, letter in own.items() if letter in plain}

    def fit(option: tuple[str, str]) -> tuple[int, ...]:
        scheme, code = option
        rated = {column: factor for column, factor in factors(scheme).items() if not column.textual}
        present = list(dict.fromkeys(rated.values()))
        explained = named.union(present)
        is_likely = scheme == "SOD" or (len(explained) > 1 and (code == "en" or spoken[code] > 1 or len(present) > 1))
        on_scale = len({factor for column, factor in rated.items() if not column.off_the_scale})
        in_order = present == [factor for factor in FACTORS if factor in present]
        return is_likely, len(explained), on_scale, "severity" in explained, spoken[code], in_order

    return factors(max(letters_by_language(), key=fit)[0])


def _suffixed_letters(columns: list[Profile]) -> dict[Profile, str]:
    """Si, Oi and Di, or Rn, Zn and Wn, are a set only if all three are there."""
    pairs = {
        column: fold(" ".join(text)).upper().replace(" ", "")
        for column in columns
        if len(text := column.heading.text) == 2 and text.isalpha()
    }
    texts = set(pairs.values())
    whole = {
        letter + text[1:]
        for text in texts
        for scheme in letter_sets()
        if len(set(scheme)) == len(FACTORS) and all(letter + text[1:] in texts for letter in scheme)
        for letter in scheme
    }
    return {column: text[0] for column, text in pairs.items() if text in whole}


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
    if not factors and column.numeric and len(words.mentions) == 1 and not words.letter:
        return words.mentions[0]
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
    # A "Severity class" of II or "Critical" is the rating, if no column has numbers for it.
    is_class = factor != "detection" and not words.has("control", "measure", "action", "name")
    return "" if describes and not (column.numeric or is_class) else factor


def letter_of(column: Profile) -> str:
    text, words = in_one_script(column.heading.text), column.words
    # "R/D" is who is responsible, and the deadline.
    if _JOINED_LETTERS.fullmatch(text) or words.multiplies:
        return ""
    if words.letter:
        return words.letter if len(words.rest) <= 4 else ""
    if words.has("ratings", "rpn") or not column.values:
        return ""
    tokens = [token for token in SEPARATORS.split(text) if token]
    if len(tokens) <= 4 and (end := next((each for each in tokens[:1] + tokens[-1:] if each in ("S", "O", "D")), "")):
        return end
    bracketed = _BRACKETED_LETTER.fullmatch(text)
    is_free = column.numeric and not words.has("reference", "other", "weight")
    return fold(bracketed[1]).upper() if bracketed and bracketed[1].isupper() and is_free else ""
