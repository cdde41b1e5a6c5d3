"""Runs a Celery command for the launcher, and stops if the launcher dies, even by SIGKILL."""

import os
import signal
import sys
import threading

from celery.__main__ import main

from config.launchers.cli import tune_process

BACKGROUND_NICENESS = 10


def run_celery(arguments: list[str]) -> None:
    if "--pool=solo" in arguments:
        os.nice(BACKGROUND_NICENESS)  # Long work yields to pages and notices.
    os.environ["CELERY_SKIP_CHECKS"] = "1"  # They would import every page.
    sys.argv[1:] = ["--quiet", "--app=config.celery", *arguments, "--loglevel=WARNING"]
    main()


def _stop_with_parent() -> None:
    os.read(0, 1)  # The launcher never writes, so this returns when its end of the pipe closes.
    os.kill(os.getpid(), signal.SIGTERM)


if __name__ == "__main__":
    tune_process()
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    run_celery(sys.argv[1:])
