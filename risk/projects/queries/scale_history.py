"""A project's changes of scales, read from its history, and what a rating from before them says today."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from risk.models import Assessment, Change, Project
from scoring import RatingError, Scales, ScoringError, scales_from_data
from scoring.conversion import carried_over
from scoring.scales import FACTORS, Factor

CONVERTED, UNDID = "converted", "undid conversion"


@dataclass(frozen=True, eq=False)
class Step:
    """One change of scales. `entry` is None until it is made."""

    old: Scales
    new: Scales
    keeps_numbers: bool = False
    undoes: Step | None = None
    entry: Change | None = None

    @property
    def resizes(self) -> bool:
        return self.old.top != self.new.top

    def carry(self, factor: Factor, text: str) -> str:
        return carried_over(text, self.old[factor], self.new[factor], self.keeps_numbers)


@dataclass(frozen=True)
class ScaleHistory:
    """Oldest first. `undoable` holds the conversions that still stand, of which the last can be undone."""

    steps: tuple[Step, ...] = ()
    undoable: tuple[Step, ...] = ()

    @classmethod
    def of(cls, project: Project) -> ScaleHistory:
        history = cls()
        entries = project.changes.filter(failure_mode=None, entity="project", after__has_key="scales")
        for entry in entries.order_by("pk"):
            # An entry that came with an imported file may hold anything.
            with suppress(ScoringError):
                history = history._with_entry(entry)
        is_in_step = history.undoable and history.undoable[-1].new.top == project.scales["top"]
        return history if is_in_step else replace(history, undoable=())

    def _with_entry(self, entry: Change) -> ScaleHistory:
        old, new = (scales_from_data(side.get("scales")) for side in (entry.before, entry.after))
        if self.steps and old != self.steps[-1].new == new:
            # A JSON file brought its history, and then gave the empty project the scales that this ends on.
            return self
        if entry.verb == UNDID and self.undoable and self.undoable[-1].old.top == new.top:
            return self.then(Step(old, new, self.undoable[-1].keeps_numbers, self.undoable[-1], entry))
        step = Step(old, new, entry.verb != CONVERTED or bool(entry.after.get("numbers_kept")), entry=entry)
        # Release 1.0.0 changed the number of levels with no conversion, so there is none to undo.
        is_older = step.resizes and entry.verb != CONVERTED
        return ScaleHistory((*self.steps, step)) if is_older else self.then(step)

    def then(self, step: Step) -> ScaleHistory:
        undoable = self.undoable[:-1] if step.undoes else (*self.undoable, step) if step.resizes else self.undoable
        return ScaleHistory((*self.steps, step), undoable)

    def since(self, moment: datetime) -> ScaleHistory:
        return ScaleHistory(tuple(step for step in self.steps if not step.entry or step.entry.at >= moment))

    def after_version(self, version: int) -> ScaleHistory:
        return ScaleHistory(tuple(step for step in self.steps if not step.entry or step.entry.version > version))

    def carry(self, factor: Factor, text: str) -> str:
        """What a text from before the first step says after the last. One that had no meaning stays as it is."""
        held: dict[Step, str] = {}
        for step in self.steps if text else ():
            held[step] = text
            with suppress(RatingError):
                if step.undoes and step.undoes in held:
                    text = Step(step.undoes.old, step.new).carry(factor, held[step.undoes])
                else:
                    text = step.carry(factor, text)
        return text

    def carry_all(self, ratings: dict[str, str]) -> dict[str, str]:
        """Other keys than the factors, such as a rationale, stay."""
        return ratings | {factor: self.carry(factor, ratings[factor]) for factor in FACTORS if factor in ratings}

    def today(self, assessment: Assessment) -> dict[str, str]:
        """Its ratings on the present scales. While it stood, every change of scales took it along."""
        if assessment.superseded_at is None:
            return assessment.ratings
        return self.since(assessment.superseded_at).carry_all(assessment.ratings)
