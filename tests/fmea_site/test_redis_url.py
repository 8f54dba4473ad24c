"""Any password works, and no part of one is printed."""

from urllib.parse import quote

import pytest
from django.core.cache.backends.redis import RedisCache
from django.core.exceptions import ImproperlyConfigured
from hypothesis import example, given
from hypothesis import strategies as st
from kombu import Connection
from redis.connection import parse_url

from fmea_site import environment
from fmea_site.logs import without_secrets
from tests import services
from tests.serving import Api, eventually, fmea, running, serving, with_account

WORDS = ("Qz7a", "Wx8b", "Ev9c", "Rt1d", "Yu2e", "Io3f")
PASSWORD = "{},{};{}/{}?a=#[ü {}@{}:%".format(*WORDS)

passwords = st.text(st.sampled_from(" ,;/?#@:[]&=+%\\\"'0aü€"), min_size=1)


def read(value):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("REDIS_URL", value)
        return environment.redis_url("REDIS_URL")


def as_libraries_see(url):
    [server] = RedisCache(url, {})._servers
    cache, broker = parse_url(server), Connection(url)
    assert (cache["host"], cache["port"], cache["db"]) == (broker.hostname, broker.port, int(broker.virtual_host))
    assert (cache["host"], cache["port"], cache["db"], broker.alt) == ("127.0.0.1", 6380, 2, [])
    return {cache["password"], broker.password}


@given(passwords.filter(lambda text: "%0" not in text and "%a" not in text), st.sampled_from(["", "kite"]))
@example(PASSWORD, "")
@example("123/4", "kite")
@example("a%ff", "")
@example("a@host/0?b=c", "")
def test_a_password_arrives_whole_as_it_is_typed(password, user):
    assert as_libraries_see(read(f"redis://{user}:{password}@127.0.0.1:6380/2")) == {password}


@given(passwords)
def test_and_so_does_one_that_is_escaped(password):
    assert as_libraries_see(read(f"redis://:{quote(password, safe='')}@127.0.0.1:6380/2")) == {password}


@pytest.mark.parametrize(
    "url",
    [
        "redis://redis/0",
        "redis://my_redis",
        "redis://[::1]:6379/",
        "rediss://kite:secret@redis.example.com:6380/1?ssl_ca_certs=/home/kite@plant/ca.pem",
        "rediss://redis.example.com/1?ssl_ca_certs=/home/kite@plant/ca.pem",
    ],
)
def test_an_ordinary_address_stays_as_it_is(url):
    assert read(url) == url


@pytest.mark.parametrize(
    "url", ["redis://:Qz7a", "redis://:Qz7a@redis:99999", "redis://:Qz7a@redis/one", "redis://redis/0?password=Qz7a"]
)
def test_a_wrong_address_is_refused_without_being_repeated(url):
    with pytest.raises(ImproperlyConfigured, match=r"^REDIS_URL must look like redis://:PASSWORD@HOST:6379/0.$"):
        read(url)


def test_the_log_hides_it_escaped_or_not(settings):
    settings.REDIS_URL = read(f"redis://:{PASSWORD}@redis/0")

    line = without_secrets(f"{settings.REDIS_URL} {PASSWORD} {quote(PASSWORD, safe='')}")

    assert line == "redis://[hidden]@redis/0 [hidden] [hidden]"


@pytest.mark.long
@pytest.mark.skipif(not services.are_installed(), reason="Needs Redis.")
def test_every_process_works_with_it_and_none_prints_it_when_redis_refuses_it_or_is_gone(tmp_path):
    token = with_account(tmp_path)
    with (
        services.Redis(PASSWORD) as redis,
        serving(tmp_path, REDIS_URL=redis.url) as web,
        running(tmp_path, "worker", "--processes", 1, REDIS_URL=redis.url) as worker,
        running(tmp_path, "scheduler", REDIS_URL=redis.url) as scheduler,
    ):
        api = Api(web.address, token)
        eventually(lambda: api.get(f"{web.address}/readyz").ok, 120)
        project = api.post("projects/from-example/", json={"example": "drilling"}).json()["id"]
        assert len(api.ranking(project)) == 8

        redis.kill()
        eventually(lambda: "Cannot connect" in worker.output)
        redis.password = "another"
        redis.start()
        eventually(lambda: all("password" in process.output for process in (worker, scheduler)))
        assert api.post(f"projects/{project}/failure-modes/", json={"name": "Seal leaks"}).ok
        health = fmea(tmp_path, "health", REDIS_URL=redis.url)

    assert "Not up: broker" in health.stderr
    printed = web.output + worker.output + scheduler.output + health.stderr
    assert [word for word in WORDS if word in printed] == []
