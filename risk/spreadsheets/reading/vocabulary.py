"""What the words of a header or a cell mean, by the terms in vocabulary.toml."""

import re
import tomllib
import unicodedata
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from importlib.resources import files

from rapidfuzz import process
from rapidfuzz.distance import DamerauLevenshtein

from scoring.scales import FACTORS

_NOT_HEADERS = (
    *("filler", "letters", "ditto", "blank", "footer", "legends", "totals", "months", "unfinished"),
    *("level_names", "quantities", "status_", "term_", "title_"),
)
_LONGEST_HEADER = 200
_STEM = 6

_CJK = "\u1100-\u11ff\u3040-\u30ff\u3400-\u9fff\uac00-\ud7af"
_IS_CJK = re.compile(f"[{_CJK}]")
_CJK_GAP = re.compile(f"(?<=[{_CJK}]) (?=[{_CJK}])")
_WORD = re.compile(rf"[{_CJK}]+|\d+|[^\W\d_{_CJK}]+")
_CAMEL = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})")
_PLURAL = re.compile(r"(?<=[^\W\d_]{3}) ?\((?:e?s|e?n)\)")
_ELISION = re.compile(r"\b[dl]['’](?=\w{3})")
_SPELLED = re.compile(r"\b[a-z](?: [a-z]\b){2,}|^[a-z] [a-z]$")
_NUMBERING = re.compile(r"^\W*\d{1,2}[a-z]?\s*[-.):]|\b1\s*(?:-|–|~|to|\.\.)\s*\d+\b")
_NUMBER_SIGN = re.compile(r"#|№|\b[Nn][°º]")
_TIMES = re.compile(r"(?<=[A-Z]) ?x ?(?=[A-Z])")
_EXPLAINED = re.compile(r"(.{3,30}?)(?:[:(\n]| [-–] )(.{40,})", re.S)
_ACCENTS = dict.fromkeys(range(0x300, 0x370)) | {ord("œ"): "oe", ord("æ"): "ae"}


@dataclass(frozen=True)
class Meaning:
    """The concepts in a header, in the order of its words, and the words that are left over.

    `primed` marks S' and the like, which are residual. `coverage` is the share of the text that is known terms.
    """

    concepts: tuple[str, ...] = ()
    rest: tuple[str, ...] = ()
    coverage: float = 0.0
    primed: bool = False

    def has(self, *concepts: str) -> bool:
        return any(concept in self.concepts for concept in concepts)

    @property
    def letter(self) -> str:
        """The letter of a header such as "S", "New O" or "D_E1"."""
        if set(self.concepts) <= {"after", "current", "qualifier", "expert", "score", "action", "measure", "pooled"}:
            letters = [word.upper() for word in self.rest if len(word) == 1 and word.isascii() and word.isalpha()]
            return next((letter for letter in letters if letter in "SOD"), letters[0] if letters else "")
        return ""

    @property
    def is_header(self) -> bool:
        return self.coverage >= 0.5 or (len(self.rest) <= 3 and bool(self.letter))


def fold(text: str) -> str:
    """Lower-case words without accents or punctuation, one space apart."""
    plain = unicodedata.normalize("NFKD", text).casefold().translate(_ACCENTS)
    return _CJK_GAP.sub("", " ".join(_WORD.findall(unicodedata.normalize("NFC", plain))))


@cache
def _languages() -> list[dict[str, list[str]]]:
    data = tomllib.loads(files(__package__).joinpath("vocabulary.toml").read_text(encoding="utf-8"))
    return [{key: terms.split(", ") for key, terms in language.items()} for language in data.values()]


def listed(key: str) -> list[str]:
    return [term for language in _languages() for term in language.get(key, ())]


@cache
def cell_terms(prefix: str) -> dict[str, str]:
    """The folded terms of the keys that start with `prefix`, each with the rest of its key."""
    keys = dict.fromkeys(key for language in _languages() for key in language if key.startswith(prefix))
    return {fold(term): key.removeprefix(prefix) for key in keys for term in listed(key)}


def _without_filler(folded: str) -> str:
    filler = cell_terms("filler")
    return " ".join(word for word in folded.split() if word not in filler)


