"""Proposing, building or undoing the failure net of a large project."""

from risk.models import Channel, Job
from risk.structure.services import net_builds


def run(job: Job) -> None:
    job.member.channel = Channel(job.parameters["door"])
    net_builds.run(job)
