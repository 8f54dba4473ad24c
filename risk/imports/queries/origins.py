"""Which of the uploader's projects one of our own files was exported from."""

from django.utils.translation import gettext as _

from risk.core.errors import Invalid
from risk.models import Member, Project
from risk.spreadsheets.own import keys
from risk.spreadsheets.own.rows import Upload


def other_project(upload: Upload, by: Member) -> Project | None:
    """Only one of which they are a member, so that no file tells anyone of a project that they cannot see."""
    if not (tags := {key.tag for key in upload.keys or ()}) or _tag(by.project) in tags:
        return None
    theirs = Project.objects.filter(members__in=Member.objects.active().filter(user=by.user_id))
    return next((one for one in theirs.only("name", "created_at") if _tag(one) in tags), None)


def require_own_sheet(upload: Upload, by: Member) -> None:
    if by.pk and all(key.tag == _tag(by.project) for key in upload.keys or ()):
        return
    message = _("This is a rating sheet of another project. Upload it on the Import page of that project.")
    if project := other_project(upload, by):
        message = _("This is a rating sheet of the project %(name)s. Upload it on the Import page there.")
        message %= {"name": project.name}
    raise Invalid.field("file", message)


def _tag(project: Project) -> str:
    return keys.project_tag(project.pk, project.created_at) if project.pk else ""
