"""The product's settings, pointed at a throwaway folder."""

import atexit
import os
import shutil
import tempfile

os.environ["RADESK_HOME"] = tempfile.mkdtemp(prefix="radesk-tests-")
os.environ.pop("RADESK_DEMO", None)
atexit.register(shutil.rmtree, os.environ["RADESK_HOME"], ignore_errors=True)

from config.settings import *  # noqa: F403
from config.settings import DATABASES, HOME

if "sqlite" in DATABASES["default"]["ENGINE"]:
    DATABASES["default"]["TEST"] = {"NAME": str(HOME / "test.sqlite3")}  # Threads share a file.
    # PostgreSQL promises no order that a query does not ask for, and SQLite would hide that.
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA reverse_unordered_selects=ON"
    DATABASES["default"]["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_radesk_{os.getpid()}"}

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # Skips a scan of every static file for each test client.
CACHES = {"default": {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}}
FANS_OUT = False
SESSION_COOKIE_AGE, IDLE_MINUTES = 10**9, 10**7  # Tests jump the clock under a signed-in browser.
