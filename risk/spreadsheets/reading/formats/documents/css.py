"""As much of a page's style sheets as tells which text is struck out or hidden."""

import re
from typing import NamedTuple

_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|<!--|-->", re.S)
_BRACE = re.compile(r"([^{}]*+)([{}]|\Z)")
_SIMPLE = re.compile(r"([a-z][a-z\d]*+)?((?:[.#][\w-]++)*+)")
_NAME = re.compile(r"[.#][\w-]+")
_STRUCK = re.compile(
    r"text-decoration(?:-line)?\s*+:[^;]{0,60}line-through|text-line-through\s*+:\s*+(?:single|double)"
)
_DISPLAY = re.compile(r"(?<![\w-])display\s*+:\s*+([\w-]+)")
_UNSEEN = re.compile(r"visibility\s*+:\s*+(?:hidden|collapse)|mso-hide\s*+:\s*+all")
_MOST_RULES = 200


class Effect(NamedTuple):
    """`hidden` is None where nothing says."""

    struck: bool = False
    hidden: bool | None = None

    def then(self, later: "Effect") -> "Effect":
        return Effect(self.struck or later.struck, self.hidden if later.hidden is None else later.hidden)


class _Rule(NamedTuple):
    """The names are tags, .classes and #ids: those of the element itself, and those of the elements around it."""

    own: frozenset[str]
    around: frozenset[str]
    effect: Effect


def effect_of(declarations: str) -> Effect:
    text = declarations.lower()
    display = _DISPLAY.search(text)
    hidden = True if _UNSEEN.search(text) else display[1] == "none" if display else None
    return Effect(bool(_STRUCK.search(text)), hidden)


class StyleSheet:
    """Rules with any other kind of selector, and those for print or for narrow screens, do not apply."""

    def __init__(self) -> None:
        self.rules: list[_Rule] = []
        self.names: set[str] = set()

    def add(self, css: str) -> None:
        opened: list[str] = []
        for found in _BRACE.finditer(_COMMENT.sub("", css)):
            if found[2] == "{":
                opened.append(found[1].rpartition(";")[2] if not opened else "")
            elif opened and (selectors := opened.pop()) and (effect := effect_of(found[1])) != Effect():
                for selector in selectors.lower().split(",")[:_MOST_RULES]:
                    self._add_rule(selector, effect)

    def _add_rule(self, selector: str, effect: Effect) -> None:
        steps = [_SIMPLE.fullmatch(step) for step in selector[:500].replace(">", " ").split()]
        names = [frozenset(filter(None, [step[1], *_NAME.findall(step[2])])) for step in steps if step]
        if not steps or not all(steps) or len(self.rules) >= _MOST_RULES:
            return
        # Most rules that say how to show an element undo no other.
        if effect.struck or effect.hidden or not self.names.isdisjoint(names[-1]):
            self.rules.append(_Rule(names[-1], frozenset().union(*names[:-1]), effect))
            self.names.update(*names)

    def names_of(self, tag: str, attributes: dict[str, str]) -> frozenset[str]:
        """Those of an element's names that some rule asks for."""
        if not self.names:
            return frozenset()
        classes = (f".{name}" for name in attributes.get("class", "").lower().split())
        return frozenset(self.names.intersection([tag, f"#{attributes.get('id', '').lower()}", *classes]))

    def effect(self, own: frozenset[str], around: frozenset[str]) -> Effect:
        effect = Effect()
        for rule in self.rules if own else ():
            if rule.own <= own and rule.around <= around:
                effect = effect.then(rule.effect)
        return effect
