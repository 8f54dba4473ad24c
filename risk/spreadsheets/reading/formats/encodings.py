"""Finding a text file's encoding: its byte-order mark, then strict UTF-8, then a legacy code page."""

import codecs
import re

from risk.spreadsheets.reading.result import ReadError
from risk.spreadsheets.reading.vocabulary import foreign_terms

ENCODINGS = {
    "utf-8": "UTF-8",
    "utf-16": "UTF-16",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1251": "Cyrillic (Windows-1251)",
    "cp1254": "Turkish (Windows-1254)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp932": "Japanese (Shift JIS)",
    "euc_jp": "Japanese (EUC-JP)",
    "cp949": "Korean (EUC-KR)",
    "mac_roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
}

_MARKS = {
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Where each page keeps its punctuation and everyday characters. The narrower come first, and win a tie.
_NON_LATIN = {
    "cp949": rb"[\xa1\xb0-\xc8][\xa1-\xfe]",
    "gb18030": rb"[\xa1\xa3\xa8\xb0-\xd7][\xa1-\xfe]",
    "euc_jp": rb"[\xa1\xa3-\xa5\xb0-\xcf][\xa1-\xfe]",
    "cp950": rb"[\xa1\xa4-\xc6][\x40-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x98][\x40-\xfc]",
    "cp1251": rb"[\xc0-\xff]",
}
_WESTERN = ("cp1252", "mac_roman", "cp850")
# Only the words of a header tell these from the pages above.
_BY_WORDS_ONLY = ("cp1250", "cp1254", "iso8859_2", "koi8_r", "cp866")
# As browsers do, take a name for the larger page that is written under it.
_LABELS = {
    **dict.fromkeys(["ascii", "iso8859-1"], "cp1252"),
    **dict.fromkeys(["gb2312", "gbk"], "gb18030"),
    **dict.fromkeys(["shift_jis", "windows-31j"], "cp932"),
    "euc_kr": "cp949",
    "big5": "cp950",
    "iso8859-9": "cp1254",
    "windows-874": "cp874",
}
_STRAY_BYTES = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_SAMPLE_BYTES = 20_000
_BINARY = re.compile("[\x01-\x08\x0e-\x1f\ufffd]")


def decode(data: bytes, chosen: str | None, declared: str = "") -> tuple[str, str, bool]:
    """The text, its encoding, and whether that is a guess.

    What a file has `declared` comes after UTF-8, because saving it again changes the encoding but not the declaration.
    """
    stated = chosen or next((name for mark, name in _MARKS.items() if data.startswith(mark)), None) or _utf_16(data)
    if stated in (None, "utf-8"):
        if text := _attempt(data, "utf-8"):
            return _tidy(text), "utf-8", False
        if not stated and (page := _declared_page(declared)) and (text := _attempt(data, page)):
            return _tidy(text), page, False
        text = data.decode("utf-8", "surrogateescape")
        stray = len(text) - len(text.encode("utf-8", "ignore").decode("utf-8"))
        accented = len(text) - len(text.encode("ascii", "ignore")) - stray
        # A line pasted in from another program should not garble all the others.
        if not stray or accented > 2 * stray:
            return _tidy(text.translate(_STRAY_BYTES) if stray else text), "utf-8", bool(stray) and not chosen
    encoding = stated or _legacy_page(data)
    return _decode_as(data, encoding), encoding, not stated


def _declared_page(label: str) -> str:
    label = label.lower().removeprefix("x-")
    try:
        name = codecs.lookup(_LABELS.get(label, label)).name
    except (LookupError, ValueError):
        return ""
    name = _LABELS.get(name, name)
    return name if name in ENCODINGS or name.startswith(("cp12", "cp8", "iso8859", "koi8", "mac-")) else ""


def _decode_as(data: bytes, encoding: str) -> str:
    try:
        # Python's codecs include some that are no character set, and may take for ever or give broken text.
        if codecs.lookup(encoding).name in ("punycode", "idna", "unicode-escape", "raw-unicode-escape", "utf-7"):
            raise LookupError(encoding)
        return _tidy(data.decode(encoding))
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ReadError(
            f"Line {line} is not valid {encoding} text. Choose another encoding, or save the file as UTF-8."
        ) from error
    except (LookupError, ValueError) as error:
        raise ReadError(f'There is no encoding "{encoding}". Choose from {", ".join(ENCODINGS)}.') from error


def _tidy(text: str) -> str:
    """Files that were joined have marks in the middle, and those from DOS end in Ctrl-Z."""
    return text.replace("\ufeff", "").rstrip("\x1a\0")


def is_plain(text: str) -> bool:
    """Whether nothing but perhaps its NULs tells it from text."""
    return not _BINARY.search(text)


def _utf_16(data: bytes) -> str | None:
    """Without a mark, UTF-16 shows by the zero bytes of its ASCII characters."""
    head = data[:_SAMPLE_BYTES]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    is_utf_8_with_nuls = even + odd < len(head) // 4 and is_plain(head.decode("utf-8", "replace")[:-1])
    if max(even, odd) > max(len(head) // 20, 4 * min(even, odd)) and not is_utf_8_with_nuls:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _legacy_page(data: bytes) -> str:
    """By the header's words, or else by the characters. Statistical guessers garble files as short as worksheets."""
    pages = (*_WESTERN, *_NON_LATIN, *_BY_WORDS_ONLY)
    heads = {name: text[:_SAMPLE_BYTES] for name in pages if (text := _attempt(data, name))}
    found = {name: foreign_terms(text) for name, text in heads.items()}
    best = max(found, key=found.__getitem__, default="latin-1")
    if found.get(best):
        return best
    unusual = b"\n".join(line for line in data[: 50 * _SAMPLE_BYTES].splitlines() if not line.isascii())
    runs = re.findall(rb"[\x80-\xff]+", unusual[:_SAMPLE_BYTES])
    possible = [name for name in _NON_LATIN if name in heads]
    if possible and sum(len(run) for run in runs if len(run) > 2) > sum(map(len, runs)) / 3:
        return max(possible, key=lambda name: _everyday_share(unusual[:_SAMPLE_BYTES], name))
    return max((name for name in _WESTERN if name in heads), key=lambda name: _western_letters(heads[name]))


def _everyday_share(data: bytes, encoding: str) -> float:
    """A wrong page turns much of a text into rare characters."""
    foreign = [character for character in data.decode(encoding, "ignore") if not character.isascii()]
    everyday = re.compile(_NON_LATIN[encoding])
    return sum(bool(everyday.fullmatch(each.encode(encoding, "ignore"))) for each in foreign) / max(len(foreign), 1)


def _western_letters(text: str) -> int:
    """Accented letters, less the symbols inside words that a wrong page makes of them."""
    letters = re.findall(r"(?<=[A-Za-z])[àáâãäçèéêìíîñòóôõöùúûüß]", text)
    return len(letters) - 2 * len(re.findall(r"(?<=[a-z])[^\x00-\x7fß-ÿœšž’–—\xa0](?=[a-z])", text))


def _attempt(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError:
        return ""
