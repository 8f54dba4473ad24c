"""The eight drilling failures of Khodadadi-Karimvand and Shirouyehzad (2021)."""

from risk.models import Channel, Member, Source, User
from risk.projects.services import projects
from risk.ratings.services import ratings
from risk.rows.services import rows
from scoring.scales import FACTORS

SOURCE = (
    "Failures and ratings from M. Khodadadi-Karimvand and H. Shirouyehzad, "
    "Journal of Fuzzy Extension and Applications 2(2), 2021, 144-155."
)
FAILURES = {
    "9-5/8 in casing collapses or parts": (5, 9, 1),
    "Slow drilling of the 6-1/8 in section": (8, 1, 3),
    "Slow sidetracking": (6, 3, 4),
    "5 in liner lap leaks": (7, 5, 2),
    "Fish left in the hole at the cement plugs": (5, 4, 1),
    "Window milling overruns and the mill breaks": (5, 4, 1),
    "Well flows poorly": (7, 7, 1),
    "7 in liner sticks": (8, 7, 1),
}


def create(user: User, channel: Channel) -> Member:
    header = {"name": "Example: drilling an oil well", "kind": "process", "description": SOURCE}
    owner = projects.create(user, header, channel)
    entries = [
        ratings.Entry(row.pk, dict(zip(FACTORS, FAILURES[row.name], strict=True)), source=Source.IMPORTED)
        for row in rows.create(owner, [{"name": name} for name in FAILURES])
    ]
    ratings.record(owner, entries)
    return owner
