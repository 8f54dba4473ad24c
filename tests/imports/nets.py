"""A project's net in words, so that two can be compared."""

from risk.core.item_order import Outline
from risk.core.item_paths import Tree
from risk.models import Project
from risk.rows.services import items as item_services
from risk.structure.services import failures as failure_services
from risk.structure.services import functions as function_services

DESIGN = """\
Next higher level,Focus element,Next lower level,Next higher level function,Focus element function,Requirement,\
Next lower level function,Failure effect,S,Failure mode,Failure cause,O,D
Bicycle,Brake,Cable,Stop safely,Slow the wheel,3 m at 20 km/h,Pull the arm,Cannot stop,9,No braking,Cable snaps,3,4
,,Pad,,,,Grip the rim,,,,Pad is glazed,4,5
Brake,Cable,Strand,Slow the wheel,Pull the arm,,Carry the load,No braking,9,Cable snaps,Strand rusts,2,6
"""
PROCESS = """\
Process item,Process step,Work element,4M,Function of the process item,Function of the process step,\
Function of the work element,Effect,Severity,Failure mode,Cause,Occurrence,Detection
Hub line,OP10 Press the cup,Operator,,Build hubs,Seat the cup,Load the cup,Hub wobbles,7,Cup sits askew,Cup tilts,3,4
,,Press,Machine,,,Push to depth,,,,Ram is worn,2,5
Hub line,20 Grease,Grease,Material,Build hubs,Fill the race,Lubricate,Hub wears,6,Dry race,Grease is stiff,5,3
"""


def fresh(project):
    return Project.objects.get(pk=getattr(project, "pk", project))


def elements(project):
    tree, found = Tree.of(project := fresh(project)), project.items.in_bulk()
    in_order = (found[pk] for pk in Outline.of(project).walk())
    return [(tree.path(one.pk), *filter(None, (one.kind, one.number, one.work_type))) for one in in_order]


def _named(record):
    return record and f"{record.item or ''}: {record.text}"


def functions(project):
    """Each with its requirement, and those that it serves."""
    return {
        _named(one): (one.requirement, *sorted(_named(link.upper) for link in one.links_up.all()))
        for one in fresh(project).functions.all()
    }


def failures(project):
    """Each with its function."""
    return sorted((_named(one), one.function.text if one.function else "") for one in fresh(project).failures.all())


def chains(project):
    rows = fresh(project).failure_modes.live()
    return [tuple(map(_named, (row.effect_failure, row.mode_failure, row.cause_failure))) for row in rows]


def texts(project):
    tree = Tree.of(project := fresh(project))
    return [
        (tree.path(row.item_id), row.function, row.effect, row.name, row.cause, row.extra)
        for row in project.failure_modes.live()
    ]


def whole(project):
    rows = fresh(project).failure_modes.live()
    return {
        **{part.__name__: part(project) for part in (elements, functions, failures, chains, texts)},
        "rows": [(_named(row.mode_function), row.cause_strength, row.effect_strength) for row in rows],
    }


def rename_the_brake(by):
    """In a project made from DESIGN: the element, its function and its failure, and the cable's function."""
    project = by.project
    item_services.update(by, project.items.get(name="Brake"), {"name": "Rim brake"})
    failure_services.update(by, project.failures.get(text="No braking").pk, {"text": "Does not brake"})
    for earlier, text in (("Slow the wheel", "Slow down"), ("Pull the arm", "Pull")):
        function_services.update(by, project.functions.get(text=earlier).pk, {"text": text})
