"""A failure net as plain objects: a project's own, a workbook's, or what an import adds.

An element is known by its path of names. With the empty path, a function or failure is the whole product's.
"""

from dataclasses import dataclass, field

Path = tuple[str, ...]

KINDS = {
    "system": "System",
    "subsystem": "Subsystem",
    "component": "Component",
    "process_item": "Process item",
    "process_step": "Process step",
    "work_element": "Work element",
}
WORK_TYPES = {"man": "Man", "machine": "Machine", "material": "Material", "environment": "Environment"}
NUMBER_LENGTH = 40


@dataclass(eq=False, slots=True)
class Element:
    path: Path
    kind: str = ""
    number: str = ""
    work_type: str = ""
    id: int | None = None

    @property
    def label(self) -> str:
        """As the form shows it: "OP20 Grease", or "Pump (Machine)"."""
        name, work_type = "".join(self.path[-1:]), WORK_TYPES.get(self.work_type, "")
        is_numbered = (
            name.lstrip("[").startswith(self.number) and not name.lstrip("[")[len(self.number) :][:1].isalnum()
        )
        label = name if is_numbered or not self.number else f"{self.number} {name}"
        return f"{label} ({work_type})" if work_type and self.work_type not in _words(name) else label


def _words(name: str) -> list[str]:
    return "".join(letter if letter.isalpha() else " " for letter in name.casefold()).split()


@dataclass(eq=False, slots=True)
class Function:
    path: Path
    text: str
    requirement: str = ""
    serves: list["Function"] = field(default_factory=list)
    number: int = 0
    id: int | None = None


@dataclass(eq=False, slots=True)
class Failure:
    path: Path
    text: str
    function: Function | None = None
    number: int = 0
    id: int | None = None


@dataclass
class Net:
    """`elements` are in the tree's order. The others are by their numbers."""

    elements: list[Element] = field(default_factory=list)
    functions: dict[int, Function] = field(default_factory=dict)
    failures: dict[int, Failure] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.functions or self.failures)
