"""Release 1.0.0, from this repository's history, to be measured beside the working tree."""

import subprocess
import sys
import tarfile
import tempfile
from contextlib import contextmanager
from dataclasses import dataclass
from io import BytesIO
from pathlib import Path

from tests.serving import ROOT

RELEASE = "c37f9eadf61532ef0b570eb45a2b1d61440f9431"


@dataclass(frozen=True)
class Source:
    name: str
    root: Path

    @property
    def command(self):
        """Its `fmea`, for the functions of tests.serving. It runs on the packages that are installed now."""
        return (sys.executable, str(self.root / "manage.py"))


NOW = Source("now", ROOT)


@contextmanager
def released():
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, stdout=subprocess.PIPE, check=True).stdout
    with tempfile.TemporaryDirectory() as folder, tarfile.open(fileobj=BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
        yield Source("1.0.0", Path(folder))
