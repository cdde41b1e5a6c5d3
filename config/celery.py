"""The Celery application: `celery --app config.celery worker`."""

import os

from celery import Celery, signals

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "config.settings")

app = Celery("radesk")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
app.set_default()


@signals.setup_logging.connect
def _keep_djangos_logging(**_: object) -> None:
    """Celery sets up none of its own once this signal has a listener."""


@signals.worker_ready.connect
def _sweep_at_once(**_: object) -> None:
    app.send_task("jobs.sweep", expires=10)
