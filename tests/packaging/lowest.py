"""Prints the requirements of `make test-lowest`: each direct dependency at its floor, and the tools of the tests."""

import re
import tomllib
from pathlib import Path

PROJECT = tomllib.loads((Path(__file__).resolve().parents[2] / "pyproject.toml").read_text())["project"]


def at_floor(requirement):
    """Exactly, so that a floor which was never released, or which another dependency forbids, fails to install."""
    found = re.fullmatch(r"([\w.\[\],-]+)>=([\d.]+)(,<[\d.]+)?", requirement)
    if not found:
        raise SystemExit(f'pyproject.toml: "{requirement}" states no floor. Write it as NAME>=VERSION.')
    return f"{found[1]}=={found[2]}"


if __name__ == "__main__":
    print(*map(at_floor, PROJECT["dependencies"]), *PROJECT["optional-dependencies"]["dev"], sep="\n")
