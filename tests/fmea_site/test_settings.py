import re

import pytest
import requests

from tests.services import free_port
from tests.serving import ROOT, fmea, serving

PUBLIC = "https://fmea.example.com"


@pytest.mark.parametrize(
    ("name", "value", "hint"),
    [
        ("DATABASE_URL", "mysql://kite:hunter2hunter2@db/kite", "must look like postgres://"),
        ("DATABASE_URL", "postgres://kite:hunter2/hunter2@db/kite", "%2F"),
        ("DATABASE_URL", "postgres://kite:a@localhost/hunter2@localhost/kite", "%2F"),
        ("REDIS_URL", "redis://:hunter2", "must look like redis://"),
        ("REDIS_URL", "localhost:6379", "must look like redis://"),
        ("FMEA_PUBLIC_URL", "fmea.example.com", "must look like https://"),
        ("FMEA_PUBLIC_URL", "https://example.com/fmea", "must end after the host"),
        ("FMEA_ALLOWED_HOSTS", "fmea.example.com:8000", "bare names"),
        ("FMEA_SECRET_KEY", "hunter2", "too short"),
        ("FMEA_TIME_ZONE", "Berlin", "such as Europe/Berlin"),
        ("FMEA_DEBUG", "maybe", "true or false"),
        ("FMEA_ALLOWED_HOST", "fmea.example.com", "Did you mean FMEA_ALLOWED_HOSTS?"),
    ],
)
def test_a_wrong_setting_stops_start_up_with_a_hint(tmp_path, name, value, hint):
    result = fmea(tmp_path, "serve", "--port", 0, **{name: value})

    [line] = result.stderr.splitlines()
    assert (result.returncode, name in line, hint in line, "hunter2" in line) == (2, True, True, False), line


@pytest.mark.slow
def test_a_database_that_does_not_answer_gets_a_hint(tmp_path):
    result = fmea(tmp_path, "serve", "--port", 0, DATABASE_URL=f"postgres://kite@127.0.0.1:{free_port()}/kite")

    assert (result.returncode, "Check DATABASE_URL" in result.stderr, "Traceback" in result.stderr) == (2, True, False)


@pytest.mark.slow
@pytest.mark.parametrize("command", ["worker", "scheduler", "serve --processes 2"])
def test_several_processes_need_redis(tmp_path, command):
    assert "needs REDIS_URL" in fmea(tmp_path, *command.split()).stderr


def test_the_manual_has_every_setting_in_its_table():
    source = "".join(path.read_text() for path in (ROOT / "fmea_site").rglob("*.py"))
    table = "".join(re.findall(r"^\| `[^|]+", (ROOT / "docs/deployment.md").read_text(), re.MULTILINE))

    read = set(re.findall(r'"(FMEA_[A-Z_]+|DATABASE_URL|REDIS_URL)"', source))
    assert set(re.findall(r"FMEA_[A-Z_]+|DATABASE_URL|REDIS_URL", table)) == read


@pytest.mark.slow
def test_the_deployment_check_is_clean_behind_an_https_proxy(tmp_path):
    result = fmea(tmp_path, "check", "--deploy", "--fail-level", "DEBUG", FMEA_PUBLIC_URL=PUBLIC)

    assert "no issues (0 silenced)" in result.stdout, result.stderr


@pytest.mark.slow
def test_behind_a_proxy_only_https_is_served(tmp_path):
    through_proxy = {"Host": "fmea.example.com", "X-Forwarded-Proto": "https", "X-Forwarded-For": "127.0.0.9"}
    with serving(tmp_path, FMEA_PUBLIC_URL=PUBLIC) as server, requests.Session() as session:
        session.trust_env = False
        plain = session.get(f"{server.address}/accounts/login/", allow_redirects=False)
        secure = session.get(f"{server.address}/accounts/login/", headers=through_proxy, allow_redirects=False)

        assert server.setup_link.startswith(PUBLIC)
        assert session.get(f"{server.address}/healthz", headers={"Host": "a-probe"}).json() == {"status": "ok"}
    assert plain.headers["Location"] == f"{PUBLIC}/accounts/login/"
    assert secure.status_code == 200
    assert "Secure" in secure.headers["Set-Cookie"]
    assert secure.headers["Cross-Origin-Opener-Policy"] == "same-origin"
    assert "max-age" in secure.headers["Strict-Transport-Security"]
    assert "script-src 'self'" in secure.headers["Content-Security-Policy"].split("; ")
