"""The fixed cast of the tests, and short ways to fill its project."""

from dataclasses import dataclass

from django.test import Client
from django.urls import reverse
from knox.models import AuthToken
from rest_framework.test import APIClient

from risk.core import access, job_queue, scoreboard
from risk.models import Job, Member, Project, Role, User
from risk.projects.services import projects
from risk.ratings.services import ratings
from risk.rows.services import rows
from scoring import runs
from scoring.models import Run
from scoring.scales import FACTORS
from tests.serving import PASSWORD

MARKUP = '<img src=x onerror="alert(1)"><b>bold</b>'


def add_user(username, **fields):
    return User.objects.create_user(username, f"{username}@example.com", PASSWORD, **fields)


def add_member(project, username, role=Role.EXPERT, weight=1):
    return Member.objects.create(project=project, user=add_user(username), name=username, role=role, weight=weight)


@dataclass
class Cast:
    project: Project
    owner: Member
    facilitator: Member
    expert: Member
    viewer: Member
    outsider: User

    @classmethod
    def create(cls):
        owner = projects.create(add_user("owner"), {"name": "Pump"})
        others = (add_member(owner.project, role.value, role) for role in (Role.FACILITATOR, Role.EXPERT, Role.VIEWER))
        return cls(owner.project, owner, *others, add_user("outsider"))


def fresh(member):
    """The member as a new request would find them, with the project's latest settings and scores."""
    return access.member_or_404(member.user, member.project_id)


def add_row(by, name="Seal leaks", levels=None, **values):
    """`levels`, such as (8, 4, "6?"), become the same member's own rating."""
    [row] = rows.create(by, [{"name": name, **values}])
    if levels:
        rate(by, row, *levels)
    return row


def rate(by, row, *levels, stage="current", source="expert", **values):
    entry = ratings.Entry(row.pk, dict(zip(FACTORS, levels, strict=False)) | values, stage, source)
    return ratings.record(by, [entry])[0]


def work():
    """Do what a worker would. Tests inside a transaction send no tasks; browser tests have a real worker."""
    while job := Job.objects.filter(status=Job.Status.QUEUED).last():
        for project_id in Run.objects.filter(runs.BEHIND).values_list("pk", flat=True):
            runs.rescore(project_id)
        job_queue.run(job.pk)
    for project_id in Run.objects.filter(runs.BEHIND).values_list("pk", flat=True):
        runs.rescore(project_id)


def scored(member, row, stage="current"):
    """The row's levels and scores, once the worker has caught up."""
    work()
    return scoreboard.for_member(fresh(member), stage).entries([row.pk])[0]


def _user(who):
    return who.user if isinstance(who, Member) else who


def api_client(who):
    client = APIClient()
    client.credentials(HTTP_AUTHORIZATION=f"Token {AuthToken.objects.create(_user(who))[1]}")
    return client


def convert_scales(by, top):
    """Going back to the number of levels before the last conversion undoes it."""
    answer = api_client(by).post(f"{url('api:project-detail', by.project)}scales/convert/", {"top": top})
    assert answer.status_code == 200, answer.json()


def page_client(who):
    client = Client()
    client.force_login(_user(who))
    return client


def url(name, *args):
    """`url("api:item-detail", project, item)`: objects stand for their ids."""
    return reverse(name, args=[getattr(arg, "pk", arg) for arg in args])
