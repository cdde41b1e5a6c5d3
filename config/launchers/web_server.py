"""The production web server: Gunicorn, with a few threads in each of several processes."""

import gc
import socket
import sys
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.template.loader import get_template
from django.template.utils import get_app_template_dirs
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

from config.environment import ROOT
from config.launchers.cli import tune_for_pages

SWITCH_SECONDS = 0.0005
"""A thread back from a query waits this long for a busy one, and a page makes dozens."""


class WebServer(BaseApplication):  # type: ignore[misc]
    def __init__(self, listener: socket.socket, processes: int) -> None:
        self.options = {
            "bind": f"fd://{listener.detach()}",
            "workers": processes,
            "threads": 4,
            "preload_app": True,
            "graceful_timeout": 10,
            "loglevel": "warning",
            "control_socket_disable": True,
        }
        super().__init__()

    def load_config(self) -> None:
        for name, value in self.options.items():
            if name in self.cfg.settings:
                self.cfg.set(name, value)

    def load(self) -> Any:
        application = get_wsgi_application()
        tune_for_pages()
        _ = get_resolver().reverse_dict  # Loaded now, and once for all the processes.
        for folder in get_app_template_dirs("templates"):
            for path in folder.rglob("*.html") if folder.is_relative_to(ROOT / "outages") else ():
                get_template(str(path.relative_to(folder)))
        gc.freeze()
        sys.setswitchinterval(SWITCH_SECONDS)
        return application
