from django.apps import AppConfig
from django.conf import settings
from django.db.models.signals import pre_migrate

from config.demo import storage


class ProjectConfig(AppConfig):
    name = "config"

    def ready(self) -> None:
        from config import celery  # noqa: F401  Binds every task to this project's broker.

        if settings.DEMO:
            pre_migrate.connect(storage.before_migrating)
