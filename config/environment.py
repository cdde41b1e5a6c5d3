"""Turns the environment's few variables into the places where data lives."""

import hashlib
import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

import dj_database_url
from django.core.exceptions import ImproperlyConfigured

ROOT = Path(__file__).resolve().parent.parent
CHECKOUT = ROOT if (ROOT / "manage.py").exists() else None
COMMAND = "./run" if CHECKOUT else "radesk"
DEMO_SCHEMA = "radesk_demo"
DEMO_EDITIONS = ("2015", "2021")
DEMO_WEBHOOK_HOST = "hooks.radesk.example"
SMTP_PORTS = {"smtp": 25, "smtp+tls": 587, "smtps": 465}


def flag(name: str) -> bool:
    return os.environ.get(name, "").lower() in {"1", "true", "yes"}


def whole(variable: str, default: int) -> int:
    text = os.environ.get(variable) or str(default)
    if not (text.isdecimal() and int(text) > 0):
        raise ImproperlyConfigured(f"{variable} must be a whole number above 0, or be unset.")
    return int(text)


def names(variable: str) -> list[str]:
    return os.environ.get(variable, "").lower().replace(",", " ").split()


def demo_edition() -> str:
    """Of the outage rules. Each has a demo of its own."""
    edition = os.environ.get("RADESK_DEMO_EDITION") or DEMO_EDITIONS[0]
    if edition not in DEMO_EDITIONS:
        raise ImproperlyConfigured(f"The demo's edition must be {' or '.join(DEMO_EDITIONS)}.")
    return edition


def _of_demo(name: str, joint: str) -> str:
    edition = demo_edition()
    return name if edition == DEMO_EDITIONS[0] else f"{name}{joint}{edition}"


def demo_schema() -> str:
    return _of_demo(DEMO_SCHEMA, "_")


def home(*, demo: bool) -> Path:
    default = (CHECKOUT or Path.home()) / ".radesk"
    base = Path(os.environ.get("RADESK_HOME") or default).expanduser().resolve()
    folder = base / _of_demo("demo", "-") if demo else base
    try:
        for path in (base, folder, folder / "queue"):
            path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise ImproperlyConfigured(f"RADESK_HOME: cannot use {base}: {error.strerror}.") from None
    return folder


def secret_key(folder: Path) -> str:
    path = folder / "secret_key"
    if not path.exists():
        # Linking a finished file means that processes starting together all read the same key.
        with tempfile.NamedTemporaryFile("w", dir=folder) as draft, suppress(FileExistsError):
            draft.write(secrets.token_urlsafe(50))
            draft.flush()
            os.link(draft.name, path)
    return path.read_text().strip()


def database(folder: Path, *, demo: bool) -> dict[str, Any]:
    url = os.environ.get("DATABASE_URL")
    if not url:
        return {
            "ENGINE": "django.db.backends.sqlite3",
            "NAME": str(folder / "radesk.sqlite3"),
            "OPTIONS": {
                "transaction_mode": "IMMEDIATE",
                "timeout": 600,  # A filing outwaits the longest load.
                "cached_statements": 1000,  # Python keeps only 128 by default.
                "init_command": "PRAGMA journal_mode=WAL; PRAGMA cache_size=-65536",
            },
        }
    if not url.startswith(("postgres://", "postgresql://")):
        raise ImproperlyConfigured("DATABASE_URL must start with postgresql://, or be unset.")
    try:
        parsed: dict[str, Any] = dict(dj_database_url.parse(url))
    except ValueError:
        raise ImproperlyConfigured("DATABASE_URL is not a valid URL.") from None
    parsed["ENGINE"], options = "config.postgresql", parsed.setdefault("OPTIONS", {})
    options.setdefault("connect_timeout", 5)
    if demo:
        options["options"] = f"{options.get('options', '')} -c search_path={demo_schema()}".strip()
    return parsed


def redis_url() -> str | None:
    """Over TLS, it checks the certificate unless it says otherwise. Kombu alone would not."""
    url = os.environ.get("REDIS_URL")
    if url and not url.startswith(("redis://", "rediss://")):
        raise ImproperlyConfigured("REDIS_URL must start with redis:// or rediss://, or be unset.")
    if not url or not url.startswith("rediss://"):
        return url
    address, _, query = url.partition("?")
    options = {"ssl_cert_reqs": "required"} | dict(parse_qsl(query))
    if options["ssl_cert_reqs"].lower() not in ("none", "cert_none"):
        options.setdefault("ssl_check_hostname", "true")
    return f"{address}?{urlencode(options)}"


def queue_name(database_name: str, *, demo: bool) -> str:
    """One queue for each database, so installations that share a Redis keep their own jobs."""
    if not redis_url():
        return "radesk"
    digest = hashlib.sha256(database_name.encode()).hexdigest()[:8]
    return f"{_of_demo('radesk-demo', '-') if demo else 'radesk'}-{digest}"


def mail(folder: Path, *, demo: bool) -> dict[str, Any]:
    """Django's EMAIL_ settings. The demo's mail always goes to files."""
    url = os.environ.get("EMAIL_URL")
    if demo or not url:
        return {
            "EMAIL_BACKEND": "django.core.mail.backends.filebased.EmailBackend",
            "EMAIL_FILE_PATH": folder / "mail",
        }
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ImproperlyConfigured("EMAIL_URL is not a valid URL.") from None
    if parts.scheme not in SMTP_PORTS or not parts.hostname:
        raise ImproperlyConfigured(
            "EMAIL_URL must be smtp://, smtp+tls:// or smtps:// and a host, or be unset."
        )
    return {
        "EMAIL_BACKEND": "outages.platform.notices.smtp.EmailBackend",
        "EMAIL_HOST": parts.hostname,
        "EMAIL_PORT": port or SMTP_PORTS[parts.scheme],
        "EMAIL_HOST_USER": unquote(parts.username or ""),
        "EMAIL_HOST_PASSWORD": unquote(parts.password or ""),
        "EMAIL_USE_TLS": parts.scheme == "smtp+tls",
        "EMAIL_USE_SSL": parts.scheme == "smtps",
        "EMAIL_TIMEOUT": 30,
    }
