"""Watches the SQL of every test for a transaction that writes a record and no audit entry."""

import inspect
import re
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

from django.db import connection
from django.db.backends.utils import CursorWrapper
from django.db.transaction import Atomic

ROOT = str(Path(__file__).resolve().parents[2])
PRODUCT = tuple(f"{ROOT}/{name}/" for name in ("config", "outages", "settlement", "substitution"))
WRITE = re.compile(r'(?:INSERT (?:OR IGNORE )?INTO|UPDATE|DELETE FROM) "(\w+)"')

BOOKKEEPING = re.compile(
    "auth_permission|axes_.*|django_.*|jobs_.*|notices_.*|"
    "api_idempotencykey|statements_freshness|webhooks_delivery"
)
"""Tables that hold no record and no decision."""
EXCUSED = {
    "refresh_forecast": "An automatic forecast decides nothing, and is soon deleted.",
    "_collect": "It only moves a webhook's place in the trail.",
    "verify": "It counts attempts at the second factor.",
    "form_valid": "Django notes the time of a sign-in.",
    "demo_sign_in": "The same.",
    "update_last_login": "The same.",
    "apply_migration": "A migration changes how records are kept, and not what they say.",
}


def writer():
    """The product's function that caused a write, unless a test made it itself."""
    frame, names = sys._getframe(2), []
    while frame and not frame.f_code.co_filename.startswith(f"{ROOT}/tests/"):
        if frame.f_code.co_filename.startswith(PRODUCT) or frame.f_code.co_name in EXCUSED:
            names.append(frame.f_code.co_name)
        frame = frame.f_back
    return names[0] if names and EXCUSED.keys().isdisjoint(names) else None


class Transaction(threading.local):
    def __init__(self):
        self.blocks = []
        """For each open block: whether the product opened it, its writes, and its entries."""


@contextmanager
def watching_writes(monkeypatch):
    found, state = [], Transaction()
    enter, leave, execute = Atomic.__enter__, Atomic.__exit__, CursorWrapper._execute_with_wrappers

    def watched_enter(self):
        enter(self)
        decorated = sys._getframe(1).f_locals.get("func")  # By `@transaction.atomic`.
        is_service = decorated and inspect.unwrap(decorated).__code__.co_filename.startswith(
            PRODUCT
        )
        state.blocks.append((is_service or writer(), set(), []))

    def watched_leave(self, error, *rest):
        is_undone = error or connection.needs_rollback
        leave(self, error, *rest)
        _, writes, entries = state.blocks.pop() if state.blocks else (None, (), ())
        if is_undone:
            return
        if state.blocks and state.blocks[-1][0]:
            state.blocks[-1][1].update(writes)
            state.blocks[-1][2].extend(entries)
        elif writes and not entries:
            found.append(", ".join(sorted(writes)))

    def watched_execute(self, sql, *rest, **options):
        result = execute(self, sql, *rest, **options)
        table = (match := WRITE.match(sql)) and match[1]
        if table and self.cursor.rowcount and not BOOKKEEPING.fullmatch(table) and (by := writer()):
            if not (state.blocks and state.blocks[-1][0]):
                found.append(f"{by} wrote {table} outside a transaction")
            elif table == "audit_entry":
                state.blocks[-1][2].append(by)
            else:
                state.blocks[-1][1].add(f"{by} wrote {table}")
        return result

    with monkeypatch.context() as patch:
        patch.setattr(Atomic, "__enter__", watched_enter)
        patch.setattr(Atomic, "__exit__", watched_leave)
        patch.setattr(CursorWrapper, "_execute_with_wrappers", watched_execute)
        yield found
