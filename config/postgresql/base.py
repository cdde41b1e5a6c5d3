"""A frozen server's kernel still takes packets, so no keepalive or server timeout ends the wait.

A long wait can also be right, as for a lock. So a query that has had no answer for as long as
`connect_timeout` tries a new connection, and gives up only if that times out too.
"""

import time
from collections.abc import Generator
from types import SimpleNamespace
from typing import Any, Self

import psycopg
from django.conf import settings
from django.db.backends.postgresql import base


class _Connection(psycopg.Connection[Any]):
    _parameters: dict[str, Any]

    @classmethod
    def open(cls, **parameters: Any) -> Self:
        connection = cls.connect(**parameters)
        connection._parameters = parameters
        return connection

    def wait(self, gen: Any, *args: Any, **kwargs: Any) -> Any:
        return super().wait(self._watched(gen), *args, **kwargs)

    def _watched(self, steps: Generator[Any, Any, Any]) -> Generator[Any, Any, Any]:
        """psycopg resumes it ten times a second, with nothing ready if the server is silent."""
        heard_at = asked_at = time.monotonic()
        try:
            wanted = next(steps)
            while True:
                ready, now = (yield wanted), time.monotonic()
                if ready:
                    heard_at = asked_at = now
                elif now - heard_at > settings.DATABASE_PATIENCE_SECONDS:
                    self._give_up(f"A query had no answer for {now - heard_at:.0f} seconds.")
                elif now - asked_at > float(self._parameters.get("connect_timeout", 5)):
                    self._require_server()
                    asked_at = time.monotonic()
                wanted = steps.send(ready)
        except StopIteration as end:
            return end.value

    def _require_server(self) -> None:
        try:
            psycopg.connect(**self._parameters).close()
        except psycopg.errors.ConnectionTimeout:
            self._give_up("The server has stopped answering.")
        except psycopg.OperationalError:
            pass  # A refusal, as of one connection too many, is an answer.

    def _give_up(self, why: str) -> None:
        self.close()
        raise psycopg.OperationalError(why)


class DatabaseWrapper(base.DatabaseWrapper):
    Database = SimpleNamespace(**vars(psycopg) | {"connect": _Connection.open})  # type: ignore[assignment]

    def init_connection_state(self) -> None:
        """No query here is long enough to repay compiling it, which adds 50 ms or more to some.

        The default cost of a random page is a spinning disk's. It makes a lookup of a few outages
        scan them all, so it is lowered unless the server's administrator has chosen one.
        """
        super().init_connection_state()
        self.connection.execute("SET jit = off")
        self.connection.execute(
            "SELECT set_config(name, '1.1', false) FROM pg_settings"
            " WHERE name = 'random_page_cost' AND source = 'default'"
        )