class _HeaderTerms:
    def __init__(self) -> None:
        self.concepts: dict[str, list[str]] = defaultdict(list)
        self.in_compounds: set[str] = set()
        for language in _languages():
            for concept, terms in language.items():
                for term in () if concept.startswith(_NOT_HEADERS) else terms:
                    self._add(term, concept)
        self.longest = max(map(len, self.concepts))
        self.long_terms = [term for term in self.concepts if len(term) >= _STEM and term.isascii()]
        self.factor_terms = [term for term in self.long_terms if set(self.concepts[term]) <= set(FACTORS)]

    def _add(self, term: str, concept: str) -> None:
        # German is also typed with ae, oe and ue.
        for spelling in {term, term.translate({ord("ä"): "ae", ord("ö"): "oe", ord("ü"): "ue"})}:
            key = _without_filler(fold(spelling)).replace(" ", "")
            self.concepts[key].append(concept)
            if term.startswith("*") or _IS_CJK.search(term):
                self.in_compounds.add(key)

    def match(self, text: str, start: int, edges: set[int], may_start: bool) -> tuple[str, int]:
        """The longest term at `start` of text without spaces, and where it ends. `edges` are where words meet."""
        for end in range(min(len(text), start + self.longest), start, -1):
            term = text[start:end]
            if term not in self.concepts:
                continue
            word_end = min(edge for edge in edges if edge >= end)
            ending = text[end:word_end]
            if may_start and (not ending or (len(term) > 3 and ending in ("s", "es"))):
                return term, word_end
            # "System effect" does not start with the French "système".
            if ending and ending.isascii() and any(max(start, end - 4) < edge < end for edge in edges):
                continue
            if term in self.in_compounds or (may_start and len(term) >= _STEM):
                return term, word_end if len(ending) <= 2 and ending.isascii() else end
        return "", start

    def unabbreviated(self, word: str) -> str:
        """A rating's narrow column is headed by the start of its word, cut anywhere."""
        if len(word) < 4 or word in self.concepts:
            return word
        return next((term for term in self.factor_terms if term.startswith(word)), word)

    def corrected(self, word: str) -> str:
        if len(word) < _STEM - 1 or not word.isascii() or self.match(word, 0, {len(word)}, True)[0]:
            return word
        allowed = 2 if len(word) > 8 else 1
        found = process.extractOne(word, self.long_terms, scorer=DamerauLevenshtein.distance, score_cutoff=allowed)
        return found[0] if found and found[0][0] == word[0] else word


_header_terms = cache(_HeaderTerms)


@lru_cache(maxsize=4096)
def meaning(header: str) -> Meaning:
    header = header.strip()[:_LONGEST_HEADER]
    if explained := _EXPLAINED.fullmatch(header):
        label = meaning(explained[1])
        # "Occurrence: how likely is it before it is detected?" is what its label says.
        if label.coverage == 1 and label.has(*FACTORS) and meaning(explained[2][:20]).concepts[:1] != ("after",):
            return label
    text = _ELISION.sub("", _PLURAL.sub("", _NUMBERING.sub(" ", _NUMBER_SIGN.sub(" no ", header))))
    primed = header.endswith(("'", "’", "′")) and len(header) < 20
    readings = (_read(spelling, primed) for spelling in dict.fromkeys([_CAMEL.sub(" ", text), text]))
    return max(readings, key=lambda reading: reading.coverage)


def _read(text: str, primed: bool) -> Meaning:
    terms = _header_terms()
    folded = _SPELLED.sub(lambda match: _joined(match[0]), fold(text))
    words = _without_filler(folded).split()
    words = [terms.corrected(terms.unabbreviated(word) if len(words) <= 2 else word) for word in words]
    squashed, edges = "", {0}
    for word in words:
        squashed += word
        edges.add(len(squashed))
    concepts: list[str] = []
    rest, start, known, after_term = "", 0, 0, False
    while start < len(squashed):
        term, end = terms.match(squashed, start, edges, after_term or start in edges)
        if term:
            concepts += terms.concepts[term]
            known += end - start
        else:
            rest += (" " if start in edges or after_term else "") + squashed[start]
        start, after_term = max(end, start + 1), bool(term)
    left = [word for word in rest.split() if word not in cell_terms("filler")]
    unknown = sum(map(len, left))
    return Meaning(tuple(dict.fromkeys(concepts)), tuple(left), known / (known + unknown or 1), primed)


def _joined(letters: str) -> str:
    """A word written one letter to a line is a word; "S x O x D" is the RPN."""
    word = letters.replace(" ", "")
    if len(word) == 5 and word[1::2] == "xx":
        return "rpn"
    return word if len(word) > 2 or word in _header_terms().concepts else letters


def factor_order(header: str) -> tuple[str, ...]:
    """The order in which a header such as "O/S/D" names the three factors."""
    named = tuple(concept for concept in meaning(header).concepts if concept in FACTORS)
    if len(named) == len(FACTORS):
        return named
    for word in _SPELLED.sub(lambda match: match[0].replace(" ", ""), fold(_TIMES.sub(" ", header))).upper().split():
        for scheme in listed("letters"):
            if sorted(word) == sorted(scheme):
                return tuple(FACTORS[scheme.index(letter)] for letter in word)
    return FACTORS


def foreign_terms(text: str) -> int:
    """How many header terms that are not plain ASCII occur in a text. A wrong encoding garbles them all."""
    lowered = text.lower()
    terms = (term for language in _languages() for key in language for term in language[key] if key != "filler")
    return sum(term.lstrip("*") in lowered for term in terms if len(term) > 1 and not term.isascii())
