"""Texts that fill a cell and say nothing."""

PLACEHOLDERS = {"", "none", "no", "n/a", "na", "n.a", "nil", "tbd", "unknown", "no control", "no controls"}


def is_placeholder(text: str) -> bool:
    """Whether it says nothing, as "", "-" and "None" do."""
    return not normalised_text(text)


def normalised_text(text: str) -> str:
    plain = " ".join(text.lower().split()).strip(" .。-–—?/")
    return "" if plain in PLACEHOLDERS else plain
