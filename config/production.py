"""What RADESK_PRODUCTION changes: HTTPS only, behind one proxy on the same machine."""

import os
from typing import Any
from urllib.parse import urlsplit

from django.core.exceptions import ImproperlyConfigured

from config import environment

NEEDED = ("DATABASE_URL", "REDIS_URL", "RADESK_URL")
YEAR_SECONDS = 365 * 24 * 3600


def production_settings(local_hosts: list[str]) -> dict[str, Any]:
    if missing := [name for name in NEEDED if not os.environ.get(name)]:
        raise ImproperlyConfigured(f"RADESK_PRODUCTION needs {' and '.join(missing)}.")
    if environment.flag("RADESK_DEMO"):
        raise ImproperlyConfigured("The demo does not run with RADESK_PRODUCTION.")
    address = urlsplit(os.environ["RADESK_URL"])
    if address.scheme != "https" or not address.hostname:
        raise ImproperlyConfigured("With RADESK_PRODUCTION, RADESK_URL starts with https://.")
    return {
        "ALLOWED_HOSTS": [address.hostname, *local_hosts],
        "CSRF_TRUSTED_ORIGINS": [f"https://{address.netloc}"],
        "CSRF_COOKIE_SECURE": True,
        "SESSION_COOKIE_SECURE": True,
        "SECURE_PROXY_SSL_HEADER": ("HTTP_X_FORWARDED_PROTO", "https"),
        "SECURE_SSL_REDIRECT": True,
        "SECURE_SSL_HOST": address.netloc,
        "SECURE_REDIRECT_EXEMPT": [r"^(healthz|readyz|metrics)$"],
        "SECURE_HSTS_SECONDS": YEAR_SECONDS,
        "SECURE_HSTS_INCLUDE_SUBDOMAINS": True,
        "SECURE_HSTS_PRELOAD": True,
    }
