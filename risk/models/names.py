"""When two spellings are one name."""

import unicodedata

from risk.models.folding import fold


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing, invisible characters or Unicode form.

    Accents count: they tell people apart.
    """
    if not name.isascii():
        name = "".join(character for character in name if unicodedata.category(character) != "Cf")
    return " ".join(fold(name).split())


def same_name(one: str, other: str) -> bool:
    return name_key(one) == name_key(other)
