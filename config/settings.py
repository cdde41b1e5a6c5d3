"""Django and Celery settings. docs/running.md lists the variables that change them."""

import os
from datetime import UTC, datetime, timedelta
from importlib.resources import files
from typing import Any

import django_stubs_ext

from config import environment, oidc, production

django_stubs_ext.monkeypatch()

DEMO = environment.flag("RADESK_DEMO")
PRODUCTION = environment.flag("RADESK_PRODUCTION")
HOME = environment.home(demo=DEMO)

DEBUG = False
SECRET_KEY = os.environ.get("RADESK_SECRET_KEY") or environment.secret_key(HOME)
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "chartkick.django",  # Only for its copy of Chart.js.
    "django_htmx",
    "django_otp.plugins.otp_totp",
    "outages.platform.web",
    "outages.platform.api",
    "outages.platform.accounts",
    "outages.platform.audit",
    "outages.platform.jobs",
    "outages.platform.files",
    "outages.platform.notices",
    "outages.platform.identities",
    "outages.platform.backups",
    "outages.platform.uploads",
    "outages.platform.saved",
    "outages.platform.webhooks",
    "drf_spectacular_sidecar",
    "outages.tariff",
    "outages.fleet",
    "outages.registers",
    "outages.ratings",
    "outages.requirements",
    "outages.requests",
    "outages.overview",
    "outages.discussion",
    "outages.reviews",
    "outages.plans",
    "outages.flexibility",
    "substitution",
    "substitution.offers",
    "substitution.prequalification",
    "settlement.hourly",
    "settlement.acquired",
    "settlement.yearend",
    "settlement.backstop",
    "settlement.other_amounts",
    "settlement.statements",
    "settlement.disputes",
    "settlement.comparison",
    "settlement.ucap",
    "settlement.qualifying",
    "settlement.board",
    "settlement.quotes",
    "settlement.cover",
    "settlement.charges",
    "settlement.estimates",
    "config",
]

MIDDLEWARE = [
    "outages.platform.web.tracing.TracingMiddleware",
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "outages.platform.web.limits.LimitsMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "outages.platform.accounts.sessions.SessionGate",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "outages.platform.web.middleware.PageMiddleware",
    "axes.middleware.AxesMiddleware",
]

DATA_UPLOAD_MAX_NUMBER_FIELDS = 10_000  # The cover form has a field for each of an SC's resources.
DATA_UPLOAD_MAX_NUMBER_FILES = 400  # A year of daily reports.
ROOT_URLCONF = "config.urls"
FORM_RENDERER = "outages.platform.web.forms.Renderer"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": [
                "outages.platform.web.tags",
                "outages.platform.saved.tags",
                "outages.tariff.tags",
            ],
            # Not as an app: that would import it, and with it psycopg, for every command.
            "libraries": {"django_tables2": "django_tables2.templatetags.django_tables2"},
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.messages.context_processors.messages",
                "config.desk.navigation.navigation",
            ],
        },
    }
]
DJANGO_TABLES2_TEMPLATE = "web/table.html"

STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # Serve assets from the packages, with no collectstatic step.
STATICFILES_DIRS = [("fonts", str(files("fontpkg_inter") / "files"))]
WHITENOISE_MIMETYPES = {".ttf": "font/ttf"}
WHITENOISE_IMMUTABLE_FILE_TEST = r"^/static/fonts/"

