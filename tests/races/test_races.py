"""Threads on real connections, held so that both would read before either writes."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from django.db import connection

from outages.fleet import ledger
from outages.fleet.models import Commitment
from outages.platform.audit.selectors import verify_chain
from outages.platform.database import consistent_read
from outages.platform.errors import Conflict
from outages.requests.models import Outage
from substitution import selectors
from tests.outages.requests.test_api import BODY, URL


def together(*actions):
    def run(action):
        try:
            return action()
        except Conflict:
            return None
        finally:
            connection.close()

    with ThreadPoolExecutor(len(actions)) as pool:
        return list(pool.map(run, actions))


def race_for_c(cast, monkeypatch, *, wait_seconds):
    """Two approvals, for different outages, that each want 60 of C's 100 MW."""
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    rivals = [cast.cover(cast.file(on=code, mw=60), C=60) for code in "AD"]
    both_have_read, assess = threading.Barrier(2), selectors.assess_approval

    def assess_then_wait(*args, **options):
        assessment = assess(*args, **options)
        with suppress(threading.BrokenBarrierError):  # Under the lock, the other never arrives.
            both_have_read.wait(wait_seconds)
        return assessment

    monkeypatch.setattr(selectors, "assess_approval", assess_then_wait)
    together(*(lambda each=each: cast.approve(each) for each in rivals))
    return sum(Commitment.objects.filter(resource__code="C").values_list("mw", flat=True))


def test_racing_approvals_for_the_same_mw_have_one_winner(committed_cast, monkeypatch):
    assert race_for_c(committed_cast, monkeypatch, wait_seconds=1) == 60


@pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL: set DATABASE_URL")
def test_control_without_the_lock_both_win(committed_cast, monkeypatch):
    lock = ledger.lock_resources
    monkeypatch.setattr(ledger, "lock_resources", lambda ids=None: {} if ids else lock())
    assert race_for_c(committed_cast, monkeypatch, wait_seconds=60) == 120


def test_concurrent_writers_keep_one_audit_chain(committed_cast):
    length = verify_chain().id
    codes = ["A", "C", "D", "RIVAL_B"] * 2
    together(*(lambda code=code: committed_cast.file(on=code, mw=1) for code in codes))
    assert verify_chain().id == length + 8


def test_racing_repeats_of_one_request_act_once(committed_cast):
    clients = [committed_cast.api("owner") for _ in range(4)]
    key = {"Idempotency-Key": "abc"}
    answers = together(*(lambda api=api: api.post(URL, BODY, headers=key) for api in clients))
    assert {answer.json()["id"] for answer in answers} == {Outage.objects.get().pk}


def test_a_run_reads_one_state_and_does_not_hold_up_a_filing(committed_cast):
    with consistent_read():
        assert Outage.objects.count() == 0
        together(committed_cast.file)
        assert Outage.objects.count() == 0
    assert Outage.objects.count() == 1
