"""The parts of a setting that people edit one by one: a level's name, a rule, a factor's weight.

Each is named by its path, such as "scales.severity.7.name" or "rules.12", and clashes only with an edit of itself.
"""

from copy import deepcopy
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from risk.core.errors import Conflict, Stale
from risk.core.number_format import exact
from risk.core.writing import Values, Write
from risk.models import Project
from risk.models.assessments import FACTOR_LABELS
from risk.projects.queries import rule_book
from scoring.rule_base import DEFAULT_RULES
from scoring.scales import FACTORS

LEVEL_COLUMNS = {
    "name": gettext_lazy("Name"),
    "criteria": gettext_lazy("Criteria"),
    "probability": gettext_lazy("Probability"),
    "shape": gettext_lazy("Own TIFN"),
}
SPREADS = {
    "spread": gettext_lazy("Every rating"),
    "unsure": gettext_lazy("Unsure (?) adds"),
    "guess": gettext_lazy("A guess (??) adds"),
}
CURVES = "μν"
_MOST_SHOWN = 12


def parts_of(field: str, value: Any) -> dict[str, Any]:
    """Those that hold something. A plain field has none."""
    parts: dict[Any, Any] = {}
    if field == "scales":
        parts["top"] = value["top"]
        for factor in FACTORS:
            for level in value[factor]["levels"]:
                parts |= {f"{factor}.{level['level']}.{column}": level[column] for column in LEVEL_COLUMNS}
            for spread in SPREADS:
                widths = zip(CURVES, value[factor][spread], strict=True)
                parts |= {f"{factor}.{spread}.{curve}": width for curve, width in widths}
    elif field == "rules":
        parts = dict(enumerate(value or DEFAULT_RULES))
    elif field == "rule_advice":
        parts = value
    elif field == "factor_weights":
        parts = dict(zip(FACTORS, value, strict=True))
    return {f"{field}.{path}": part for path, part in parts.items() if part not in ("", None)}


def with_parts(project: Project, values: Values) -> dict[str, Any]:
    """The same values, with each part put into what the project holds now. "scales.top" says whose levels are meant."""
    if values.get("scales.top", project.scales["top"]) != project.scales["top"]:
        raise Conflict(
            _("Someone else changed the scales to %(top)d levels first. Nothing was saved.") % project.scales
        )
    whole = {name: value for name, value in values.items() if "." not in name}
    for name in (name for name in values if "." in name and name != "scales.top"):
        field, *path = name.split(".")
        if field not in whole:
            whole[field] = (
                list(rule_book.classes_of(project)) if field == "rules" else deepcopy(getattr(project, field))
            )
        if field == "scales":
            _put_in_scale(whole[field][path[0]], path[1], path[2], values[name])
        elif field == "factor_weights":
            whole[field][FACTORS.index(path[0])] = values[name]
        else:
            whole[field][int(path[0]) if field == "rules" else path[0]] = values[name]
    if "rules" not in values and whole.get("rules") == list(DEFAULT_RULES):
        whole["rules"] = []
    return whole


def _put_in_scale(scale: dict[str, Any], line: str, column: str, value: Any) -> None:
    if line in SPREADS:
        scale[line][CURVES.index(column)] = value
        return
    level = next((level for level in scale["levels"] if level["level"] == int(line)), None)
    if level is None:
        scale["levels"].append(level := {"level": int(line)})
    level[column] = value


def check_and_mark(write: Write, values: Values, given: Values, seen: int | None) -> None:
    """Refuse the clean `values` if someone has changed the same thing since `seen`, and else mark them as changed.

    A field that was `given` whole replaces all its parts, so it clashes with a change to any of them.
    """
    project = write.project
    changed = {name: value for name, value in values.items() if getattr(project, name) != value}
    before, after = {name: getattr(project, name) for name in changed}, dict(changed)
    unchecked: dict[str, Any] = {}
    for name in changed:
        differing = _differing(name, before[name], after[name])
        if any(path.startswith(f"{name}.") for path in given):
            del after[name]
            before |= {path: old for path, (old, _new) in differing.items()}
            after |= {path: new for path, (_old, new) in differing.items()}
        else:
            unchecked |= differing
    try:
        write.claim_parts(project, before, after, seen=seen)
    except Stale as clash:
        raise _by_field(project, changed, clash, seen or 0) from None
    write.claim_parts(project, unchecked, unchecked)


def _differing(field: str, before: Any, after: Any) -> dict[str, tuple[Any, Any]]:
    old, new = parts_of(field, before), parts_of(field, after)
    return {path: (old.get(path), new.get(path)) for path in new | old if old.get(path) != new.get(path)}


def _by_field(project: Project, values: Values, clash: Stale, seen: int) -> Stale:
    """One conflict for each field, as programs know it, which lists its clashing `parts` and names their values."""
    named = [conflict["field"] for conflict in clash.details["conflicts"]]
    yours = {name: values[name] for name in dict.fromkeys(path.partition(".")[0] for path in named)}
    theirs = {name: getattr(project, name) for name in yours}
    stale = Stale.between(project, project.pk, project.version, yours, theirs)
    for conflict in stale.details["conflicts"]:
        field = conflict["field"]
        differing = _differing(field, theirs[field], yours[field])
        paths = [path for path in differing if project.field_versions.get(path, 1) > seen] or list(differing)
        if not paths:
            stale.fields[field] = [_both(_shown(field, theirs[field]), _shown(field, yours[field]))]
            continue
        conflict["parts"] = [
            {"part": path, "theirs": differing[path][0], "yours": differing[path][1]} for path in paths
        ]
        # On two numbers of levels, the same path is not the same level.
        told = ["scales.top"] if "scales.top" in paths else paths if field not in named else paths[:_MOST_SHOWN]
        stale.fields[field] = [
            f"{label_of(path)}: {_both(*(_shown(path, side) for side in differing[path]))}" for path in told
        ]
    return stale


def _both(theirs: str, yours: str) -> str:
    return Stale.between("", 0, 0, {"": yours}, {"": theirs}).plain


def label_of(path: str) -> str:
    field, *rest = path.split(".")
    if field == "factor_weights":
        return _("Weight of %(factor)s") % {"factor": _(rest[0])}
    if field != "scales":
        rule = _("If %(condition)s") % {"condition": rule_book.rules_of(Project())[int(rest[0])].condition}
        return rule if field == "rules" else _("%(rule)s, the advice") % {"rule": rule}
    if rest == ["top"]:
        return _("Number of levels")
    factor, line, column = rest
    if line in SPREADS:
        return f"{FACTOR_LABELS[factor]}: {SPREADS[line]}, {column}"
    return f"{FACTOR_LABELS[factor]} {line}: {LEVEL_COLUMNS[column]}"


def _shown(path: str, value: Any) -> str:
    """As the settings' pages show it."""
    if path.startswith("rules."):
        return str(rule_book.GRADES[value])
    if isinstance(value, bool):
        return _("on") if value else _("off")
    if isinstance(value, float):
        return exact(value)
    if isinstance(value, list | dict):
        return _("the same, spelt otherwise")
    choices = {} if "." in path else dict(getattr(Project._meta.get_field(path), "flatchoices", ()))
    return "" if value is None else str(choices.get(value, value))
