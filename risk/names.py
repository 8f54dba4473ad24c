"""When two spellings are one name."""

import unicodedata

# Capitals blur Turkish's two i's, and drop Greek's accent.
_LOST_IN_CAPITALS = str.maketrans("ıάέήίόύώΐΰ", "iαεηιουωϊϋ")


def name_key(name: str) -> str:
    """Equal for names that differ only in letter case, spacing, invisible characters or Unicode form.

    Accents count: they tell people apart.
    """
    if name.isascii():
        return " ".join(name.lower().split())
    visible = "".join(character for character in name if unicodedata.category(character) != "Cf")
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", visible).casefold())
    return " ".join(folded.replace("i\u0307", "i").translate(_LOST_IN_CAPITALS).split())


def same_name(one: str, other: str) -> bool:
    return name_key(one) == name_key(other)
