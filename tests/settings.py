"""The product's own settings, with a throwaway data folder. DATABASE_URL and REDIS_URL apply as they do in use."""

import atexit
import os
import shutil
import tempfile
from urllib.parse import urlsplit

_folder = tempfile.mkdtemp(prefix="kite-test-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["FMEA_DATA_DIR"] = _folder

if _redis := os.environ.get("REDIS_URL"):
    # Each process of a parallel run gets a Redis database of its own.
    _number = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    os.environ["REDIS_URL"] = urlsplit(_redis)._replace(path=f"/{_number}").geturl()

from fmea_site.settings import *  # noqa: E402, F403
from fmea_site.settings import DATA_DIR, DATABASES  # noqa: E402

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, as in use: the in-memory default cannot be shared with a worker or locked.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
