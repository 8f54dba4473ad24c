"""Help with writing rows: failure modes from HAZOP's guide words, and completions from earlier text."""

from collections import Counter
from typing import Any

from django.db.models import Q, QuerySet
from django.utils.translation import gettext_lazy as _

from risk import columns
from risk.core import search
from risk.core.item_paths import Tree
from risk.models import FailureMode, Member
from risk.models.folding import fold

# The wording follows the function after a colon, so that it fits any grammar and any language.
GUIDE_WORDS = {
    "no": (_("No"), _("What if it does not happen at all?"), _("does not happen")),
    "more": (_("More"), _("What if there is too much, or it goes on too long?"), _("too much")),
    "less": (_("Less"), _("What if there is too little, or it stops too soon?"), _("too little")),
    "as_well_as": (_("As well as"), _("What if something unwanted comes with it?"), _("with an unwanted side effect")),
    "part_of": (_("Part of"), _("What if only some of it is done?"), _("only in part")),
    "reverse": (_("Reverse"), _("What if the opposite happens?"), _("the wrong way round")),
    "other_than": (_("Other than"), _("What if something else takes its place?"), _("something else happens instead")),
    "early": (_("Early"), _("What if it comes before it should?"), _("too early")),
    "late": (_("Late"), _("What if it comes after it should?"), _("too late")),
}
# An ID is each row's own.
COMPLETED = ("item", *(name for name in columns.ids(type="text") if name != "reference"))
OFFERED = 8
# Enough matches to tell the common wordings, and few enough for every keystroke.
_SAMPLE = 400


def deviations(function: str) -> list[dict[str, str]]:
    """A failure mode of this function for each guide word."""
    function = " ".join(function.split()).rstrip(".。:")
    return [
        {"id": key, "guide_word": str(word), "question": str(question), "name": f"{function}: {wording}"}
        for key, (word, question, wording) in GUIDE_WORDS.items()
    ]


def completions(member: Member, column: str, text: str) -> list[str]:
    """Earlier texts of a column that contain `text`, from the projects that the member's account belongs to now.

    Those that start with it come first; then this project's before the others', and the most used first.
    """
    text = text.strip()
    if column == "item":
        own = member.project.items.filter(_contains("name", text)).values_list("pk", flat=True)[:_SAMPLE]
        tree = Tree.above(ids := list(own))
        here, elsewhere = Counter(map(tree.path, ids)), Counter[str]()
    else:
        memberships = Member.objects.active().filter(user=member.user_id).exclude(user=None).exclude(pk=member.pk)
        here = _used(member.project.failure_modes.live(), column, text)
        elsewhere = _used(FailureMode.objects.live().filter(project__in=memberships.values("project")), column, text)

    def place(found: str) -> Any:
        return not fold(found).startswith(fold(text)), -here[found], -elsewhere[found], len(found), found

    return sorted((here.keys() | elsewhere.keys()) - {text}, key=place)[:OFFERED]


def _used(rows: QuerySet[FailureMode], column: str, text: str) -> Counter[str]:
    matching = rows.filter(_contains(column, text)).exclude(**{column: ""}).order_by().values_list(column, flat=True)
    used = Counter(matching[:_SAMPLE])
    if used.total() == _SAMPLE:
        # A few wordings may fill the whole sample.
        used |= Counter(matching.distinct()[:_SAMPLE])
    return used


def _contains(field: str, text: str) -> Q:
    return search.containing([fold(text)], [field])
