import signal
import socket
import stat
import sys
from types import SimpleNamespace

import ifaddr
import pytest

from fmea_site.management.commands import serve
from tests.serving import Api, eventually, fmea, new_token, serving


@pytest.mark.slow
def test_the_first_start_needs_no_configuration_and_the_second_keeps_everything(tmp_path):
    secret = tmp_path / "data/secret-key"
    with serving(tmp_path) as first:
        assert first.address.startswith("http://127.0.0.1:")
        assert first.setup_link
        token = new_token(tmp_path)
        api = Api(first.address, token)
        project = api.post("projects/from-example/", json={"example": "drilling"}).json()["id"]
        assert [row["number"] for row in api.ranking(project, method="fuzzy_rpn")] == [4, 3, 8, 7, 1, 5, 6, 2]
        assert "Traceback" not in api.get(f"{first.address}/nowhere/").text
        kept = secret.read_text()

        assert first.stop() == 0
        assert first.output.endswith("Kite FMEA has stopped.\n")
        assert "Traceback" not in first.output

    with serving(tmp_path) as second:
        assert second.setup_link is None
        assert len(Api(second.address, token).ranking(project)) == 8
        assert fmea(tmp_path, "reset_link", "administrator").stdout.splitlines()[-1].startswith(f"{second.address}/")
    assert secret.read_text() == kept
    assert stat.S_IMODE(secret.stat().st_mode) == 0o600


def test_an_interrupt_that_meets_a_finaliser_still_arrives(monkeypatch):
    class Interrupted:
        def __del__(self):
            raise KeyboardInterrupt

    arrived = []
    monkeypatch.setattr(sys, "unraisablehook", serve._interrupt_again)
    usual = signal.signal(signal.SIGINT, lambda *_: arrived.append(True))
    try:
        Interrupted()
        assert eventually(lambda: arrived)
    finally:
        signal.signal(signal.SIGINT, usual)


def test_listening_everywhere_publishes_and_answers_to_an_address_that_phones_reach(settings, monkeypatch, client, db):
    adapters = {"lo": "127.0.0.1", "docker0": "172.17.0.1", "eth1": "169.254.3.4", "wlan0": "192.168.1.20"}
    found = [ifaddr.Adapter(name, name, [ifaddr.IP(address, 24, name)]) for name, address in adapters.items()]
    monkeypatch.setattr(ifaddr, "get_adapters", lambda: found)
    settings.ALLOWED_HOSTS, settings.PUBLIC_URL, settings.LOOPBACK_ONLY = [], "", True

    own = serve._publish("0.0.0.0", SimpleNamespace(getsockname=lambda: ("0.0.0.0", 8080)))

    assert (own, settings.PUBLIC_URL) == ("http://localhost:8080", "http://192.168.1.20:8080")
    assert not settings.LOOPBACK_ONLY
    page = client.get("/join/", headers={"Host": "192.168.1.20:8080"})
    assert page.status_code == 200
    assert "Cross-Origin-Opener-Policy" not in page.headers


@pytest.mark.slow
def test_a_taken_port_gets_a_clear_message(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = fmea(tmp_path, "serve", "--port", port)

    assert result.returncode == 1
    assert f"Port {port} is already in use" in result.stderr
    assert "Traceback" not in result.stderr


def test_the_bare_command_lists_what_it_can_do(tmp_path):
    assert "score FILE" in fmea(tmp_path).stdout
