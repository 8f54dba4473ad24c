import pkgutil
from importlib import import_module

from risk.models.assessments import Assessment, Review, Source, Stage
from risk.models.history import Change, Door
from risk.models.jobs import Job
from risk.models.people import Member, Role, User
from risk.models.projects import Project
from risk.models.worksheet import FailureMode, Item

for _module in pkgutil.iter_modules(__path__):
    import_module(f"{__name__}.{_module.name}")

__all__ = [
    "Assessment",
    "Change",
    "Door",
    "FailureMode",
    "Item",
    "Job",
    "Member",
    "Project",
    "Review",
    "Role",
    "Source",
    "Stage",
    "User",
]
