"""The product as pip installs it. These need the package index, so .ci/run names this file and `make test` does not."""

import re
import subprocess
import sys
import venv

import pytest

from tests.serving import ROOT, Api, eventually, new_token, serving


def wheel(folder):
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder / "dist", ROOT], check=True, capture_output=True)
    return next((folder / "dist").glob("*.whl"))


def git_url(folder):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, pytest.param(git_url, marks=pytest.mark.long)])
def test_an_installed_copy_serves_scores_and_exports_from_any_folder(source, tmp_path):
    venv.create(tmp_path / "venv", with_pip=True)
    pip = [tmp_path / "venv/bin/pip", "install", "--quiet", "--no-compile", "--constraint", ROOT / "requirements.lock"]
    subprocess.run([*pip, source(tmp_path)], check=True, cwd=tmp_path)
    command = [tmp_path / "venv/bin/fmea"]

    with serving(tmp_path, command=command) as server:
        page = Api(server.address, "").get(server.setup_link).text
        api = Api(server.address, new_token(tmp_path, command=command))
        assets = re.findall(r'"(/static/[^"]+)"', page)
        sheet = b"Failure mode,Severity,Occurrence,Detection\nSeal leaks,8,4,6\n"
        project = api.post("projects/", json={"name": "Pump"}).json()["id"]
        api.post(f"projects/{project}/imports/", files={"file": ("pump.csv", sheet)}).raise_for_status()

        assert "Welcome to Kite FMEA" in page
        assert any("plotly" in asset for asset in assets)
        assert {api.get(server.address + asset).status_code for asset in assets} == {200}
        assert api.ranking(project)[0]["scores"]["rpn"]["value"] == 192
        asked = api.get(f"projects/{project}/export/pdf/")
        if asked.status_code == 202:
            location = server.address + asked.headers["Location"].removeprefix(server.address)
            eventually(lambda: api.get(location).status_code != 202)
            asked = api.get(location)
        assert asked.content.startswith(b"%PDF")
        assert server.stop() == 0
