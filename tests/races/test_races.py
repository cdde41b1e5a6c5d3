"""Threads on real connections, held so that both would read before either writes."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import partial

import pytest
from django.db import OperationalError, connection

from outages.fleet import ledger
from outages.fleet.models import Commitment
from outages.platform.audit.selectors import verify_chain
from outages.platform.database import consistent_read
from outages.platform.errors import Conflict, RuleBroken
from outages.requests.judging import assessment
from outages.requests.models import DailyAssessment, Outage
from outages.requests.services import follow_clock, locks
from outages.requests.services.reminders import send_reminders
from outages.reviews.services import chase_explanations
from outages.tariff.months import Month
from settlement.cover import services as covering
from settlement.statements.issuing import publishing
from substitution import selectors
from substitution.services import assess_planned_outages
from tests.outages.requests.test_api import BODY, URL
from tests.support import planning
from tests.support.cast import NOW, actions, pt
from tests.support.daily import planned, switch
from tests.support.settling import issue

needs_postgresql = pytest.mark.skipif(
    connection.vendor != "postgresql", reason="needs PostgreSQL: set DATABASE_URL"
)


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


def meet_after(monkeypatch, module, name, wait_seconds):
    """Hold each of two threads after it has read, until the other has read too."""
    both_have_read, read = threading.Barrier(2), getattr(module, name)

    def read_then_wait(*args, **options):
        result = read(*args, **options)
        with suppress(threading.BrokenBarrierError):  # Under the lock, the other never arrives.
            both_have_read.wait(wait_seconds)
        return result

    monkeypatch.setattr(module, name, read_then_wait)


def race_for_c(cast, monkeypatch, *, wait_seconds):
    """Two approvals, for different outages, that each want 60 of C's 100 MW."""
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    rivals = [cast.cover(cast.file(on=code, mw=60), C=60) for code in "AD"]
    meet_after(monkeypatch, selectors, "assess_approval", wait_seconds)
    together(*(lambda each=each: cast.approve(each) for each in rivals))
    return sum(Commitment.objects.filter(resource__code="C").values_list("mw", flat=True))


def test_racing_approvals_for_the_same_mw_have_one_winner(committed_cast, monkeypatch):
    assert race_for_c(committed_cast, monkeypatch, wait_seconds=1) == 60


def test_two_colleagues_who_file_one_cover_plan_file_it_once(committed_cast, monkeypatch):
    cast, month = committed_cast, Month(2024, 7)
    cast.file()
    digest = covering.plan_for(cast.owner, month, now=NOW).digest
    meet_after(monkeypatch, covering, "cover_plan", 1)
    file = partial(covering.file_plan, now=NOW, month=month, digest=digest)
    filed = together(*(partial(file, actor=each) for each in (cast.owner, cast.colleague)))
    assert sorted(map(bool, filed)) == [False, True]


def test_control_without_the_lock_the_race_goes_wrong(committed_cast, monkeypatch):
    """PostgreSQL locks the resources' rows. SQLite's lock is that of an immediate transaction."""
    if connection.vendor == "postgresql":
        lock = ledger.lock_resources
        monkeypatch.setattr(ledger, "lock_resources", lambda ids=None: {} if ids else lock())
        assert race_for_c(committed_cast, monkeypatch, wait_seconds=60) == 120
    else:
        monkeypatch.setitem(connection.settings_dict["OPTIONS"], "transaction_mode", "DEFERRED")
        with pytest.raises(OperationalError, match="locked"):
            race_for_c(committed_cast, monkeypatch, wait_seconds=60)


def test_racing_approvals_for_one_import_allocation_have_one_winner(committed_cast, monkeypatch):
    cast = committed_cast
    cast.units("X,OWN,60,MALIN", "Y,OWN,60,MALIN", columns=",scheduling_point")
    cast.load("import_allocations", "sc,scheduling_point,month,mw\nOWN,MALIN,2024-07,100")
    cast.plans("D,2024-07-01,2024-07-31,60,0,LSE1")
    rivals = cast.cover(cast.file(), X=60), cast.cover(cast.file(on="D", mw=60), Y=60)
    meet_after(monkeypatch, selectors, "assess_approval", 1)
    assert len(list(filter(None, together(*(partial(cast.approve, each) for each in rivals))))) == 1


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


def race_for_headroom(cast, monkeypatch, *, wait_seconds):
    """Two approvals on different resources. The system has room for either, but not for both."""
    cast.require("2024-07", 200)
    rivals = [cast.request(on=code, mw=60) for code in ("A", "RIVAL_B")]
    meet_after(monkeypatch, assessment, "assess_approval", wait_seconds)

    def approve(outage):
        with suppress(RuleBroken):
            cast.accept(outage, reason="In any order.")

    together(*(lambda each=each: approve(each) for each in rivals))
    return Outage.objects.filter(status="approved").count()


def test_racing_approvals_for_the_same_headroom_have_one_winner(committed_cast, monkeypatch):
    assert race_for_headroom(committed_cast, monkeypatch, wait_seconds=1) == 1


@needs_postgresql
def test_control_without_the_approvals_lock_both_win(committed_cast, monkeypatch):
    monkeypatch.setattr(locks, "lock_name", lambda name: None)
    assert race_for_headroom(committed_cast, monkeypatch, wait_seconds=60) == 2


def test_racing_edits_of_one_version_have_one_winner(committed_cast):
    outage = committed_cast.file()
    edits = (lambda mw=mw: committed_cast.edit(outage, mw=mw, version=1) for mw in (10, 20, 30))
    (winner,) = filter(None, together(*edits))
    assert outage.segments.get().curtailment_mw == winner.curtailment_mw


def test_schedulers_that_run_at_once_act_once(committed_cast):
    cast, now = committed_cast, pt("2024-07-18")
    outage = cast.start(cast.accept(cast.request()), "2024-07-15")
    cast.file()

    def run_tasks():
        for task in (follow_clock, send_reminders, chase_explanations):
            task(now=now)

    together(run_tasks, run_tasks, run_tasks)
    assert outage.followers.count() == 1
    assert len(cast.inbox("owner")) == len(set(cast.inbox("owner"))) == 3


def test_two_people_issuing_one_month_make_one_statement(committed_cast, monkeypatch):
    draft = committed_cast.settle()
    meet_after(monkeypatch, publishing, "compute", 60)
    assert len(list(filter(None, together(*[partial(issue, committed_cast, draft)] * 2)))) == 1
    assert committed_cast.inbox("owner") == ["July 2024 (version 1) is issued"]


def test_a_designation_and_a_plan_that_race_for_the_same_mw_have_one_winner(
    committed_cast, monkeypatch
):
    cast = committed_cast
    planning.share(cast, "LSE1", 0)
    offered = planning.offer(cast, planning.event(cast, 60), "C", reason="Why.")
    meet_after(monkeypatch, ledger, "commitments_during", 1)

    def sell():
        with suppress(RuleBroken):
            planning.file(cast, planning.row("C", 60))

    together(sell, partial(planning.answer, cast, offered))
    assert Commitment.objects.filter(resource__code="C").count() == 1


def test_daily_assessments_that_run_at_once_deny_once(committed_cast):
    switch(committed_cast)
    outage = planned(committed_cast)
    together(*[partial(assess_planned_outages, now=pt("2024-07-03 08:00"))] * 3)
    assert (actions(outage).count("denied"), DailyAssessment.objects.count()) == (1, 1)
