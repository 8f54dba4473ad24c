"""The choices that decide how ratings become scores."""

from collections.abc import Collection
from dataclasses import dataclass, field

from scoring.aggregation import AGGREGATIONS
from scoring.defuzzifiers import DEFUZZIFIERS, FUZZY_DEFUZZIFIERS
from scoring.errors import ScoringError
from scoring.rule_base import check_rules
from scoring.scale_data import default_scales
from scoring.scales import Scales
from scoring.weights import DEFAULT_WEIGHTS, check_weights


@dataclass(frozen=True)
class Settings:
    """`weights` are for severity, occurrence and detection. `rules` is None for the default rule base."""

    scales: Scales = field(default_factory=default_scales)
    aggregation: str = "mean"
    defuzzifier: str = "kite"
    fuzzy_defuzzifier: str = "centroid"
    weights: tuple[str, ...] = DEFAULT_WEIGHTS
    rules: tuple[int, ...] | None = None

    def __post_init__(self) -> None:
        check_choice("aggregation", self.aggregation, AGGREGATIONS)
        check_choice("defuzzifier", self.defuzzifier, DEFUZZIFIERS)
        check_choice("fuzzy defuzzifier", self.fuzzy_defuzzifier, FUZZY_DEFUZZIFIERS)
        object.__setattr__(self, "weights", check_weights(self.weights))
        if self.rules is not None:
            object.__setattr__(self, "rules", check_rules(self.rules))


def check_choice(what: str, chosen: str, choices: Collection[str]) -> None:
    if not isinstance(chosen, str) or chosen not in choices:
        raise ScoringError(f'There is no {what} "{chosen}". Choose from {", ".join(choices)}.')
