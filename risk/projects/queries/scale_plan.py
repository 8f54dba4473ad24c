"""Which standing ratings a change of scales must say in other words. It writes nothing."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, cached_property

from django.db.models import Q, TextField
from django.db.models.functions import Cast
from django.utils.translation import gettext as _

from risk.core.errors import Conflict, Invalid
from risk.core.what_if import StoredRating, Texts, stored_ratings
from risk.models import FailureMode, Project
from risk.projects.queries.scale_history import ScaleHistory, Step
from scoring import RatingError, Scales, parse_rating
from scoring.conversion import converted_threshold
from scoring.scale_data import default_scales
from scoring.scales import FACTORS


def fits(texts: Texts, scales: Scales) -> bool:
    try:
        for text, scale in zip(texts, scales, strict=True):
            if text:
                parse_rating(text, scale)
    except RatingError:
        return False
    return True


def _carried(history: ScaleHistory, texts: Texts) -> Texts:
    return tuple(map(history.carry, FACTORS, texts))


def convert_out_of_range(
    ratings: Sequence[StoredRating], history: ScaleHistory, scales: Scales, to: Scales
) -> dict[int, Texts]:
    """By id, the texts on `to` of rows that do not fit `scales`. Release 1.0.0 left deleted rows on longer ones."""
    misfits = {texts for texts in {one.texts for one in ratings} if not fits(texts, scales)}
    rows: dict[int, list[StoredRating]] = {one.row_id: [] for one in ratings if one.texts in misfits}
    for one in ratings:
        rows.get(one.row_id, []).append(one)
    earlier = [*(step.old for step in reversed(history.steps) if step.resizes), default_scales()]
    found: dict[int, Texts] = {}
    for of_row in rows.values():
        if given_on := next((old for old in earlier if all(fits(one.texts, old) for one in of_row)), None):
            found |= {one.pk: _carried(ScaleHistory((Step(given_on, to),)), one.texts) for one in of_row}
    return found


@dataclass(frozen=True)
class Plan:
    """`history` leads up to the present scales, and `step` from there to the new ones."""

    project: Project
    history: ScaleHistory
    step: Step

    @classmethod
    def to(cls, project: Project, scales: Scales, keep_numbers: bool = False) -> Plan:
        """Going back to the number of levels before the last conversion undoes it, rather than round twice."""
        history, present = ScaleHistory.of(project), project.rating_scales()
        last = history.undoable[-1] if history.undoable else None
        goes_back = last and last.old.top == scales.top and last.keeps_numbers == keep_numbers
        return cls(project, history, Step(present, scales, keep_numbers, last if goes_back else None))

    @classmethod
    def of_undo(cls, project: Project) -> Plan:
        history = ScaleHistory.of(project)
        if not history.undoable:
            raise Conflict(_("There is no conversion to undo."))
        last = history.undoable[-1]
        return cls(project, history, Step(project.rating_scales(), last.old, last.keeps_numbers, last))

    @cached_property
    def standing(self) -> list[StoredRating]:
        """Of every row, stage, source and review, for any of them can come to count."""
        return stored_ratings(self.project.assessments.standing())

    @cached_property
    def new_texts(self) -> dict[int, Texts]:
        """By id, for the assessments that change."""
        ratings = self.standing if self.step.resizes else self._misread()
        alone = ScaleHistory((self.step,))
        by_table = cache(lambda texts: _carried(alone, texts))
        others = convert_out_of_range(ratings, self.history, self.step.old, self.step.new) if self.step.resizes else {}
        found = {}
        for one in ratings:
            texts = others.get(one.pk) or by_table(one.texts)
            if restored := self.restored.get(one.pk):
                texts = tuple(earlier or text for earlier, text in zip(restored, texts, strict=True))
            if texts != one.texts:
                found[one.pk] = texts
        return found

    def _misread(self) -> list[StoredRating]:
        """Those with a text, such as `H`, that the new names would give another meaning. Mostly there are none."""
        standing, wanted = self.project.assessments.standing().order_by(), Q(pk__in=[])
        for factor in FACTORS:
            for text in standing.values_list(factor, flat=True).distinct():
                with suppress(RatingError):
                    if text[:1].isalpha() and self.step.carry(factor, text) != text:
                        wanted |= Q(**{factor: text})
        return stored_ratings(standing.filter(wanted))

    @cached_property
    def restored(self) -> dict[int, Texts]:
        """For an undo, by id: the text from before the conversion, or "" for a factor that has been rated since."""
        if not (self.step.undoes and self.step.undoes.entry):
            return {}
        moment = self.step.undoes.entry.at
        stood = Q(superseded_at=None) | Q(superseded_at__gte=moment)
        # A converted copy keeps the time of its original, which has the lower id.
        then = self.project.assessments.filter(stood, created_at__lte=moment).order_by("-pk")
        made = dict(then.values_list("pk", Cast("created_at", TextField())))
        # After a merge of two members, a slot has had two. The time tells whose copy stands.
        originals = {(one.slot, key): one.texts for one in stored_ratings(then) for key in (None, made[one.pk])}
        so_far = self.history.since(moment)

        @cache
        def back(original: Texts, present: Texts) -> Texts:
            if not fits(original, self.step.undoes.old if self.step.undoes else self.step.new):
                return ("",) * len(FACTORS)
            sides = zip(_carried(so_far.then(self.step), original), _carried(so_far, original), present, strict=True)
            return tuple(text if converted == now else "" for text, converted, now in sides)

        found = ((one, originals.get((one.slot, made.get(one.pk)))) for one in self.standing)
        return {one.pk: back(original, one.texts) for one, original in found if original}

    @property
    def changed(self) -> int:
        """How many ratings get another text. An assessment holds up to three."""
        if not self.new_texts:
            return 0
        pairs = ((one.texts, self.new_texts.get(one.pk, one.texts)) for one in self.standing)
        return sum(old != new for before, after in pairs for old, new in zip(before, after, strict=True))

    @property
    def rpn_threshold(self) -> int | None:
        present, step = self.project.rpn_threshold, self.step
        if not present or not step.resizes or step.keeps_numbers:
            return present
        if step.undoes and (entry := step.undoes.entry) and entry.after.get("rpn_threshold") == present:
            earlier = entry.before.get("rpn_threshold")
            if type(earlier) is int and 1 <= earlier <= 1000:
                return earlier
        return converted_threshold(present, step.old.top, step.new.top)

    @cached_property
    def misfit(self) -> StoredRating | None:
        """An assessment that cannot keep its numbers, because the new scales end below them."""
        step = self.step
        if not (step.keeps_numbers and step.new.top < step.old.top):
            return None
        too_high = cache(lambda texts: fits(texts, step.old) and not fits(texts, step.new))
        return next((one for one in self.standing if too_high(self.new_texts.get(one.pk, one.texts))), None)

    def require_room(self) -> None:
        if self.misfit:
            message = _("%(row)s has the ratings %(texts)s, which do not fit a scale from 1 to %(top)d.")
            row = FailureMode.objects.get(pk=self.misfit.row_id)
            texts = " / ".join(text or "–" for text in self.misfit.texts)
            raise Invalid.field("keep_numbers", message % {"row": row, "texts": texts, "top": self.step.new.top})
