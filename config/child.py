"""Runs a Celery command for the launcher, and stops if the launcher dies, even by SIGKILL."""

import os
import signal
import sys
import threading

from celery.__main__ import main


def _stop_with_parent() -> None:
    os.read(0, 1)  # The launcher never writes, so this returns when its end of the pipe closes.
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    sys.argv[1:] = ["--quiet", "--app=config.celery", *sys.argv[1:], "--loglevel=WARNING"]
    main()
