"""The embedded broker: kombu's filesystem transport, safe for several processes.

The stock transport creates a message file and then fills it, so a worker can read it empty. It
also keeps bindings in a shared file, which direct queues have no use for.
"""

import time
import uuid
from pathlib import Path
from typing import Any

from kombu.transport import filesystem, virtual
from kombu.utils.json import dumps

_LONGEST_WAIT_SECONDS = 0.2


class Channel(filesystem.Channel):
    supports_fanout = False
    get_table = virtual.Channel.get_table  # type: ignore[assignment]

    def _put(self, queue: str, payload: Any, **kwargs: Any) -> None:  # type: ignore[override]
        draft = Path(self.data_folder_out, f"{time.time_ns()}_{uuid.uuid4()}.part")
        draft.write_text(dumps(payload))
        draft.rename(draft.with_suffix(f".{queue}.msg"))


class Transport(filesystem.Transport):
    Channel = Channel

    def drain_events(self, connection: Any, timeout: float | None = None, **_: Any) -> None:
        """A worker notices Ctrl-C only between waits, and Celery's are two seconds long."""
        super().drain_events(connection, timeout=timeout and min(timeout, _LONGEST_WAIT_SECONDS))