REUSED: dict[str, Any] = {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
DATABASES = {"default": environment.database(HOME, demo=DEMO) | REUSED}
DATABASE_PATIENCE_SECONDS = environment.whole("RADESK_DATABASE_PATIENCE_SECONDS", 600)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {
        "NAME": "django.contrib.auth.password_validation.MinimumLengthValidator",
        "OPTIONS": {"min_length": 12},
    },
    {"NAME": "django.contrib.auth.password_validation.UserAttributeSimilarityValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
    {"NAME": "django.contrib.auth.password_validation.NumericPasswordValidator"},
]
LOGIN_URL = "sign-in"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "sign-in"
# Cookies ignore ports, so the demo and a real server on one machine need different names.
SESSION_COOKIE_NAME = "radesk_demo" if DEMO else "radesk"
SESSION_COOKIE_AGE = 12 * 3600
IDLE_MINUTES = environment.whole("RADESK_IDLE_MINUTES", 120)
PASSWORD_RESET_TIMEOUT = 3600
REQUIRE_TOTP = environment.flag("RADESK_REQUIRE_TOTP")
OTP_TOTP_ISSUER = "RA Desk"
OIDC = oidc.oidc_settings()

AUTHENTICATION_BACKENDS = [
    "outages.platform.accounts.backends.ThrottlingBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By name and address together, so that a stranger cannot lock an SC out of its filing window.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_USERNAME_CALLABLE = "outages.platform.accounts.backends.name_tried"
AXES_LOCKOUT_CALLABLE = "outages.platform.accounts.backends.locked_out"
AXES_DISABLE_ACCESS_LOG = True
AXES_VERBOSE = False
REQUESTS_A_MINUTE = environment.whole("RADESK_REQUESTS_A_MINUTE", 12_000)

globals().update(environment.mail(HOME, demo=DEMO))
DEFAULT_FROM_EMAIL = os.environ.get("EMAIL_FROM") or "RA Desk <radesk@localhost>"
SITE_URL = (os.environ.get("RADESK_URL") or "http://127.0.0.1:8000").rstrip("/")

USE_I18N = False
USE_TZ = True
TIME_ZONE = "America/Los_Angeles"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["outages.platform.api.authentication.TokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_PAGINATION_CLASS": "outages.platform.api.paging.Paging",
    "EXCEPTION_HANDLER": "outages.platform.api.errors.handle_exception",
    "DEFAULT_SCHEMA_CLASS": "outages.platform.api.schema.Schema",
    "TEST_REQUEST_DEFAULT_FORMAT": "json",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "RA Desk",
    "VERSION": "1",
    "DESCRIPTION": "Times are ISO 8601, and Pacific if they have no zone. MW and money are "
    "strings. To try a route, choose Authorize and give `Token KEY`, with a key of your own.",
    "OAS_VERSION": "3.1.0",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "POSTPROCESSING_HOOKS": [],
}
WEBHOOK_HOSTS = environment.names("RADESK_WEBHOOK_HOSTS") + [environment.DEMO_WEBHOOK_HOST] * DEMO

CELERY_TASK_DEFAULT_QUEUE = environment.queue_name(DATABASES["default"]["NAME"], demo=DEMO)
if redis_url := environment.redis_url():
    CELERY_BROKER_URL = redis_url
    CELERY_BROKER_TRANSPORT_OPTIONS: dict[str, object] = {
        "global_keyprefix": f"{CELERY_TASK_DEFAULT_QUEUE}:",
        "socket_connect_timeout": 3,
        "socket_timeout": 3,  # A frozen Redis takes the connection, and never answers.
        "max_retries": 0,  # For sending, which must not hold up a request. Workers keep trying.
    }
    CACHES = {  # For the rate limits, which several web processes share.
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": redis_url,
            "KEY_PREFIX": CELERY_TASK_DEFAULT_QUEUE,
            "OPTIONS": {"socket_connect_timeout": 0.2, "socket_timeout": 0.2},
        }
    }
else:
    CELERY_BROKER_URL = "filesystem://localhost"
    CELERY_BROKER_TRANSPORT = "config.broker:Transport"
    CELERY_BROKER_TRANSPORT_OPTIONS = {
        "data_folder_in": str(HOME / "queue"),
        "data_folder_out": str(HOME / "queue"),
        "polling_interval": 0.1,
    }
LONG_QUEUE = f"{CELERY_TASK_DEFAULT_QUEUE}-long"
LONG_TASKS = ("jobs.run", "jobs.part", "settlement.check_freshness", "settlement.refresh_forecast")
CELERY_TASK_QUEUES = {
    name: {"exchange": name, "routing_key": name}
    for name in (CELERY_TASK_DEFAULT_QUEUE, LONG_QUEUE)
}
CELERY_TASK_ROUTES = {task: {"queue": LONG_QUEUE} for task in LONG_TASKS}
FANS_OUT = bool(redis_url)
GROUP_SIZE = environment.whole("RADESK_GROUP_SIZE", 250)
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_TASK_IGNORE_RESULT = True
CELERY_WORKER_ENABLE_REMOTE_CONTROL = False
CELERY_WORKER_HIJACK_ROOT_LOGGER = False
CELERY_TIMEZONE = "UTC"  # In Pacific time, Celery before 5.7 stalls when the clocks go back.
CELERY_BEAT_SCHEDULER = "celery.beat:Scheduler"  # Short intervals need no file of last runs.
CELERY_BEAT_SCHEDULE = {
    task: {"task": task, "schedule": seconds, "options": {"expires": seconds}}
    for task, seconds in {
        "accounts.clear_sessions": 3600,
        "backstop.watch_deadlines": 60,
        "jobs.sweep": 10,
        "notices.send_mail": 10,
        "outages.follow_clock": 60,
        "outages.send_reminders": 60,
        "plans.watch_showings": 300,
        "reviews.chase_explanations": 60,
        "settlement.check_freshness": 60,
        "settlement.record_seals": 3600,
        "settlement.refresh_forecast": 300,
        "settlement.watch_acquired": 300,
        "substitution.approve_automatically": 60,
        "substitution.assess_planned_outages": 60,
        "substitution.lapse_overdue": 60,
        "substitution.send_reminders": 60,
        "uploads.expire": 3600,
        "webhooks.deliver": 5,
    }.items()
}
# These run at the start too. A deadline may have passed during the stop, and a server that is
# restarted every hour would never reach an hourly task.
for _name, _entry in CELERY_BEAT_SCHEDULE.items():
    if _entry["schedule"] == 3600 or _name == "substitution.assess_planned_outages":
        _entry["last_run_at"] = datetime(2000, 1, 1, tzinfo=UTC)

JSON_LOGS = environment.flag("RADESK_JSON_LOGS") or PRODUCTION
EVENTS = {"level": "INFO" if JSON_LOGS else "WARNING"}
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "own": {"()": f"outages.platform.logs.{'Json' if JSON_LOGS else 'Plain'}Formatter"}
    },
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "own"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    "loggers": {
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
        "radesk.requests": EVENTS,
        "outages.platform.jobs": EVENTS,
    },
}

if PRODUCTION:
    globals().update(production.production_settings(ALLOWED_HOSTS))
