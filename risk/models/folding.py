"""Text without its letter case, in every alphabet: the same in Python, SQLite and PostgreSQL."""

import unicodedata
from functools import cache
from typing import Any

from django.db.models import Func, TextField, Value

# Capitals blur Turkish's two i's, and drop Greek's accent.
_LOST_IN_CAPITALS = str.maketrans("ıάέήίόύώΐΰ", "iαεηιουωϊϋ")
_SQLITE_FUNCTION = "kite_fold"
# No letter beyond this plane has a case.
_CASED_END = 0x20000
# Normalising is slow, and seldom changes anything. OFFSET has the text put together only once.
_NORMALISED = (
    "(SELECT CASE WHEN OCTET_LENGTH(said) = LENGTH(said) OR said IS NFKC NORMALIZED THEN said "
    "ELSE NORMALIZE(said, NFKC) END FROM (SELECT %(expressions)s AS said OFFSET 0) once)"
)


def fold(text: str) -> str:
    """Equal for texts that differ only in letter case or Unicode form. Accents count."""
    if text.isascii():
        return text.lower()
    folded = unicodedata.normalize("NFKC", unicodedata.normalize("NFKC", text).casefold())
    return folded.replace("i\u0307", "i").translate(_LOST_IN_CAPITALS)


def register_with_sqlite(connection: Any, **signal: Any) -> None:
    if connection.vendor == "sqlite":
        connection.connection.create_function(_SQLITE_FUNCTION, 1, fold, deterministic=True)


@cache
def _folds() -> dict[str, str]:
    """What each character beyond ASCII turns into, if normalising leaves it and folding does not."""
    characters = (one for one in map(chr, range(0x80, _CASED_END)) if one.upper() != one.lower())
    return {one: fold(one) for one in characters if unicodedata.is_normalized("NFKC", one) and fold(one) != one}


class Folded(Func):
    """A text that is never null, folded far enough to look for the folded `word` in it."""

    function = _SQLITE_FUNCTION
    output_field = TextField()

    def __init__(self, text: Any, word: str) -> None:
        super().__init__(text)
        self.word = word

    def as_postgresql(self, compiler: Any, connection: Any, **context: Any) -> Any:
        # What PostgreSQL folds depends on its locale. So it gets ASCII alone, and a list of the other letters.
        text = Func(*self.source_expressions, template=f'LOWER({_NORMALISED} COLLATE "C")')
        letters = set(self.word)
        folds = {character: folded for character, folded in _folds().items() if letters.issuperset(folded)}
        for character in [character for character, folded in folds.items() if len(folded) > 1]:
            text = Func(text, Value(character), Value(folds.pop(character)), function="REPLACE")
        if folds:
            text = Func(text, Value("".join(folds)), Value("".join(folds.values())), function="TRANSLATE")
        return compiler.compile(text)
