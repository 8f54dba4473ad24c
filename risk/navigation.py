"""The one list of a project's pages."""

from collections.abc import Callable
from typing import NamedTuple

from django.utils.translation import gettext_lazy as _

from risk.errors import Message
from risk.models import Member, Role


class Link(NamedTuple):
    route: str
    label: Message
    shown: Callable[[Member], bool] = lambda member: True


SECTIONS: list[tuple[Message, list[Link]]] = [
    (
        "",
        [
            Link("overview", _("Overview")),
            Link("worksheet", _("Worksheet")),
            Link("ranking", _("Ranking")),
            Link("actions", _("Actions")),
            Link("software_risks", _("Software risks"), lambda member: member.project.tracks_software_risks),
            Link("criticality", _("Criticality"), lambda member: member.project.fmeca),
        ],
    ),
    (
        _("Team"),
        [
            Link("rate", _("Rate"), lambda member: member.can_rate),
            Link("workshops", _("Workshops")),
            Link("review", _("Review"), lambda member: member.is_at_least(Role.FACILITATOR)),
            Link("members", _("Members")),
        ],
    ),
    (
        _("Analysis"),
        [
            Link("compare", _("Compare methods")),
            Link("how_sure", _("How sure")),
            Link("rules", _("Rules")),
            Link("checks", _("Checks")),
        ],
    ),
    (
        _("Project"),
        [
            Link("imports", _("Import"), lambda member: member.can_rate),
            Link("exports", _("Export")),
            Link("revisions", _("Revisions")),
            Link("history", _("History")),
            Link("settings", _("Settings")),
        ],
    ),
]
