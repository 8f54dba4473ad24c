import os
import re
import shutil
import subprocess
import zipfile

import pytest

from tests.installation import installed
from tests.serving import ROOT

pytestmark = pytest.mark.slow


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", (ROOT / "docs/api.md").read_text(), re.DOTALL))


@pytest.mark.skipif(not all(map(shutil.which, ["bash", "curl", "jq"])), reason="Needs bash, curl and jq.")
def test_the_manuals_commands_print_what_the_manual_shows(tmp_path):
    with installed(tmp_path) as site:
        env = {"PATH": os.environ["PATH"], "KITE": f"{site.address}/api/v1", "TOKEN": site.token}
        shell = ["bash", "-euo", "pipefail", "-c", blocks("sh")]
        result = subprocess.run(shell, env=env, cwd=tmp_path, capture_output=True, text=True, timeout=120)

    assert (result.returncode, result.stdout, result.stderr) == (0, blocks("text"), "")
    assert zipfile.is_zipfile(tmp_path / "pump.xlsx")
