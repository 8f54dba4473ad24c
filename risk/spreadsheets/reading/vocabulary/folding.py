"""Text reduced to what it says, so that spellings can be compared."""

import re
import unicodedata

_CJK = "\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
IS_CJK = re.compile(f"[{_CJK}]")
_CJK_GAP = re.compile(f"(?<=[{_CJK}]) (?=[{_CJK}])")
_WORD = re.compile(rf"[{_CJK}]+|\d+|[^\W\d_{_CJK}]+")
_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | str.maketrans({"œ": "oe", "æ": "ae", "ł": "l", "ı": "i"})

_GREEK_OR_CYRILLIC = re.compile("[\u0391-\u03c9\u0400-\u04ff]")
_CYRILLIC, _AS_LATIN = "АВЕКМНОРСТХУІЅаеорсхуіѕ", "ABEKMHOPCTXYISaeopcxyis"
_TO_LATIN = str.maketrans(_CYRILLIC + "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧο", _AS_LATIN + "ABEZHIKMNOPTYXo")
_TO_CYRILLIC = str.maketrans(_AS_LATIN, _CYRILLIC)
# As a rating's letter, these are written for the Latin one that they sound like.
_LONE_LETTERS = _TO_LATIN | str.maketrans("ДΔЗ", "DDZ")


def fold(text: str) -> str:
    """Lower-case words without accents or punctuation, one space apart."""
    plain = unicodedata.normalize("NFKD", in_one_script(text)).casefold().translate(_ACCENTS)
    return _CJK_GAP.sub("", " ".join(_WORD.findall(unicodedata.normalize("NFC", plain))))


def in_one_script(text: str) -> str:
    """A Cyrillic О on its own or in a Latin word becomes an O, and a Latin letter in a Russian word its twin."""
    if text.isascii() or not _GREEK_OR_CYRILLIC.search(text):
        return text
    return _WORD.sub(lambda match: _in_one_script(match[0]), text)


def _in_one_script(word: str) -> str:
    if len(word) == 1:
        # A small "с" is a Russian word.
        return word.translate(_LONE_LETTERS) if word != "с" else word
    foreign = len(_GREEK_OR_CYRILLIC.findall(word))
    if foreign in (0, len(word)):
        return word
    latin, cyrillic = word.translate(_TO_LATIN), word.translate(_TO_CYRILLIC)
    if _GREEK_OR_CYRILLIC.search(latin):
        return cyrillic
    return cyrillic if foreign > len(word) / 2 and not re.search("[A-Za-z]", cyrillic) else latin
