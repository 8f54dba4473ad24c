"""One plain sentence on why two methods rank a row differently."""

from dataclasses import replace
from typing import Any

import numpy as np
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy, ngettext

from risk.core.number_format import one_in
from risk.core.rounding import whole_percent
from risk.core.scoreboard import Scoreboard
from risk.projects.queries import rule_book
from scoring import METHODS, Scores
from scoring.comparison import Difference
from scoring.rule_base import DEFAULT_RULES
from scoring.scales import FACTORS
from scoring.scores import run_method

FACTOR_NAMES = {
    "severity": gettext_lazy("severity"),
    "occurrence": gettext_lazy("occurrence"),
    "detection": gettext_lazy("detection rating"),
}
# A method in neither set is explained by the other reasons.
MULTIPLYING = {"rpn", "tifn", "tifn_index", "fuzzy_rpn", "fuzzy_topsis", "fwgm"}
AVERAGING = {"weighted_topsis", "grey", "rules", "mamdani"}
# Both in levels of a 10-level scale.
LOPSIDED, SKEWED = 5, 1.5


def why_ranks_differ(difference: Difference, scores: Scores) -> str:
    """The first reason that applies, from the most specific to the least."""
    high, low = METHODS[difference.high], METHODS[difference.low]
    if high.needs_failure_data or low.needs_failure_data:
        return _("Criticality comes from failure rates, and takes no account of the ratings.")
    words = {"high": _(high.label), "low": _(low.label)}
    reasons = (reason(difference, scores, words) for reason in (_tie, _probability, _lopsided, _emphasis, _coarseness))
    otherwise = _("No one factor explains it: %(high)s and %(low)s combine its ratings and doubt differently.")
    return next(filter(None, reasons), otherwise % words)


def edited_rule(difference: Difference, board: Scoreboard) -> str | None:
    """Where the project's own rules move the row's rank the way that it differs: the rule that does most for that."""
    project = board.project
    for name, rank, upwards in ((difference.high, difference.high_rank, 1), (difference.low, difference.low_rank, -1)):
        if name not in rule_book.INFERENCES or not project.rules:
            continue
        fired = rule_book.fired_for(board, int(board.row_ids[difference.row]))
        pulls = [
            (one["share"] * upwards * (one["rule"].risk - DEFAULT_RULES[one["rule"].index]), one["rule"])
            for one in fired
        ]
        pull, rule = max(pulls, key=lambda pair: pair[0], default=(0, None))
        if rule is None or pull <= 0:
            continue
        by_default = run_method(name, board.scores.team, replace(project.scoring_settings(), rules=None))
        if upwards * ((usual := int(by_default.ranks[difference.row])) - rank) > 0:
            wording = _(
                "It fires an edited rule: for %(condition)s, the risk is now %(risk)s instead of %(default)s. "
                "With the default rules, %(method)s would rank it %(rank)d."
            )
            said = {"risk": rule.conclusion, "default": rule_book.GRADES[DEFAULT_RULES[rule.index]]}
            return wording % {"condition": rule.condition, "method": _(METHODS[name].label), "rank": usual, **said}
    return None


def _tie(difference: Difference, scores: Scores, words: dict[str, Any]) -> str | None:
    ties = int(np.count_nonzero(scores[difference.high].ranks == difference.high_rank)) - 1
    if ties < difference.low_rank - difference.high_rank:
        return None
    return ngettext(
        "%(high)s ties it with %(ties)d other row, where %(low)s tells rows apart.",
        "%(high)s ties it with %(ties)d other rows, where %(low)s tells rows apart.",
        ties,
    ) % (words | {"ties": ties})


def _probability(difference: Difference, scores: Scores, words: dict[str, Any]) -> str | None:
    if "probability" not in METHODS[difference.high].views or "probability" in METHODS[difference.low].views:
        return None
    team, scale = scores.team, scores.team.scales.occurrence
    probability, level = float(team.probability.middle[difference.row]), int(team.occurrence.level[difference.row])
    if scale.level_of(probability) - level < SKEWED * scale.shrink:
        return None
    wording = _(
        "Its gloomier estimates of occurrence lift the probability to about %(rate)s, well above that of its level "
        "%(level)d. %(high)s goes by the probability, and %(low)s by the level."
    )
    return wording % (words | {"rate": one_in(probability), "level": level})


def _emphasis(difference: Difference, scores: Scores, words: dict[str, Any]) -> str | None:
    if not difference.factor:
        return None
    (little, light), (much, heavy) = sorted(
        [(difference.high_share, words["high"]), (difference.low_share, words["low"])]
    )
    if difference.level > difference.typical:
        fact = _("Its %(factor)s of %(level)d is worse than the sheet's typical %(typical)d")
    else:
        fact = _("Its %(factor)s of %(level)d is better than the sheet's typical %(typical)d")
    if little:
        reason = _("%(fact)s, and that factor counts for %(much)d%% in %(heavy)s but only %(little)d%% in %(light)s.")
    else:
        reason = _("%(fact)s, and %(light)s leaves that factor out.")
    fact %= {"factor": FACTOR_NAMES[difference.factor], "level": difference.level, "typical": difference.typical}
    shares = {"much": whole_percent(much), "little": whole_percent(little)}
    return reason % {"fact": fact, "heavy": heavy, "light": light, **shares}


def _lopsided(difference: Difference, scores: Scores, words: dict[str, Any]) -> str | None:
    levels = {factor: int(scores.team[factor].level[difference.row]) for factor in FACTORS}
    best = min(levels, key=levels.__getitem__)
    lopsided = max(levels.values()) - levels[best] >= LOPSIDED * scores.team.scales.severity.shrink
    if not (lopsided and difference.high in AVERAGING and difference.low in MULTIPLYING):
        return None
    wording = _(
        "%(low)s multiplies the ratings, so its %(factor)s of %(level)d pulls it far down. "
        "%(high)s lets the worse ratings make up for that."
    )
    return wording % (words | {"factor": FACTOR_NAMES[best], "level": levels[best]})


def _coarseness(difference: Difference, scores: Scores, words: dict[str, Any]) -> str | None:
    high, low = (METHODS[name].views == ("term",) for name in (difference.high, difference.low))
    if high == low:
        return None
    wording = _("%(coarse)s reads ratings as five words only, so it blurs levels that %(fine)s tells apart.")
    return wording % {"coarse": words["high" if high else "low"], "fine": words["low" if high else "high"]}
