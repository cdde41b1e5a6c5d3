import logging

from celery import current_app

logger = logging.getLogger(__name__)


def send(task: str, *arguments: object) -> bool:
    """Tries the broker once. Whoever calls this has another way to get the work done."""
    try:
        current_app.send_task(task, args=list(arguments), retry=False, ignore_result=True)
    except Exception as error:
        logger.warning("The broker did not take %s: %s", task, error)
        return False
    return True


def is_reachable() -> bool:
    try:
        with current_app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0)
    except Exception:
        return False
    return True
