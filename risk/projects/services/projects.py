"""Creating a project, and changing its header, settings and scales."""

from uuid import uuid4

from django.db import transaction
from django.utils.translation import gettext as _

import scoring
from risk.core.errors import Invalid
from risk.core.writing import Values, writing
from risk.kinds import KINDS
from risk.models import Channel, Member, Project, Role, User
from risk.projects.queries.project_fields import DATE_FIELDS, HEADER_FIELDS, SCORING_FIELDS, checked
from risk.projects.queries.scale_plan import Plan
from risk.projects.services import scale_changes, setting_parts
from scoring.conversion import resized
from scoring.scale_data import preset_labels
from scoring.scales import TOPS

# A facilitator edits the analysis. Who sees what, and what counts, is for an owner to decide.
_FACILITATORS_FIELDS = {*HEADER_FIELDS, "rules", "rule_advice"}


@transaction.atomic
def create(user: User, values: Values, channel: Channel = Channel.PAGE) -> Member:
    """Start a project, and return its first owner. `scales` may be the name of a preset."""
    kind = KINDS.get(values.get("kind", ""))
    if kind and kind.api_scales:
        values = {"scales": kind.api_scales, **values}
    cleaned = checked(Project(), {"name": "", **values})
    project = Project.objects.create(version=0, uid=uuid4().hex, **cleaned)
    owner = project.members.create(user=user, name=user.display_name, role=Role.OWNER)
    owner.channel = channel
    with writing(owner, Role.OWNER) as write:
        write.log("created", project, after={name: cleaned[name] for name in cleaned if name in HEADER_FIELDS})
        write.rescore()
    return owner


def update(by: Member, values: Values, seen: int | None = None, *, keep_numbers: bool = False) -> Project:
    """`values` holds fields, or parts of them as `setting_parts` names them.

    Scales with another number of levels convert the ratings, unless those are to `keep_numbers`.
    """
    is_facilitators = all(name.partition(".")[0] in _FACILITATORS_FIELDS for name in values)
    with writing(by, Role.FACILITATOR if is_facilitators else Role.OWNER) as write:
        project = write.project
        cleaned = checked(project, setting_parts.with_parts(project, values))
        setting_parts.check_and_mark(write, cleaned, values, seen)
        # A file's title block is stored as it stands.
        if by.channel != Channel.IMPORT:
            check_dates(project, cleaned)
        if (scales := cleaned.get("scales", project.scales)) != project.scales:
            scale_changes.apply(write, Plan.to(project, scoring.scales_from_data(scales), keep_numbers), cleaned)
        elif write.change(project, cleaned).keys() & SCORING_FIELDS:
            write.rescore()
    by.project = write.project
    return write.project


def check_dates(project: Project, values: Values) -> None:
    """A stored pair that is out of order holds up no edit of another field."""
    start, revised = (values.get(name, getattr(project, name)) for name in DATE_FIELDS)
    is_new = (start, revised) != (project.start_date, project.revision_date)
    if is_new and start and revised and revised < start:
        message = _("The revision date lies before the start date, %(start)s. Correct one of them.")
        raise Invalid.field("revision_date", message % {"start": start})


def chosen_scales(project: Project, choice: str | int) -> scoring.Scales:
    """The project's own scales on a number of levels, or a preset.

    A table that an owner chose stays, unless the new preset has its own. One that came with a preset goes.
    """
    if isinstance(choice, int):
        if choice not in TOPS:
            raise Invalid.field("top", _("The number of levels must be from 3 to 10."))
        return resized(project.rating_scales(), choice)
    scales = scoring.scales_from_data(checked(project, {"scales": choice})["scales"])
    table = scoring.occurrence_table_of(project.rating_scales())
    brought = scoring.occurrence_table_of(scales)
    if table and table.id not in preset_labels() and brought is scoring.OCCURRENCE_TABLES["default"]:
        return scoring.with_occurrence_table(scales, table.id)
    return scales


def choose_scales(by: Member, choice: str | int, seen: int | None = None, *, keep_numbers: bool = False) -> Project:
    with writing(by, Role.OWNER) as write:
        scales = scoring.scales_to_data(chosen_scales(write.project, choice))
        return update(by, {"scales": scales}, seen, keep_numbers=keep_numbers)


def undo_conversion(by: Member, seen: int | None = None) -> Project:
    with writing(by, Role.OWNER) as write:
        step = Plan.of_undo(write.project).step
        return update(by, {"scales": scoring.scales_to_data(step.new)}, seen, keep_numbers=step.keeps_numbers)


def set_archived(by: Member, archived: bool) -> Project:
    with writing(by, Role.OWNER, even_archived=True) as write:
        write.change(write.project, {"archived": archived}, verb="archived" if archived else "restored")
    by.project = write.project
    return write.project
