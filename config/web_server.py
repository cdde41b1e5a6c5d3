"""The production web server: Gunicorn, with a few threads in each of several processes."""

import gc
import socket
import sys
from typing import Any

from django.core.wsgi import get_wsgi_application
from django.urls import get_resolver
from gunicorn.app.base import BaseApplication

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
        _ = get_resolver().reverse_dict  # Imports every page now, and once for all the processes.
        gc.freeze()
        sys.setswitchinterval(SWITCH_SECONDS)
        return application
