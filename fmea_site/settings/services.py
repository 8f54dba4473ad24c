"""The database, the broker and the cache."""

import ssl
from typing import Any

import dj_database_url

from fmea_site import environment

DATA_DIR = environment.data_dir()
REDIS_URL = environment.redis_url("REDIS_URL")

_database: dict[str, Any]
if environment.url("DATABASE_URL", "postgres://USER:PASSWORD@HOST:5432/NAME", "postgresql"):
    _database = dict(dj_database_url.config(conn_max_age=60, conn_health_checks=True))
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "kite.sqlite3", "CONN_MAX_AGE": 60}
if _database["ENGINE"].endswith("sqlite3"):
    # Without IMMEDIATE, a transaction that reads before it writes fails at once instead of waiting its turn.
    # The wait outlasts the largest import, which is one transaction.
    _database["OPTIONS"] = {"transaction_mode": "IMMEDIATE", "timeout": 300, "init_command": "PRAGMA journal_mode=WAL"}
else:
    _database["OPTIONS"] = {"connect_timeout": 10, **_database.get("OPTIONS", {})}
DATABASES = {"default": _database}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Short, so that a save stays quick while Redis is down.
_timeouts = {"socket_connect_timeout": 0.5, "socket_timeout": 0.5}
CACHES: dict[str, dict[str, Any]] = {
    "default": {
        "BACKEND": "fmea_site.cache.RedisOrLocalCache",
        "LOCATION": REDIS_URL,
        "KEY_PREFIX": "kite",
        "OPTIONS": {**_timeouts, "serializer": "fmea_site.cache.Serializer"},
    }
    if REDIS_URL
    else {"BACKEND": "django.core.cache.backends.locmem.LocMemCache", "OPTIONS": {"MAX_ENTRIES": 20_000}}
}

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_BROKER_TRANSPORT_OPTIONS = {**_timeouts, "max_retries": 0} if REDIS_URL else {"polling_interval": 0.05}
if REDIS_URL.startswith("rediss:"):
    # Celery would otherwise accept any certificate.
    CELERY_BROKER_USE_SSL = {"ssl_cert_reqs": ssl.CERT_REQUIRED}
# Workers wait for Redis for as long as it takes.
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_TASK_IGNORE_RESULT = True
# The database holds what is owed and a sweep sends it again, so a save never waits for the broker.
CELERY_TASK_PUBLISH_RETRY = False
# Long imports and exports get a queue of their own, so that they never hold up scores.
CELERY_TASK_DEFAULT_QUEUE = "scores"
CELERY_TASK_ROUTES = {"risk.tasks.run_job": {"queue": "jobs"}}
CELERY_TASK_QUEUES: dict[str, dict[str, str]] = {name: {"routing_key": name} for name in ("scores", "jobs")}
CELERY_WORKER_HIJACK_ROOT_LOGGER = False

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "plain": {"class": "fmea_site.logs.Formatter", "format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}
    },
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
